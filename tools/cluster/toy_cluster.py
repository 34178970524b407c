#!/usr/bin/env python3
"""Split the search of one TOY module over the workers of a Dask cluster."""

# Dask sends a script's functions to the workers by value, so they need no copy of this file.

import argparse
import logging
import os
import re
import signal
import sys
import tempfile
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from subprocess import PIPE, CalledProcessError, CompletedProcess, Popen, TimeoutExpired

from distributed import Client, KilledWorker, LocalCluster, as_completed, get_worker
from distributed.core import Status

FOUND, NOT_FOUND, REFUSED, RUN_TIME_ERROR, LIMIT = range(5)
INTERRUPTED = 128 + signal.SIGINT

MIN_DEFAULT_SHARDS = 64
MAX_SHARDS = 4096
SHARDS_PER_THREAD = 16
RETRIES = 3
POLL_SECONDS = 0.2

# The module is an unnamed file on standard input, so a killed worker leaves nothing on disk.
MODULE_PATH = "/dev/stdin"

# Has Linux kill toyvm with its worker, since a killed worker cannot. This is a program of its own because a worker has
# threads, and so must run no Python between `fork` and `exec`.
LAUNCHER = f"""
import ctypes, os, sys
PR_SET_PDEATHSIG, SIGKILL = 1, 9
worker, complaint, *command = sys.argv[1:]
ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, ctypes.c_ulong(SIGKILL))
if os.getppid() == int(worker):
    try:
        os.execvp(command[0], command)
    except OSError as error:
        print(complaint, error.strerror, file=sys.stderr)
sys.exit({REFUSED})
"""

Shard = CompletedProcess[bytes]


class SearchError(Exception):
    """Ends the run with a message and an exit status."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


def still_wanted() -> bool:
    """Dask does not interrupt a task when it is cancelled or its worker closes, so the task has to look."""
    worker = get_worker()
    if worker.status in (Status.closing, Status.closed):
        return False
    task = worker.state.tasks.get(worker.get_current_task())
    return task is not None and task.state != "cancelled"


def run_shard(command: list[str], module: bytes) -> Shard:
    """Run toyvm on a worker. Dask retries what raises, so errors that would recur are returned."""
    complaint = f"cannot run {command[0]} on worker {get_worker().address} (see --toyvm):"
    on_linux = sys.platform == "linux"
    launcher = [sys.executable, "-I", "-S", "-c", LAUNCHER, str(os.getpid()), complaint] if on_linux else []
    with tempfile.TemporaryFile() as file:
        file.write(module)
        file.seek(0)
        try:
            # In a session of its own, toyvm does not take Ctrl-C for a loss to be retried.
            process = Popen([*launcher, *command], stdin=file, stdout=PIPE, stderr=PIPE, start_new_session=True)
        except (FileNotFoundError, NotADirectoryError, PermissionError) as error:
            return CompletedProcess(command, REFUSED, b"", os.fsencode(f"{complaint} {error.strerror}"))
    with process:
        while still_wanted():
            with suppress(TimeoutExpired):
                output, errors = process.communicate(timeout=POLL_SECONDS)
                if process.returncode >= 0:
                    return CompletedProcess(command, process.returncode, output, errors)
                break
        process.kill()
    raise CalledProcessError(process.returncode, command)


@contextmanager
def connect(scheduler: str | None, workers: int) -> Iterator[Client]:
    with ExitStack() as stack:
        if scheduler is None:
            # Workers only wait for toyvm, so threads will do. The scheduler serves HTTP even
            # without a dashboard, on a fixed port unless it is given an address.
            cluster = LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                processes=False,
                memory_limit=None,
                protocol="tcp://",
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            )
            scheduler = stack.enter_context(cluster).scheduler_address
        try:
            client = Client(scheduler)
        except (OSError, ValueError) as error:
            raise SearchError(REFUSED, f"cannot reach the scheduler at {scheduler}: {error}") from error
        yield stack.enter_context(client)


def search(client: Client, module: bytes, command: list[str], shards: int | None) -> Iterator[Shard]:
    """Yield each shard once, as it finishes."""
    threads = sum(client.nthreads().values())
    if threads == 0:
        print("waiting for a worker to join the cluster", file=sys.stderr)
    shards = shards or min(max(SHARDS_PER_THREAD * threads, MIN_DEFAULT_SHARDS), MAX_SHARDS)
    commands = [[*command, "--shard", f"{index}/{shards}"] for index in range(shards)]

    # Scattered data is lost with its worker, but the scheduler can run a task again.
    stored = client.submit(bytes, module, pure=False)
    try:
        # No list of futures is kept, so that workers drop each output once it is printed.
        for future in as_completed(client.map(run_shard, commands, module=stored, retries=RETRIES, pure=False)):
            yield future.result()
    except CalledProcessError as error:
        message = f"shard {error.cmd[-1]} was lost {RETRIES + 1} times, last to signal {-error.returncode}"
        raise SearchError(RUN_TIME_ERROR, message) from error
    except KilledWorker as error:
        raise SearchError(RUN_TIME_ERROR, "too many workers died while running the same shard") from error
    except (CancelledError, OSError) as error:
        raise SearchError(RUN_TIME_ERROR, f"the cluster failed: {error}") from error


def failure(shard: Shard, file: Path) -> SearchError:
    status = shard.returncode
    message = shard.stderr.decode(errors="replace").strip().removeprefix("error: ").replace(MODULE_PATH, str(file))
    if status in (REFUSED, RUN_TIME_ERROR, LIMIT):
        return SearchError(status, message)
    title = f"shard {shard.args[-1]} ended with status {status}, but did not finish its search"
    return SearchError(RUN_TIME_ERROR, f"{title}\n{message}".strip())


def proven_answers(shard: Shard, args: argparse.Namespace) -> int | None:
    """How many answers a shard has, if its receipt, status and output agree. A status alone could be anyone's."""
    receipt = re.search(rb"^finished shard %b, answers: (\d+)$" % shard.args[-1].encode(), shard.stderr, re.MULTILINE)
    if receipt is None:
        return None
    answers = int(receipt[1])
    if shard.returncode != (FOUND if answers else NOT_FOUND):
        return None
    if args.count or answers == 0 or shard.stdout.count(b"\n") == answers:
        return answers
    return None


