"""An experiment's folder: the manifest, copies of the inputs, and each variant as it finishes."""

from __future__ import annotations

import errno
import json
import os
import sys
import time
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from neurosculpt._errors import InputError, counted, warn
from neurosculpt.io import check_not_input, whole_file
from neurosculpt.studies.catalogue import Key
from neurosculpt.studies.sweeps._manifest import MANIFEST, first_difference, read_manifest
from neurosculpt.studies.sweeps._runner import Record

LOG = "variants.jsonl"
TABLES = (
    *("results", "effects", "contrasts", "failures", "shares"),
    *("cell_effects", "cell_contrasts", "group_effects", "group_differences"),
)
REPORT = "report.html"
# In an experiment on several cells, each has an ordinary folder of its own in this one.
CELLS = "cells"
OUTPUTS = (*(f"{name.replace('_', '-')}.csv" for name in TABLES), REPORT)
_SYNC_SECONDS = 5


class FolderError(InputError):
    """Something is wrong with the folder, and not with a cell."""


class Log:
    """Appends a line for each variant. A line that a crash cuts short costs that variant alone."""

    def __init__(self, path: Path, file: IO[bytes], version: int) -> None:
        self._path, self._file, self._version = path, file, version
        self._synced = time.monotonic()

    def read(self) -> tuple[dict[int, Record], dict[int, str]]:
        # Through the locked file, which Windows lets no other handle read.
        self._file.seek(0)
        with open(self._file.fileno(), "rb", closefd=False) as lines:
            return _parse(self._path, lines)

    def save(self, variant: int, outcome: Record | str) -> None:
        """Save a variant's record, or the error that it failed with."""
        entry: dict[str, Any] = {"variant": variant}
        if isinstance(outcome, str):
            entry["error"] = outcome
        else:
            entry["anatomy"] = outcome.anatomy
            entry["length_miss"] = outcome.length_miss
            entry["values"] = [self._row(key, outcome) for key in outcome.values]
            entry["warnings"] = outcome.warnings
        line = f"{json.dumps({**entry, 'crc32': _checksum(entry)})}\n".encode()
        try:
            line = line if self._at_line_start() else b"\n" + line
            while line:
                line = line[self._file.write(line) :]
            if time.monotonic() - self._synced > _SYNC_SECONDS:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()
        except OSError as error:
            raise FolderError(
                f"Cannot write {self._path}: {error.strerror}. Make room, then run the same "
                "command: the finished variants are kept."
            ) from error

    def _row(self, key: Key, record: Record) -> list[Any]:
        row = [*key[:3], record.values[key]]
        return row if self._version == 1 else [*row, key.axis, *record.kept.get(key, ())]

    def _at_line_start(self) -> bool:
        self._file.seek(max(self._file.seek(0, os.SEEK_END) - 1, 0))
        return self._file.read(1) in (b"", b"\n")


def saved_manifest(folder: Path) -> dict[str, Any] | None:
    """The manifest of the experiment that a folder holds, or None if one can start there."""
    if os.path.isfile(folder):  # noqa: PTH113 (Path.is_file raises on some bad names)
        raise InputError(f"{folder} is a file; give the name of a folder.")
    if os.path.lexists(folder / MANIFEST):
        return read_manifest(folder)
    for name in (*OUTPUTS, LOG):
        with suppress(OSError):
            if (folder / name).stat().st_size:
                raise InputError(
                    f"{folder} holds {name} but no {MANIFEST}, so it is not this experiment's; "
                    "choose another folder."
                )
    return None


@contextmanager
def claim(
    folder: Path, manifest: dict[str, Any], files: dict[str, bytes], inputs: list[Path]
) -> Iterator[tuple[dict[str, Any], Log]]:
    """Start the experiment in a folder or take it up again, and keep other runs out meanwhile.

    Gives the folder's manifest and its log. `files` are the inputs' contents by role.
    """
    for name in (*OUTPUTS, LOG, MANIFEST):
        check_not_input(folder / name, inputs)
    with locked(folder, LOG) as file:
        saved = saved_manifest(folder)
        if saved is None:
            _start(folder, manifest, files)
        elif differs := first_difference(saved, manifest):
            raise different_experiment(folder, differs)
        yield saved or manifest, Log(folder / LOG, file, (saved or manifest)["format_version"])


