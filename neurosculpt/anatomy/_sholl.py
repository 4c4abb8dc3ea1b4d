"""Sholl analysis, in spheres about the soma or by distance along the dendrites."""

from __future__ import annotations

import numpy as np
import pandas as pd

from neurosculpt._types import Floats, Ints, Strings
from neurosculpt.anatomy._crossings import disc_area, slice_at
from neurosculpt.arbor import (
    Places,
    branch_ends,
    chosen_regions,
    even_bounds,
    on_branches,
    on_shaft,
    shell_of,
)
from neurosculpt.cell import Cell, anatomy


def sholl(cell: Cell, step: float = 50, distance: str = "radial") -> pd.DataFrame:
    """Sholl analysis: what the dendrites hold at each distance from the soma.

    Parameters
    ----------
    cell : Cell
        The cell to measure.
    step : float
        The thickness of a shell, in µm.
    distance : {"radial", "path"}
        Radial distance is measured from the soma's centre. Path distance runs along the dendrites
        from each stem's first point, as in Kabaso et al. 2009.

    Returns
    -------
    pandas.DataFrame
        A row for each `region` and shell. `length_um`, `branch_points` and `spines` are what lies
        from `r_inner_um` up to `r_outer_um`. `crossings` counts the dendrites that cross
        `r_outer_um` in either direction, `cross_section_um2` is the sum of their πd²/4 there, and
        `mean_diameter_um` is the mean of their d, or NaN if there are none. Synapses on the shaft
        are not counted as spines.

    Examples
    --------
    >>> table = ns.sholl(ns.example(), step=100)
    >>> table.query("region == 'basal'")["crossings"].tolist()
    [17, 4, 1, 0]
    """
    arbor, spines = anatomy(cell)
    spines = spines[~on_shaft(spines)]
    regions = chosen_regions(arbor, None)
    bounds = even_bounds(arbor, step, distance)
    shells = len(bounds) - 1

    def total(region: Strings, shell: Ints, weights: Floats | None = None) -> Floats | Ints:
        row = np.searchsorted(regions, region) * shells + np.clip(shell, 0, shells - 1)
        return np.bincount(row, weights, minlength=len(regions) * shells)

    def count(places: Places) -> Floats | Ints:
        return total(places.region, shell_of(places, bounds, distance))

    pieces, crossing, shell = slice_at(arbor, bounds[1:], distance)
    crossed = total(crossing.region, shell)
    columns = {
        "region": np.repeat(regions, shells),
        "r_inner_um": np.tile(bounds[:-1], len(regions)),
        "r_outer_um": np.tile(bounds[1:], len(regions)),
        "length_um": total(
            arbor.edges.region[pieces.edge], pieces.shell, pieces.stop - pieces.start
        ),
        "branch_points": count(branch_ends(arbor)[arbor.branches.children > 1]),
        "crossings": crossed,
        "cross_section_um2": total(crossing.region, shell, disc_area(crossing.diam)).astype(float),
        "mean_diameter_um": total(crossing.region, shell, crossing.diam)
        / np.where(crossed > 0, crossed, np.nan),
        "spines": count(on_branches(arbor, spines["branch"], spines["branch_position_um"])),
    }
    held = sum(columns[name] for name in ("length_um", "branch_points", "crossings", "spines"))
    held_from_here = np.reshape(held, (-1, shells))[:, ::-1].cumsum(axis=1)[:, ::-1].ravel()
    table = pd.DataFrame({name: values[held_from_here > 0] for name, values in columns.items()})
    table.attrs["distance"] = distance
    return table
