"""What other packages may know of a `Cell`, beyond what users see."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
from neuron import hoc

from neurosculpt._types import HocObject, Strings
from neurosculpt.arbor import Arbor
from neurosculpt.cell.core._cell import Cell, require_cell
from neurosculpt.cell.core._corrections import Correction
from neurosculpt.cell.core._lifetime import was_left_corrected
from neurosculpt.cell.core._spine_table import owners, public_table, with_regions
from neurosculpt.cell.live import (
    OWN_HANDLERS,
    Journal,
    centre_of,
    exists,
    instances,
    read_shape,
    reshape,
)


def anatomy(cell: Cell) -> tuple[Arbor, pd.DataFrame]:
    """`cell.arbor` and `cell.spines` from one reading of the sections, which is the slow part."""
    ledger = require_cell(cell)._ledger
    snapshot = ledger.read()
    return snapshot.arbor, public_table(ledger, snapshot)


def spines_by_region(cell: Cell) -> tuple[Arbor, pd.DataFrame]:
    """The same, but much quicker, since the table lacks where each spine is in its region."""
    ledger = require_cell(cell)._ledger
    snapshot = ledger.read()
    return snapshot.arbor, with_regions(ledger, snapshot)[0]


def input_files(cell: Cell) -> tuple[Path, ...]:
    """The files that the cell was read from, which no output may replace."""
    return cell._inputs


def is_wrapped(cell: Cell) -> bool:
    """Whether the sections are the user's own model."""
    return cell._wrapped


def correction_of(cell: Cell) -> Correction | None:
    """How the cell accounts for its spines."""
    return cell._ledger.correction


def has_spine_sections(cell: Cell) -> bool:
    """Whether any spine is built as sections, by the user or by `build_spines`."""
    return bool(cell._ledger.spine_sections)


def keeps_earlier_correction(cell: Cell) -> bool:
    """Whether a `Cell` that is gone has folded spines into this model."""
    return was_left_corrected(cell._ledger.anchor)


def unedited_arbor(cell: Cell) -> Arbor:
    """The anatomy before the first edit of the history."""
    return cell._unedited_arbor


def start_afresh(cell: Cell) -> None:
    """Make the cell as it is now the unedited one."""
    cell.commit()
    cell._committed.clear()
    cell._began_bare = cell._ledger.spines.empty
    cell._ledger.kept, cell._ledger.lost_spines = {}, ()


def hold_in_place(cell: Cell) -> None:
    """Keep Shape plots from moving any of the sections."""
    cell._ledger.pins_all = True
    cell._ledger.pin()


def spine_sites(cell: Cell, spine_ids: Iterable[int]) -> list[HocObject]:
    """Where a synapse on each spine belongs: on its head if it has one, else on the shaft."""
    snapshot, built = cell._ledger.read(), cell._ledger.spine_sections
    sections = dict(zip(snapshot.arbor.names, snapshot.sections, strict=True))
    spines = public_table(cell._ledger, snapshot).set_index("spine_id").loc[list(spine_ids)]
    return [
        built[spine][-1](0.5) if spine in built else sections[name](x)
        for spine, name, x in zip(spines.index, spines["section"], spines["x"], strict=True)
    ]


def heads_by_spine(cell: Cell) -> dict[int, HocObject]:
    """The middle of the head of each spine that is built as sections."""
    return {
        spine: parts[-1](0.5)
        for spine, parts in cell._ledger.spine_sections.items()
        if exists(parts[-1])
    }


def parts_of(cell: Cell) -> Strings:
    """The part of each edge of `cell.arbor`."""
    return cell._parts()


def delete_lost(cell: Cell) -> None:
    """`commit`, in a process that will never leave its trials."""
    cell._trials.clear()
    cell.commit()


def is_in_template(cell: Cell) -> bool:
    """Whether the sections belong to an instance of a HOC template."""
    return isinstance(cell._ledger.anchor.cell(), hoc.HocObject)


def settle_points(cell: Cell) -> None:
    """Make the lengths of a model's sections follow from their points, as they do after an undo.

    `define_shape()` and an assignment to L leave lengths that the single-precision points miss by a
    part in 10⁷. Without this, a variant would depend on which others had been undone before it.
    """
    for section in filter(lambda each: each.n3d() > 1, cell.all):
        rows = read_shape(section)
        reshape(Journal(), section, rows, rows)


def spine_heads(cell: Cell) -> dict[HocObject, list[tuple[float, HocObject]]]:
    """For each segment that bears explicit spines, their x on it and the middles of their heads."""
    heads = defaultdict(list)
    for parts in cell._ledger.spine_sections.values():
        if exists(parts[0]) and (place := parts[0].parentseg()) is not None:
            heads[centre_of(place.sec, place.x)].append((place.x, parts[-1](0.5)))
    return heads


def lost_spines(cell: Cell) -> pd.DataFrame:
    """The spines that edits have removed: `spine_id`, `type`, `region`, and the `section` and the
    distance along it (`arc_um`) at which each was.
    """
    tables = [pd.DataFrame(each) for each in cell._ledger.lost_spines]
    return (
        pd.concat(tables)
        if tables
        else pd.DataFrame(columns=["spine_id", "type", "region", "section", "arc_um"])
    )


def undo_back_to(cell: Cell, count: int) -> None:
    """Undo all but the first `count` edits, in a process that will be thrown away."""
    cell._trials.clear()
    while len(cell.history) > count:
        cell.undo()


def spine_count(cell: Cell) -> int:
    """`len(cell.spines)`, without making the table."""
    return int((owners(cell._ledger.spines, cell._ledger.read()) >= 0).sum())


def committed_edits(cell: Cell) -> int:
    """How many edits of the history can no longer be undone."""
    return len(cell._committed)


def began_without_spines(cell: Cell) -> bool:
    """Whether the unedited cell had no spines."""
    return cell._began_bare


@contextmanager
def undisturbed(cell: Cell) -> Iterator[None]:
    """A block of trials in which none of the user's code runs, so that none need be looked for."""
    ledger = require_cell(cell)._ledger
    if ledger.unwatched or not set(instances("FInitializeHandler")) <= set(OWN_HANDLERS):
        yield
        return
    ledger.unwatched = True
    try:
        with ledger.shapes.alone():
            # Each undo returns to the points that are known now.
            ledger.read()
            yield
    finally:
        ledger.unwatched, ledger.rest = False, None
        ledger.pin()
