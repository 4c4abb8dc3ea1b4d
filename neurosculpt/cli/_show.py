"""Tables for the terminal, a pipe or a file."""

from __future__ import annotations

import math
import shutil
import sys
import textwrap
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

# The lines of a header, and the cells below it.
_Column = tuple[list[str], list[str]]


def show(
    table: pd.DataFrame, output: Path | None = None, inputs: Iterable[Path | None] = ()
) -> None:
    """Write CSV to `output` or to a pipe; on a terminal, print the table readably."""
    from neurosculpt.io import csv_text, write_csv

    if output is not None:
        write_csv(table, output, inputs)
        note(f"Wrote {output}")
    elif sys.stdout.isatty():
        print(readable(table))
    else:
        sys.stdout.write(csv_text(table))


def readable(table: pd.DataFrame) -> str:
    """A table in aligned columns.

    If it is wider than the terminal, its headers take several lines. If that is not enough, it is
    shown in parts, each with the columns that tell its rows apart.
    """
    if table.empty:
        return f"No rows ({', '.join(map(str, table.columns))})"
    width = shutil.get_terminal_size((100, 24)).columns
    cells = [[_text(value) for value in column] for _, column in table.items()]
    columns = [([str(name)], own) for name, own in zip(table.columns, cells, strict=True)]
    if _width(columns) > width:
        columns = [(_folded(header[0], own), own) for header, own in columns]
    repeats = table.astype(str).set_axis(range(len(columns)), axis=1).duplicated
    few = [n for n in range(1, len(columns)) if _width(columns[:n]) <= 0.8 * width]
    keys = next((n for n in few if not repeats(list(range(n))).any()), 1)
    parts = [columns[: keys + 1]]
    for column in columns[keys + 1 :]:
        if _width([*parts[-1], column]) > width:
            parts.append(columns[:keys])
        parts[-1].append(column)
    return "\n\n".join(map(_aligned, parts))


def _text(value: object) -> str:
    if not isinstance(value, float):
        return "-" if value is None or str(value) == "<NA>" else str(value)
    if math.isnan(value):
        return "-"
    return f"{value:.1f}".removesuffix(".0") if abs(value) >= 1000 else f"{value:.4g}"


def _folded(header: str, cells: list[str]) -> list[str]:
    room = max(map(len, [*header.split("_"), *cells]))
    return textwrap.wrap(header.replace("_", " "), room) or [""]


def _width(columns: list[_Column]) -> int:
    return sum(max(map(len, header + cells)) + 2 for header, cells in columns) - 2


def _aligned(columns: list[_Column]) -> str:
    depth = max(len(header) for header, _ in columns)
    filled = [[""] * (depth - len(header)) + header + cells for header, cells in columns]
    widths = [max(map(len, column)) for column in filled]
    rows = zip(*filled, strict=True)
    return "\n".join("  ".join(map(str.rjust, row, widths)).rstrip() for row in rows)


def note(message: str) -> None:
    """Say something on standard error, which keeps standard output a clean table."""
    print(message, file=sys.stderr)


def tell(sentences: Iterable[str]) -> None:
    """Say what was found, as a paragraph on standard error."""
    note(f"\n{textwrap.fill(' '.join(sentences), min(shutil.get_terminal_size().columns, 100))}\n")
