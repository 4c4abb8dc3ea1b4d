"""Cells from files."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from neurosculpt._checks import positive
from neurosculpt._defaults import CM, E_LEAK, RA, RM
from neurosculpt._types import FilePath
from neurosculpt.io import HOC_SUFFIXES, Morphology, read_morphology

if TYPE_CHECKING:
    import pandas as pd

    from neurosculpt.cell.core import Cell

# NEURON is imported only to build a cell, so that `read_any` works without it.


def load(
    path: FilePath,
    spines: FilePath | pd.DataFrame | None = None,
    *,
    apical: str | None = None,
    scale: float = 1.0,
    columns: Mapping[str, str] | None = None,
    rm: float = RM,
    ra: float = RA,
    cm: float = CM,
    e_leak: float = E_LEAK,
    spine_scale: float | Sequence[float] | None = None,
    max_spine_distance: float = 5.0,
) -> Cell:
    """Load an SWC, ASC, H5 or HOC morphology into live sections with a passive membrane.

    `spines` is a table of spines, which takes the place of any in the file; `columns` maps our
    column names to its own. Spines over `max_spine_distance` µm from any dendrite are left out.
    `apical` overrides the file's labels: "all", "longest" (stem) or a section-name pattern.
    `scale` is µm per unit of both files; `spine_scale`, one number or one per axis, overrides it
    for the table. `rm` is in Ω·cm², `ra` in Ω·cm, `cm` in µF/cm² and `e_leak` in mV.

    A `.hoc` or `.nrn` file is a program. It is run, in a child process.
    """
    from neurosculpt.cell.building._passive import cell_from_arbor
    from neurosculpt.cell.live import Passive
    from neurosculpt.io import place_spines

    membrane = Passive.checked(rm, ra, cm, e_leak)
    morphology = read_any(path, apical=apical, scale=scale)
    table = morphology.spines
    if spines is not None:
        table = place_spines(
            spines,
            morphology,
            columns=columns,
            scale=scale if spine_scale is None else spine_scale,
            max_distance=positive("max_spine_distance", max_spine_distance, unit="µm"),
        )
    inputs = [path, spines] if isinstance(spines, str | os.PathLike) else [path]
    return cell_from_arbor(morphology.arbor, Path(path).stem, table, membrane, inputs)


def read_any(path: FilePath, *, apical: str | None = None, scale: float = 1.0) -> Morphology:
    """Read a morphology of any format."""
    if isinstance(path, str | os.PathLike) and Path(path).suffix.lower() in HOC_SUFFIXES:
        from neurosculpt.cell.building._geometry_file import read_geometry_file

        return read_geometry_file(path, apical=apical, scale=scale)
    return read_morphology(path, apical=apical, scale=scale)
