"""Lists of cells: a table with a row for each cell's files and group."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from neurosculpt._checks import several
from neurosculpt._errors import InputError, counted, warn
from neurosculpt._types import FilePath
from neurosculpt.io._conventions import axis_scales, checked_types
from neurosculpt.io._headers import key
from neurosculpt.io._text import unpacked_name
from neurosculpt.io.tables._tables import name_of, read_table, where

CELL_COLUMNS = {
    "morphology": ("morphology_file", "swc", "file", "path"),
    "spines": ("spine_file", "spines_file", "spine_table"),
    "group": ("condition", "div"),
}
_SCALE = "a number above 0, or three of them; give the µm per unit"
_CHECKS = {
    "scale": f"{_SCALE} of the file",
    "radius_scale": "a number above 0; give the µm per unit of the radii",
    "spine_scale": f"{_SCALE} of the table of spines",
    "types": "a list of codes and regions; write it as in 1=basal 3=soma",
}
# Keywords of `load` that a list may give for each cell, in columns of these names.
LISTED_OPTIONS = ("apical", *_CHECKS)
# Those of them that every call on a set of cells takes too.
OWN_OPTIONS = ("apical", "scale")


def read_cell_list(source: FilePath | pd.DataFrame) -> pd.DataFrame:
    """The columns `morphology`, `spines` and `group`, and any others that the list has.

    Paths become absolute, as text: they are relative to the list's file, or for a DataFrame to
    the working folder. Whether the files exist is left to whoever loads them. A blank or absent
    `spines` or `group` is None.
    """
    table = read_table(source, "cell list", columns=CELL_COLUMNS, required=("morphology",)).copy()
    table.columns = _with_option_names(list(table.columns))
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


def _with_option_names(headers: list[Any]) -> list[Any]:
    """Headers such as "Radius scale". One such as "Apical" may well head a measurement."""
    names = {key(name): name for name in _CHECKS if name not in headers}
    return [names.pop(key(header), header) for header in headers]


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


def read_listed_cells(source: FilePath | pd.DataFrame) -> pd.DataFrame:
    """`read_cell_list`, with each `cell` named (by its file, if blank) and its options checked."""
    table = read_cell_list(source)
    given = table.get("cell", [None] * len(table))
    table["cell"] = [
        unpacked_name(file).stem if _is_blank(name) else str(name)
        for name, file in zip(given, table["morphology"], strict=True)
    ]
    for name in _CHECKS.keys() & set(table.columns):
        values = [_option(table, row, name, value) for row, value in enumerate(table[name])]
        table[name] = pd.Series(values, index=table.index, dtype=object)
    return table


def _option(table: pd.DataFrame, row: int, name: str, value: Any) -> Any:
    """A cell of the list as a value that `load` takes and JSON can hold."""
    if _is_blank(value):
        return None
    try:
        if name == "types":
            return {str(code): region for code, region in checked_types(value).items()}
        numbers = _numbers(value) if isinstance(value, str) else several(value)
        scales = axis_scales(name, numbers).tolist()
        if name == "radius_scale" and len(numbers) > 1:
            raise ValueError
        return scales if len(numbers) > 1 else scales[0]
    except ValueError:
        raise InputError(
            f"{where(table, row)}: the {name} is not {_CHECKS[name]}, or leave it blank."
        ) from None


def _numbers(text: str) -> list[float]:
    """The numbers in "0.1 0.1 0.5", "(0.1, 0.1, 0.5)" or "0,5"."""
    text = text.strip("()[] ")
    parts = re.split(r"\s*[;x×]\s*|,?\s+", text)
    if len(parts) == 1 and text.count(",") == 2:
        parts = text.split(",")
    return [float(part.replace(",", ".")) for part in parts]


def own_options(row: Mapping[Any, Any]) -> dict[str, Any]:
    """The keywords of `load` that a row of the list gives."""
    return {name: row[name] for name in LISTED_OPTIONS if not _is_blank(row.get(name))}


def _is_blank(value: Any) -> bool:
    return pd.isna(value) is True or (isinstance(value, str) and not value.strip())