def emit(lines: bytes) -> None:
    sys.stdout.buffer.write(lines)
    sys.stdout.buffer.flush()


def merge(shards: Iterable[Shard], args: argparse.Namespace) -> int:
    """Print what one toyvm would, but for the order, and return its exit status."""
    total = 0
    for shard in shards:
        answers = proven_answers(shard, args)
        if not args.count and (answers or shard.returncode in (RUN_TIME_ERROR, LIMIT)):
            # A limit may stop toyvm in the middle of a line.
            emit(shard.stdout[: shard.stdout.rfind(b"\n") + 1])
        if answers is None:
            raise failure(shard, args.file)
        total += answers
    if args.count:
        emit(b"%d\n" % total)
    elif total == 0 and args.format == "text":
        emit(b"no\n")
    return FOUND if total else NOT_FOUND


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"`{text}` is not a positive integer")
    return int(text)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("file", type=Path, metavar="FILE.tbc", help="a module built with `toyc build --goal`")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler [default: start a local cluster]")
    where.add_argument("--workers", type=positive, metavar="N", help="local workers [default: cores, divided by -j]")
    parser.add_argument(
        "--shards", type=positive, metavar="N", help=f"parts of the search [default: {SHARDS_PER_THREAD} a thread]"
    )
    parser.add_argument("--toyvm", default="toyvm", metavar="PATH", help="where toyvm is on the workers")
    parser.add_argument("--count", action="store_true", help="print only the number of answers")
    parser.add_argument("--format", choices=["text", "json"], default="text", help="how answers are written")
    each = parser.add_argument_group("passed to the toyvm of each shard")
    each.add_argument("--proj", action="store_true")
    each.add_argument("--strat", action="store_true")
    each.add_argument("--tolerance", metavar="E")
    each.add_argument("--max-memory", metavar="SIZE")
    each.add_argument("--timeout", metavar="SECONDS")
    each.add_argument("-j", "--jobs", dest="threads", type=int, metavar="N", help="threads; 0 is one for each core")
    args = parser.parse_args()
    if args.shards and args.shards > MAX_SHARDS:
        parser.error(f"argument --shards: at most {MAX_SHARDS}")
    return args


def toyvm_command(args: argparse.Namespace) -> list[str]:
    flags = {"--count": args.count, "--proj": args.proj, "--strat": args.strat}
    values = {
        "--format": args.format,
        "--tolerance": args.tolerance,
        "--max-memory": args.max_memory,
        "--timeout": args.timeout,
        "--jobs": args.threads,
    }
    return [
        *(args.toyvm, "run", MODULE_PATH, "--receipt"),
        *(flag for flag, given in flags.items() if given),
        *(f"{option}={value}" for option, value in values.items() if value is not None),
    ]


def usable_cores() -> int:
    """Those that this process may run on, which `taskset` or a batch system may have made fewer than there are."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def run(args: argparse.Namespace) -> int:
    try:
        module = args.file.read_bytes()
    except OSError as error:
        raise SearchError(REFUSED, f"cannot read {args.file}: {error.strerror}") from error
    cores = usable_cores()
    threads = 1 if args.threads is None else args.threads or cores
    workers = args.workers or max(1, cores // threads)
    with connect(args.scheduler, workers) as client:
        return merge(search(client, module, toyvm_command(args), args.shards), args)


def main() -> int:
    # Dask logs every retry and cancellation with a traceback; what matters is reported here.
    logging.disable()
    try:
        return run(parse_arguments())
    except SearchError as error:
        print(f"error: {error}", file=sys.stderr)
        return error.status
    except KeyboardInterrupt:
        return INTERRUPTED
    except OSError as error:
        # Python flushes standard output as it exits, which would fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return FOUND
        print(f"error: {error}", file=sys.stderr)
        return RUN_TIME_ERROR


if __name__ == "__main__":
    sys.exit(main())
