"""Runs TOY models beside CP-SAT, both on one thread and with one time limit, and prints a Markdown table.

Each solution is checked without a solver, and each cost against the other's bound.
"""

import argparse
import ast
import math
import re
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

from ortools.sat.python import cp_model

import graphs
import schedules
import staffing
from family import Instance, require

MODELS = Path(__file__).resolve().parent / "models"
NO_SOLUTION, LIMIT_REACHED = 1, 4


@dataclass
class Result:
    """Both numbers are infinite if it is proven that there is no solution."""

    cost: float
    bound: float
    seconds: float

    def is_proven(self) -> bool:
        return self.cost == self.bound

    def __str__(self) -> str:
        return f"{self.cost:>6} {'proven' if self.is_proven() else f'>= {self.bound}':<8} {self.seconds:6.2f} s"


def run_toy(instance: Instance, limit: float, toy: str) -> Result:
    """The time includes compiling the model and its data."""
    with tempfile.TemporaryDirectory() as folder:
        main = Path(folder, "main.toy")
        main.write_text(f'include "{instance.model}.toy"\nmain = solve {limit} {instance.toy_data()}\n')
        start = time.perf_counter()
        done = subprocess.run([toy, "run", "-L", MODELS, main], capture_output=True, text=True, check=False)
        seconds = time.perf_counter() - start
    if done.returncode in (NO_SOLUTION, LIMIT_REACHED):
        return Result(math.inf, math.inf if done.returncode == NO_SOLUTION else -math.inf, seconds)
    if done.returncode != 0:
        sys.exit(f"{instance.name}: {done.stderr}")
    cost, bound, values = ast.literal_eval(done.stdout)
    require(instance.cost(values) <= cost, "the cost is as stated")
    return Result(instance.cost(values), bound, seconds)


def run_cp_sat(instance: Instance, limit: float) -> Result:
    """The time leaves out starting Python and stating the model."""
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    variables = instance.state(model)
    solver.parameters.num_workers = 1
    solver.parameters.max_time_in_seconds = limit
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Result(math.inf, math.inf if status == cp_model.INFEASIBLE else -math.inf, solver.wall_time)
    cost = instance.cost([solver.value(variable) for variable in variables])
    return Result(cost, round(solver.best_objective_bound), solver.wall_time)


def families(job_shops: Path | None, psplib: Path | None, seed: int) -> dict[str, list[Instance]]:
    shops = sorted(file for file in job_shops.iterdir() if not file.suffix) if job_shops else []
    # One of the ten instances for each setting of the generator's parameters.
    number = seed % 10 + 1
    projects = {size: sorted(psplib.glob(f"{size}/*_{number}.dzn")) if psplib else [] for size in ("j30", "j60")}
    seeds = range(2 * seed, 2 * seed + 2)
    return {
        "job shop": [schedules.job_shop(file) for file in shops],
        "j30": [schedules.project(file) for file in projects["j30"]],
        "j60": [schedules.project(file) for file in projects["j60"]],
        "open shop": [schedules.open_shop(size, own) for size in (5, 6, 7, 8, 10) for own in seeds],
        "colouring": [
            graphs.colouring(size, percent, own)
            for size, percent in ((40, 50), (50, 40), (70, 20), (80, 25), (125, 10))
            for own in seeds
        ],
        "quasigroup": [graphs.quasigroup(size, own) for size in (25, 30, 35, 38, 42) for own in seeds],
        "tour": [graphs.tour(size, own) for size in (12, 16, 20, 30, 50) for own in seeds],
        "roster": [
            staffing.roster(people, days, own)
            for people, days in ((7, 7), (8, 14), (12, 14), (12, 28), (20, 28))
            for own in seeds
        ],
        "assignment": [
            staffing.assignment(agents, jobs, own)
            for agents, jobs in ((4, 16), (5, 25), (6, 30), (8, 40), (10, 60))
            for own in seeds
        ],
    }


def row(name: str, results: list[tuple[Result, Result]]) -> str:
    cells = [
        len(results),
        sum(ours.is_proven() for ours, _ in results),
        sum(theirs.is_proven() for _, theirs in results),
        sum(ours.cost < theirs.cost for ours, theirs in results),
        sum(theirs.cost < ours.cost for ours, theirs in results),
        f"{geometric_mean(theirs.seconds / ours.seconds for ours, theirs in results):.2f}",
    ]
    return f"| {name} | {' | '.join(map(str, cells))} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="?", default="", help="a regular expression for `family/instance`")
    parser.add_argument("--toy", default="toy", help="the command")
    parser.add_argument("--job-shops", type=Path, help="a folder of instances in the format of JSPLIB")
    parser.add_argument("--psplib", type=Path, help="the folder rcpsp/data_psplib of MiniZinc's benchmarks")
    parser.add_argument("--seconds", type=float, default=10.0)
    parser.add_argument("--seed", type=int, default=0, help="chooses other instances of the same sizes")
    options = parser.parse_args()

    table: dict[str, list[tuple[Result, Result]]] = {}
    for family, instances in families(options.job_shops, options.psplib, options.seed).items():
        for instance in (own for own in instances if re.search(options.only, f"{family}/{own.name}")):
            ours, theirs = run_toy(instance, options.seconds, options.toy), run_cp_sat(instance, options.seconds)
            print(f"{family + '/' + instance.name:<24} TOY {ours}   CP-SAT {theirs}", file=sys.stderr)
            require(ours.bound <= theirs.cost and theirs.bound <= ours.cost, "no solution is below a bound")
            table.setdefault(family, []).append((ours, theirs))
    if not table:
        sys.exit("no instance matches")
    print("| family | instances | TOY proves | CP-SAT proves | TOY better | CP-SAT better | speed |")
    print("| --- |" + " ---: |" * 6)
    for family, results in [*table.items(), ("all", [pair for pairs in table.values() for pair in pairs])]:
        print(row(family, results))


if __name__ == "__main__":
    main()
