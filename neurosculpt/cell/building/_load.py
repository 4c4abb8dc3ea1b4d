"""Cells from files."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from neurosculpt._checks import positive
from neurosculpt._defaults import CM, E_LEAK, RA, RM
from neurosculpt._types import FilePath
from neurosculpt.io import HOC_SUFFIXES, Morphology, read_morphology, unpacked_name

if TYPE_CHECKING:
    import pandas as pd

    from neurosculpt.cell.core import Cell

# NEURON is imported only to build a cell, so that `read_any` works without it.


def load(
    path: FilePath,
    spines: FilePath | pd.DataFrame | None = None,
    *,
    apical: str | None = None,
    scale: float | Sequence[float] = 1.0,
    columns: Mapping[str, str] | None = None,
    rm: float = RM,
    ra: float = RA,
    cm: float = CM,
    e_leak: float = E_LEAK,
    spine_scale: float | Sequence[float] | None = None,
    max_spine_distance: float = 5.0,
    radius_scale: float | None = None,
    types: Mapping[Any, str] | str | None = None,
) -> Cell:
    """Load a traced neuron into live NEURON sections with a passive membrane.

    Parameters
    ----------
    path : str or Path
        The tracing: SWC, Neurolucida ASC or XML, SNT's traces, NeuroML, H5 or a morph-spines
        container, any of which may be compressed with gzip. A `.hoc` or `.nrn` file is a program,
        and is run in a child process.
    spines : str, Path or pandas.DataFrame, optional
        A table of spines or of synapses. It takes the place of any spines in the tracing.
    apical : str, optional
        Which dendrites are apical, in place of the file's labels: "all", "longest" (the stem with
        most dendrite), or a pattern of section names.
    scale : float or three floats
        The µm per unit of the tracing's coordinates, for all axes or for x, y and z.
    columns : dict, optional
        Your own headers of the table, as in ``{"x": "col", "y": "row", "z": "slice"}``.
    rm : float
        The membrane's resistance, in Ω·cm².
    ra : float
        The axial resistivity, in Ω·cm.
    cm : float
        The membrane's capacitance, in µF/cm².
    e_leak : float
        The resting potential, in mV.
    spine_scale : float or three floats, optional
        The µm per unit of the table. The default is `scale`.
    max_spine_distance : float
        Rows of the table that lie over this many µm from any dendrite are left out.
    radius_scale : float, optional
        The µm per unit of the tracing's radii. The default is that of x and y.
    types : dict or str, optional
        What the file's type codes stand for, as in ``{1: "basal", 3: "soma"}`` or
        ``"1=basal,3=soma"``. The names are "soma", "axon", "basal", "apical", "spine" and
        "ignore". Other codes keep their standard meaning.

    Returns
    -------
    Cell
        The live cell. Whatever was repaired, assumed or left out is told by an `InputWarning`, and
        a file that cannot be read safely raises an `InputError`.

    Examples
    --------
    >>> cell = ns.load("cell.swc", spines="cell-spines.csv")
    >>> ns.morphometry(cell)["stems"].tolist()
    [1, 7]
    """
    from neurosculpt.cell.building._passive import cell_from_arbor
    from neurosculpt.cell.live import Passive
    from neurosculpt.io import place_spines

    membrane = Passive.checked(rm, ra, cm, e_leak)
    morphology = read_any(path, apical=apical, scale=scale, radius_scale=radius_scale, types=types)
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
    return cell_from_arbor(morphology.arbor, unpacked_name(path).stem, table, membrane, inputs)


def read_any(path: FilePath, **options: Any) -> Morphology:
    """Read a morphology of any format. The `options` are those of `read_morphology`."""
    if isinstance(path, str | os.PathLike) and Path(path).suffix.lower() in HOC_SUFFIXES:
        from neurosculpt.cell.building._geometry_file import read_geometry_file

        return read_geometry_file(path, **options)
    return read_morphology(path, **options)
