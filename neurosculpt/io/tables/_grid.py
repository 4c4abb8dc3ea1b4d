"""The header and the rows of a table in a text file or a workbook."""

from __future__ import annotations

import csv
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from neurosculpt._errors import InputError, counted, warn
from neurosculpt.io._headers import Vocabulary, is_unit, key
from neurosculpt.io._numbers import is_number
from neurosculpt.io._text import decode, read_unpacked, unguarded
from neurosculpt.io.tables._workbooks import Row, Sheets, is_workbook, read_sheets

MAX_ROWS = 2_000_000
MAX_COLUMNS = 1_000
_HEADER_WITHIN = 100
# On a tie the first wins, so a single column keeps its decimal commas. " " is any run of blanks.
_SEPARATORS = ("\t", ";", ",", "|", " ")
_SUMMARIES = ("total", "totals", "grandtotal", "sum")

_LABELLED_SUMMARY = re.compile(r"(average|mean|median|total|sum|sd|count) ?[:=]", re.I)


@dataclass(frozen=True)
class Grid:
    """Cells as stripped text. `lines` has each row's line in the file, or its row in the sheet."""

    headers: list[str]
    rows: list[list[str]]
    lines: list[int]
    separator: str | None


def read_grid(
    path: Path,
    vocabulary: Vocabulary,
    unnamed: Sequence[str],
    combine: Callable[[Sheets], Sheets] | None = None,
) -> Grid:
    """The table under the row that has most known headers. `unnamed` heads bare numbers."""
    data = read_unpacked(path)
    if is_workbook(data):
        sheets = read_sheets(data, path)
        return _from_workbook(combine(sheets) if combine else sheets, path, vocabulary, unnamed)
    text, assumed = decode(data, path)
    if text.lstrip().startswith("<?xml"):
        raise InputError(f"{path} is XML, not a table; save the table as .xlsx or CSV.")
    if text.count("\n") > 2 * MAX_ROWS:
        raise _too_long(path)
    lines = unicodedata.normalize("NFC", text).split("\n")
    top = list(
        islice(((n, line) for n, line in enumerate(lines, 1) if line.strip()), _HEADER_WITHIN)
    )
    # Line by line, because a title may hold a quotation mark that never closes.
    tops = [[(n, _split(line, separator)) for n, line in top] for separator in _SEPARATORS]
    best, (line, headers) = _find_header(tops, vocabulary, unnamed)
    separator = _SEPARATORS[best]
    grid = _collect(path, headers, _text_rows(path, lines, line, separator), separator)
    if assumed:
        _tell_code_page(path, grid)
    return grid


def _split(line: str, separator: str) -> list[str]:
    line = line[:100_000].strip(" ").removeprefix("#")
    if separator == " ":
        line = " ".join(line.split())
    return [c.strip() for c in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]


def _text_rows(path: Path, lines: list[str], after: int, separator: str) -> Iterator[Row]:
    body: Iterable[str] = islice(lines, after, None)
    if separator == " ":
        body = (" ".join(line.split()) for line in body)
    reader = csv.reader((f"{line}\n" for line in body), delimiter=separator, skipinitialspace=True)
    line = after + 1
    try:
        for cells in reader:
            end = after + reader.line_num
            if end > line and sum(cell.count('"') for cell in lines[line - 1 : end]) % 2:
                raise csv.Error
            yield line, [cell.strip() for cell in cells]
            line = end + 1
    except csv.Error:
        raise InputError(
            f"{path}, line {line}: a quotation mark is never closed, or a cell is far too long; "
            "mend that line."
        ) from None


def _find_header(
    tops: list[list[Row]], vocabulary: Vocabulary, unnamed: Sequence[str]
) -> tuple[int, Row]:
    """Of several readings of a file's first rows, the best, and its header row."""
    rows = [(index, row) for index, top in enumerate(tops) for row in top if any(row[1])]
    if not rows:
        return 0, (0, [])
    scores = [vocabulary.count(cells[:MAX_COLUMNS]) for _, (_, cells) in rows]
    if unnamed and max(scores) < len(unnamed):
        bare = [(row[0], index) for index, row in rows if _is_bare(row[1], len(unnamed))]
        if bare:
            line, index = min(bare)
            above = [[c for c in cells if c] for n, cells in tops[index] if n < line]
            if not above or len(above[-1]) != len(unnamed):
                return index, (line - 1, list(unnamed))
    # A title may use the same words, but it does not stand on data of its own width.
    ranks = [
        (min(score, 2), _heads(tops[i], row, vocabulary), score, not score and len(row[1]) > 1)
        for score, (i, row) in zip(scores, rows, strict=True)
    ]
    best, (_, headers) = rows[ranks.index(max(ranks))]
    # Blanks also split headers of two words, and so may find more known ones than there are.
    sound = [at for at, rank in enumerate(ranks) if rank[:2] == (2, True)]
    if sound and _SEPARATORS[best] == " ":
        best, (_, headers) = rows[max(sound, key=lambda at: (rows[at][0] != best, ranks[at]))]
    # A header may be repeated, and the table starts at the first.
    return best, next(row for row in tops[best] if row[1] == headers)