@contextmanager
def locked(folder: Path, name: str) -> Iterator[IO[bytes]]:
    """A file in the folder, open for appending, which keeps other runs out."""
    refuse_links(folder, name, "inputs", CELLS)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        file = (folder / name).open("a+b", buffering=0)
    except OSError as error:
        raise FolderError(
            f"Cannot write in {folder}: {error.strerror}. Choose a place that can take it."
        ) from error
    with file:
        if not _lock(file):
            raise FolderError(f"Another run is working in {folder}; wait for it, or stop it.")
        yield file


def refuse_links(folder: Path, *names: str) -> None:
    """A folder that someone sent must not lead a run to write outside it."""
    for path in (folder / name for name in names):
        if path.is_symlink() or (path.exists() and not path.is_file() and not path.is_dir()):
            raise FolderError(
                f"{path} is a link, which a run does not write through; put a real copy there."
            )


def own_file(path: Path) -> Path:
    """`path`, where a link or a pipe has been removed so that a plain file can take its place."""
    if path.is_symlink() or (path.exists() and not path.is_file() and not path.is_dir()):
        with suppress(OSError):
            path.unlink()
    return path


def different_experiment(folder: Path | None, how: str) -> InputError:
    return FolderError(
        f"{folder} holds a different experiment: {how}. Choose another folder, or repeat the "
        "first command to carry on."
    )


def read_log(folder: Path) -> tuple[dict[int, Record], dict[int, str]]:
    """The saved records, and the last error of each variant that has none."""
    try:
        with (folder / LOG).open("rb") as lines:
            return _parse(folder / LOG, lines)
    except OSError as error:
        raise InputError(
            f"Cannot read {folder / LOG}: {error.strerror}. Run the experiment's command again."
        ) from error


def _parse(path: Path, lines: Iterable[bytes]) -> tuple[dict[int, Record], dict[int, str]]:
    records: dict[int, Record] = {}
    errors: dict[int, str] = {}
    keys: dict[Key, Key] = {}
    altered = 0
    for line in lines:
        try:
            entry = json.loads(line)
        except ValueError:
            continue
        if not isinstance(entry, dict) or entry.pop("crc32", None) != _checksum(entry):
            altered += 1
        elif "error" in entry:
            errors[entry["variant"]] = entry["error"]
        else:
            named = ((Key(*row[:3], *row[4:5]), row) for row in entry["values"])
            rows = {keys.setdefault(key, key): row for key, row in named}
            records[entry["variant"]] = Record(
                entry["anatomy"],
                {key: row[3] for key, row in rows.items()},
                entry["length_miss"],
                tuple(entry["warnings"]),
                {key: (row[5], row[6]) for key, row in rows.items() if len(row) > 5},
            )
    if altered:
        warn(f"Ignored {counted(altered, 'line')} of {path} that changed after being saved.")
    return records, {variant: text for variant, text in errors.items() if variant not in records}


def _checksum(entry: dict[str, Any]) -> int:
    return zlib.crc32(json.dumps(entry).encode())


def _start(folder: Path, manifest: dict[str, Any], files: dict[str, bytes]) -> None:
    """The manifest comes last: a folder that has it has all that it names."""
    for role, content in files.items():
        copy = folder / manifest["cell"][role]["copy"]
        if not copy.exists():
            with whole_file(own_file(copy)) as draft:
                draft.write_bytes(content)
        elif copy.is_dir() or copy.read_bytes() != content:
            raise InputError(f"{copy} is another file than this input; choose another folder.")
    write_manifest(folder, manifest)


def write_manifest(folder: Path, manifest: dict[str, Any]) -> None:
    with whole_file(own_file(folder / MANIFEST)) as draft, draft.open("wb") as file:
        file.write(f"{json.dumps(manifest, indent=1)}\n".encode())
        file.flush()
        os.fsync(file.fileno())


def _lock(file: IO[bytes]) -> bool:
    """False if another process has the lock. It ends with its process, however that ends."""
    try:
        if sys.platform == "win32":
            import msvcrt

            file.seek(0)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Some clusters' file systems have no locks.
        return error.errno not in (errno.EAGAIN, errno.EACCES)
    return True
