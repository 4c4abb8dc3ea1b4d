"""Telling whether two live cells are the same model, and copying a loaded one for workers."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from neuron import h

from neurosculpt._errors import InputError
from neurosculpt._types import Floats, Section
from neurosculpt.arbor import Arbor, short_name
from neurosculpt.cell.building import cell_from_arbor
from neurosculpt.cell.core import Cell, Correction, Ledger, Snapshot, owners
from neurosculpt.cell.editing import one_edit
from neurosculpt.cell.live import (
    OWN_PREFIX,
    Edit,
    Journal,
    Variable,
    fixed_parameters,
    has_points,
    load_mechanisms,
    mechanisms,
    parameters,
    point_processes,
    read_shape,
    read_values,
    set_values,
    write_shape,
)


def fingerprint(cell: Cell) -> str:
    """A hash of the sections, their mechanisms' parameters, the point processes and the spines.

    Numbers count to single precision, because machines round differently. Names do not count.
    """
    sections = cell.all
    spiny = set(cell._ledger.anchor.wholetree()) - set(sections)
    sections += sorted(spiny, key=lambda section: short_name(section.name()))
    index = {section: place for place, section in enumerate(sections)}
    digest = hashlib.sha256(" ".join(cell.arbor.region).encode())
    for section in sections:
        place = section.parentseg()
        link = (-1, 0) if place is None else (index[place.sec], place.x)
        names, values = _membrane(section)
        digest.update(" ".join(names).encode())
        numbers = [*link, section.orientation(), section.nseg, section.Ra, *values]
        digest.update(_rounded(np.append(read_shape(section), numbers)))
    spines = cell.spines
    digest.update(_rounded(spines[["spine_id", "branch", "x"]].to_numpy(dtype=float)))
    digest.update(" ".join(map(str, spines["type"])).encode())
    return digest.hexdigest()


def _rounded(values: Floats) -> bytes:
    return np.nan_to_num(np.clip(values, -1e38, 1e38)).astype("<f4").tobytes()


def _membrane(section: Section) -> tuple[list[str], list[float]]:
    """The names and parameters of all that is in a section. An ion's values change as it runs."""
    names = sorted(mechanisms(section))
    values = [segment.cm for segment in section]
    for name in names:
        for segment in section if not name.endswith("_ion") else ():
            values += parameters(segment, name)
    for process, x in point_processes(section):
        names.append(process.hname().partition("[")[0])
        values += [x, *parameters(process, names[-1])]
    return names, values


class _SectionCopy(NamedTuple):
    """What an arbor leaves out: each segment's variables, and the order of children."""

    ra: float
    nseg: int
    mechanisms: list[str]
    values: dict[str, Floats]
    children: list[tuple[int, float]]


@dataclass(frozen=True, eq=False)
class Replica:
    """All of a loaded cell, as it is without its spine correction. Calling it builds the cell."""

    name: str
    arbor: Arbor
    sections: list[_SectionCopy]
    spines: pd.DataFrame
    correction: Correction | None
    # The fields of the ledger that hold no section, the unedited anatomy and the edits since.
    ledger: dict[str, Any]
    unedited: Arbor
    history: list[Edit]

    def __call__(self) -> Cell:
        cell = cell_from_arbor(self.arbor, self.name)
        sections = cell.all
        if any(each.mechanisms != ["pas"] for each in self.sections):
            load_mechanisms("membrane")
        for index, (section, own) in enumerate(zip(sections, self.sections, strict=True)):
            section.Ra, section.nseg = own.ra, own.nseg
            if not has_points(rows := self.arbor.points(index)):
                rows[:, 0] = self.arbor.arc[
                    self.arbor.offsets[index] : self.arbor.offsets[index + 1]
                ]
                write_shape(section, rows)
            for name in own.mechanisms:
                section.insert(name)
            for name, values in own.values.items():
                set_values(Journal(), section, Variable(name), values)
            # The order of siblings sets the order of NEURON's sums, and so a trace's last bits.
            for child, x in reversed(own.children):
                end = sections[child].orientation()
                h.disconnect(sec=sections[child])
                sections[child].connect(section(x), end)
        keys = np.array([hash(section) for section in sections], dtype=np.int64)
        vars(cell._ledger).update(
            self.ledger, spines=self.spines.assign(_owner=keys[self.spines["_owner"]])
        )
        if self.correction:
            with one_edit(cell, "correct_for_spines", {}) as editor:
                editor.set_correction(self.correction)
        cell._edits.clear()
        cell._first_arbor, cell._committed = self.unedited, list(self.history)
        return cell


def replica_of(cell: Cell) -> Replica:
    """A recipe for the very model that `cell` is now; an `InputError` if there is none."""
    ledger = cell._ledger
    if cell._wrapped:
        raise _refusal(cell, "is your own model")
    for section in ledger.anchor.wholetree():
        if {name for name in mechanisms(section) if not name.startswith(OWN_PREFIX)} != {"pas"}:
            raise _refusal(
                cell, f"has a membrane other than pas or set_membrane's in {section.name()}"
            )
        if processes := point_processes(section):
            raise _refusal(cell, f"has a point process, {processes[0][0].hname()}")
    snapshot = ledger.read()
    on = owners(ledger.spines, snapshot)
    replica = Replica(
        cell.name,
        snapshot.arbor,
        [_copy(section, ledger, snapshot) for section in snapshot.sections],
        ledger.spines.assign(_owner=on)[on >= 0],
        ledger.correction,
        {
            name: getattr(ledger, name)
            for name in ("next_spine_id", "kept", "lost_spines", "parts", "centre")
        },
        cell._unedited_arbor,
        [Edit(edit.name, {}, edit.seed) for edit in cell.history],
    )
    if fingerprint(replica()) != fingerprint(cell):
        raise _refusal(cell, "has changes that a copy does not reproduce")
    return replica


def _copy(section: Section, ledger: Ledger, snapshot: Snapshot) -> _SectionCopy:
    names, fold = mechanisms(section)[::-1], ledger.folds.get(section)
    values = {}
    for name in ("cm", *(each for mechanism in names for each in fixed_parameters(mechanism))):
        found, _ = fold.values.get(Variable(name), ((), ())) if fold else ((), ())
        values[name] = (
            np.asarray(found)
            if len(found) == section.nseg
            else read_values(section, Variable(name))
        )
    children = [
        (snapshot.index[each], each.parentseg().x)
        for each in section.children()
        if each in snapshot.index
    ]
    return _SectionCopy(section.Ra, section.nseg, names, values, children)


def _refusal(cell: Cell, reason: str) -> InputError:
    return InputError(
        f"{cell.name} {reason}, so workers cannot be given an exact copy. In its place give a "
        "builder, an importable function that builds the model and returns its Cell; or use one "
        "worker."
    )
