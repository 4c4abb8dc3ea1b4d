"""One worker process, seen from outside (`WorkerProcess`) and from inside (`serve`).

`multiprocessing` will not do. Its pools give up all their tasks when one process crashes, forking
copies the caller's live NEURON model, and spawning runs the caller's script again.
"""

from __future__ import annotations

import os
import pickle
import signal
import subprocess
import threading
import time
import weakref
from contextlib import suppress
from multiprocessing import spawn
from typing import IO, Any

from neurosculpt._errors import InputError
from neurosculpt._interpreter import python_executable
from neurosculpt.studies.workers._job import IMPORTING_SCRIPT, Job, Outcome, attempt

# The pipes are moved aside first of all, since models print and HOC reads standard input.
_START = """
import os, pickle, signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
requests, replies = open(os.dup(0), "rb"), open(os.dup(1), "wb")
os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
os.dup2(2, 1)
sys.path[:] = pickle.load(requests)
from neurosculpt.studies.workers._process import serve
serve(requests, replies)
"""
# With these a library would take the process for one of an MPI job's own ranks.
_MPI_VARIABLES = ("PMI_", "PMIX_", "OMPI_COMM_WORLD_")
_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_LOST = (OSError, EOFError, ValueError, pickle.UnpicklingError)


class WorkerProcess:
    """Runs the tasks of one job. It starts with its first task, and again after a crash."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self._child: subprocess.Popen[bytes] | None = None
        self._closed = False
        self._lock = threading.Lock()

    def run(self, task: bytes) -> Outcome:
        """The outcome of a pickled task."""
        child = self._child or self._start()
        try:
            return _ask(child, task)
        except _LOST:
            self._child = None
            return Outcome(0, error=f"Its worker process crashed ({_ending(child)}).")

    def close(self) -> None:
        """End the process for good. Another thread may be waiting in `run`."""
        with self._lock:
            self._closed = True
            if self._child:
                self._child.kill()
                self._child.wait()

    def _start(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if self._closed:
                raise InputError("The workers were stopped.")
            child = self._child = subprocess.Popen(
                [python_executable(), "-P", "-c", _START],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=_environment(),
            )
        weakref.finalize(self, _release, child)
        try:
            problem = _ask(child, self.job.surroundings["sys_path"], self.job).error
        except _LOST:
            problem = f"it ended with {_ending(child)}. Try one worker to see why."
        if problem:
            self._child = None
            _release(child)
            raise InputError(f"A worker could not start: {problem}")
        return child


def _environment() -> dict[str, str]:
    kept = {name: text for name, text in os.environ.items() if not name.startswith(_MPI_VARIABLES)}
    usual = {"NEURON_MODULE_OPTIONS": "-nogui", **dict.fromkeys(_THREAD_COUNTS, "1")}
    return {**usual, **kept, "NEURON_INIT_MPI": "0", "PYTHONUNBUFFERED": "1"}


def _ask(child: Any, *messages: object) -> Outcome:
    for message in messages:
        pickle.dump(message, child.stdin)
    child.stdin.flush()
    return pickle.load(child.stdout)


def _ending(child: subprocess.Popen[bytes]) -> str:
    """How a process that no longer answers has ended."""
    # Python closes the pipes a moment before it exits.
    with suppress(subprocess.TimeoutExpired):
        child.wait(5)
    _release(child)
    with suppress(ValueError):
        return f"signal {signal.Signals(-child.returncode).name}"
    return f"exit status {child.returncode}"


def _release(child: Any) -> None:
    child.kill()
    child.wait()
    for pipe in (child.stdin, child.stdout):
        with suppress(OSError):
            pipe.close()


def serve(requests: IO[bytes], replies: IO[bytes]) -> None:
    """In the worker process: set the job up, then answer tasks until the pipe closes."""
    threading.Thread(target=_end_with_parent, args=(os.getppid(),), daemon=True).start()

    def reply(outcome: Outcome) -> None:
        replies.write(pickle.dumps(outcome))
        replies.flush()

    with suppress(EOFError, BrokenPipeError):
        ready = attempt(_set_up, pickle.load(requests))
        reply(Outcome(0, error=ready.error))
        while True:
            reply(attempt(ready.value, pickle.loads(pickle.load(requests))))
    os._exit(0)


def _set_up(job: Job) -> Any:
    os.environ[IMPORTING_SCRIPT] = "1"
    spawn.prepare(job.surroundings)
    function, setup = pickle.loads(job.code)
    del os.environ[IMPORTING_SCRIPT]
    if setup:
        setup()
    return function


def _end_with_parent(parent: int) -> None:
    """A killed run must not leave a long simulation behind."""
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(1)
