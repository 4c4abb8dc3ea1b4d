"""Choosing among the places that a spine table states, and judging whether it fits its tree."""

from __future__ import annotations

import numpy as np
import pandas as pd

from neurosculpt._errors import InputError, counted, warn
from neurosculpt._types import Bools, Floats
from neurosculpt.arbor import Arbor
from neurosculpt.io._headers import unit_of
from neurosculpt.io.morphologies.spines._places import (
    SAME_UM,
    Found,
    by_branch,
    by_coordinates,
    by_node,
    by_section,
    check_fractions,
    nowhere,
)
from neurosculpt.io.morphologies.tracing import Nodes
from neurosculpt.io.tables import ATTACH, OWN, name_of, where


def is_saved(table: pd.DataFrame) -> bool:
    """Whether this was once `cell.spines`, so that its branches and paths are as defined here."""
    position = table.attrs["headers"].get("position")
    return position == "branch_position_um" and "branch" in table and "path_distance_um" in table


def locate(table: pd.DataFrame, arbor: Arbor, nodes: Nodes | None, reach: float) -> Found:
    """Each row's named place if the rest of the row bears it out, or else its coordinates'."""
    has_coordinates = any({x, y} <= set(table.columns) for x, y, _ in (OWN, ATTACH))
    named = _named_places(table, arbor, has_coordinates)
    if not named and not has_coordinates:
        if "node" in table:
            return by_node(arbor, nodes, table, reach)
        raise InputError(
            f"{name_of(table)} does not say where its spines lie. It needs the columns x, y and z; "
            "or xyz, with all three in one; or section and x; or node; or branch and position. "
            "Name yours with columns=, as in columns={'x': 'your header'} (--columns x=HEADER). "
            "Its headers are: "
            f"{', '.join(map(str, table))[:300]}."
        )
    if np.isnan(arbor.edges.start).any() and named:
        xyz, attached = np.full((len(table), 3), np.nan), np.zeros(len(table), dtype=bool)
    else:
        xyz, attached = coordinates_of(table, arbor)
    closest = by_coordinates(arbor, xyz, reach)
    # A spine's head may lie nearer to another dendrite than to its own, but its base does not.
    allowed = np.where(attached, np.minimum(closest.miss + SAME_UM, reach), reach)

    found = nowhere(arbor, len(table))
    for place in named:
        astray = np.linalg.norm(place.places.xyz - xyz, axis=1) > allowed
        agrees = (place.miss <= SAME_UM) & ~astray & ~_contradicts_path(table, place)
        found = found.unless(np.isnan(found.miss) & agrees, place)
    found = found.unless(np.isnan(found.miss), closest)
    for place in named:
        miss = np.where(_contradicts_path(table, place), np.inf, place.miss)
        found = found.unless(np.isnan(found.miss), Found(place.places, miss))
    if "section" in table and "x" in table:
        _tell_overruled(table, named[-1], found, reach)
    return found


def _named_places(table: pd.DataFrame, arbor: Arbor, has_coordinates: bool) -> list[Found]:
    """The places by branch or by section, the more trusted first."""
    named = []
    if "section" in table and "x" in table:
        check_fractions(table, "x", "the section")
        named.append(by_section(arbor, table["section"], table["x"].to_numpy()))
    # Saving a cell renumbers its sections but not its branches. Other tables' branch numbers are
    # likely their authors' own, and so the last resort.
    if "position" not in table or ((named or has_coordinates) and not is_saved(table)):
        return named
    position = table["position"].to_numpy()
    if "branch" in table:
        return [by_branch(arbor, table["branch"], position), *named]
    if "section" not in table:
        return []
    header = table.attrs["headers"]["position"]
    microns = unit_of(header) is not None or bool((position > 1).any())
    if not microns:
        warn(f"{name_of(table)}: {header} never exceeds 1, so it was taken as NEURON's x, not µm.")
    return [by_section(arbor, table["section"], position, microns=microns)]


