"""Scores MiniZinc solvers against the first of them, on one instance of each problem of some MiniZinc Challenges.

As in the challenge, each instance gives a point to the solver with the better result. Equal results share it by time if
both are proven, and otherwise evenly. Each solver runs in free search, on one thread.
"""

import argparse
import json
import os
import re
import signal
import subprocess
import sys
import time
from dataclasses import asdict, dataclass
from pathlib import Path

# How much longer than its limit a run may take, for compiling the model.
GRACE = 30


@dataclass
class Result:
    """A problem without an objective has the cost 0, and one that is maximised has its objective negated."""

    cost: int | None
    is_proven: bool
    seconds: float

    def rank(self) -> tuple[bool, float]:
        """The less, the better."""
        return not self.is_proven, float("inf") if self.cost is None else self.cost

    def contradicts(self, other: "Result") -> bool:
        return self.is_proven and other.cost is not None and (self.cost is None or other.cost < self.cost)


def points(own: Result, other: Result) -> float:
    if own.rank() != other.rank():
        return float(own.rank() < other.rank())
    if own.is_proven:
        return other.seconds / (own.seconds + other.seconds)
    return 0.0 if own.cost is None else 0.5


def files_of(problem: Path, number: int) -> list[Path]:
    models, data = sorted(problem.glob("*.mzn")), sorted([*problem.glob("*.dzn"), *problem.glob("*.json")])
    return [models[0], data[number % len(data)]] if data else [models[number % len(models)]]


def run(solver: str, files: list[Path], limit: float) -> Result:
    flags = [
        "-f",
        "-i",
        "-s",
        "--output-mode",
        "dzn",
        "--output-objective",
        "--solver-time-limit",
        f"{1000 * limit:.0f}",
    ]
    start = time.perf_counter()
    command = ["minizinc", "--solver", solver, *flags, *map(str, files)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        try:
            output, _ = process.communicate(timeout=limit + GRACE)
        except subprocess.TimeoutExpired:
            os.kill(process.pid, signal.SIGINT)
            output, _ = process.communicate()
    compiling = sum(map(float, re.findall(r"flatTime=([\d.]+)", output)))
    seconds = max(0.01, time.perf_counter() - start - compiling)
    if "----------" not in output:
        return Result(None, "=====UNSATISFIABLE=====" in output, seconds)
    objectives = re.findall(r"^_objective = (-?\d+);", output, re.MULTILINE)
    if not objectives:
        return Result(0, True, seconds)
    sign = -1 if 'method="maximize"' in output else 1
    return Result(sign * int(objectives[-1]), "==========" in output, seconds)


def recalled(solver: str, files: list[Path], limit: float, folder: Path) -> Result:
    name = f"{Path(solver).stem}-{'-'.join(files[-1].parts[-3:])}-{limit}.json"
    if not (folder / name).exists():
        (folder / name).write_text(json.dumps(asdict(run(solver, files, limit))))
    return Result(**json.loads((folder / name).read_text()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("years", type=Path, nargs="+", help="folders with a folder for each problem")
    parser.add_argument("--solver", action="append", required=True, help="a name or a configuration file")
    parser.add_argument("--results", type=Path, required=True, help="a folder; a run that it has is not made again")
    parser.add_argument("--seconds", type=float, default=10.0)
    parser.add_argument("--instance", type=int, default=0, help="which of each problem's, in alphabetical order")
    options = parser.parse_args()
    options.results.mkdir(parents=True, exist_ok=True)

    table = []
    for problem in sorted(path for year in options.years for path in year.iterdir() if path.is_dir()):
        files = files_of(problem, options.instance)
        results = [recalled(solver, files, options.seconds, options.results) for solver in options.solver]
        shown = (f"{own.cost!s:>12}{'*' if own.is_proven else ' '} {own.seconds:5.1f} s" for own in results)
        is_disputed = any(one.contradicts(other) for one in results for other in results)
        print(f"{problem.parent.name} {problem.name:<24}", *shown, "CONTRADICTION" * is_disputed, file=sys.stderr)
        table.append(results)
    print("| peer | points of the first solver | points of the peer | share |\n| --- | ---: | ---: | ---: |")
    for column, solver in enumerate(options.solver[1:], 1):
        own = sum(points(results[0], results[column]) for results in table)
        other = sum(points(results[column], results[0]) for results in table)
        print(f"| {Path(solver).stem} | {own:.1f} | {other:.1f} | {own / (own + other):.0%} |")


if __name__ == "__main__":
    main()
