"""A table of spines or synapses, as any program exports it, under the names of `COLUMNS`."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from neurosculpt._errors import InputError, counted, warn
from neurosculpt._types import FilePath
from neurosculpt.io._headers import Vocabulary, key, unit_of
from neurosculpt.io._numbers import is_missing, is_number
from neurosculpt.io.tables._cells import Cells, read_cells
from neurosculpt.io.tables._explorer import explorer_sheet, explorer_spines
from neurosculpt.io.tables._imaris import imaris_sheet, imaris_spines
from neurosculpt.io.tables._spine_columns import ATTACH, COLUMNS, NUMERIC, OWN
from neurosculpt.io.tables._tables import typed_table
from neurosculpt.io.tables._workbooks import Sheets

# Headers over all three coordinates, or the stems of three headers. The first that fits counts.
_PLACES = {
    "xyz": (
        *("ctr_pt_position", "ctr_pt", "ctr", "post_pt_position", "post_pt", "post"),
        *("head_position", "head_coordinate", "head", "coordinates", "coordinate", "coords"),
        *("position", "location", "pt_position", "center", "centre", "centroid"),
    ),
    "attach_xyz": ("base_coordinate", "base_coordinates", "base_position", "base", "attachment"),
}
_AXES = {"xyz": OWN, "attach_xyz": ATTACH}
_HEADERS = {
    **COLUMNS,
    **{
        role: [name + axis for name in names for axis in ("", *"xyz")] + ["x_post", "y_post"]
        for role, names in _PLACES.items()
    },
}
_SUMMARIES = ("average", "averages", "mean", "median", "sd", "stdev", "sem", "min", "max")


def read_spine_table(
    source: FilePath | pd.DataFrame, columns: Mapping[str, str] | None = None
) -> pd.DataFrame:
    """`read_table` for spines: without other rows, and with three columns to a place."""
    rename = Vocabulary(_HEADERS, columns).rename
    # Imaris has the names of columns among its values, so its own headers must count too.
    vocabulary = Vocabulary({**_HEADERS, "variable": ("value", "unit", "filamentid")}, rename)
    cells = read_cells(source, "spine table", vocabulary, combine=_spine_sheets)
    cells = explorer_spines(imaris_spines(_without_summaries(cells)))
    for role in _PLACES:
        cells = _with_axes(cells, role, rename)
    table = typed_table(
        cells, "spine table", Vocabulary(COLUMNS, rename), numeric=NUMERIC, allow_empty=True
    )
    _name_coordinates(table, rename)
    return table


def _spine_sheets(sheets: Sheets) -> Sheets:
    return explorer_sheet(sheets) or imaris_sheet(sheets) or sheets


def _without_summaries(cells: Cells) -> Cells:
    labels = cells.columns[0] if cells.columns and isinstance(cells.columns[0], list) else []
    rows = len(labels)
    while rows > 1 and key(labels[rows - 1]) in _SUMMARIES:
        rows -= 1
    if rows == len(labels):
        return cells
    warn(
        f"{cells.origin.name}: left out the last {counted(len(labels) - rows, 'row')}, from "
        f"{labels[rows]!r}, as a summary of the others."
    )
    return cells.only([row < rows for row in range(len(labels))])


def _with_axes(cells: Cells, role: str, rename: dict[str, str]) -> Cells:
    """Find a place that has no usual headers, add its columns to `rename`, and unpack them."""
    axes = _AXES[role]
    if (header := rename.pop(role, None)) is not None:
        at = cells.headers.index(header) if header in cells.headers else cells.find(header)
        if at is None:
            raise InputError(
                f"{cells.origin.name} has no column {header!r}, which columns= gives for {role}. "
                f"Its headers are: {', '.join(map(str, cells.headers))[:300]}."
            )
        return _unpacked(cells, at, axes, rename)
    ours = {name: COLUMNS[name] for name in (axes[1], *(["y"] if role == "xyz" else []))}
    if ours.keys() & rename.keys() or Vocabulary(ours).count(cells.headers):
        return cells
    for name in _PLACES[role]:
        found = [cells.find(name + axis, axis + name) for axis in "xyz"]
        if None not in found:
            rename |= {axis: cells.headers[at or 0] for axis, at in zip(axes, found, strict=True)}
            return cells
        at = cells.find(name)
        if at is not None and cells.headers[at] not in rename.values() and _is_packed(cells, at):
            return _unpacked(cells, at, axes, rename)
    return cells


def _is_packed(cells: Cells, at: int) -> bool:
    parts = next((found for cell in cells.columns[at] if (found := _parts(cell))), [])
    return len(parts) == 3 and all(map(is_number, parts))


def _parts(cell: Any) -> list[str]:
    """The numbers in "(1, 2, 3)", "[1 2 3]", "(1,5; 2; 3)" or an array; none if it is blank."""
    if isinstance(cell, list | tuple | np.ndarray):
        return [str(each) for each in np.ravel(np.array(cell, dtype=object))]
    text = re.sub(r"np\.\w+|array|[()\[\]{}]", " ", str(cell)[:300]).strip()
    if is_missing(text):
        return []
    # A decimal comma has no blank after it, and so is tried last.
    tried = [re.split(between, text) for between in (r"\s*;\s*", r"\s*,\s+", r"\s+", r"\s*,\s*")]
    return next((p for p in tried if len(p) == 3 and all(map(is_number, p))), [text])


def _unpacked(cells: Cells, at: int, axes: tuple[str, ...], rename: dict[str, str]) -> Cells:
    header, rows = cells.headers[at], [_parts(cell) or [""] * 3 for cell in cells.columns[at]]
    for row, parts in enumerate(rows):
        if len(parts) != 3:
            raise InputError(
                f"{cells.origin.row(row)}: {' '.join(parts)[:60]!r} in column {header} is not x, y "
                "and z; give three numbers, as in (1.5, 2, 0)."
            )
    unit = unit_of(header)
    headers = [f"{header} {axis}" + f" ({unit})" * bool(unit) for axis in ("1st", "2nd", "3rd")]
    rename |= zip(axes, headers, strict=True)
    # Three numbers in one cell have no room for thousands separators.
    columns = [[parts[axis].replace(",", ".") for parts in rows] for axis in range(3)]
    cells = cells.without(at)
    return replace(cells, headers=cells.headers + headers, columns=cells.columns + columns)


def _name_coordinates(table: pd.DataFrame, rename: Mapping[str, str]) -> None:
    """Rename bare x, y and z to coordinates, unless x is a place along a section."""
    headers = table.attrs["headers"]
    if "y" not in table and "y_um" not in table:
        return
    for axis in "xyz":
        name = f"{axis}_um"
        if name in table and name not in rename and {axis, "y"} <= rename.keys():
            header = headers.pop(name)
            table[f"source_{name}" if header == name else header] = table.pop(name)
        if axis in table and name not in table:
            table[name] = table.pop(axis)
            headers[name] = headers.pop(axis)
