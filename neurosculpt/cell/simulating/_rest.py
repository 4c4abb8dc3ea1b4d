"""A cell at rest for the length of a measure, and NEURON as it was afterwards."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from neuron import h

from neurosculpt._errors import InputError, warn
from neurosculpt._types import Floats, HocObject, Section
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
    read_each,
    section_of,
    silence,
)
from neurosculpt.cell.simulating._simulator import (
    Checkpoint,
    has_one_thread,
    set_aside,
    stepper,
    use_one_thread,
)

# Measures run long before time 0, so that none of the user's timed events or stimuli comes due.
_LONG_AGO_MS = -1e6
OPEN_CIRCUIT = 1e30
# A point process that passes less than this (nA) at rest, and 1 mV from it, is closed.
_CLOSED_NA = 1e-6
_SETTLED_MV_PER_MS = 1e-7
SPIKE_MV = -10.0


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
    _state: Checkpoint | None = None

    def reset(self) -> None:
        """Return to the time and state of rest, with no events pending."""
        if self._state is None:
            raise RuntimeError("The resting state was not noted; use at_rest(resets=True).")
        self._state.restore()


class Probe:
    """Reads a variable in many segments at once. Make it after the model's last change."""

    def __init__(self, segments: list[HocObject], variable: str = "v") -> None:
        self._pointers, self._values = h.PtrVector(len(segments)), h.Vector(len(segments))
        for index, segment in enumerate(segments):
            self._pointers.pset(index, getattr(segment, f"_ref_{variable}"))
        self._view = self._values.as_numpy()

    def __call__(self) -> Floats:
        """The values, in an array that the next call overwrites."""
        self._pointers.gather(self._values)
        return self._view


@contextmanager
def at_rest(
    cell: Cell, keep: Iterable[HocObject] = (), *, stepped: bool = True, resets: bool = True
) -> Iterator[Rest]:
    """Silence all stimuli but the point processes in `keep`, and settle the cell.

    Inside, time is negative and NEURON takes fixed implicit steps on one thread. On leaving, its
    settings, states and Vectors are put back. A measure that is not `stepped` in time needs none
    of this on a bare passive cell, which is the same at any voltage. One that never `resets` is
    spared the noting of the resting state.
    """
    snapshot = require_cell(cell)._ledger.read()
    sections, kept = cell._ledger.anchor.wholetree(), set(keep)
    kinds, own = list(point_kinds()), set(sections)
    processes = [each for kind in kinds for each in kind.instances if section_of(each) in own]
    processes = [process for process in processes if process not in kept]
    somatic = np.flatnonzero(snapshot.arbor.region == "soma")
    reference = soma_middle(cell._ledger, [snapshot.sections[index] for index in somatic])
    passive = all(map(is_passive, sections))
    if passive and not any(section.has_membrane("pas") for section in sections):
        raise InputError(f"{cell.name} has no leak or channels, so no rest; insert pas first.")
    if passive and not (stepped or processes) and has_one_thread():
        yield Rest(snapshot, sections, reference, passive)
        return
    journal = Journal()
    try:
        set_aside(journal, kinds, kept)
        _silence(journal, processes, kept)
        use_one_thread(journal)
        advance = _settle(cell.name, sections, reference, passive, inert=not processes)
        if _any_open(cell.name, [each for each in processes if section_of(each) in own]):
            passive = False
        h.fcurrent()
        state = Checkpoint(sections, [*processes, *kept], reference.v) if resets else None
        yield Rest(snapshot, sections, reference, passive, advance, state)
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


def _settle(
    name: str, sections: list[Section], reference: HocObject, passive: bool, inert: bool
) -> Callable[[], object]:
    """Bring the cell to rest. Returns the function that takes a time step."""
    leaky = [section for section in sections if section.has_membrane("pas")] if passive else []
    reversals = set(np.unique(read_each(leaky, "e_pas")).tolist())
    h.dt = 0.1
    h.finitialize(min(reversals, default=getattr(h, "v_init", -65.0)))
    h.t = _LONG_AGO_MS
    advance = stepper()
    if inert and len(reversals) == 1:
        return advance
    voltages = Probe([segment for section in sections for segment in section])
    if not passive:
        _refuse_pacemaker(name, reference, advance)
    h.dt = 100.0 if passive and inert else 2.0
    for _ in range(2000):
        before = voltages().copy()
        for _ in range(10):
            advance()
        drift = np.abs(voltages() - before).max() / (10 * h.dt)
        if not drift >= _SETTLED_MV_PER_MS:
            break
    if not drift < _SETTLED_MV_PER_MS:
        raise InputError(
            f"{name} does not come to rest with its stimuli off: its voltage still changes by "
            f"{drift:.2g} mV/ms. Block the channels or switch off the mechanism that drives it."
        )
    h.t = _LONG_AGO_MS
    return advance


def _refuse_pacemaker(name: str, reference: HocObject, advance: Callable[[], object]) -> None:
    """Long implicit steps would damp a cell that fires by itself into a rest that it has not."""
    spikes, above = 0, reference.v > SPIKE_MV
    for _ in range(round(300 / h.dt)):
        advance()
        spikes += not above and reference.v > SPIKE_MV
        above = reference.v > SPIKE_MV
    if spikes > 1:
        raise InputError(
            f"{name} fires with its stimuli off, so it has no rest to measure from. Block its "
            "sodium channels, or lower the leak's reversal potential, for the measure."
        )
