"""The sheets of an Excel workbook, .xlsx or .xls, as text."""

from __future__ import annotations

import io
import unicodedata
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from neurosculpt._errors import InputError
from neurosculpt.io._extras import format_library
from neurosculpt.io._text import MAX_BYTES
from neurosculpt.io._xml import refuse_entities

_XLSX, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
MAX_CELLS = 50_000_000

# A row's number, from 1, and its cells.
Row = tuple[int, list[str]]
Sheets = dict[str, list[Row]]
_Values = Iterator[tuple[str, Iterable[Iterable[object]]]]


def is_workbook(data: bytes) -> bool:
    return data.startswith((_XLSX, _XLS))


def read_sheets(data: bytes, path: Path) -> Sheets:
    """The rows that are not empty, of the sheets that have any."""
    is_old = data.startswith(_XLS)
    sheets: Sheets = {}
    cells = 0
    try:
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions, which do not bear on the values.
            warnings.simplefilter("ignore")
            for name, rows in (_xls_values if is_old else _xlsx_values)(data, path):
                for line, values in enumerate(rows, 1):
                    texts = _cell_texts(values)
                    cells += len(texts) + 1
                    if cells > MAX_CELLS:
                        raise ValueError(f"it is over the limit of {MAX_CELLS:,} cells")
                    if texts:
                        sheets.setdefault(name, []).append((line, texts))
    except InputError:
        raise
    except Exception as error:  # A damaged workbook raises whatever zip, XML or its library does.
        raise InputError(
            f"{path} is not a readable .{'xls' if is_old else 'xlsx'} workbook ({error}); save it "
            "as .xlsx or CSV."
        ) from error
    return sheets


def _xlsx_values(data: bytes, path: Path) -> _Values:
    import openpyxl

    archive = ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > MAX_BYTES:
        raise ValueError(f"unpacked, it is over the limit of {MAX_BYTES:,} bytes")
    for part in archive.infolist():
        with archive.open(part) as file:
            refuse_entities(file, path)
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    for sheet in book.worksheets:
        # Some programs state the wrong size, which would cut the table short.
        sheet.reset_dimensions()
        yield sheet.title, sheet.iter_rows(values_only=True)


def _xls_values(data: bytes, path: Path) -> _Values:
    xlrd = format_library("xlrd", f"{path} is an old Excel (.xls) workbook")

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        # The format has no whole numbers, and those of over 15 digits are not exact.
        is_whole = isinstance(cell.value, float) and cell.value.is_integer()
        return int(cell.value) if is_whole and abs(cell.value) < 1e15 else cell.value

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)
    for sheet in book.sheets():
        yield sheet.name, (map(value, row) for row in sheet.get_rows())


def _cell_texts(values: Iterable[object]) -> list[str]:
    cells = ["" if value is None else str(value).strip() for value in values]
    cells = [unicodedata.normalize("NFC", cell) for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells
