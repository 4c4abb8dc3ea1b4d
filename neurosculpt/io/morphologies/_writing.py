"""An `Arbor` and its spines, written to files."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import pandas as pd

from neurosculpt._errors import InputError
from neurosculpt._types import FilePath
from neurosculpt.arbor import Arbor, on_branches
from neurosculpt.io._output import csv_bytes, whole_files
from neurosculpt.io._text import as_path
from neurosculpt.io.morphologies.formats import asc_text, swc_text
from neurosculpt.io.morphologies.spines import saved_spines
from neurosculpt.io.morphologies.tracing import outline_of, soma_of_arbor, to_arbor, to_nodes


def write_morphology(
    arbor: Arbor, path: FilePath, *, inputs: Iterable[FilePath | None] = ()
) -> None:
    """Write SWC, ASC or H5, as the suffix says. The soma keeps its centre and its area."""
    _write(arbor, as_path(path), {}, inputs)


def write_cell(
    arbor: Arbor,
    spines: pd.DataFrame,
    path: FilePath,
    spines_path: FilePath | None,
    inputs: Sequence[FilePath | None],
    beside: Mapping[Path, pd.DataFrame] | None = None,
) -> None:
    """Write a cell, its spines if they have a path, and any tables `beside` it: all, or none."""
    tables = dict(beside or {})
    if spines_path is not None:
        if as_path(spines_path).absolute() == as_path(path).absolute():
            raise InputError(f"{path} cannot hold both the cell and its spines; name two files.")
        places = on_branches(arbor, spines["branch"], spines["branch_position_um"])
        tables = {as_path(spines_path): saved_spines(places, spines), **tables}
    _write(arbor, as_path(path), tables, inputs)


def _write(
    arbor: Arbor, path: Path, tables: Mapping[Path, pd.DataFrame], inputs: Iterable[FilePath | None]
) -> None:
    suffix = path.suffix.lower()
    if suffix not in (".swc", ".asc", ".h5"):
        raise InputError(f"Cannot tell a format from the name {path}; end it in .swc, .asc or .h5.")
    nodes, soma = to_nodes(arbor), soma_of_arbor(arbor)
    outline = None if soma is None else outline_of(soma)
    with whole_files([path, *tables], inputs) as (draft, *others):
        if suffix == ".swc":
            draft.write_bytes(swc_text(nodes).encode())
        elif suffix == ".asc":
            draft.write_bytes(asc_text(to_arbor(nodes, soma, path), outline, path).encode())
        else:
            from neurosculpt.io.morphologies.formats import write_h5

            write_h5(to_arbor(nodes, soma, path), outline, draft)
        for other, table in zip(others, tables.values(), strict=True):
            other.write_bytes(csv_bytes(table))
