"""Rosters, and assignments of jobs to agents."""

from dataclasses import dataclass
from random import Random

from ortools.sat.python.cp_model import CpModel, IntVar

from family import Instance, require

OFF, EARLY, LATE, NIGHT = SHIFTS = range(4)
MOST_DAYS_IN_A_ROW = 5


def transitions() -> list[tuple[int, int, int]]:
    """A state is ten times the days worked in a row, plus the last shift. No shift is earlier than the one before."""
    states = [0] + [10 * days + last for days in range(1, MOST_DAYS_IN_A_ROW + 1) for last in SHIFTS[1:]]
    working = [
        (state, shift, 10 * (state // 10 + 1) + shift)
        for state in states
        for shift in SHIFTS[1:]
        if shift >= state % 10 and state // 10 < MOST_DAYS_IN_A_ROW
    ]
    return [(state, OFF, 0) for state in states] + working


STATES = sorted({state for state, _, _ in transitions()})


@dataclass
class Roster(Instance):
    model = "roster"
    people: int
    needs: list[list[int]]
    days_off: tuple[int, int]
    wishes: list[tuple[int, int, int]]

    def toy_data(self) -> object:
        return list(range(self.people)), transitions(), STATES, self.needs, self.days_off, self.wishes

    def state(self, model: CpModel) -> list[IntVar]:
        rows = [[model.new_int_var(OFF, NIGHT, "") for _ in self.needs] for _ in range(self.people)]
        works = [[[model.new_bool_var("") for _ in SHIFTS] for _ in row] for row in rows]
        for row, own in zip(rows, works, strict=True):
            for shift, flags in zip(row, own, strict=True):
                model.add_map_domain(shift, flags)
            model.add_automaton(row, 0, STATES, transitions())
            model.add_linear_constraint(sum(flags[OFF] for flags in own), *self.days_off)
        for day, need in enumerate(self.needs):
            for shift_number, count in enumerate(need, EARLY):
                model.add(sum(own[day][shift_number] for own in works) == count)
        model.minimize(sum(1 - works[person][day][shift] for person, day, shift in self.wishes))
        return [shift for row in rows for shift in row]

    def cost(self, values: list[int]) -> int:
        days = len(self.needs)
        rows = [values[first : first + days] for first in range(0, len(values), days)]
        for row in rows:
            require(self.days_off[0] <= row.count(OFF) <= self.days_off[1], "the days off are fair")
            for stretch in "".join(map(str, row)).split(str(OFF)):
                require(len(stretch) <= MOST_DAYS_IN_A_ROW and list(stretch) == sorted(stretch), "there is rest")
        for day, need in zip(zip(*rows, strict=True), self.needs, strict=True):
            require([day.count(shift) for shift in SHIFTS[1:]] == need, "each shift is covered")
        return sum(rows[person][day] != shift for person, day, shift in self.wishes)


def roster(people: int, days: int, seed: int) -> Roster:
    random = Random(seed)
    needs = [[people // 4 + random.randrange(2), people // 4, people // 6] for _ in range(days)]
    off = days - sum(map(sum, needs)) // people
    cells = random.sample([(person, day) for person in range(people) for day in range(days)], people * days // 4)
    wishes = [(person, day, random.choice([OFF, *SHIFTS])) for person, day in cells]
    return Roster(f"{people}x{days}-{seed}", people, needs, (off - 1, off + 1), wishes)


@dataclass
class Assignment(Instance):
    model = "assignment"
    costs: list[list[int]]
    sizes: list[list[int]]
    capacities: list[int]

    def toy_data(self) -> object:
        return self.costs, self.sizes, list(enumerate(self.capacities, 1))

    def state(self, model: CpModel) -> list[IntVar]:
        agents = [model.new_int_var(1, len(row), "") for row in self.costs]
        does = [[model.new_bool_var("") for _ in row] for row in self.costs]
        for agent, flags in zip(agents, does, strict=True):
            model.add_map_domain(agent, flags, 1)
        for own, capacity in enumerate(self.capacities):
            model.add(sum(row[own] * flags[own] for row, flags in zip(self.sizes, does, strict=True)) <= capacity)
        model.minimize(sum(cost * does[job][own] for job, row in enumerate(self.costs) for own, cost in enumerate(row)))
        return agents

    def cost(self, values: list[int]) -> int:
        require(all(1 <= agent <= len(self.capacities) for agent in values), "each job has an agent")
        for own, capacity in enumerate(self.capacities):
            load = sum(row[own] for row, agent in zip(self.sizes, values, strict=True) if agent == own + 1)
            require(load <= capacity, "no agent has too much")
        return sum(row[agent - 1] for row, agent in zip(self.costs, values, strict=True))


def assignment(agents: int, jobs: int, seed: int) -> Assignment:
    random = Random(seed)
    costs = [[random.randint(10, 50) for _ in range(agents)] for _ in range(jobs)]
    sizes = [[random.randint(5, 25) for _ in range(agents)] for _ in range(jobs)]
    capacities = [round(0.8 * sum(column) / agents) for column in zip(*sizes, strict=True)]
    return Assignment(f"{agents}x{jobs}-{seed}", costs, sizes, capacities)