def coordinates_of(table: pd.DataFrame, arbor: Arbor) -> tuple[Floats, Bools]:
    """Each row's base, or else its own position, or else NaN; and which rows have a base."""
    both = []
    for x, y, z in (ATTACH, OWN):
        xyz = table.reindex(columns=[x, y, z]).to_numpy(dtype=np.float64, copy=True)
        if x in table and y in table and z not in table:
            depth = np.concatenate([arbor.edges.start[:, 2], arbor.edges.end[:, 2]])
            if np.ptp(depth) > 0:
                raise InputError(
                    f"{name_of(table)} has x and y but no z, and the cell is not flat; add the "
                    "column, or name it with columns={'z': 'your header'} (--columns z=HEADER)."
                )
            xyz[:, 2] = depth[0]
        both.append(np.clip(xyz, -1e15, 1e15))
    attached = np.asarray(np.isfinite(both[0]).all(axis=1))
    return np.where(attached[:, None], *both), attached


def _contradicts_path(table: pd.DataFrame, found: Found) -> Bools:
    if not is_saved(table):
        return np.zeros(len(table), dtype=bool)
    stated = pd.to_numeric(table["path_distance_um"], errors="coerce")
    off = np.abs(found.places.path - stated.to_numpy(dtype=np.float64, na_value=np.nan))
    return np.asarray((off > SAME_UM) & ~np.isnan(found.miss))


def _tell_overruled(table: pd.DataFrame, stated: Found, found: Found, reach: float) -> None:
    moved = np.isinf(stated.miss) | (np.abs(stated.places.path - found.places.path) > SAME_UM)
    moved |= np.linalg.norm(stated.places.xyz - found.places.xyz, axis=1) > SAME_UM
    kept = found.miss <= reach
    moved &= kept & ~np.isnan(stated.miss)
    if moved.any() and kept.mean() >= 0.5:
        warn(
            f"{name_of(table)}: section and x disagreed with the rest of the row for "
            f"{counted(int(moved.sum()), 'spine')}, as when a cell was edited or renumbered; "
            "their branch positions or coordinates were used."
        )


def fitting(table: pd.DataFrame, found: Found, reach: float) -> Bools:
    """The rows that lie on the dendrites. Refuses a table of which most do not."""
    miss = found.miss
    kept, blank, absent = miss <= reach, np.isnan(miss), np.isinf(miss)
    far = ~kept & ~blank & ~absent
    if blank.sum() > len(table) / 2:
        raise InputError(
            f"{name_of(table)}: {blank.sum():,} of {len(table):,} rows lack a part of their "
            f"position, the first being {_example(table, blank)}; fill them in or remove them."
        )
    if (far | absent).sum() > kept.sum() and absent.sum() > far.sum():
        raise InputError(
            f"{name_of(table)} does not fit the cell: {absent.sum():,} of {len(table):,} spines "
            f"name a place that its dendrites lack, such as {_example(table, absent)}. Check that "
            f"the table belongs to this cell, whose sections have names like "
            f"{found.places.arbor.names[-1]} and whose branches count from 0."
        )
    if (far | absent).sum() > kept.sum() or _is_speck(table, found):
        raise InputError(
            f"{name_of(table)} does not fit the cell: its spines lie at a median distance of "
            f"{np.median(miss[kept | far]):,.1f} µm from the dendrites, {far.sum():,} of "
            f"{len(table):,} over {reach:g} µm. Check that it belongs to this cell; if it is in "
            "other units, give the µm per unit with spine_scale= (--spine-scale), one per axis "
            "for voxels."
        )
    for rows, why in (
        (far, f"over {reach:g} µm from any dendrite (up to {miss[far].max(initial=0):,.1f} µm)"),
        (absent, "on no dendrite of this cell"),
        (blank, "without a whole position"),
    ):
        if rows.any():
            warn(
                f"Left out {counted(int(rows.sum()), 'spine')} of {len(table):,} {why}; the first "
                f"is {_example(table, rows)}."
            )
    return kept


def _is_speck(table: pd.DataFrame, found: Found) -> bool:
    """In too large a unit all spines shrink to a speck, which may happen to lie near a dendrite."""
    xyz = table.reindex(columns=OWN).dropna().to_numpy(dtype=np.float64)
    if len(xyz) < 5 or len(xyz) < len(table):
        return False
    return bool(0 < np.ptp(xyz, axis=0).max() < min(1.0, float(np.median(found.miss))))


def _example(table: pd.DataFrame, rows: Bools) -> str:
    row = int(rows.argmax())
    name = next((name for name in ("section", "branch", "node") if name in table), None)
    told = name and "y_um" not in table
    return where(table, row) + (f" ({name} {table[name].iloc[row]})" if told else "")
