"""Numbers as people and spreadsheets write them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal, InvalidOperation

import numpy as np

from neurosculpt._types import Floats

_MISSING = re.compile(
    r"|-+|[–—.]|#?n/?a|<na>|[+-]?nan(\(ind\))?|none|null|[+-]?1[.,]#(ind|qnan|snan)\d*", re.I
)
_TYPOGRAPHY = str.maketrans(
    {"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'"}
)
_EXPONENT = r"(?:[eE][+-]?\d+)?"
_WRITTEN_WITH = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        + _EXPONENT,
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}


class NotANumber(Exception):
    """The cell at `row` cannot be read as a number, for a `reason` that says what to do."""

    def __init__(self, row: int, reason: str) -> None:
        super().__init__(row, reason)
        self.row, self.reason = row, reason


def is_missing(cell: str) -> bool:
    """Whether a cell is blank or says that there is no value, as N/A and -1.#IND00 do."""
    return _MISSING.fullmatch(cell) is not None


def is_number(cell: str) -> bool:
    """Whether a cell is a number with either decimal mark."""
    return bool(_marks(_tidy(cell)))


def whole_number(value: object) -> int | None:
    """The whole number in a cell, with every digit kept, or None if it holds none."""
    try:
        number = Decimal(re.sub(r",0{1,2}$", "", str(value).strip()))
    except InvalidOperation:
        return None
    fits = number.is_finite() and -(2**63) < number < 2**63
    return int(number) if fits and number == int(number) else None


def decimal_marks(columns: Iterable[Sequence[str]], separator: str | None) -> set[str]:
    """The decimal marks that cells show beyond doubt: "1,5" does, and "1,500" does not."""
    columns = list(columns)
    if not any("," in "".join(cells) for cells in columns):
        return {"."}
    readings = {_marks(_tidy(cell)) for cells in columns for cell in cells}
    # Spreadsheets turn to semicolons because the comma is their decimal mark.
    return readings & {".", ","} or ({","} if separator == ";" else set())


def to_floats(cells: Sequence[str], marks: set[str]) -> Floats:
    """A column's numbers, with NaN where one is missing. `marks` is from `decimal_marks`."""
    if marks == {"."} and "_" not in "".join(cells):
        try:
            return np.array([float(cell) for cell in cells], dtype=np.float64)
        except ValueError:
            pass
    return np.array([_to_float(c, marks, row) for row, c in enumerate(cells)], dtype=np.float64)


def _to_float(cell: str, marks: set[str], row: int) -> float:
    cell = _tidy(cell)
    possible = _marks(cell)
    if not possible:
        if is_missing(cell):
            return math.nan
        raise NotANumber(row, "is not a number; write a plain one, without a unit")
    if len(possible) == 2 and ("," in cell or "." in cell):
        # A decimal point among decimal commas is as likely typed in as it is a thousands mark.
        if len(marks) != 1 or (marks == {","} and "." in cell):
            raise NotANumber(
                row,
                "is ambiguous, since its mark could be a decimal or a thousands separator; "
                "save the numbers with decimal points and no thousands separators",
            )
        possible = min(marks)
    group = "," if possible[0] == "." else "."
    return float(re.sub(f"[{group} ']", "", cell).replace(",", "."))


def _tidy(cell: str) -> str:
    # A leading apostrophe is how a spreadsheet marks a number that it holds as text.
    return (cell if cell.isascii() else cell.translate(_TYPOGRAPHY)).removeprefix("'")


def _marks(cell: str) -> str:
    """The decimal marks with which a cell is a number."""
    return "".join(mark for mark, pattern in _WRITTEN_WITH.items() if pattern.fullmatch(cell))
