"""A map over tasks that reports a failed or crashed task and finishes the rest."""

from __future__ import annotations

import pickle
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent import futures
from contextlib import closing
from dataclasses import replace
from itertools import groupby, islice
from typing import Any

from neurosculpt._checks import whole
from neurosculpt._errors import InputError
from neurosculpt._progress import track
from neurosculpt.studies.workers._job import Job, Outcome, attempt, pack, refuse_if_importing_script
from neurosculpt.studies.workers._process import WorkerProcess

MOST_WORKERS = 1024
# Enough to feed the largest executor, yet memory does not grow with the number of tasks.
_MOST_QUEUED = 2 * MOST_WORKERS

_this_thread = threading.local()


def check_workers(workers: Any, executor: Any) -> bool:
    """Refuse bad `workers` or `executor` arguments; say whether tasks will leave this process."""
    refuse_if_importing_script()
    count = whole("workers", workers, 1, MOST_WORKERS)
    if executor is None:
        return count > 1
    if not callable(getattr(executor, "submit", None)) or isinstance(executor, type):
        raise InputError(
            f"executor={executor!r} is not a running concurrent.futures executor; give one, "
            "such as MPIPoolExecutor(), or give workers= instead."
        )
    if count > 1:
        raise InputError("Give workers or an executor, not both: an executor has its own workers.")
    return True


def map_tasks(
    function: Callable[[Any], Any],
    tasks: Sequence[Any],
    *,
    workers: int = 1,
    executor: futures.Executor | None = None,
    description: str = "Working",
    setup: Callable[[], object] | None = None,
    batch_of: Callable[[Any], object] | None = None,
) -> Generator[Outcome, None, None]:
    """Yield an `Outcome` of `function(task)` for every task, as each finishes, with a progress bar.

    With one worker and no executor the tasks run here, in order. Otherwise each runs in a fresh
    Python process that serves one worker, so a crash costs that task alone, on any executor, and
    NEURON is never shared between threads. `function` and `setup` are pickled together and sent to
    each process once. `setup` runs there before the first task; its failure is an `InputError`.
    Neighbouring tasks with the same `batch_of` go to one worker, and come back together.
    """
    if check_workers(workers, executor):
        job = pack(function, setup)
        together = groupby(
            enumerate(tasks), lambda pair: batch_of(pair[1]) if batch_of else pair[0]
        )
        batches = [list(batch) for _, batch in together]
        outcomes = _submit(job, batches, executor) if executor else _own_pool(job, batches, workers)
    else:
        outcomes = (attempt(function, task, index) for index, task in enumerate(tasks))
    with closing(outcomes):
        yield from track(outcomes, description, len(tasks))


def _own_pool(job: Job, batches: Sequence[Any], workers: int) -> Generator[Outcome, None, None]:
    """The threads only wait, each for its own process."""
    processes: list[WorkerProcess] = []
    count = min(int(workers), len(batches))
    if not count:
        return
    unclaimed = iter(processes)

    def claim() -> None:
        _this_thread.process = next(unclaimed)

    with futures.ThreadPoolExecutor(count, initializer=claim) as pool:
        processes.extend(WorkerProcess(job) for _ in range(count))
        try:
            yield from _submit(job, batches, pool, 4 * count)
        finally:
            # After Ctrl-C nobody wants to wait for the tasks that are running.
            for process in processes:
                process.close()


def _submit(
    job: Job, batches: Sequence[Any], executor: futures.Executor, queued: int = _MOST_QUEUED
) -> Generator[Outcome, None, None]:
    waiting = iter(batches)
    running: set[futures.Future[list[Outcome]]] = set()
    try:
        while True:
            for batch in islice(waiting, queued - len(running)):
                packed = [(index, pickle.dumps(task)) for index, task in batch]
                running.add(executor.submit(_relay, job, packed))
            if not running:
                return
            # Windows delivers Ctrl-C only between waits.
            done, running = futures.wait(running, 1, futures.FIRST_COMPLETED)
            yield from _results(done)
    except futures.BrokenExecutor as error:
        raise InputError(f"The executor stopped working ({error}); run again.") from error
    finally:
        for future in running:
            future.cancel()


def _results(done: set[futures.Future[list[Outcome]]]) -> Iterator[Outcome]:
    """Good results come first, so that a broken executor does not lose them."""
    for future in sorted(done, key=lambda future: future.exception() is not None):
        yield from future.result()


def _relay(job: Job, batch: list[tuple[int, bytes]]) -> list[Outcome]:
    """On an executor's worker: hand each task to the process that serves it."""
    process = getattr(_this_thread, "process", None)
    if process is None or process.job.token != job.token:
        process = _this_thread.process = WorkerProcess(job)
    return [replace(process.run(task), index=index) for index, task in batch]
