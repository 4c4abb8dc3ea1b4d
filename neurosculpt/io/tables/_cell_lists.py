"""Lists of cells: a table with a row for each cell's files and group."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from neurosculpt._errors import InputError, counted, warn
from neurosculpt._types import FilePath
from neurosculpt.io.tables._tables import name_of, read_table, where

CELL_COLUMNS = {
    "morphology": ("morphology_file", "swc", "file", "path"),
    "spines": ("spine_file", "spines_file", "spine_table"),
    "group": ("condition", "div"),
}


def read_cell_list(source: FilePath | pd.DataFrame) -> pd.DataFrame:
    """The columns `morphology`, `spines` and `group`, and any others that the list has.

    Paths become absolute, as text: they are relative to the list's file, or for a DataFrame to
    the working folder. Whether the files exist is left to whoever loads them. A blank or absent
    `spines` or `group` is None.
    """
    table = read_table(source, "cell list", columns=CELL_COLUMNS, required=("morphology",)).copy()
    in_memory = isinstance(source, pd.DataFrame)
    folder = Path.cwd() if in_memory else Path(source).expanduser().absolute().parent
    for column in CELL_COLUMNS:
        values = [_filled(value) for value in table.get(column, [None] * len(table))]
        if column == "morphology" and None in values:
            raise InputError(
                f"{where(table, values.index(None))} names no morphology; give its file, or "
                "delete the row."
            )
        if column == "group":
            values = _one_spelling(values, name_of(table))
        else:
            values = [None if value is None else _absolute(folder, value) for value in values]
        table[column] = pd.Series(values, index=table.index, dtype=object)
    return table


def _filled(value: object) -> object:
    if isinstance(value, str):
        return value.strip() or None
    return None if pd.isna(value) is True else value


def _one_spelling(groups: list[object], name: str) -> list[object]:
    """Groups that differ only in letter case, under the first of their spellings."""
    first: dict[str, object] = {}
    same = [first.setdefault(g.casefold(), g) if isinstance(g, str) else g for g in groups]
    changed = [(old, new) for old, new in zip(groups, same, strict=True) if old != new]
    if changed:
        warn(
            f"{name}: took the group {changed[0][0]!r} as {changed[0][1]!r}, ignoring letter case "
            f"in {counted(len(changed), 'row')}."
        )
    return same


def _absolute(folder: Path, value: object) -> str:
    path = folder / Path(str(value)).expanduser()
    # A list that was written on Windows.
    portable = folder / str(value).replace("\\", "/")
    return str((portable if portable.exists() and not path.exists() else path).resolve())


# Keywords of `load` that a list may give for each cell, in columns of these names.
OWN_OPTIONS = ("apical", "scale")


def read_listed_cells(source: FilePath | pd.DataFrame) -> pd.DataFrame:
    """`read_cell_list`, with each `cell` named (by its file, if blank) and scales checked."""
    table = read_cell_list(source)
    given = table.get("cell", [None] * len(table))
    table["cell"] = [
        Path(file).stem if _is_blank(name) else str(name)
        for name, file in zip(given, table["morphology"], strict=True)
    ]
    if "scale" in table:
        scale = pd.to_numeric(table["scale"], errors="coerce")
        if (wrong := ~(scale > 0) & ~table["scale"].map(_is_blank)).any():
            raise InputError(
                f"{where(table, int(wrong.argmax()))}: the scale is not a number above 0; give "
                "the µm per unit of the file, or leave it blank."
            )
        table["scale"] = scale
    return table


def own_options(row: Mapping[Any, Any]) -> dict[str, Any]:
    """The keywords of `load` that a row of the list gives."""
    return {name: row[name] for name in OWN_OPTIONS if not _is_blank(row.get(name))}


def _is_blank(value: Any) -> bool:
    return pd.isna(value) or value == ""
