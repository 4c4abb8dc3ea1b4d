"""Values in the forms that HOC can take."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from neuron import h

from neurosculpt._types import Floats, HocObject, Section


def vector(values: Iterable[float]) -> HocObject:
    return h.Vector([float(value) for value in values])


def values_of(held: HocObject) -> Floats:
    """A copy of a Vector's numbers. `to_python` is slow, and `as_numpy` leaks."""
    return np.array(held, dtype=np.float64) if len(held) else np.empty(0)


def section_list(sections: Iterable[Section]) -> HocObject:
    found = h.SectionList()
    for section in sections:
        found.append(sec=section)
    return found


def run_hoc(text: str) -> None:
    if not h(text):
        raise RuntimeError("HOC could not run neurosculpt's own definitions.")
