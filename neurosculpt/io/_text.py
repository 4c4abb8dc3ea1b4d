"""Files as text, whichever program and system saved them."""

from __future__ import annotations

import codecs
import gzip
import io
import os
import re
import stat
import zlib
from pathlib import Path

from neurosculpt._errors import InputError
from neurosculpt._types import FilePath

MAX_BYTES = 1_000_000_000
MAX_UNPACKED_BYTES = 200_000_000
_STRETCH = 2_000_000
# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Byte by byte, so that one stray letter does not spoil a file that is otherwise UTF-8.
_WINDOWS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_NOT_TEXT = {
    b"\x1f\x8b": "is compressed with gzip more than once; unpack it first",
    b"BZh91AY": "is compressed with bzip2; unpack it first",
    b"\xfd7zXZ": "is compressed with xz; unpack it first",
    b"PK\x03\x04": "is a zip archive or a workbook; unpack it, or save it as text",
    b"\xd0\xcf\x11\xe0": "is an old Excel (.xls) or Office file; save it as text",
    b"\x89HDF": "is an HDF5 file, not text; if it is a morphology, name it .h5",
    b"%PDF": "is a PDF document; save its contents as text",
    b"PAR1": "is a Parquet table; read it with pandas.read_parquet, and give the DataFrame",
    b"ARROW1": "is a Feather table; read it with pandas.read_feather, and give the DataFrame",
}
# Text that a spreadsheet would run, after any apostrophes that are the text's own.
_FORMULA = re.compile(r"'* *[=+\-@\t\r]")


def as_path(path: object, what: str = "file") -> Path:
    """`path` as a `Path`, with `~` expanded."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Give the {what} as a path, not as {type(path).__name__}.")
    return Path(os.path.expanduser(path))  # noqa: PTH111 (Path.expanduser raises on "~name")


def read_bytes(path: FilePath) -> bytes:
    """The contents of a file that exists and is neither empty nor absurdly large."""
    path = as_path(path)
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{path} is a folder; give the name of a file in it.")
        data = b""
        if status.st_size <= MAX_BYTES:
            with path.open("rb") as file:
                # A pipe states no size.
                data = file.read(status.st_size or MAX_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{path} does not exist; check its name and folder.") from None
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror}. Check its name and permissions."
        ) from error
    if max(status.st_size, len(data)) > MAX_BYTES:
        raise InputError(f"{path} is over the limit of {MAX_BYTES:,} bytes; split or thin it.")
    if not data:
        raise InputError(f"{path} is empty; save or copy it again.")
    return data


def read_unpacked(path: FilePath) -> bytes:
    """`read_bytes`, unpacked if the file is compressed with gzip, whatever its name."""
    data = read_bytes(path)
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_UNPACKED_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(
            f"{path} is compressed with gzip, but damaged or cut short ({error}); copy it again."
        ) from None
    if len(data) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{path} unpacks to over the limit of {MAX_UNPACKED_BYTES:,} bytes; if it really is "
            "that large, unpack it yourself."
        )
    return data


def unpacked_name(path: FilePath) -> Path:
    """A path without the .gz at its end, if it has one."""
    path = Path(path)
    return path.with_suffix("") if path.suffix.lower() == ".gz" else path


def guarded(cell: object) -> object:
    """A cell of a table, with an apostrophe before it if a spreadsheet would run it."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def unguarded(cell: str) -> str:
    """The text that `guarded` was given."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def read_text(path: FilePath) -> str:
    """A text file's contents, with "\\n" for every line end and no byte-order mark."""
    return decode(read_unpacked(path), path)[0]


def decode(data: bytes, path: FilePath) -> tuple[str, bool]:
    """The text in `data`, and whether its code page had to be assumed (Windows-1252)."""
    for start, problem in _NOT_TEXT.items():
        if data.startswith(start):
            raise InputError(f"{path} {problem}.")
    encoding, assumed = _encoding(data), False
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(
                f"{path} looks like {encoding.upper()} but is damaged or is not text; "
                "save it again as UTF-8."
            ) from None
        text, assumed = data.decode(errors="surrogateescape").translate(_WINDOWS), True
    # DOS ends a file with Ctrl-Z, and files that were joined have marks in the middle.
    text = text.rstrip("\x1a\0").replace("\ufeff", "")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(
            f"{path}, line {line}: binary data (a zero byte), not text; export it again."
        )
    if not text or text.isspace():
        raise InputError(f"{path} is empty; save or copy it again.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), assumed


def has_long_stretch(text: str, mark: str) -> bool:
    """Whether a text goes on for megabytes without `mark`, such as the end of a line."""
    starts = range(0, len(text) - _STRETCH, _STRETCH)
    return any(text.find(mark, start, start + _STRETCH) < 0 for start in starts)


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, wide encodings show in the zero bytes of their digits and Latin letters.
    head = data[:400]
    zero = tuple(head[place::4].count(0) > len(head) / 8 for place in range(4))
    wide: dict[tuple[bool, ...], str] = {
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
    }
    return wide.get(zero, "utf-8")
