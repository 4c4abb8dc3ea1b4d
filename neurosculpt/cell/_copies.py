"""Telling whether two live cells are the same model, and copying a passive one for workers."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass

import numpy as np
import pandas as pd

from neurosculpt._errors import InputError
from neurosculpt._types import Floats, Section
from neurosculpt.arbor import Arbor, short_name
from neurosculpt.cell.building import cell_from_arbor
from neurosculpt.cell.core import Cell, Correction, owners
from neurosculpt.cell.editing import one_edit
from neurosculpt.cell.live import (
    Variable,
    mechanisms,
    outwards,
    parameters,
    point_processes,
    read_shape,
)

_PASSIVE = ("cm", "g_pas", "e_pas")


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


@dataclass(frozen=True, eq=False)
class Replica:
    """All of a passive cell, as it is without its spine correction. Calling it builds the cell."""

    name: str
    arbor: Arbor
    ra: list[float]
    # For each section, a row for each of `_PASSIVE` and a column for each segment.
    membranes: list[Floats]
    spines: pd.DataFrame
    next_spine_id: int
    correction: Correction | None

    def __call__(self) -> Cell:
        cell = cell_from_arbor(self.arbor, self.name)
        sections = cell.all
        for section, ra, membrane in zip(sections, self.ra, self.membranes, strict=True):
            section.Ra, section.nseg = ra, membrane.shape[1]
            for segment, values in zip(section, membrane.T.tolist(), strict=True):
                segment.cm, segment.g_pas, segment.e_pas = values
        keys = np.array([hash(section) for section in sections], dtype=np.int64)
        cell._ledger.spines = self.spines.assign(_owner=keys[self.spines["_owner"]])
        cell._ledger.next_spine_id = self.next_spine_id
        if self.correction:
            with one_edit(cell, "correct_for_spines", {}) as editor:
                editor.set_correction(self.correction)
        return cell


def replica_of(cell: Cell) -> Replica:
    """A recipe for the very model that `cell` is now; an `InputError` if there is none."""
    ledger = cell._ledger
    if cell._wrapped:
        raise _refusal(cell, "is your own model")
    for section in ledger.anchor.wholetree():
        if mechanisms(section) != ["pas"]:
            raise _refusal(cell, f"has a membrane other than pas in {section.name()}")
        if processes := point_processes(section):
            raise _refusal(cell, f"has a point process, {processes[0][0].hname()}")
    snapshot = ledger.read()
    on = owners(ledger.spines, snapshot)
    replica = Replica(
        cell.name,
        snapshot.arbor,
        [section.Ra for section in snapshot.sections],
        [_uncorrected(cell, section) for section in snapshot.sections],
        ledger.spines.assign(_owner=on)[on >= 0],
        ledger.next_spine_id,
        ledger.correction,
    )
    if fingerprint(replica()) != fingerprint(cell):
        raise _refusal(cell, "has changes that a copy does not reproduce")
    return replica


def _uncorrected(cell: Cell, section: Section) -> Floats:
    fold = cell._ledger.folds.get(section)
    rows = np.array([[getattr(segment, name) for segment in section] for name in _PASSIVE])
    for row, name in enumerate(_PASSIVE):
        found, _ = fold.values.get(Variable(name), ((), ())) if fold else ((), ())
        if len(found) == section.nseg:
            rows[row] = outwards(section, np.asarray(found))
    return rows


def _refusal(cell: Cell, reason: str) -> InputError:
    return InputError(
        f"{cell.name} {reason}, so workers cannot be given an exact copy. In its place give a "
        "builder, an importable function that builds the model and returns its Cell; or use one "
        "worker."
    )
