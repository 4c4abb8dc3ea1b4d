"""The three kinds of cell that an experiment takes: a file, a builder, or a live `Cell`."""

from __future__ import annotations

import hashlib
import inspect
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from neurosculpt._errors import InputError
from neurosculpt._own_code import names_function
from neurosculpt.cell import Cell, Member, load, members_of
from neurosculpt.io import as_path
from neurosculpt.studies.catalogue import as_json


@dataclass(frozen=True, eq=False)
class Source:
    """An open `cell`, and the `recipe` by which a worker makes the same one, if there is one.

    `files` holds the input files' contents by role, and `about` is the manifest's entry.
    """

    cell: Cell
    recipe: Callable[[], Cell] | None
    about: dict[str, Any]
    files: dict[str, bytes]


def one_cell(cell: Any, spines: Any, load_options: Any) -> Member:
    """The cell of an experiment on one cell."""
    options = checked_load_options(load_options)
    if isinstance(cell, str | os.PathLike) and not names_function(cell):
        return Member(Path(cell).stem, cell, spines, options)
    if spines is not None or options != checked_load_options(None):
        raise InputError(
            "Spines and the options of loading go with a morphology file; for a Cell or a builder, "
            "give them to ns.load or ns.wrap."
        )
    return members_of([cell])[0]


def open_source(member: Member, for_workers: bool) -> Source:
    """Load, build or take the cell."""
    if member.kind == "file":
        return _from_file(member)
    recipe = member.portable().open if for_workers or member.kind == "builder" else None
    return Source(member.open(), recipe, {"kind": member.kind, "name": member.name}, {})


def _from_file(member: Member) -> Source:
    cell, spines, options = member.open(), member.spines, member.options
    path = as_path(member.source).absolute()
    files = {"morphology": path.read_bytes()}
    about: dict[str, Any] = {"kind": "file", "name": cell.name, "spines": None}
    about["morphology"] = _entry("cell", path, files["morphology"])
    if isinstance(spines, pd.DataFrame):
        files["spines"] = spines.to_csv(index=False, lineterminator="\n").encode()
        about["spines"] = _entry("spines", Path("table.csv"), files["spines"])
    elif spines is not None:
        spines = as_path(spines).absolute()
        files["spines"] = spines.read_bytes()
        about["spines"] = _entry("spines", spines, files["spines"])
    about["load_options"] = as_json(options, "load_options")
    return Source(cell, partial(load, path, spines, **options), about, files)


def checked_load_options(given: Any) -> dict[str, Any]:
    """Defaults are recorded too, since they are part of the model."""
    given = given or {}
    parameters = inspect.signature(load).parameters.values()
    usual = {each.name: each.default for each in parameters if each.kind is each.KEYWORD_ONLY}
    if not isinstance(given, Mapping) or given.keys() - usual:
        raise InputError(f"load_options={given!r} must be a dictionary of {', '.join(usual)}.")
    return usual | dict(given)


def _entry(role: str, path: Path, content: bytes) -> dict[str, str]:
    return {
        "file": path.name,
        "copy": f"inputs/{role}{_suffix(path)}",
        "sha256": hashlib.sha256(content).hexdigest(),
    }


def _suffix(path: Path) -> str:
    return "".join(path.suffixes[-2:]) if path.suffix.lower() == ".gz" else path.suffix
