"""Job shops, open shops, and projects with resources."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from random import Random

from ortools.sat.python.cp_model import CpModel, IntVar

from family import Instance, require


@dataclass
class Schedule(Instance):
    """Tasks, pairs of which the first comes before the second, and resources as their capacity and each task's use."""

    times: list[int]
    pairs: list[tuple[int, int]]
    resources: list[tuple[int, list[int]]]

    def state(self, model: CpModel) -> list[IntVar]:
        starts = [model.new_int_var(0, sum(self.times), "") for _ in self.times]
        end = model.new_int_var(0, sum(self.times), "")
        tasks = [
            model.new_fixed_size_interval_var(start, time, "") for start, time in zip(starts, self.times, strict=True)
        ]
        for task, later in self.pairs:
            model.add(starts[task] + self.times[task] <= starts[later])
        for task in set(range(len(starts))) - {task for task, _ in self.pairs}:
            model.add(starts[task] + self.times[task] <= end)
        for capacity, uses in self.resources:
            users = [task for task, use in zip(tasks, uses, strict=True) if use > 0]
            if capacity == 1:
                model.add_no_overlap(users)
            else:
                model.add_cumulative(users, [use for use in uses if use > 0], capacity)
        model.minimize(end)
        return starts

    def cost(self, values: list[int]) -> int:
        ends = [start + time for start, time in zip(values, self.times, strict=True)]
        require(min(values) >= 0, "no task starts before 0")
        require(all(ends[task] <= values[later] for task, later in self.pairs), "tasks are in order")
        for capacity, uses in self.resources:
            users = [(start, end, use) for start, end, use in zip(values, ends, uses, strict=True) if use > 0]
            for time, _, _ in users:
                require(sum(use for start, end, use in users if start <= time < end) <= capacity, "resources suffice")
        return max(ends)


def exclusive(groups: Iterable[int]) -> list[tuple[int, list[int]]]:
    """A resource for each group of tasks, given the group of each task."""
    listed = list(groups)
    return [(1, [int(own == group) for own in listed]) for group in sorted(set(listed))]


@dataclass
class JobShop(Schedule):
    model = "job_shop"
    jobs: list[list[tuple[int, int]]]

    def toy_data(self) -> object:
        return list(range(len(self.resources))), self.jobs


def job_shop(file: Path) -> JobShop:
    lines = [line.split() for line in file.read_text().splitlines() if line.strip() and not line.startswith("#")]
    jobs = [
        [(int(machine), int(time)) for machine, time in zip(line[::2], line[1::2], strict=True)] for line in lines[1:]
    ]
    steps = [(number, machine, time) for number, job in enumerate(jobs) for machine, time in job]
    pairs = [(task, later) for task, later in pairwise(range(len(steps))) if steps[task][0] == steps[later][0]]
    return JobShop(file.name, [time for _, _, time in steps], pairs, exclusive(step[1] for step in steps), jobs)


@dataclass
class OpenShop(Schedule):
    model = "open_shop"
    size: int

    def toy_data(self) -> object:
        return [self.times[first : first + self.size] for first in range(0, len(self.times), self.size)]


def open_shop(size: int, seed: int) -> OpenShop:
    """All jobs and machines have the same total, which is what makes an open shop hard."""
    random = Random(seed)
    times = [[1000 // size] * size for _ in range(size)]
    for _ in range(size**3):
        (a, b), (c, d) = random.sample(range(size), 2), random.sample(range(size), 2)
        moved = random.randrange(min(times[a][c], times[b][d]))
        for job, machine, sign in (a, c, -1), (b, d, -1), (a, d, 1), (b, c, 1):
            times[job][machine] += sign * moved
    tasks = range(size * size)
    resources = exclusive(task // size for task in tasks) + exclusive(task % size for task in tasks)
    return OpenShop(f"{size}x{size}-{seed}", [time for row in times for time in row], [], resources, size)


class Project(Schedule):
    model = "project"

    def toy_data(self) -> object:
        return self.times, self.resources, self.pairs


def numbers(text: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", text)]


def project(file: Path) -> Project:
    """Reads a PSPLIB instance as MiniZinc's benchmarks keep it."""
    fields = dict(re.findall(r"(\w+)\s*=([^;]*);", file.read_text()))
    uses = [numbers(row) for row in fields["rr"].split("|") if numbers(row)]
    successors = [numbers(group) for group in re.findall(r"\{[^}]*\}", fields["suc"])]
    pairs = [(task, later - 1) for task, group in enumerate(successors) for later in group]
    return Project(file.stem, numbers(fields["d"]), pairs, list(zip(numbers(fields["rc"]), uses, strict=True)))
