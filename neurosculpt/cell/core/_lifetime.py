"""What happens to the sections when a `Cell` is dropped."""

from __future__ import annotations

from neurosculpt._types import Section
from neurosculpt.cell.core._ledger import Ledger
from neurosculpt.cell.live import Edit, Journal, delete, detach_netcons, exists, pointers_into

# Sections that were grown on a user's model. NEURON frees a Python section that nobody holds.
_adopted: list[Section] = []
# Lost sections that a POINTER looks at. NEURON would crash if they were freed.
_watched: list[Section] = []
# The membrane area of models that were left corrected, by the hash of their soma.
_left_corrected: dict[int, float] = {}


def parked_sections(edits: list[tuple[Edit, Journal]]) -> list[Section]:
    return [section for _, journal in edits for section in journal.parked if exists(section)]


def release(ledger: Ledger, edits: list[tuple[Edit, Journal]], wrapped: bool) -> None:
    """Let go of a dropped cell's sections without leaving NEURON anything to crash on.

    A wrapped model stays as the edits left it.
    """
    parked = parked_sections(edits)
    if not wrapped:
        detach_netcons([*ledger.labels, *parked])
        return
    detach_netcons(parked)
    if pointers_into(parked):
        _watched.extend(parked)
    _adopted.extend(set(ledger.created).difference(parked))
    if ledger.folds and exists(ledger.anchor):
        _left_corrected[hash(ledger.anchor)] = _area(ledger.anchor)


def free_orphans() -> None:
    """Delete grown sections whose model has gone."""
    ours = set(filter(exists, _adopted))
    roots = [section for section in ours if section.parentseg() is None]
    delete(section for root in roots for section in root.subtree() if section in ours)
    _adopted[:] = filter(exists, ours)


def was_left_corrected(anchor: Section) -> bool:
    """Whether a `Cell` that is gone has folded spines into this model."""
    return hash(anchor) in _left_corrected and _left_corrected[hash(anchor)] == _area(anchor)


def _area(anchor: Section) -> float:
    return sum(segment.area() * segment.cm for section in anchor.wholetree() for segment in section)
