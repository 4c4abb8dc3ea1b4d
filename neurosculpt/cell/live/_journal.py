"""The record from which an edit is undone."""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from neurosculpt._types import Floats, Section


@dataclass(frozen=True)
class Edit:
    """An entry of `cell.history`.

    Attributes
    ----------
    name : str
        The edit's function.
    arguments : dict
        What it was given.
    seed : int or None
        The seed that it used, also if you gave none.

    Examples
    --------
    >>> cell = ns.example()
    >>> _ = ns.thin_spines(cell, 0.1, seed=7)
    >>> cell.history[-1].seed
    7
    """

    name: str
    arguments: dict[str, Any]
    seed: int | None = None


@dataclass(eq=False)
class Journal:
    """The steps that take one edit back.

    A step is noted before the change that it reverses, and must cope with that change having been
    made only in part. No step may refer to the `Cell`, so that dropping a cell frees it at once.
    """

    steps: list[Callable[[], object]] = field(default_factory=list)
    # Disconnected, and kept alive until the edit is undone or committed.
    parked: list[Section] = field(default_factory=list)
    # The rows that have been written since the sections were last read.
    reshaped: dict[Section, Floats] = field(default_factory=dict)
    # Whether sections had any `spine3d` flag, as far as that is known. No edit adds one.
    flagged: dict[Section, bool] = field(default_factory=dict)

    def on_undo(self, step: Callable[..., object], *arguments: Any) -> None:
        self.steps.append(partial(step, *arguments))

    def assign(self, owner: Any, name: str, value: Any) -> None:
        """Set an attribute, undoably."""
        self.on_undo(setattr, owner, name, getattr(owner, name))
        setattr(owner, name, value)

    def undo(self) -> None:
        """Take every step, last first, even if one of them fails."""
        failure = None
        with uninterrupted():
            while self.steps:
                try:
                    self.steps.pop()()
                except Exception as error:
                    failure = failure or error
            self.parked.clear()
        if failure is not None:
            raise failure


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Hold Ctrl-C back until the block is over."""
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield
        return
    held = []
    signal.signal(signal.SIGINT, lambda *received: held.append(received))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
    if held:
        handler(*held[0])
