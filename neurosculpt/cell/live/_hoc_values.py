"""Values in the forms that HOC can take."""

from __future__ import annotations

from collections.abc import Iterable

from neuron import h

from neurosculpt._types import HocObject, Section


def vector(values: Iterable[float]) -> HocObject:
    return h.Vector([float(value) for value in values])


def section_list(sections: Iterable[Section]) -> HocObject:
    found = h.SectionList()
    for section in sections:
        found.append(sec=section)
    return found


def run_hoc(text: str) -> None:
    if not h(text):
        raise RuntimeError("HOC could not run neurosculpt's own definitions.")
