"""Graph colouring, quasigroups, and tours."""

from dataclasses import dataclass
from itertools import combinations
from math import dist
from random import Random

from ortools.sat.python.cp_model import CpModel, IntVar

from family import Instance, require


@dataclass
class Colouring(Instance):
    model = "colouring"
    size: int
    edges: list[tuple[int, int]]

    def toy_data(self) -> object:
        return list(range(self.size)), self.edges

    def state(self, model: CpModel) -> list[IntVar]:
        colours = [model.new_int_var(1, self.size, "") for _ in range(self.size)]
        most = model.new_int_var(1, self.size, "")
        for a, b in self.edges:
            model.add(colours[a] != colours[b])
        model.add_max_equality(most, colours)
        model.minimize(most)
        return colours

    def cost(self, values: list[int]) -> int:
        require(min(values) >= 1 and all(values[a] != values[b] for a, b in self.edges), "neighbours differ")
        return max(values)


def colouring(size: int, percent: int, seed: int) -> Colouring:
    random = Random(seed)
    edges = [(a, b) for a, b in combinations(range(size), 2) if random.randrange(100) < percent]
    return Colouring(f"{size}-{percent}%-{seed}", size, edges)


@dataclass
class Quasigroup(Instance):
    model = "quasigroup"
    given: list[list[int]]

    def toy_data(self) -> object:
        return self.given

    def state(self, model: CpModel) -> list[IntVar]:
        rows = [[model.new_int_var(value or 1, value or len(row), "") for value in row] for row in self.given]
        for line in [*rows, *zip(*rows, strict=True)]:
            model.add_all_different(line)
        return [cell for row in rows for cell in row]

    def cost(self, values: list[int]) -> int:
        size = len(self.given)
        rows = [values[first : first + size] for first in range(0, size * size, size)]
        lines = [*rows, *zip(*rows, strict=True)]
        require(all(sorted(line) == list(range(1, size + 1)) for line in lines), "each line has each value")
        given = [value for row in self.given for value in row]
        require(all(own in (0, value) for own, value in zip(given, values, strict=True)), "given cells stay")
        return 0


def quasigroup(size: int, seed: int) -> Quasigroup:
    """A mixed Latin square with about as many holes as makes it hardest (Achlioptas and others, 2000)."""
    random = Random(seed)
    rows = [[(row + column) % size + 1 for column in range(size)] for row in range(size)]
    for _ in range(size**2):
        # Swapping two rows along one cycle of their values keeps the square Latin.
        first, second = random.sample(rows, 2)
        cycle = [random.randrange(size)]
        while (column := first.index(second[cycle[-1]])) != cycle[0]:
            cycle.append(column)
        for column in cycle:
            first[column], second[column] = second[column], first[column]
        rows = [list(line) for line in zip(*rows, strict=True)]
    for hole in random.sample(range(size * size), round(1.65 * size**1.55)):
        rows[hole // size][hole % size] = 0
    return Quasigroup(f"{size}-{seed}", rows)


@dataclass
class Tour(Instance):
    model = "tour"
    distances: list[list[int]]

    def toy_data(self) -> object:
        return self.distances

    def state(self, model: CpModel) -> list[IntVar]:
        nodes = range(len(self.distances))
        arcs = {(a, b): model.new_bool_var("") for a in nodes for b in nodes if a != b}
        model.add_circuit([(a, b, taken) for (a, b), taken in arcs.items()])
        model.minimize(sum(self.distances[a][b] * taken for (a, b), taken in arcs.items()))
        successors = [model.new_int_var(1, len(nodes), "") for _ in nodes]
        for a in nodes:
            model.add(successors[a] == sum((b + 1) * arcs[a, b] for b in nodes if a != b))
        return successors

    def cost(self, values: list[int]) -> int:
        visited = [1]
        for _ in self.distances:
            visited.append(values[visited[-1] - 1])
        require(visited[-1] == 1 and sorted(visited[1:]) == list(range(1, len(values) + 1)), "it is one tour")
        return sum(row[successor - 1] for row, successor in zip(self.distances, values, strict=True))


def tour(size: int, seed: int) -> Tour:
    random = Random(seed)
    places = [(random.randrange(1000), random.randrange(1000)) for _ in range(size)]
    return Tour(f"{size}-{seed}", [[round(dist(a, b)) for b in places] for a in places])
