"""The driver, run as a program, agrees with one plain toyvm."""

import os
import re
import signal
import socket
import subprocess
import sys
import textwrap
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import psutil
import pytest
from distributed import LocalCluster

ROOT = Path(__file__).resolve().parents[3]
BIN = Path(os.environ.get("TOY_BIN") or ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release").resolve()
TOYVM = BIN / "toyvm"
DRIVER = [sys.executable, ROOT / "tools/cluster/toy_cluster.py", "--toyvm", TOYVM, "--shards", "8"]
QUEENS = "queens 8 == Columns"
ENDLESS = "queens 40 == Columns"
# Only keeps a broken driver from hanging the tests.
PATIENCE = 60

Result = subprocess.CompletedProcess[str]


def run(*command: object) -> Result:
    return subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=PATIENCE, check=False)


def build(folder: Path, goal: str, kind: str = "--goal") -> Path:
    module = folder / "a module.tbc"
    subprocess.run([BIN / "toyc", "build", ROOT / "examples/queens.toy", kind, goal, "-o", module], check=True)
    return module


def wrap_toyvm(folder: Path, prelude: str) -> Path:
    """A toyvm that first runs `prelude`, which sees `shard`, `folder` and the real `command`."""
    script = folder / "toyvm"
    lines = [
        f"#!{sys.executable} -S",
        "import os, pathlib, signal, subprocess, sys",
        "folder, shard = pathlib.Path(__file__).parent, sys.argv[-1]",
        f"command = [{str(TOYVM)!r}, *sys.argv[1:]]",
        textwrap.dedent(prelude),
        "os.execv(command[0], command)",
    ]
    script.write_text("\n".join(lines))
    script.chmod(0o755)
    return script


def assert_same(split: Result, plain: Result) -> None:
    assert (split.returncode, split.stderr) == (plain.returncode, plain.stderr)
    assert sorted(split.stdout.splitlines(keepends=True)) == sorted(plain.stdout.splitlines(keepends=True))


def wait_until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def has_ended(pid: int) -> bool:
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture(scope="module")
def scheduler() -> Iterator[str]:
    """One worker process, which is replaced if it dies: whatever it held is then certainly lost."""
    with LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        yield cluster.scheduler_address


@pytest.mark.parametrize("options", [[], ["--count"], ["--format", "json"]], ids=["text", "count", "json"])
@pytest.mark.parametrize(("goal", "status"), [(QUEENS, 0), ("queens 3 == Columns", 1)])
def test_agrees_with_toyvm(tmp_path: Path, goal: str, status: int, options: list[str]) -> None:
    module = build(tmp_path, goal)
    split = run(*DRIVER, module, "--workers", 2, *options)
    assert split.returncode == status
    assert_same(split, run(TOYVM, "run", module, *options))


def test_passes_options_on(tmp_path: Path, scheduler: str) -> None:
    toyvm = wrap_toyvm(tmp_path, "if shard == '0/8': (folder / 'options').write_text(' '.join(sys.argv))")
    options = ["--proj", "--strat", "--tolerance=0.001", "--max-memory=256M", "--timeout=60", "--jobs=2", "--count"]
    split = run(*DRIVER, build(tmp_path, QUEENS), "--scheduler", scheduler, "--toyvm", toyvm, *options)
    assert (split.returncode, split.stdout) == (0, "92\n")
    assert set(options) <= set((tmp_path / "options").read_text().split())


def test_run_time_error_is_not_retried(tmp_path: Path) -> None:
    module = build(tmp_path, "queens 6 == Columns, div 1 (head Columns - head Columns) == X")
    toyvm = wrap_toyvm(tmp_path, "with open(folder / 'runs', 'a') as runs: print(shard, file=runs)")
    split = run(*DRIVER, module, "--toyvm", toyvm, "--count")
    assert split.returncode == 3
    assert_same(split, run(TOYVM, "run", module, "--count"))
    runs = (tmp_path / "runs").read_text().split()
    assert len(runs) == len(set(runs))


def test_limit_prints_no_count(tmp_path: Path) -> None:
    split = run(*DRIVER, build(tmp_path, ENDLESS), "--workers", 1, "--count", "--timeout", 0.1)
    assert (split.returncode, split.stdout) == (4, "")


@pytest.mark.parametrize("victim", ["os.getppid()", "os.getpid()"], ids=["worker", "toyvm"])
def test_lost_shard_is_run_again(tmp_path: Path, scheduler: str, victim: str) -> None:
    module = build(tmp_path, QUEENS)
    shards = (f"{index}/8" for index in range(8))
    fruitful = next(shard for shard in shards if run(TOYVM, "run", module, "--shard", shard).returncode == 0)
    # The victim dies after the shard has written its answers, which must not be printed twice.
    prelude = f"""
        if shard == "{fruitful}" and not (folder / "pid").exists():
            (folder / "pid").write_text(str(os.getpid()))
            subprocess.run(command)
            os.kill({victim}, signal.SIGKILL)
            signal.alarm({2 * PATIENCE})
            signal.pause()
    """
    split = run(*DRIVER, module, "--scheduler", scheduler, "--toyvm", wrap_toyvm(tmp_path, prelude))
    assert_same(split, run(TOYVM, "run", module))
    pid = int((tmp_path / "pid").read_text())
    if sys.platform == "linux":
        wait_until(lambda: has_ended(pid))


def test_gives_up_on_a_shard_that_is_always_killed(tmp_path: Path) -> None:
    toyvm = wrap_toyvm(tmp_path, "if shard == '3/8': os.kill(os.getpid(), signal.SIGKILL)")
    split = run(*DRIVER, build(tmp_path, QUEENS), "--toyvm", toyvm, "--count")
    assert (split.returncode, split.stdout) == (3, "")
    assert split.stderr == "error: shard 3/8 was lost 4 times, last to signal 9\n"


