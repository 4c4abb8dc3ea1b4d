"""The one reader of tables: text with any separator, a workbook, or a DataFrame."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from neurosculpt._errors import InputError, warn
from neurosculpt._types import FilePath, Floats
from neurosculpt.io._headers import MICRONS_PER, Vocabulary, unit_of
from neurosculpt.io._numbers import NotANumber, decimal_marks, is_missing, to_floats, whole_number
from neurosculpt.io._text import unguarded
from neurosculpt.io.tables._cells import Cells, Origin, read_cells
from neurosculpt.io.tables._words import SPREADSHEET_TRUTH


def read_table(
    source: FilePath | pd.DataFrame,
    what: str,
    *,
    columns: Mapping[str, Iterable[str]],
    required: Collection[str] = (),
    numeric: Collection[str] = (),
    rename: Mapping[str, str] | None = None,
    unnamed: Sequence[str] = (),
    allow_empty: bool = False,
) -> pd.DataFrame:
    """A table with its known columns under their canonical names.

    `columns` maps each canonical name to its usual spellings, and `rename` maps it to the user's
    own header. Letter case, punctuation and a unit after the name do not matter. Columns in
    `numeric` are floats, NaN where missing, and in µm if their header states another unit of
    length. A file's other known columns are text; its unknown ones are numbers or booleans if all
    their cells are. A file of bare numbers gets the headers `unnamed`, if it has as many columns.

    `attrs["headers"]` maps canonical names to the headers as written; see also `where`.
    """
    vocabulary = Vocabulary(columns, rename)
    cells = read_cells(source, what, vocabulary, unnamed)
    return typed_table(cells, what, vocabulary, required, numeric, allow_empty=allow_empty)


def typed_table(
    written: Cells,
    what: str,
    vocabulary: Vocabulary,
    required: Collection[str] = (),
    numeric: Collection[str] = (),
    *,
    allow_empty: bool = False,
) -> pd.DataFrame:
    """The table that `read_table` makes of its cells."""
    headers, cells = written.headers, written.columns
    origin, separator = written.origin, written.separator
    found = vocabulary.match(headers, origin.name)
    _require(found, [*vocabulary.rename, *required], headers, vocabulary, origin, what)
    if not origin.numbers and not allow_empty:
        raise InputError(f"{origin.name} is empty but for its headers; add the {what}'s rows.")
    names = {index: name for name, index in found.items()}
    texts = {i: _texts(cells[i]) for i in names if names[i] in numeric}
    marks = decimal_marks(texts.values(), separator)
    data: dict[Any, Any] = {}
    for index, (header, column) in enumerate(zip(headers, cells, strict=True)):
        if index in texts:
            data[names[index]] = _numbers(column, texts[index], marks, header, origin)
        elif index in names:
            data[names[index]] = column if isinstance(column, pd.Series) else _words(column)
        elif isinstance(column, pd.Series):
            data[_unused(header, data, found)] = column
        elif header or any(column):
            name = _unused(header or f"column_{index + 1}", data, found)
            data[name] = _inferred(column, separator)
    table = pd.DataFrame(data)
    table.attrs = {
        "headers": {name: str(headers[i]) for name, i in found.items()},
        "origin": origin,
    }
    _to_microns(table, [names[index] for index in texts])
    return table


def where(table: pd.DataFrame, i: int) -> str:
    """The row at position `i`, for messages: "cells.csv, line 7" or "the waveform, row 7"."""
    return str(table.attrs["origin"].row(int(table.index[i])))


def name_of(table: pd.DataFrame) -> str:
    """The whole table, for messages: "cells.csv" or "the waveform"."""
    return str(table.attrs["origin"].name)


def _require(
    found: Collection[str],
    wanted: Iterable[str],
    headers: list[Any],
    vocabulary: Vocabulary,
    origin: Origin,
    what: str,
) -> None:
    for name in wanted:
        if name in found:
            continue
        has = f"Its headers are: {', '.join(map(str, headers))[:300]}."
        if name in vocabulary.rename:
            raise InputError(
                f"{origin.name} has no column {vocabulary.rename[name]!r}, which columns= gives "
                f"for {name}. {has}"
            )
        spellings = list(dict.fromkeys((name, *vocabulary.columns[name])))[:4]
        raise InputError(
            f"{origin.name} has no column {name}, which a {what} needs; head one "
            f"{' or '.join(map(repr, spellings))}. {has}"
        )


def _texts(column: Any) -> list[str]:
    """The cells that have yet to be read as numbers."""
    if not isinstance(column, pd.Series):
        return list(column)
    if column.dtype.kind in "iufb":
        return []
    return [
        "" if gone else f"{value:.17e}" if isinstance(value, float) else str(value).strip()
        for value, gone in zip(column, column.isna(), strict=True)
    ]


def _numbers(column: Any, texts: list[str], marks: set[str], header: Any, origin: Origin) -> Floats:
    try:
        values = (
            column.to_numpy(dtype=np.float64, na_value=np.nan)
            if isinstance(column, pd.Series) and not texts
            else to_floats(texts, marks)
        )
    except NotANumber as error:
        raise InputError(
            f"{origin.row(error.row)}: {texts[error.row][:60]!r} in column {header} {error.reason}."
        ) from None
    if np.isinf(values).any():
        row = int(np.isinf(values).argmax())
        raise InputError(f"{origin.row(row)}: {header} is infinite; give a finite number.")
    return np.asarray(values)


def _words(cells: Sequence[str]) -> pd.Series:
    """Text, without the apostrophe that keeps a spreadsheet from running it as a formula."""
    words = [unguarded(cell) or None for cell in cells]
    return pd.Series(words, dtype=None if any(words) else object)


def _inferred(cells: Sequence[str], separator: str | None) -> Any:
    """A column of the user's own as booleans, integers, floats or text."""
    distinct = set(cells)
    if any(distinct) and all(
        cell.casefold() in SPREADSHEET_TRUTH or is_missing(cell) for cell in distinct
    ):
        truth = [SPREADSHEET_TRUTH.get(cell.casefold()) for cell in cells]
        if any(value is not None for value in truth):
            return pd.Series(truth, dtype="boolean" if None in truth else bool)
    if all(cell.removeprefix("-").isdecimal() for cell in distinct):
        # Leading zeros and very many digits make a label, which a number would spoil.
        if any(len(cell) > 18 or (cell[0] == "0" and len(cell) > 1) for cell in distinct):
            return _words(cells)
        return np.array([int(cell) for cell in cells], dtype=np.int64)
    digits = [re.sub(r"[.,]0$", "", cell) for cell in distinct if not is_missing(cell)]
    if all(map(str.isdecimal, digits)) and 15 < max(map(len, digits), default=0) <= 19:
        # Beside blanks these ids would become floats, and lose their last digits.
        return pd.Series([whole_number(cell) for cell in cells], dtype=object)
    try:
        return to_floats(cells, decimal_marks([cells], separator))
    except NotANumber:
        return _words(cells)


def _unused(header: Any, *taken: Collection[Any]) -> Any:
    name, copy = header, 1
    while any(name in names for names in taken):
        copy += 1
        name = f"{header}_{copy}"
    return name


def _to_microns(table: pd.DataFrame, names: Iterable[str]) -> None:
    converted = []
    for name in names:
        header = table.attrs["headers"][name]
        factor = MICRONS_PER.get(unit_of(header) or "", 1.0)
        if factor != 1:
            table[name] = table[name] * factor
            converted.append(header)
    if converted:
        warn(f"{name_of(table)}: converted {', '.join(converted)} to µm.")
