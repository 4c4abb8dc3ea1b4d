"""Cuts applied to live sections: lost ones are parked, and shortened ones keep their biophysics."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from neuron import h

from neurosculpt._checks import number
from neurosculpt._errors import InputError, counted, warn
from neurosculpt._types import Floats, HocObject, Section
from neurosculpt.arbor import short_name, true_attachment
from neurosculpt.cell.core import ROUNDING, Ledger, Snapshot
from neurosculpt.cell.live import (
    Journal,
    along,
    delete,
    exists,
    has_point_processes,
    instances,
    keep_order,
    leave_lists,
    point_processes,
    pointers_into,
    read_values,
    recorded_places,
    refuse_partition,
    resample,
    reshape,
    set_values,
    shortened,
    silence,
    variables,
    voltage_source,
    with_length,
)

# The names of a synapse and of its section, and its x.
_Synapse = tuple[str, str, float]


@dataclass(frozen=True, eq=False)
class Loss:
    """What went with a cut: the `silenced` synapses, and the number of `spines`."""

    silenced: list[_Synapse]
    spines: int
    # By a section's name and by its hash: the share kept, and whether x runs towards the soma.
    _kept: dict[str | int, tuple[float, bool]]

    @cached_property
    def synapses(self) -> pd.DataFrame:
        """The silenced synapses as a table."""
        return pd.DataFrame(
            {
                "synapse": np.array([name for name, _, _ in self.silenced], dtype=object),
                "section": np.array([name for _, name, _ in self.silenced], dtype=object),
                "x": np.array([x for _, _, x in self.silenced], dtype=np.float64),
            }
        )

    def locate(self, section: Any, x: float) -> tuple[Any, float] | None:
        """Where an old place is now, or None if it is lost. `section` is a section or its name."""
        x = number("x", x, 0, 1)
        keys: list[str | int] = [section if isinstance(section, str) else hash(section)]
        if keys[0] not in self._kept:
            keys = [key for key in self._kept if short_name(str(key)) == section]
        if len(keys) != 1:
            raise InputError(
                f"The cell had no section {section!r}; give one of its own, or a name."
            )
        kept, backwards = self._kept[keys[0]]
        share = 1 - x if backwards else x
        if kept == 0 or share > kept + ROUNDING:
            return None
        share = min(share / kept, 1.0)
        return section, x if kept == 1 else 1 - share if backwards else share


class Surgery:
    """The parking and shortening of one edit, and the synapses that fall silent with them.

    NEURON sets up its whole topology anew whenever a segment is asked for its point processes
    after a change. So they are asked for only if there are any, and disconnecting comes last.
    """

    def __init__(self, journal: Journal, ledger: Ledger) -> None:
        self.journal, self.ledger = journal, ledger
        self.kept: dict[Section, float] = {}
        self._lost: list[tuple[HocObject, str, float]] = []
        self._recorded: list[str] = []
        self._holder: Section | None = None
        self._remembered: set[Section] = set()
        self._leaving: list[Section] = []

    @cached_property
    def _has_processes(self) -> bool:
        return has_point_processes()

    def cut(self, snapshot: Snapshot, shares: Floats) -> None:
        """Keep these shares of the arbor's sections."""
        arbor, sections = snapshot.arbor, snapshot.sections
        goes = shares == 0
        changed = {sections[index] for index in np.flatnonzero(shares < 1).tolist()}
        self._recorded = recorded_places(changed, sections)
        for index in np.flatnonzero(~goes & goes[arbor.parent] & (arbor.parent >= 0)).tolist():
            # It hangs at the very start of a lost section, so at the same node as that one.
            self._move(sections[index], snapshot.segment(*true_attachment(arbor, index)))
        for index in np.flatnonzero(goes & ~goes[arbor.parent]).tolist():
            self.park(sections[index])
        for index in np.flatnonzero(~goes & (shares < 1)).tolist():
            self._shorten(sections[index], snapshot.shapes[index], float(shares[index]))

    def park(self, section: Section) -> None:
        """Have `finish` disconnect a section with all on it. Deleted, it could never come back."""
        if not self.journal.parked:
            refuse_partition()
        self._remember_family(section.parentseg().sec)
        for lost in section.subtree():
            self.kept[lost] = 0.0
            self.journal.parked.append(lost)
            self._lost += [(process, lost.name(), x) for process, x in self._processes(lost)]
        self._leaving.append(section)

    def finish(self) -> list[_Synapse]:
        """Disconnect what is parked, and update lists and NetCons. Returns the lost synapses."""
        for section in self._leaving:
            h.disconnect(sec=section)
        if self.kept:
            self.ledger.outdate()
        leave_lists(self.journal, self.ledger.model, [s for s, k in self.kept.items() if k == 0])
        if self.kept:
            kept = dict(self.ledger.kept)
            for section, share in self.kept.items():
                name = self.ledger.name_of(section)
                kept[name] = kept.get(name, 1.0) * share
            self.journal.assign(self.ledger, "kept", kept)
            self._silence_netcons()
            self._tell_of_watchers()
        return [(process.hname(), section, x) for process, section, x in self._lost]

    def _shorten(self, section: Section, rows: Floats, kept: float) -> None:
        self.kept[section] = kept
        self._remember_family(section, kept)
        shares = {child: along(section, child.parentseg().x) for child in section.children()}
        for child, share in shares.items():
            if share > kept + ROUNDING and self.kept.get(child) != 0:
                self.park(child)
        processes = self._processes(section)
        for child, share in shares.items():
            if share > 0 and self.kept.get(child) != 0:
                _connect(child, _stretched(section, share, kept))
        self._move_point_processes(section, processes, kept)
        if section.nseg > 1:
            segments = list(section)
            for variable in variables(section):
                if len(set(variable.get_all(segments))) > 1:
                    values = resample(read_values(section, variable), kept, section.nseg)
                    set_values(self.journal, section, variable, values)
        reshape(self.journal, section, rows, with_length(shortened(rows, kept)))

    def _processes(self, section: Section) -> list[tuple[HocObject, float]]:
        return point_processes(section) if self._has_processes else []

    def _move_point_processes(
        self, section: Section, processes: list[tuple[HocObject, float]], kept: float
    ) -> None:
        holder = self._holding_section() if processes else None
        if processes or not self.ledger.unwatched:
            self.journal.on_undo(_restore_point_processes, section, processes, kept)
        for process, x in processes:
            share = along(section, x)
            if holder is not None and share > kept + ROUNDING:
                self._lost.append((process, section.name(), x))
                process.loc(holder(0.5))
            elif share > 0:
                process.loc(_stretched(section, share, kept))

    def _holding_section(self) -> Section:
        """A section outside the cell, for synapses whose own stretch of dendrite is gone."""
        if self._holder is None:
            if not self.journal.parked:
                refuse_partition()
            self._holder = h.Section(name="lost_synapses", cell=self.ledger.owner)
            self.journal.parked.append(self._holder)
            self.journal.on_undo(delete, [self._holder])
        return self._holder

    def _move(self, section: Section, place: HocObject) -> None:
        self._remember_family(section.parentseg().sec)
        self._remember_family(place.sec)
        _connect(section, place)

    def _remember_family(self, parent: Section, kept: float = 1.0) -> None:
        if kept < 1 or parent not in self._remembered:
            self._remembered.add(parent)
            keep_order(self.journal, parent.allseg() if self._has_processes else ())
            family = [(child, child.parentseg().x) for child in parent.children()]
            self.journal.on_undo(_restore_family, parent, family, kept)

    def _tell_of_watchers(self) -> None:
        shortened = [section for section, kept in self.kept.items() if kept > 0]
        if pointers := pointers_into(self.journal.parked, shortened):
            warn(
                f"Dendrite that was cut is still watched by {counted(len(pointers), 'POINTER')}, "
                f"such as {pointers[0]}, now nearer the soma or on a parked section. Set each "
                "anew at the place that the result's locate() gives, or switch its mechanism off."
            )
        if self._recorded:
            warn(
                f"A Vector seems to record the voltage at {counted(len(self._recorded), 'place')} "
                f"on dendrite that was cut, such as {self._recorded[0]}. NEURON cannot move a "
                "recording, so record anew at the place that the result's locate() gives."
            )

    def _silence_netcons(self) -> None:
        lost = {process for process, _, _ in self._lost}
        silent, shifted = [], 0
        for netcon in instances("NetCon"):
            section, x = voltage_source(netcon) or (None, 0.0)
            kept = self.kept.get(section, 1.0)
            share = along(section, x) if kept < 1 and x >= 0 else 0.0
            if kept == 0 or share > kept + ROUNDING or not lost.isdisjoint(_ends(netcon)):
                silent.append(netcon)
            elif share > 0:
                shifted += 1
        silence(self.journal, silent)
        if shifted:
            warn(
                f"The voltage that triggers {counted(shifted, 'NetCon')} is on a shortened section "
                "and is now read nearer the soma, since NEURON cannot move a NetCon's source. "
                "The result's locate() gives the place for a new NetCon."
            )