@pytest.mark.parametrize("remote", [False, True], ids=["local", "remote"])
def test_ctrl_c_ends_quietly_and_stops_toyvm(tmp_path: Path, scheduler: str, remote: bool) -> None:
    toyvm = wrap_toyvm(tmp_path, "(folder / f'{os.getpid()}.pid').touch()")
    where = ["--scheduler", scheduler] if remote else ["--workers", "2"]
    command = [*DRIVER, build(tmp_path, ENDLESS), "--toyvm", toyvm, "--count", f"--timeout={2 * PATIENCE}", *where]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, start_new_session=True) as driver:
        try:
            wait_until(lambda: len(list(tmp_path.glob("*.pid"))) >= 2)
            os.killpg(driver.pid, signal.SIGINT)
            assert driver.communicate(timeout=PATIENCE) == (b"", b"")
        finally:
            driver.kill()
    assert driver.returncode == 130
    wait_until(lambda: all(has_ended(int(file.stem)) for file in tmp_path.glob("*.pid")))


def test_closed_pipe_ends_quietly(tmp_path: Path) -> None:
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer) as pipe:
        command = [*DRIVER, build(tmp_path, QUEENS)]
        split = subprocess.run(command, stdout=pipe, stderr=subprocess.PIPE, timeout=PATIENCE, check=False)
    assert (split.returncode, split.stderr) == (0, b"")


def assert_refused(result: Result, message: str) -> None:
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr
    assert "Traceback" not in result.stderr


@pytest.mark.parametrize("options", [[], ["--count"], ["--format", "json"]], ids=["text", "count", "json"])
@pytest.mark.parametrize("status", [0, 1])
def test_a_status_alone_proves_nothing(tmp_path: Path, scheduler: str, status: int, options: list[str]) -> None:
    toyvm = wrap_toyvm(tmp_path, f"print('a library is missing', file=sys.stderr); sys.exit({status})")
    split = run(*DRIVER, build(tmp_path, QUEENS), "--scheduler", scheduler, "--toyvm", toyvm, *options)
    assert (split.returncode, split.stdout) == (3, "")
    assert "did not finish its search\na library is missing" in split.stderr


def test_lost_output_is_noticed(tmp_path: Path, scheduler: str) -> None:
    toyvm = wrap_toyvm(tmp_path, "os.dup2(os.open(os.devnull, os.O_WRONLY), 1)")
    split = run(*DRIVER, build(tmp_path, QUEENS), "--scheduler", scheduler, "--toyvm", toyvm)
    assert (split.returncode, split.stdout) == (3, "")


@pytest.mark.skipif(sys.platform != "linux", reason="needs processor affinity")
def test_one_worker_for_each_usable_core(tmp_path: Path) -> None:
    # Each worker has a thread of its own, and toyvm is that thread's child.
    prelude = """
        threads = pathlib.Path(f"/proc/{os.getppid()}/task").iterdir()
        for thread in threads:
            if str(os.getpid()) in (thread / "children").read_text().split():
                (folder / f"{thread.name}.thread").touch()
    """
    pinned = ["taskset", "--cpu-list", min(os.sched_getaffinity(0))]
    split = run(*pinned, *DRIVER, build(tmp_path, QUEENS), "--toyvm", wrap_toyvm(tmp_path, prelude), "--count")
    assert (split.stdout, len(list(tmp_path.glob("*.thread")))) == ("92\n", 1)


@pytest.mark.parametrize(
    ("goal", "prelude", "is_done"),
    [
        (QUEENS, "", True),
        ("queens 3 == Columns", "", True),
        (QUEENS, "sys.exit(1)", False),
        (QUEENS, "sys.exit()", False),
    ],
)
def test_slurm_script_keeps_only_finished_shards(tmp_path: Path, goal: str, prelude: str, is_done: bool) -> None:
    script = re.findall(r"```sh\n(#!/bin/sh\n#SBATCH.*?)```", (ROOT / "docs/clusters.md").read_text(), re.DOTALL)[0]
    build(tmp_path, goal).rename(tmp_path / "queens.tbc")
    wrap_toyvm(tmp_path, prelude)
    (tmp_path / "parts").mkdir()
    environment = {"PATH": f"{tmp_path}:{os.environ['PATH']}", "SLURM_ARRAY_TASK_ID": "17"}
    task = subprocess.run(["sh", "-c", script], cwd=tmp_path, env=environment, timeout=PATIENCE, check=False)
    assert (task.returncode == 0, (tmp_path / "parts/17.done").exists()) == (is_done, is_done)


def test_missing_file(tmp_path: Path) -> None:
    assert_refused(run(*DRIVER, tmp_path / "absent.tbc"), "cannot read")


def test_not_a_module() -> None:
    assert_refused(run(*DRIVER, ROOT / "examples/queens.toy"), "queens.toy")


def test_module_without_a_goal(tmp_path: Path) -> None:
    assert_refused(run(*DRIVER, build(tmp_path, "queens 4", "--eval")), "goal")


def test_missing_toyvm(tmp_path: Path) -> None:
    assert_refused(run(*DRIVER, build(tmp_path, QUEENS), "--toyvm", tmp_path / "absent"), "cannot run")


def test_unreachable_scheduler(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT", "200ms")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        assert_refused(run(*DRIVER, build(tmp_path, QUEENS), "--scheduler", address), "cannot reach the scheduler")
