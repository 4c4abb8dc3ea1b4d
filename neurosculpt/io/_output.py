"""Output files that appear whole or not at all."""

from __future__ import annotations

import os
import secrets
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from neurosculpt._errors import InputError
from neurosculpt._types import FilePath
from neurosculpt.io._text import as_path

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def check_not_input(path: FilePath, inputs: Iterable[FilePath | None]) -> None:
    """Refuse to write over a file that was read."""
    for source in inputs:
        with suppress(OSError):
            if source is not None and as_path(path).samefile(as_path(source)):
                raise InputError(f"{path} is an input and is never replaced; choose another name.")


def check_folder(folder: FilePath) -> None:
    """Refuse an output folder that cannot be made or written to, before any work is done."""
    path = as_path(folder, "folder").absolute()
    existing = next(place for place in (path, *path.parents) if place.exists())
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise InputError(f"{existing} is not a folder that can be written to; choose another.")


@contextmanager
def whole_file(path: FilePath, inputs: Iterable[FilePath | None] = ()) -> Iterator[Path]:
    """A temporary path with the same suffix, which becomes `path` if the block succeeds.

    A link, a pipe or a device is written to, as the shell would, and stays what it is.
    """
    path = as_path(path)
    check_not_input(path, inputs)
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder; give the name of a file.")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError(f"{path} is read-only; choose another name.")
        special = path.is_symlink() or (path.exists() and not path.is_file())
        with (_copied_into if special else _renamed_to)(path) as draft:
            yield draft
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror or error}. Choose a place that can take it."
        ) from error


@contextmanager
def _renamed_to(path: Path) -> Iterator[Path]:
    draft = path.with_name(f".{path.stem[:40]}-{secrets.token_hex(4)}{path.suffix}")
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        yield draft
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def _copied_into(path: Path) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, path.name)
        yield draft
        path.write_bytes(draft.read_bytes())


def csv_text(table: pd.DataFrame) -> str:
    """A table as CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    safe = table.rename(columns=_as_text)
    for index, dtype in enumerate(safe.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            safe.isetitem(index, safe.iloc[:, index].astype(object).map(_as_text))
    return safe.to_csv(index=False, lineterminator="\n")


def write_csv(table: pd.DataFrame, path: FilePath, inputs: Iterable[FilePath | None] = ()) -> None:
    """Write `csv_text(table)` to a file."""
    with whole_file(path, inputs) as draft:
        # A file's name may hold bytes that are not text.
        draft.write_bytes(csv_text(table).encode(errors="replace"))


def _as_text(value: object) -> object:
    runs = isinstance(value, str) and value.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{value}" if runs else value


def save_figure(figure: Figure, path: FilePath, inputs: Iterable[FilePath | None] = ()) -> None:
    """Write a figure, whole or not at all, in the format of the path's suffix."""
    with whole_file(path, inputs) as draft:
        figure.savefig(draft, dpi=150)
