"""Cells as the tests of clustering see them: an anatomy with spines."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from neurosculpt._defaults import MAX_DENSITY
from neurosculpt._errors import InputError
from neurosculpt._progress import track
from neurosculpt.arbor import Arbor, Places, on_branches, on_shaft
from neurosculpt.cell import members_of


@dataclass(frozen=True, eq=False)
class SpinyCell:
    """A cell's anatomy and spines. `labels` holds its `cell` name, `group` and the like."""

    labels: dict[str, Any]
    arbor: Arbor
    spines: pd.DataFrame

    @property
    def places(self) -> Places:
        return on_branches(self.arbor, self.spines["branch"], self.spines["branch_position_um"])


def spiny_cells(
    source: Any, columns: Mapping[str, str] | None = None, *, shaft: bool = False
) -> list[SpinyCell]:
    """The anatomy and spines of whatever `members_of` takes. `columns` is that of `load`.

    Synapses on the shaft are no spines, and are kept only with `shaft`.
    """
    if isinstance(source, str | os.PathLike) and Path(source).suffix.lower() == ".swc":
        raise InputError(f"{source} holds no spines; give ns.load(path, spines=...).")
    members = members_of(source, columns=columns)
    if columns is not None and all(member.spines is None for member in members):
        raise InputError("columns= describes tables of spines; leave it out for a loaded cell.")
    cells = []
    for member in track(members, "Loading cells"):
        # One at a time, so that NEURON need not hold them all.
        cell = member.open()
        spines = cell.spines
        spines = spines if shaft else spines[~on_shaft(spines)].reset_index(drop=True)
        cells.append(SpinyCell({"cell": member.name, **member.labels}, cell.arbor, spines))
    if all(cell.spines.empty for cell in cells):
        raise InputError(
            f"{'The cell has no' if len(cells) == 1 else 'None of the cells has'} spines; load a "
            "table of them with spines= (--spines), or simulate some with ns.add_spines."
        )
    return cells


def lacks_length(spines: Any, length: Any) -> Any:
    """Whether a traced stem or branch is too short to have its spines, or any spine, along it.

    A stem that was traced as a single point still gathers the spines around it.
    """
    return np.maximum(spines, 1) > MAX_DENSITY * length
