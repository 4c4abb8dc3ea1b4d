"""The table behind the spine-type models: a row per spine, from cells or ready made.

Columns have the names of Jammalamadaka et al. 2013: `bo` is the branch order with 5 and above
pooled, `sd` the quartile of path distance from the soma, `n1` to `n3` the neighbours' types.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from neurosculpt._errors import InputError, counted, warn
from neurosculpt._types import Bools, Floats, Ints
from neurosculpt.clustering.base import SpinyCell, nearest_neighbours, spiny_cells
from neurosculpt.clustering.types._classifying import DIMENSIONS, UNKNOWN, TypeReader
from neurosculpt.io import CELL_COLUMNS, is_morphology, read_table, spine_types, where

NEIGHBOUR_TYPES = ("n1", "n2", "n3")
_HIGHEST_ORDER = 5
_COLUMNS: dict[str, tuple[str, ...]] = {
    "type": ("spine_type", "class"),
    "group": ("condition", "div"),
    "bo": ("branch_order",),
    "sd": ("distance_quartile", "quartile"),
    "path_distance_um": ("path_distance", "soma_distance", "distance"),
    "x_um": ("x",),
    "y_um": ("y",),
    **{name: (f"neighbour_{name[1]}", f"neighbor_{name[1]}") for name in NEIGHBOUR_TYPES},
    **DIMENSIONS,
}


def read_features(
    source: Any, by: str | None, columns: Mapping[str, str] | None, region: str | None
) -> pd.DataFrame:
    """The spines that have a type, with as many of the paper's features as `source` has."""
    reader = TypeReader()
    if isinstance(source, str | PathLike | pd.DataFrame) and (columns or not names_files(source)):
        table = _from_table(source, columns, reader)
    else:
        cells = [cell for cell in spiny_cells(source) if len(cell.spines)]
        table = pd.concat([_from_cell(cell, by, reader) for cell in cells], ignore_index=True)
    if len(table):
        reader.tell()
    if region is not None:
        table = _in_region(table, region)
    for name in ("group", by):
        if name in table and (blank := int(_blank(table[name]).sum())):
            raise InputError(
                f"{counted(blank, 'spine has', 'spines have')} no {name}; give every row one, or "
                "delete those rows."
            )
    if by is not None and by not in table:
        raise InputError(f"by={by!r} is not a column; add it to the cell list or the table.")
    if "sd" not in table and "path_distance_um" in table and len(table):
        table["sd"] = _quartiles(table["path_distance_um"].to_numpy())
    return table


def names_files(source: Any) -> bool:
    """Whether a file or DataFrame is a morphology or a list of them, and not a table of spines."""
    if is_morphology(source):
        return True
    found = read_table(source, "table", columns=_COLUMNS | CELL_COLUMNS).attrs["headers"]
    return "morphology" in found and ("spines" in found or "type" not in found)


def _in_region(table: pd.DataFrame, region: str) -> pd.DataFrame:
    if "region" not in table or not (table["region"] == region).any():
        raise InputError(f"No typed spine is known to be {region}; choose another region, or none.")
    return table[table["region"] == region].reset_index(drop=True)


def _blank(column: pd.Series) -> pd.Series:
    return column.isna() | (column.astype(str).str.strip() == "")


def _from_cell(cell: SpinyCell, by: str | None, reader: TypeReader) -> pd.DataFrame:
    types = reader.read(cell.spines)
    typed = types != UNKNOWN
    spines, places, types = cell.spines[typed], cell.places[typed], types[typed]
    ids = spines["spine_id"].to_numpy()
    # A spine with coordinates of its own is judged by those, and any other by its foot.
    xy = spines.reindex(columns=["x_um", "y_um"]).to_numpy(dtype=np.float64)
    xy = np.where(np.isnan(xy), places.xyz[:, :2], xy)
    labels = {
        name: cell.labels[name] if name in cell.labels else spines[name].to_numpy()
        for name in ("cell", "group", by)
        if name in cell.labels or name in spines
    }
    table = pd.DataFrame(
        {
            **labels,
            "spine_id": ids,
            "stem": spines["stem"].to_numpy(),
            "region": places.region,
            "x_um": xy[:, 0],
            "y_um": xy[:, 1],
            "path_distance_um": places.path,
            "bo": np.minimum(spines["branch_order"].to_numpy(), _HIGHEST_ORDER),
            "type": types,
            "branch": spines["branch"].to_numpy(),
        }
    )
    which, distance = nearest_neighbours(places)
    for name, rows, apart in zip(NEIGHBOUR_TYPES, which.T, distance.T, strict=True):
        table[name] = np.where(rows < 0, UNKNOWN, types[rows])
        table[f"{name}_id"] = pd.Series(ids[rows], dtype="Int64").mask(rows < 0)
        table[f"{name}_distance_um"] = apart
    return table


