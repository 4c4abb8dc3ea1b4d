"""Tables of spines or synapses, placed on a tree and written back."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from neurosculpt._checks import positive
from neurosculpt._errors import InputError, counted, warn
from neurosculpt._types import FilePath, Floats
from neurosculpt.arbor import Arbor, Places
from neurosculpt.io._conventions import axis_scales
from neurosculpt.io._headers import MICRONS_PER, unit_of
from neurosculpt.io.morphologies.spines._elsewhere import off_the_dendrites
from neurosculpt.io.morphologies.spines._fit import coordinates_of, fitting, is_saved, locate
from neurosculpt.io.morphologies.spines._places import SAME_UM, Found, by_branch, by_coordinates
from neurosculpt.io.morphologies.tracing import Morphology, as_saved
from neurosculpt.io.tables import (
    ATTACH,
    DERIVED,
    LENGTHS,
    OWN,
    inputs_only,
    name_of,
    read_spine_table,
    spine_types,
    where,
    with_exact_ids,
)

_WIDEST_UM = 10
_OWN_REACH_UM = 5.0
# Real tables have the odd repeat, which changes no result.
_REPEATS = 0.01


def place_spines(
    source: FilePath | pd.DataFrame,
    morphology: Morphology,
    *,
    columns: Mapping[str, str] | None = None,
    scale: float | Sequence[float] = 1.0,
    max_distance: float = 5.0,
) -> pd.DataFrame:
    """A row for each spine on the dendrites: `section` (an index), `x`, `type`, and the rest.

    `scale` is µm per unit of the table, for all axes or for each. Spines over `max_distance` µm
    from the dendrites are left out with a warning; if most are, the table is refused.
    """
    scales = axis_scales("spine_scale", scale)
    reach = positive("max_spine_distance", max_distance, unit="µm")
    table = read_spine_table(source, columns)
    if not morphology.arbor.regions:
        raise InputError(f"The cell has no dendrites for {name_of(table)}; check its labels.")
    if table.empty and not isinstance(source, pd.DataFrame) and not is_saved(table):
        raise InputError(f"{source} is empty but for its headers; add the spines' rows.")
    table, are_synapses = (table, False) if is_saved(table) else inputs_only(table)
    _to_microns(table, scales)
    found = locate(table, morphology.arbor, morphology.nodes, reach)
    nodes = None if is_saved(table) else morphology.nodes
    off = off_the_dendrites(table, found, nodes, reach, are_synapses=are_synapses)
    # In the wrong units, all the rows may happen to fall inside the soma.
    if off.any() and not off.all():
        warn(
            f"Left out {counted(int(off.sum()), 'row')} of {len(table):,} on the axon, the soma or "
            f"a detached piece; the first is {where(table, int(off.argmax()))}."
        )
        table, found = table[~off], Found(found.places[~off], found.miss[~off])
    elif off.any():
        raise InputError(
            f"{name_of(table)} does not fit the cell: all its rows lie on the axon, the soma or a "
            "detached piece. Check its units (spine_scale=) and the cell's type codes (types=)."
        )
    kept = fitting(table, found, reach)
    _tell_unlikely(table)
    return _tidy(table[kept].reset_index(drop=True), found.places[kept])


def place_own_spines(spines: pd.DataFrame, arbor: Arbor, source: object) -> pd.DataFrame:
    """`place_spines` for those in a morphology file, in µm. None of them is cause to refuse it."""
    table = read_spine_table(spines.replace([np.inf, -np.inf], np.nan))
    found = locate(table, arbor, None, _OWN_REACH_UM)
    _, has_base = coordinates_of(table, arbor)
    off = has_base & off_the_dendrites(table, found, None, _OWN_REACH_UM, are_synapses=True)
    kept = (found.miss <= _OWN_REACH_UM) & ~off
    if not kept.all():
        warn(
            f"{source}: left out {counted(int((~kept).sum()), 'spine')} of {len(table):,} on the "
            f"axon or the soma, or over {_OWN_REACH_UM:g} µm from any dendrite."
        )
    _tell_unlikely(table)
    return _tidy(table[kept].reset_index(drop=True), found.places[kept])


def saved_spines(places: Places, table: pd.DataFrame) -> pd.DataFrame:
    """`cell.spines` with sections as they are named once the saved cell is loaded.

    The table gains the coordinates of each place on the dendrite, which hold for any numbering.
    """
    saved = table.reset_index(drop=True).assign(**dict(zip(ATTACH, places.xyz.T, strict=True)))
    if len(places):
        arbor = as_saved(places.arbor)
        there = by_branch(arbor, pd.Series(places.branch), places.position)
        moved = ~(np.linalg.norm(there.places.xyz - places.xyz, axis=1) <= SAME_UM)
        xyz = np.where(moved[:, None], places.xyz, np.nan)
        places = there.unless(moved, by_coordinates(arbor, xyz, np.inf)).places
        saved["section"], saved["x"] = np.array(arbor.names)[places.section], places.x
        saved["stem"], saved["branch"] = arbor.branches.stem[places.branch], places.branch
        saved["branch_position_um"] = places.position
    return saved


def _to_microns(table: pd.DataFrame, scales: Floats) -> None:
    """Scale coordinates, and those other lengths whose headers state no unit."""
    units = {name: unit_of(header) for name, header in table.attrs["headers"].items()}
    for name, factor in zip(OWN + ATTACH, np.tile(scales, 2), strict=True):
        if name in table and (scales != 1).any():
            # As for a morphology, a scale replaces the stated unit, which the reader has applied.
            table[name] *= factor / MICRONS_PER.get(units[name] or "", 1.0)
        elif units.get(name) == "px":
            header = table.attrs["headers"][name]
            warn(f"{name_of(table)}: {header!r} was taken as µm; give spine_scale=.")
    bare = [name for name in (*LENGTHS, "area_um2", "position") if units.get(name, "") is None]
    if np.ptp(scales) == 0:
        for name in bare:
            table[name] *= scales[0] ** (2 if name == "area_um2" else 1)
    elif bare:
        warn(f"{name_of(table)}: a scale per axis cannot convert {', '.join(bare)}; taken as µm.")
    if units.get("area_um2") == "nm2":
        table["area_um2"] *= 1e-6
    for name in (*LENGTHS, "area_um2", "position"):
        if units.get(name) in ("px", "%"):
            raise InputError(
                f"{name_of(table)}: {table.attrs['headers'][name]!r} is not in µm; convert it."
            )


def _tell_unlikely(table: pd.DataFrame) -> None:
    """Rows that were pasted twice, and dimensions in another unit than the coordinates."""
    # Without their own coordinates, several spines may well share one place.
    again = table[list(OWN)].dropna().duplicated() if set(OWN) <= set(table.columns) else None
    if again is not None and again.sum() > _REPEATS * len(table):
        first = where(table, table.index.get_loc(again.idxmax()))
        warn(
            f"{counted(int(again.sum()), 'spine')} of {len(table):,} had the coordinates of an "
            f"earlier one, the first being {first}. All were kept; "
            "remove any that are listed twice."
        )
    for name in ("head_diameter_um", "neck_diameter_um"):
        if name in table and (table[name] > _WIDEST_UM).sum() > table[name].count() / 2:
            warn(
                f"{name_of(table)}: {table.attrs['headers'][name]!r} has a median of "
                f"{table[name].median():,.0f} µm. If it is in nm, end its header in (nm)."
            )


def _tidy(table: pd.DataFrame, places: Places) -> pd.DataFrame:
    """The places, then the user's columns. Those that named a place get their headers back."""
    headers = table.attrs["headers"]
    types = spine_types(table["type"]) if "type" in table else ["unknown"] * len(table)
    spent = ["type", "x", *(["section"] if "x" in table or "y_um" not in table else [])]
    rest = table.drop(columns=spent + [*DERIVED, "position"] * is_saved(table), errors="ignore")
    rest.attrs = {}
    for name in {"section", "branch", "node"} & set(rest.columns):
        with suppress(ValueError, TypeError, OverflowError):
            rest[name] = pd.to_numeric(rest[name])
    naming = ("section", "branch", "node", "node_offset", "position", "y", "z")
    rest = rest.rename(columns={name: headers[name] for name in naming if name in headers})
    first = {"section": places.section, "x": places.x, "type": pd.Series(types, dtype=str)}
    rest = rest.rename(columns={name: f"source_{name}" for name in first})
    return pd.concat([pd.DataFrame(first), with_exact_ids(rest)], axis=1)
