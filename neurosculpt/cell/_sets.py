"""One cell or many, in any of the ways in which they are given."""

from __future__ import annotations

import itertools
import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from neurosculpt._checks import several
from neurosculpt._errors import InputError, noting_warnings
from neurosculpt._own_code import call_own, import_function, names_function
from neurosculpt._types import FilePath
from neurosculpt.arbor import Arbor
from neurosculpt.cell.building import load, read_any
from neurosculpt.io import (
    CELL_COLUMNS,
    LISTED_OPTIONS,
    is_morphology,
    own_options,
    read_listed_cells,
    read_table,
    unpacked_name,
    where,
)

if TYPE_CHECKING:
    from neurosculpt.cell.core import Cell

# NEURON is imported only to open a cell, so that tables of positions can be told from lists of
# cells without it.


@dataclass(frozen=True, eq=False)
class Member:
    """One cell of a set, not yet opened. Its `source` is a morphology file, a builder or a `Cell`.

    A file comes with its table of `spines` and its `options` for `load`. `labels` holds the cell's
    `group`, if the set has groups, and any further columns of a list.
    """

    name: str
    source: Any
    spines: FilePath | pd.DataFrame | None = None
    options: dict[str, Any] = field(default_factory=dict)
    labels: dict[str, Any] = field(default_factory=dict)
    # The row of a list that it comes from, for messages.
    origin: str = ""

    @property
    def kind(self) -> str:
        """How the cell is given: as a "file", a "cell" or a "builder"."""
        if isinstance(self.source, str | os.PathLike):
            return "file"
        return "builder" if callable(self.source) else "cell"

    @property
    def files(self) -> list[Path]:
        """The files that opening it reads."""
        return [
            Path(each) for each in (self.source, self.spines) if isinstance(each, str | os.PathLike)
        ]

    def open(self) -> Cell:
        """Load or build the cell. A `Cell` is given as it is."""
        from neurosculpt.cell.building import wrap

        if self.kind == "file":
            return load(self.source, self.spines, **self.options)
        model = call_own("The builder", self.source) if self.kind == "builder" else self.source
        if model is None:
            raise InputError(
                "The builder returned None; let it return ns.wrap(model), or the model."
            )
        return model if _is_cell(model) else wrap(model)

    def arbor(self) -> Arbor:
        """The anatomy alone, for which a file needs no live sections."""
        if self.kind != "file":
            return self.open().arbor
        of_tracing = set(LISTED_OPTIONS) - {"spine_scale"}
        given = {name: value for name, value in self.options.items() if name in of_tracing}
        return read_any(self.source, **given).arbor

    def portable(self) -> Member:
        """The member in a form that can be sent to a worker."""
        from neurosculpt.cell._copies import replica_of

        return replace(self, source=replica_of(self.source)) if self.kind == "cell" else self


def members_of(cells: Any, **options: Any) -> list[Member]:
    """The cells in a `Cell`, a morphology file or a builder; a list of those; a mapping from each
    group to its cells; or a table of cells. `options` go to `load`, unless a table has its own.

    Each gets a name of its own: the second `cell` becomes `cell (2)`.
    """
    members, taken = [], set()
    for member in _members(cells):
        names = (f"{member.name} ({n})" if n > 1 else member.name for n in itertools.count(1))
        taken.add(name := next(name for name in names if name not in taken))
        members.append(replace(member, name=name, options=options | member.options))
    if not members:
        raise InputError("No cells were given; give at least one.")
    return members


def groups_of(members: list[Member]) -> list[str]:
    """Each cell's group as text, where every cell must have one."""
    groups = [member.labels.get("group") for member in members]
    if None in groups:
        member = members[groups.index(None)]
        raise InputError(
            f"{member.origin or member.name} names no group. Give every cell one: in a list's "
            "column headed group, or as in {'young': [...], 'old': [...]}."
        )
    return [f"{name:g}" if isinstance(name, float) else str(name) for name in groups]


def is_cell_list(source: Any) -> bool:
    """Whether a file or a DataFrame is meant as a table, and not as one cell."""
    if isinstance(source, pd.DataFrame):
        return True
    if not isinstance(source, str | os.PathLike) or is_morphology(source) or names_function(source):
        return False
    with suppress(InputError), noting_warnings():
        return "morphology" in read_table(source, "list", columns=CELL_COLUMNS).attrs["headers"]
    return False


def _members(cells: Any) -> Iterator[Member]:
    if isinstance(cells, Mapping):
        for group, own in cells.items():
            for member in _members(own):
                yield replace(member, labels=member.labels | {"group": group})
    elif isinstance(cells, str | os.PathLike | pd.DataFrame) and not (
        is_morphology(cells) or names_function(cells)
    ):
        yield from _listed(cells)
    else:
        # A HOC object or a section can be iterated over, but is no list of cells.
        yield from map(_member, [cells] if _is_from_neuron(cells) else several(cells))


def _member(cell: Any) -> Member:
    if names_function(cell):
        cell = import_function(cell)
    if isinstance(cell, str | os.PathLike):
        return Member(unpacked_name(cell).stem, cell)
    if _is_cell(cell):
        return Member(cell.name, cell)
    if not callable(cell) or _is_from_neuron(cell):
        raise InputError(
            f"A {type(cell).__name__} is not a cell; give a morphology file, a Cell from ns.load "
            "or ns.wrap, or a function that builds one."
        )
    return Member(getattr(getattr(cell, "func", cell), "__name__", "model"), cell)


def _listed(source: FilePath | pd.DataFrame) -> Iterator[Member]:
    table = read_listed_cells(source)
    if table["group"].isna().all():
        table = table.drop(columns="group")
    for index, row in enumerate(table.to_dict("records")):
        name, path, spines = row.pop("cell"), row.pop("morphology"), row.pop("spines")
        labels = {key: value for key, value in row.items() if key not in LISTED_OPTIONS}
        yield Member(name, path, spines, own_options(row), labels, where(table, index))


def _is_cell(value: Any) -> bool:
    return hasattr(type(value), "arbor")


def _is_from_neuron(value: Any) -> bool:
    return type(value).__module__ in ("hoc", "nrn")
