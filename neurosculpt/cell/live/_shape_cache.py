"""Sections' points, read from NEURON only when they may have changed."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from neuron import h

from neurosculpt._types import Floats, Section
from neurosculpt.cell.live._journal import Journal
from neurosculpt.cell.live._shapes import has_points, read_shape

_CVODE = h.CVode()


class ShapeCache:
    """Any change of points raises NEURON's `diam_changed`, and lowering that counts a change."""

    def __init__(self) -> None:
        self._rows: dict[Section, Floats] = {}
        self._count: float | None = None
        self._edit: Journal | None = None

    def read(self, sections: list[Section]) -> list[Floats]:
        """What `read_shape` gives for each section. The arrays are shared, not to be written."""
        if self._edit is None:
            self._check()
        else:
            self._rows |= self._edit.reshaped
            self._edit.reshaped.clear()
        known = self._rows
        self._rows = {
            section: known[section] if _holds(known.get(section), section) else read_shape(section)
            for section in sections
        }
        return list(self._rows.values())

    @contextmanager
    def during(self, edit: Journal) -> Iterator[None]:
        """Within an edit nothing changes but what it writes itself."""
        self._check()
        self._edit = edit
        try:
            yield
        finally:
            self._edit = None
            edit.reshaped.clear()

    def _check(self) -> None:
        count = None if h.diam_changed else _CVODE.diam_change_count()
        if count is None or count != self._count:
            self._rows = {}
        self._count = count


def _holds(rows: Floats | None, section: Section) -> bool:
    # `pt3dclear`, and a Shape plot's moving of whole sections, go past NEURON's flag.
    if rows is None or not has_points(rows) or len(rows) != section.n3d():
        return False
    return rows[0, :3].tolist() == [section.x3d(0), section.y3d(0), section.z3d(0)]
