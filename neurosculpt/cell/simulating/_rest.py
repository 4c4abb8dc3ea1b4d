"""A cell at rest for the length of a measure, and NEURON as it was afterwards."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

import numpy as np
from neuron import h

from neurosculpt._errors import InputError, warn
from neurosculpt._types import HocObject, Section
from neurosculpt.cell.core import Cell, Snapshot, require_cell, soma_middle
from neurosculpt.cell.live import (
    Journal,
    declarations,
    delete,
    instances,
    is_passive,
    keep_order,
    kind_of,
    point_kinds,
    section_of,
    silence,
)
from neurosculpt.cell.simulating._apart import refuse_what_cannot_be_put_back
from neurosculpt.cell.simulating._settling import NoRest, Settling
from neurosculpt.cell.simulating._simulator import (
    Checkpoint,
    has_one_thread,
    set_aside,
    stepper,
    use_one_thread,
)

_T = TypeVar("_T")
OPEN_CIRCUIT = 1e30
# A point process that passes less than this (nA) at rest, and 1 mV from it, is closed.
_CLOSED_NA = 1e-6


@dataclass(frozen=True, eq=False)
class Rest:
    """A settled cell. `sections` are all of its own, with any spines; `reference` is the soma.

    `advance` takes one time step, and keeps the user's recordings from growing.
    """

    snapshot: Snapshot
    sections: list[Section]
    reference: HocObject
    passive: bool
    advance: Callable[[], object] = h.fadvance
    # The rate of a cell that has no rest, and whose "rest" is a moment of its own firing.
    spontaneous_hz: float | None = None
    _state: Checkpoint | None = None
    _found: dict[object, Any] = field(default_factory=dict)

    def once(self, find: Callable[[Rest], _T]) -> _T:
        """`find(rest)`, worked out once. The value is shared, and not to be changed."""
        if find not in self._found:
            self._found[find] = find(self)
        return cast(_T, self._found[find])

    def reset(self) -> None:
        """Return to the time and state of rest, with no events pending."""
        if self._state is None:
            raise RuntimeError("The resting state was not noted; use at_rest(resets=True).")
        self._state.restore()


@contextmanager
def at_rest(
    cell: Cell,
    keep: Iterable[HocObject] = (),
    *,
    stepped: bool = True,
    resets: bool = True,
    held: bool = False,
    run_in: Callable[[Rest], float] | None = None,
) -> Iterator[Rest]:
    """Silence all stimuli but the point processes in `keep`, and settle the cell.

    Inside, time is negative and NEURON takes fixed implicit steps on one thread. On leaving, its
    settings, states and Vectors are put back. A measure that is not `stepped` in time needs none
    of this on a bare passive cell, which is the same at any voltage. One that never `resets` is
    spared the noting of the resting state. The cell is `held` if something in `keep` acts on it as
    it settles. A cell without a rest is refused, unless `run_in` runs it and gives its rate.
    """
    ledger, kept = require_cell(cell)._ledger, set(keep)
    if ledger.rest is not None and not stepped:
        yield ledger.rest
        return
    snapshot, sections = ledger.read(), ledger.anchor.wholetree()
    kinds, own = list(point_kinds()), set(sections)
    processes = [each for kind in kinds for each in kind.instances if section_of(each) in own]
    processes = [process for process in processes if process not in kept]
    somatic = np.flatnonzero(snapshot.arbor.region == "soma")
    reference = soma_middle(ledger, [snapshot.sections[index] for index in somatic])
    passive = all(map(is_passive, sections))
    if passive and not any(section.has_membrane("pas") for section in sections):
        raise InputError(f"{cell.name} has no leak or channels, so no rest; insert pas first.")
    if passive and not (stepped or processes) and has_one_thread():
        rest = Rest(snapshot, sections, reference, passive)
        if ledger.unwatched and not (ledger.shapes.in_edit or kept):
            ledger.rest = rest
        yield rest
        return
    refuse_what_cannot_be_put_back()
    journal = Journal()
    try:
        set_aside(journal, kinds, kept)
        _silence(journal, processes, kept)
        use_one_thread(journal)
        left = [each for each in processes if section_of(each) in own]
        settling = Settling(cell.name, sections, reference, left, passive, held)
        settled, advance, rate = settling.start(), stepper(), None
        try:
            if not settled:
                settling.settle(advance)
        except NoRest:
            if run_in is None:
                raise
            settling.start()
            rate = run_in(Rest(snapshot, sections, reference, passive, advance))
        if _any_open(cell.name, left):
            passive = False
        h.fcurrent()
        state = Checkpoint(sections, [*processes, *kept], reference.v) if resets else None
        yield Rest(snapshot, sections, reference, passive, advance, rate, state)
    finally:
        journal.undo()


def _silence(journal: Journal, processes: list[HocObject], kept: set[HocObject]) -> None:
    declared = declarations(point=True)
    _take_off(journal, [process for process in processes if declared[kind_of(process)].electrode])
    # A NetStim draws its first interval on initialisation, which would shift the user's stream.
    for stimulus in instances("NetStim"):
        if stimulus not in kept:
            journal.assign(stimulus, "number", 0)
    silence(journal, [netcon for netcon in instances("NetCon") if netcon.syn() not in kept])


def _take_off(journal: Journal, electrodes: list[HocObject]) -> None:
    """Move electrodes to a section apart. That needs no knowledge of their parameters, and holds
    against Vectors that are played into them.
    """
    if not electrodes:
        return
    holder = h.Section(name="electrodes")
    journal.on_undo(delete, [holder])
    for electrode in electrodes:
        place = electrode.get_segment()
        keep_order(journal, [place])
        journal.on_undo(electrode.loc, place)
        electrode.loc(holder(0.5))


def _any_open(name: str, processes: list[HocObject]) -> bool:
    """Whether any of these point processes conducts at rest. The user is told of those."""
    declared = declarations(point=True)
    currents = [(each, i) for each in processes for i in declared[kind_of(each)].currents]
    nodes = [(node, node.v) for node in (each.get_segment() for each, _ in currents)]
    found: dict[HocObject, None] = {}
    for nudge in (1.0, 0.0) if currents else ():
        for node, v in nodes:
            node.v = v + nudge
        h.fcurrent()
        found |= {each: None for each, i in currents if abs(getattr(each, i, 0)) > _CLOSED_NA}
    if found:
        warn(
            f"With its stimuli off, {name} still conducts through {len(found):,} of its point "
            f"processes, such as {next(iter(found))}. They count as membrane in the measure; "
            "switch them off if they are input."
        )
    return bool(found)
