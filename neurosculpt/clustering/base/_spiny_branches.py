"""Branches with spines along them: what the C-score and the input clusters work on."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from neurosculpt._checks import choice
from neurosculpt._errors import InputError
from neurosculpt._types import Bools, Floats, Ints
from neurosculpt.arbor import DENDRITIC, Arbor
from neurosculpt.clustering.base._line_checks import checked_mask
from neurosculpt.io import key

POSITION, LENGTH = "branch_position_um", "branch_length_um"


@dataclass(frozen=True, eq=False)
class SpinyBranches:
    """A row per branch and a row per spine. Spine i lies on the branch in row `row[i]`.

    `arbor` is that of the one cell they come from, if they do.
    """

    branches: pd.DataFrame
    spines: pd.DataFrame
    row: Ints
    arbor: Arbor | None = None

    @property
    def keys(self) -> list[str]:
        """The columns that name a branch."""
        return [name for name in ("cell", "branch") if name in self.branches]

    @property
    def position(self) -> Floats:
        return self.spines[POSITION].to_numpy(dtype=np.float64)

    @cached_property
    def members(self) -> list[Ints]:
        """For each branch, the rows of its spines by position, and as given where they tie."""
        order = np.lexsort((self.position, self.row))
        return np.split(order, np.searchsorted(self.row[order], np.arange(1, len(self.branches))))

    @cached_property
    def lines(self) -> list[Floats]:
        """For each branch, its spines' sorted positions."""
        position = self.position
        return [position[rows] for rows in self.members]

    @property
    def counts(self) -> Ints:
        return np.bincount(self.row, minlength=len(self.branches))

    @property
    def extents(self) -> Floats:
        """The distance from each branch's first spine to its last."""
        return np.array([line[-1] - line[0] if len(line) else 0.0 for line in self.lines])

    def per_branch(self, column: pd.Series) -> pd.Series:
        """The one value that a column of the spines has on each branch, or NaN if it has none."""
        grouped = column.groupby(self.row)
        mixed = grouped.nunique() > 1
        if mixed.any():
            header = self.spines.attrs.get("headers", {}).get(column.name, column.name)
            raise InputError(
                f"The column {header!r} has several values on branch "
                f"{self.branches['branch'].iloc[mixed.idxmax()]}, but must describe the branch as "
                "a whole. Correct it, or check which column names the branches."
            )
        return grouped.first().reindex(range(len(self.branches)))

    def spine_table(self, **columns: Any) -> pd.DataFrame:
        """The spines with further columns, as a table that can be read back without the cell."""
        known = {"branch_class": "branch_class", LENGTH: "length_um"}
        of_branch = {name: self.branches[own].to_numpy()[self.row] for name, own in known.items()}
        table = self.spines.assign(**of_branch, **columns)
        table.attrs = {}
        return table

    def in_region(self, region: str | None) -> SpinyBranches:
        """Only the branches of one region."""
        if region is None:
            return self
        choice("region", region, DENDRITIC)
        if "region" not in self.branches:
            raise InputError("region= needs a column 'region' in the table; add it, or give none.")
        kept = (self.branches["region"] == region).to_numpy(dtype=bool)
        if not kept[self.row].any():
            raise InputError(f"There are no {region} spines; choose the other region, or none.")
        return replace(
            self,
            branches=self.branches[kept].reset_index(drop=True),
            spines=self.spines[kept[self.row]].reset_index(drop=True),
            row=(np.cumsum(kept) - 1)[self.row[kept[self.row]]],
        )


def as_words(values: pd.Series, *, lower: bool = True) -> pd.Series:
    """Values as trimmed text with single plain spaces, and NaN where they are blank."""
    text = values.astype(str).str.replace("[\\s\xa0]+", " ", regex=True).str.strip()
    return (text.str.lower() if lower else text).mask(values.isna() | (text == ""))


def with_classes(data: SpinyBranches, classes: str | Mapping[Any, str] | None) -> SpinyBranches:
    """Apply the user's classes: a column of the spines, or a mapping from branches."""
    if classes is None:
        return data
    if isinstance(classes, str):
        column = _column(data.spines, "classes", classes)
        own = data.per_branch(as_words(data.spines[column], lower=False)).fillna("other")
    elif isinstance(classes, Mapping | pd.Series):
        own = data.branches["branch_class"].astype(object)
        for branch, label in classes.items():
            own = own.mask(branch_rows(data.branches, branch, "classes"), str(label))
    else:
        raise InputError(
            f"classes is a {type(classes).__name__}; give a column's name, or a dict from "
            "branches to their classes."
        )
    return replace(data, branches=data.branches.assign(branch_class=own))


def branch_rows(branches: pd.DataFrame, branch: Any, argument: str) -> Bools:
    """The rows that `branch` names: by `branch`, by first section, or as (cell, either)."""
    rows = np.ones(len(branches), dtype=bool)
    name = branch
    if isinstance(branch, tuple) and len(branch) == 2 and "cell" in branches:
        rows, name = (branches["cell"] == branch[0]).to_numpy(dtype=bool), branch[1]
    found = branches["branch"].astype(str) == str(name)
    if "section" in branches:
        section = branches["section"]
        found |= (section == str(name)) | section.str.endswith(f".{name}")
    rows = rows & found.to_numpy(dtype=bool)
    if not rows.any():
        raise InputError(
            f"{argument} names the branch {branch!r}, and there is none; use a value of the "
            "column 'branch' (or 'section') in the result's table of branches."
        )
    return rows


def with_inputs(data: SpinyBranches, inputs: Any, source: Any) -> SpinyBranches:
    """Add the column `is_input`, from the name of a column or a mask over the spines."""
    if isinstance(inputs, str):
        name, values = f"The column {inputs!r}", data.spines[_column(data.spines, "inputs", inputs)]
    else:
        own_rows = isinstance(source, pd.DataFrame) and len(source) == len(data.spines)
        index = source.index if own_rows else data.spines.index
        name, values = "inputs", _aligned(inputs, index)
    mask = checked_mask(name, values, len(data.spines))
    return replace(data, spines=data.spines.assign(is_input=mask))


def _aligned(mask: Any, index: pd.Index) -> Any:
    """A Series made from the same rows in another order, put back in theirs."""
    same_rows = (
        isinstance(mask, pd.Series)
        and mask.index.is_unique
        and index.is_unique
        and set(mask.index) == set(index)
    )
    return mask.reindex(index) if same_rows else mask


def _column(spines: pd.DataFrame, argument: str, name: str) -> str:
    """What the column that the user calls `name` is called now."""
    if name in spines:
        return name
    headers = {now: now for now in spines} | spines.attrs.get("headers", {})
    alike = [now for now, header in headers.items() if key(header) == key(name)]
    if len(alike) != 1:
        raise InputError(
            f"{argument}={name!r} is not a column of the spines; "
            f"choose from {', '.join(map(str, spines.columns))}."
        )
    return alike[0]