def _is_bare(cells: list[str], width: int) -> bool:
    return len(cells) == width and all(map(is_number, cells))


def _heads(top: list[Row], row: Row, vocabulary: Vocabulary) -> bool:
    """Whether the next row looks like this one's data."""
    below = next((cells for line, cells in top if line > row[0] and any(cells)), [])
    return (
        len(below) == len(row[1])
        and sum(map(bool, row[1])) >= sum(map(bool, below)) - 1
        and (vocabulary.count(below[:MAX_COLUMNS]) < 2 or any(map(is_number, below[:MAX_COLUMNS])))
    )


def _collect(path: Path, headers: list[str], body: Iterable[Row], separator: str | None) -> Grid:
    """The rows that hold data, all as wide as the header."""
    if len(headers) > MAX_COLUMNS:
        raise InputError(
            f"{path} has over {MAX_COLUMNS:,} columns; give one row, not one column, to each item."
        )
    width, repeated = len(headers), [cell.casefold() for cell in headers]
    rows: list[list[str]] = []
    lines: list[int] = []
    for line, cells in body:
        if not "".join(cells).strip("-") or _is_comment(cells, width):
            continue
        if cells[0].casefold() == repeated[0] and [c.casefold() for c in cells] == repeated:
            continue
        if any(cells[width:]) or (len(cells) < width and separator == " "):
            raise InputError(
                f"{path}, line {line}: {counted(len(cells), 'value')} under "
                f"{counted(width, 'header')} ({', '.join(headers)[:200]}). "
                + (
                    "If the numbers have decimal commas, separate the columns with semicolons; "
                    "put text that holds a comma in quotation marks."
                    if separator == ","
                    else "Give every column a header and a value, and use one separator."
                )
            )
        cells = cells if len(cells) == width else (cells + [""] * width)[:width]
        if not rows and _is_units(cells):
            headers = [f"{h} {c}" if is_unit(c) else h for h, c in zip(headers, cells, strict=True)]
            continue
        rows.append(cells)
        lines.append(line)
        if len(rows) > MAX_ROWS:
            raise _too_long(path)
    while len(rows) > 1 and _is_labelled_summary(rows[-1]):
        del rows[-1], lines[-1]
    if len(rows) > 1 and key(rows[-1][0]) in _SUMMARIES:
        warn(f"{path}: left out the last row, {rows[-1][0]!r}, as a summary of the others.")
        del rows[-1], lines[-1]
    return Grid(list(map(unguarded, headers)), rows, lines, separator)


def _is_labelled_summary(cells: list[str]) -> bool:
    """Neurolucida Explorer ends a report with cells such as "Average: 1.4"."""
    labelled = sum(_LABELLED_SUMMARY.match(cell) is not None for cell in cells)
    return 2 * labelled > sum(map(bool, cells))


def _is_units(cells: list[str]) -> bool:
    """Whether a row gives units. Those that are not known here must be in brackets, or few."""
    other = [cell for cell in cells if key(cell) and not is_unit(cell) and cell[0] not in "(["]
    known = sum(map(is_unit, cells))
    return (
        known > 0
        and len(other) <= known
        and not any(map(is_number, cells))
        and (not other or any(len(cell) > 1 for cell in cells if is_unit(cell)))
    )


def _is_comment(cells: list[str], width: int) -> bool:
    """A first cell such as "#3" or "#N/A" in a full row, or beside numbers, is data."""
    first = cells[0]
    if first.startswith("```"):
        return True
    if not first.startswith("#"):
        return False
    return first[1:2] in ("", " ", "#") or (len(cells) != width and not any(map(is_number, cells)))


def _too_long(path: Path) -> InputError:
    return InputError(f"{path} is over the limit of {MAX_ROWS:,} rows; split it.")


def _tell_code_page(path: Path, grid: Grid) -> None:
    foreign = [cell for cells in grid.rows for cell in cells if not cell.isascii()]
    if foreign:
        warn(
            f"{path} is not UTF-8, so {counted(len(foreign), 'cell')} such as {foreign[0]!r} were "
            "read as Windows-1252. If that looks wrong, save the file as UTF-8."
        )


def _from_workbook(
    sheets: Sheets, path: Path, vocabulary: Vocabulary, unnamed: Sequence[str]
) -> Grid:
    """The first of the sheets that have most known headers."""
    if not sheets:
        raise InputError(f"{path} is empty; save or copy it again.")
    found = {
        name: _find_header([rows[:_HEADER_WITHIN]], vocabulary, unnamed)[1]
        for name, rows in sheets.items()
    }
    scores = {name: vocabulary.count(headers) for name, (_, headers) in found.items()}
    name, *others = (name for name in sheets if scores[name] == max(scores.values()))
    if others and scores[name]:
        warn(
            f"{path}: read the sheet {name!r}, and left out {counted(len(others), 'sheet')} with "
            f"such a table, as {others[0]!r}. To read another, save it as a file of its own."
        )
    line, headers = found[name]
    width = max(len(cells) for _, cells in sheets[name])
    headers = headers + [""] * (width - len(headers))
    return _collect(path, headers, (row for row in sheets[name] if row[0] > line), None)
