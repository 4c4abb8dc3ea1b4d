import multiprocessing
import os
import signal
import subprocess
import sys
import textwrap
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import pytest

from neurosculpt import InputError
from neurosculpt.studies.workers._tasks import map_tasks
from tests.studies import own_code
from tests.support import ROOT, run_python

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
TASKS = [2, 0, "exit", 4, "warn", "exit", 8]


def in_order(outcomes):
    return sorted(outcomes, key=lambda outcome: outcome.index)


def check(outcomes):
    outcomes = in_order(outcomes)
    assert [outcome.index for outcome in outcomes] == list(range(len(TASKS)))
    assert [outcomes[index].value for index in (0, 3, 6)] == [0.5, 0.25, 0.125]
    assert outcomes[1].error == "ZeroDivisionError: division by zero"
    assert outcomes[2].error == outcomes[5].error == "Its worker process crashed (exit status 3)."
    assert outcomes[4].warnings == ("something was assumed",)
    assert outcomes[4].value != os.getpid()


def test_failures_and_crashes_cost_one_task_each():
    check(map_tasks(own_code.fragile, TASKS, workers=2))


@pytest.mark.parametrize(
    "pool",
    [
        ThreadPoolExecutor,
        partial(ProcessPoolExecutor, mp_context=multiprocessing.get_context("spawn")),
    ],
    ids=["threads", "spawned processes"],
)
def test_an_executor_survives_a_crash_too(pool):
    with pool(1) as executor:
        check(map_tasks(own_code.fragile, TASKS, executor=executor))


@posix
def test_a_signal_is_named():
    (outcome,) = map_tasks(own_code.fragile, ["crash"], workers=2)
    assert "signal SIGTERM" in outcome.error


def test_one_worker_is_this_process():
    outcomes = list(map_tasks(lambda task: own_code.fragile(task), ["warn", 0]))
    assert outcomes[0].value == os.getpid()
    assert outcomes[1].error.startswith("ZeroDivisionError")
    assert list(map_tasks(abs, [], workers=2)) == []


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"workers": 0}, "workers=0 is out of range"),
        ({"workers": 10**6}, "from 1 to 1,024"),
        ({"executor": ThreadPoolExecutor}, "not a running concurrent.futures executor"),
        ({"workers": 2, "executor": ThreadPoolExecutor()}, "not both"),
        ({"workers": 2, "setup": lambda: 1}, "top level of a module"),
        ({"workers": 2, "setup": partial(int, "x")}, "could not start: ValueError"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        list(map_tasks(abs, [1], **options))


SCRIPT = """
from neurosculpt import InputError
from neurosculpt.studies.workers._tasks import map_tasks
open("runs", "a").write("x")
def double(x): return 2 * x
def go(function):
    try:
        print(next(map_tasks(function, [-2], workers=2)).value)
    except InputError as error:
        print(error)
"""


@pytest.mark.parametrize(
    ("ending", "expected", "runs"),
    [
        ("go(abs)", "2\n", 1),
        ("go(double)", 'under `if __name__ == "__main__":`', 1),
        ("if __name__ == '__main__':\n    go(double)", "-4\n", 2),
    ],
    ids=["unguarded", "unguarded with its own function", "guarded"],
)
def test_a_script_is_imported_only_if_that_is_needed_and_safe(tmp_path, ending, expected, runs):
    (tmp_path / "script.py").write_text(SCRIPT + ending)
    assert expected in run_python("script.py", cwd=tmp_path)
    assert len((tmp_path / "runs").read_text()) == runs


def test_a_notebook_is_told_to_use_a_module(tmp_path):
    printed = run_python("-c", SCRIPT + "go(abs); go(double)", cwd=tmp_path)
    assert printed.startswith("2\nWorkers cannot import `double`, which is defined in a notebook")


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True)
    return state.stdout.strip()[:1] not in ("", "Z")


@posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_no_worker_outlives_its_parent(tmp_path, name):
    note = tmp_path / "pid"
    program = f"""
        import signal
        from neurosculpt.studies.workers._tasks import map_tasks
        from tests.studies.own_code import sleep_and_tell
        signal.signal(signal.SIGINT, signal.default_int_handler)
        list(map_tasks(sleep_and_tell, [{str(note)!r}], workers=2))
    """
    parent = subprocess.Popen(
        [sys.executable, "-c", textwrap.dedent(program)], cwd=ROOT, stderr=subprocess.DEVNULL
    )
    try:
        wait_for(lambda: note.exists() and note.read_text())
        assert running(note.read_text())
        parent.send_signal(getattr(signal, name))
        parent.wait(120)
    finally:
        parent.kill()
    wait_for(lambda: not running(note.read_text()))
