"""Spiny branches from a cell, from several cells or from a bare table."""

from __future__ import annotations

import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from neurosculpt._errors import InputError
from neurosculpt.arbor import branch_classes
from neurosculpt.clustering.base._position_tables import Lengths, is_position_table, read_positions
from neurosculpt.clustering.base._spiny_branches import SpinyBranches
from neurosculpt.clustering.base._spiny_cells import SpinyCell, spiny_cells


def read_branches(
    source: Any,
    length: Lengths = None,
    columns: Mapping[str, str] | None = None,
    *,
    shaft: bool = False,
) -> SpinyBranches:
    """The branches of a table of positions, or of whatever `spiny_cells` takes."""
    if is_position_table(source):
        return read_positions(source, length, columns)
    listed = isinstance(source, np.ndarray | pd.Series | list | tuple)
    if listed and any(isinstance(each, numbers.Real) for each in source):
        raise InputError(
            "Bare values are neither cells nor a table. Give a Cell, a list of Cells, or for "
            "positions pd.DataFrame({'position_um': positions}) with length=."
        )
    if length is not None:
        raise InputError("length= describes a table of positions; leave it out for a cell.")
    cells = spiny_cells(source, columns, shaft=shaft)
    return _from_cell(cells[0]) if hasattr(type(source), "arbor") else _pooled(cells)


def _from_cell(cell: SpinyCell) -> SpinyBranches:
    arbor, spines = cell.arbor, cell.spines
    if spines.empty:
        raise InputError(f"The cell {cell.labels['cell']} has no spines; leave it out.")
    branches = arbor.branches
    table = pd.DataFrame(
        {
            "branch": np.arange(len(branches.length)),
            "section": np.array(arbor.names)[arbor.edges.section[branches.offsets[:-1]]],
            "region": branches.region,
            "branch_class": branch_classes(branches),
            "branch_order": branches.order,
            "path_distance_um": branches.path,
            "length_um": branches.length,
        }
    )
    return SpinyBranches(table, spines, spines["branch"].to_numpy(dtype=np.int64), arbor)


def _pooled(cells: list[SpinyCell]) -> SpinyBranches:
    parts = [_from_cell(cell) for cell in cells]
    labels = pd.DataFrame([cell.labels for cell in cells])

    def stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
        """The cells' tables in one, each row with its cell's labels in front."""
        table = pd.concat(tables, ignore_index=True).drop(columns="cell", errors="ignore")
        front = labels.loc[labels.index.repeat([len(part) for part in tables])]
        return front.drop(columns=table.columns, errors="ignore").reset_index(drop=True).join(table)

    starts = np.cumsum([0, *(len(part.branches) for part in parts[:-1])])
    return SpinyBranches(
        stacked([part.branches for part in parts]),
        stacked([part.spines for part in parts]),
        np.concatenate([part.row + start for part, start in zip(parts, starts, strict=True)]),
    )