def _ends(netcon: HocObject) -> list[HocObject]:
    return [end for end in (netcon.pre(), netcon.syn()) if end is not None]


def _stretched(section: Section, share: float, kept: float) -> HocObject:
    """The place on a shortened section that was at `share` of the whole one."""
    return section(along(section, 1.0 if share > kept - ROUNDING else share / kept))


def _connect(child: Section, place: HocObject) -> None:
    end = child.orientation()
    h.disconnect(sec=child)
    child.connect(place, end)


def _restore_family(parent: Section, family: list[tuple[Section, float]], kept: float) -> None:
    if not exists(parent):
        return
    known = {child for child, _ in family}
    for child in parent.children():
        if kept < 1 and child not in known:
            _connect(child, parent(along(parent, along(parent, child.parentseg().x) * kept)))
    # The order of siblings sets the order of NEURON's sums, and so a trace's last bits.
    for child, x in reversed(family):
        if exists(child):
            _connect(child, parent(x))


def _restore_point_processes(
    section: Section, processes: list[tuple[HocObject, float]], kept: float
) -> None:
    if not exists(section):
        return
    known = {process for process, _ in processes}
    for process, x in point_processes(section):
        if process not in known:
            process.loc(section(along(section, along(section, x) * kept)))
    for process, x in reversed(processes):
        process.loc(section(x))
