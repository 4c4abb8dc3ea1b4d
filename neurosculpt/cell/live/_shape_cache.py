"""Sections' points, read from NEURON only when they may have changed."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from contextlib import contextmanager

from neuron import h

from neurosculpt._types import Floats, Section
from neurosculpt.cell.live._journal import Journal
from neurosculpt.cell.live._shapes import has_points, read_shape

_CVODE = h.CVode()
_marks = itertools.count()


class ShapeCache:
    """Any change of points sets NEURON's `diam_changed` to 1, and lowering that counts a change.

    NEURON asks only whether that flag is 0. An edit therefore leaves a number of its own there,
    which stands for as long as nobody else changes anything.
    """

    def __init__(self) -> None:
        self._rows: dict[Section, Floats] = {}
        self._seen: tuple[float, float] | None = None
        self._edit: Journal | None = None
        self._flagged: dict[Section, bool] = {}
        # Stands for the present stretch of time in which only edits change the sections, if any.
        self.undisturbed: object | None = None

    @property
    def in_edit(self) -> bool:
        return self._edit is not None

    def read(self, sections: list[Section]) -> list[Floats]:
        """What `read_shape` gives for each section. The arrays are shared, not to be written."""
        self._catch_up()
        known = self._rows
        self._rows = {
            section: known[section] if _holds(known.get(section), section) else read_shape(section)
            for section in sections
        }
        return list(self._rows.values())

    @contextmanager
    def alone(self) -> Iterator[None]:
        """A block in which nothing but edits and their undoing changes the sections."""
        outer = self.undisturbed
        self._catch_up()
        self.undisturbed = outer or object()
        try:
            yield
            if outer is None:
                h.diam_changed = h.diam_changed and 2 + next(_marks) % 2**30
                self._seen = _state()
        finally:
            self.undisturbed, self._flagged = outer, self._flagged if outer else {}

    @contextmanager
    def during(self, edit: Journal) -> Iterator[None]:
        """Follow what an edit writes. It must be `alone`."""
        edit.on_undo(self._go_back, self.undisturbed, dict(self._rows))
        self._edit, edit.flagged = edit, self._flagged
        try:
            yield
        finally:
            self._catch_up()
            self._edit, edit.flagged = None, {}

    def _go_back(self, stretch: object, rows: dict[Section, Floats]) -> None:
        self._rows = rows if stretch is self.undisturbed else {}
        self._flagged = {each: flagged for each, flagged in self._flagged.items() if each in rows}

    def _catch_up(self) -> None:
        if self._edit is not None:
            self._rows |= self._edit.reshaped
            self._edit.reshaped.clear()
        elif self.undisturbed is None and (h.diam_changed == 1 or _state() != self._seen):
            self._rows, self._seen = {}, _state()


def _state() -> tuple[float, float]:
    return h.diam_changed, _CVODE.diam_change_count()


def _holds(rows: Floats | None, section: Section) -> bool:
    # `pt3dclear`, and a Shape plot's moving of whole sections, go past NEURON's flag.
    if rows is None or not has_points(rows) or len(rows) != section.n3d():
        return False
    return rows[0, :3].tolist() == [section.x3d(0), section.y3d(0), section.z3d(0)]
