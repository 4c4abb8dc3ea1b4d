"""Output files that appear whole or not at all."""

from __future__ import annotations

import os
import re
import secrets
import stat
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from neurosculpt._errors import InputError
from neurosculpt._types import FilePath
from neurosculpt.io._text import as_path, guarded

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_LINKS = 40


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
def whole_file(
    path: FilePath, inputs: Iterable[FilePath | None] = (), *, follow_links: bool = True
) -> Iterator[Path]:
    """A temporary path with the same suffix, which becomes `path` if the block succeeds.

    A replaced file keeps its permissions. A link, a pipe or a device is written to, as the shell
    would, and stays what it is; with `follow_links=False` it is replaced instead.
    """
    with whole_files([path], inputs, follow_links=follow_links) as (draft,):
        yield draft


@contextmanager
def whole_files(
    paths: Sequence[FilePath], inputs: Iterable[FilePath | None] = (), *, follow_links: bool = True
) -> Iterator[list[Path]]:
    """As `whole_file`, for files that belong together: all are replaced, or none is."""
    named, inputs = [as_path(path) for path in paths], list(inputs)
    for path in named:
        check_not_input(path, inputs)
    try:
        with ExitStack() as stack:
            drafts = [stack.enter_context(_draft_of(path, follow_links)) for path in named]
            if len({os.path.realpath(path) for path in named}) < len(named) and follow_links:
                raise InputError(f"{_listed(named)} are one file; give each its own name.")
            yield [draft.path for draft in drafts]
            _put_in_place(drafts)
    except OSError as error:
        raise InputError(
            f"Cannot write {_listed(named)}: {error.strerror or error}. Choose a place that can "
            "take it."
        ) from error


def _listed(paths: Sequence[Path]) -> str:
    return " and ".join(map(str, paths[:2])) + " and the others" * (len(paths) > 2)


@dataclass(frozen=True)
class _Draft:
    """New contents at `path`. They take the place of `target`, or are `poured` into it."""

    path: Path
    target: Path
    poured: bool = False
    old: os.stat_result | None = None


@contextmanager
def _draft_of(path: Path, follow_links: bool) -> Iterator[_Draft]:
    exists = path.exists() and (follow_links or not path.is_symlink())
    if exists and path.is_dir():
        raise InputError(f"{path} is a folder; give the name of a file.")
    if exists and not os.access(path, os.W_OK):
        raise InputError(f"{path} is read-only; choose another name.")
    target = _file_behind(path) if follow_links else path
    if target is None:
        with tempfile.TemporaryDirectory() as folder:
            yield _Draft(Path(folder, path.name), path, poured=True)
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = _beside(target, path.suffix)
    old = target.stat() if exists and target.is_file() else None
    try:
        if old is not None:
            # The new contents of a private file are never open to others, even as a draft.
            draft.touch(0o600, exist_ok=False)
        yield _Draft(draft, target, old=old)
    finally:
        with suppress(OSError):
            draft.unlink()


def _file_behind(path: Path) -> Path | None:
    """Where links lead, or None if what is there cannot be replaced by a new file."""
    if path.exists() and not path.is_file():
        return None
    target = path
    for _ in range(_MOST_LINKS):
        # /dev/stdout leads to a file that the shell holds open, and must go on holding.
        if re.match(r"/proc/|/dev/fd/", f"{os.path.realpath(target.parent)}/"):
            return None
        if not target.is_symlink():
            return target if target == path or os.access(target.parent, os.W_OK) else None
        target = target.parent / target.readlink()
    return None


def _beside(target: Path, suffix: str) -> Path:
    return target.with_name(f".{target.stem[:40]}-{secrets.token_hex(4)}{suffix}")


def _put_in_place(drafts: list[_Draft]) -> None:
    renamed = [draft for draft in drafts if not draft.poured]
    for draft in renamed:
        _finish(draft)
    for draft in drafts:
        if draft.poured:
            draft.target.write_bytes(draft.path.read_bytes())
    # Until the last is in place, each old file is only set aside.
    aside: list[tuple[Path, Path | None]] = []
    try:
        for draft in renamed:
            if draft is not renamed[-1]:
                old = _beside(draft.target, ".old") if os.path.lexists(draft.target) else None
                aside.append((draft.target, old and draft.target.replace(old)))
            draft.path.replace(draft.target)
    except BaseException:
        for target, old in aside:
            if old is None:
                target.unlink(missing_ok=True)
            else:
                old.replace(target)
        raise
    for _, old in aside:
        if old is not None:
            old.unlink()


def _finish(draft: _Draft) -> None:
    """Some disks, such as those on a network, say that they are full only when asked to sync."""
    with draft.path.open("rb+") as file:
        os.fsync(file.fileno())
    if draft.old is None:
        return
    for owner in ((-1, draft.old.st_gid), (draft.old.st_uid, -1)):
        with suppress(OSError, AttributeError):
            os.chown(draft.path, *owner)
    # Memory sticks and some shares have no permissions to set.
    with suppress(OSError):
        draft.path.chmod(stat.S_IMODE(draft.old.st_mode))


def csv_text(table: pd.DataFrame) -> str:
    """A table as CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    safe = table.rename(columns=guarded)
    for index, dtype in enumerate(safe.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            # Series.map would make floats of long ids that stand beside a blank.
            cells = [guarded(cell) for cell in safe.iloc[:, index].tolist()]
            safe.isetitem(index, pd.Series(cells, index=safe.index, dtype=object))
    return safe.to_csv(index=False, lineterminator="\n")


def csv_bytes(table: pd.DataFrame) -> bytes:
    """`csv_text(table)` as UTF-8."""
    # A file's name may hold bytes that are not text.
    return csv_text(table).encode(errors="replace")


def write_csv(
    table: pd.DataFrame,
    path: FilePath,
    inputs: Iterable[FilePath | None] = (),
    *,
    follow_links: bool = True,
) -> None:
    """Write `csv_text(table)` to a file, as `whole_file` does."""
    with whole_file(path, inputs, follow_links=follow_links) as draft:
        draft.write_bytes(csv_bytes(table))


def save_figure(figure: Figure, path: FilePath, inputs: Iterable[FilePath | None] = ()) -> None:
    """Write a figure, whole or not at all, in the format of the path's suffix."""
    with whole_file(path, inputs) as draft:
        figure.savefig(draft, dpi=150)
