"""Work in a forked child, which sees the live model and may do anything to it without a trace."""

from __future__ import annotations

import importlib
import os
import pickle
import signal
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any, NoReturn, TypeVar

from neuron import h

from neurosculpt._errors import InputError, noting_warnings, one_line, warn

T = TypeVar("T")
_THREADS = h.ParallelContext()
# Importing these has no effect on a model. The parent follows its child, to spare the next one.
_LIBRARIES = ("neurosculpt", "numpy", "scipy", "pandas", "numba", "efel", "matplotlib")
_depth = 0


def can_fork() -> bool:
    return hasattr(os, "fork")


def is_child() -> bool:
    return _depth > 0


def in_child(work: Callable[[], T], *, keep_threads: bool = False) -> T:
    """The value of `work()`, with its warnings and any error. NEURON has one thread there."""
    reading, writing = os.pipe()
    for stream in filter(None, (sys.stdout, sys.stderr)):
        stream.flush()
    with os.fdopen(reading, "rb") as answers, _without_worker_threads():
        with os.fdopen(writing, "wb") as answer, warnings.catch_warnings():
            # Python 3.12 warns of any other thread, and ours only draw a progress bar.
            warnings.simplefilter("ignore", DeprecationWarning)
            if not (child := os.fork()):
                _serve(work, answer, keep_threads)
        try:
            message = answers.read()
        except BaseException:
            os.kill(child, signal.SIGKILL)
            raise
        finally:
            status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if not message:
        ending = f"signal {signal.Signals(-status).name}" if status < 0 else f"exit status {status}"
        raise InputError(f"NEURON crashed in a copy of the model ({ending}); yours is untouched.")
    value, error, noted, modules, kernels = pickle.loads(message)
    _catch_up(modules, kernels)
    for text in noted:
        warn(text)
    if error is not None:
        raise error
    return value


@contextmanager
def _without_worker_threads() -> Iterator[None]:
    """A child would wait for threads that it lacks. Made serial, NEURON keeps its partition."""
    count = int(_THREADS.nthread())
    parallel = count > 1 and getattr(_THREADS, "nworker", lambda: True)()
    if parallel:
        _THREADS.nthread(count, 0)
    try:
        yield
    finally:
        if parallel:
            _THREADS.nthread(count, 1)


def _serve(work: Callable[[], Any], answer: IO[bytes], keep_threads: bool) -> NoReturn:
    global _depth
    try:
        _depth += 1
        # A progress bar's lock may have been held at the fork.
        sys.stderr = getattr(sys.stderr, "rich_proxied_file", sys.stderr)
        known, value, error = set(sys.modules), None, None
        with noting_warnings() as noted:
            try:
                if not keep_threads and _THREADS.nthread() > 1:
                    _THREADS.nthread(1)
                value = work()
            except (Exception, SystemExit) as raised:
                error = raised
        modules = [n for n in sys.modules if n not in known and n.partition(".")[0] in _LIBRARIES]
        kernels = sys.modules.get("neurosculpt._kernels")
        learnt = noted, modules, kernels.compiled_so_far() if kernels else {}
        try:
            message = pickle.dumps((value, error, *learnt))
            if error is not None:
                # Some errors can be pickled but not made again.
                pickle.loads(message)
        except Exception as raised:
            message = pickle.dumps((None, InputError(one_line(error or raised)), *learnt))
        answer.write(message)
        for stream in filter(None, (answer, sys.stdout, sys.stderr)):
            stream.flush()
    finally:
        os._exit(0)


def _catch_up(modules: list[str], kernels: dict[tuple[str, str], list[Any]]) -> None:
    for name in modules:
        with suppress(ImportError):
            importlib.import_module(name)
    for (module, name), signatures in kernels.items():
        for signature in signatures:
            getattr(sys.modules[module], name).compile(signature)
