"""A table's cells as they were written, from a file or a DataFrame."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import pandas as pd

from neurosculpt._errors import InputError
from neurosculpt._types import FilePath
from neurosculpt.io._headers import Vocabulary, key, split_unit
from neurosculpt.io._text import as_path
from neurosculpt.io.tables._grid import MAX_ROWS, read_grid
from neurosculpt.io.tables._workbooks import Sheets


@dataclass(frozen=True, eq=False)
class Origin:
    """Where a table's rows came from."""

    name: str
    word: str
    numbers: Sequence[int]

    def __deepcopy__(self, memo: object) -> Origin:
        # pandas copies `attrs` deeply at every operation.
        return self

    def row(self, index: int) -> str:
        return f"{self.name}, {self.word} {self.numbers[index]}"


@dataclass(frozen=True, eq=False)
class Cells:
    """Each of the `columns` is a list of a file's texts, or a DataFrame's Series."""

    headers: list[Any]
    columns: list[Any]
    origin: Origin
    separator: str | None = None

    def find(self, *names: str) -> int | None:
        """The column of the first of these names that a header has, whatever its unit."""
        plain = [split_unit(header)[0] for header in self.headers]
        return next((plain.index(key(name)) for name in names if key(name) in plain), None)

    def texts(self, *names: str) -> list[str]:
        """The cells of the column that `find` gives, as text; none if there is no such column."""
        at = self.find(*names)
        if at is None or isinstance(self.columns[at], list):
            return [] if at is None else self.columns[at]
        return self.columns[at].astype(object).fillna("").map(str).str.strip().tolist()

    def only(self, kept: Sequence[bool]) -> Cells:
        """The rows that are marked."""
        columns = [
            list(compress(each, kept))
            if isinstance(each, list)
            else each[list(kept)].reset_index(drop=True)
            for each in self.columns
        ]
        origin = replace(self.origin, numbers=list(compress(self.origin.numbers, kept)))
        return replace(self, columns=columns, origin=origin)

    def without(self, *gone: int | None) -> Cells:
        """The other columns than those at these places."""
        kept = [at not in gone for at in range(len(self.headers))]
        headers, columns = list(compress(self.headers, kept)), list(compress(self.columns, kept))
        return replace(self, headers=headers, columns=columns)


def read_cells(
    source: FilePath | pd.DataFrame,
    what: str,
    vocabulary: Vocabulary,
    unnamed: Sequence[str] = (),
    combine: Callable[[Sheets], Sheets] | None = None,
) -> Cells:
    """The cells under the headers. `combine` may make one sheet of several of a workbook's."""
    if isinstance(source, pd.DataFrame):
        if len(source) > MAX_ROWS:
            raise InputError(f"The {what} is over the limit of {MAX_ROWS:,} rows; split it.")
        columns = [source.iloc[:, i].reset_index(drop=True) for i in range(source.shape[1])]
        origin = Origin(f"the {what}", "row", range(1, len(source) + 1))
        return Cells(list(source.columns), columns, origin)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"Give the {what} as a path or a DataFrame, not {type(source).__name__}.")
    grid = read_grid(as_path(source), vocabulary, unnamed, combine)
    origin = Origin(str(source), "line" if grid.separator else "row", grid.lines)
    columns = [[row[i] for row in grid.rows] for i in range(len(grid.headers))]
    return Cells(list(grid.headers), columns, origin, grid.separator)