def _from_table(source: Any, columns: Mapping[str, str] | None, reader: TypeReader) -> pd.DataFrame:
    numeric = ["bo", "sd", "path_distance_um", "x_um", "y_um", *DIMENSIONS]
    known = _COLUMNS | {name: () for name in ("cell", "branch") if name in (columns or {})}
    table = read_table(source, "spine table", columns=known, numeric=numeric, rename=columns)
    for name in {"type", *NEIGHBOUR_TYPES} & set(table):
        table[name] = spine_types(table[name])
    table = table.assign(type=reader.read(table))
    for name in ("bo", "sd", "path_distance_um"):
        # NeuronStudio can write N/A for every branch order.
        if name in table and table[name].isna().all():
            table = table.drop(columns=name)
        elif name in table:
            _require_filled(table, name)
    if "bo" in table:
        table["bo"] = np.minimum(table["bo"], _HIGHEST_ORDER).astype(np.int64)
    if "sd" in table:
        # The paper's SD is the distance itself as well as its quartile.
        sd = table["sd"].to_numpy()
        table["sd"] = sd.astype(np.int64) if np.isin(sd, range(5)).all() else _quartiles(sd)
    return table[table["type"] != UNKNOWN].reset_index(drop=True)


def _require_filled(table: pd.DataFrame, name: str) -> None:
    values = table[name].to_numpy()
    wrong = ~np.isfinite(values) | (values < 0) | ((name == "bo") & (values != np.round(values)))
    if wrong.any():
        header = table.attrs["headers"][name]
        raise InputError(
            f"{where(table, int(wrong.argmax()))}: {header} is not a "
            f"{'whole ' if name == 'bo' else ''}number of 0 or more; fill it in, or delete the "
            "row or the column."
        )


def _quartiles(distance: Floats) -> Ints:
    """1 to 4. A distance on a boundary belongs to the quartile above."""
    return np.searchsorted(np.quantile(distance, [0.25, 0.5, 0.75]), distance, side="right") + 1


def near_border(table: pd.DataFrame, border: Sequence[float], margin: float) -> Bools:
    """Which spines lie outside the image, or within `margin` µm of its edge."""
    try:
        left, right, bottom, top = np.array(border, dtype=np.float64)
        valid = bool(left < right and bottom < top)
    except (TypeError, ValueError):
        valid = False
    if not valid:
        raise InputError(
            f"border={border!r} is not an image's extent; give (x_min, x_max, y_min, y_max) in µm."
        )
    x, y = table.reindex(columns=["x_um", "y_um"]).to_numpy(dtype=np.float64).T
    if np.isnan(x + y).any():
        raise InputError("border needs every spine's x_um and y_um; add them, or give no border.")
    near = np.min([x - left, right - x, y - bottom, top - y], axis=0) < margin
    if near.all():
        raise InputError(
            f"Every spine is outside border={border!r} or within {margin:g} µm of it. They span "
            f"x from {x.min():.0f} to {x.max():.0f} and y from {y.min():.0f} to {y.max():.0f} µm."
        )
    if near.any():
        warn(
            f"Left out {counted(int(near.sum()), 'spine')} within {margin:g} µm of the border or "
            "beyond it. They still count as neighbours."
        )
    return near


def neighbour_rows(table: pd.DataFrame, name: str) -> Ints | None:
    """The row of each spine's neighbour `name`, or -1. None if the table does not say."""
    if "spine_id" not in table or f"{name}_id" not in table:
        return None
    cell = table["cell"].astype(str) if "cell" in table else np.zeros(len(table))
    own, other = (
        pd.MultiIndex.from_arrays([cell, pd.to_numeric(table[key], errors="coerce").astype(float)])
        for key in ("spine_id", f"{name}_id")
    )
    return own.get_indexer(other) if own.is_unique else None
