"""The totals of each region (Kabaso et al. 2009, Tables 1 and 2)."""

from __future__ import annotations

import numpy as np
import pandas as pd

from neurosculpt.anatomy._crossings import slice_at
from neurosculpt.arbor import Arbor, chosen_regions, on_shaft, spine_shapes, trunk
from neurosculpt.cell import Cell, spines_by_region

TRUNK_DISTANCE_UM = 5.0


def morphometry(cell: Cell, *, area: str = "representative") -> pd.DataFrame:
    """Sum up the anatomy of each region.

    Parameters
    ----------
    cell : Cell
        The cell. A spine correction does not change these numbers.
    area : {"representative", "measured"}
        Whether the spines have typical dimensions, or those in their table.

    Returns
    -------
    pandas.DataFrame
        A row for each `region`. `length_um`, `area_um2` and `volume_um3` are those of the shafts,
        as truncated cones. `branch_points`, `tips`, `stems` and `spines` are counts.
        `max_branch_order` and `max_path_distance_um` tell how far the dendrites reach.
        `mean_diameter_um` is weighted by length, and `trunk_diameter_um` is taken 5 µm along the
        apical trunk. `spine_density_per_um`, `spine_area_um2` and `spine_volume_um3` count necks
        and heads, and no shaft synapses.

    Examples
    --------
    >>> ns.morphometry(ns.example())["length_um"].round().tolist()
    [2594.0, 2756.0]
    """
    arbor, spines = spines_by_region(cell)
    shapes, real = spine_shapes(spines, area), ~on_shaft(spines)
    rows, areas, volumes = [], shapes.area, shapes.volume
    for region in chosen_regions(arbor, None):
        row = _shaft_totals(arbor, region)
        here = real & (spines["region"].array == region)
        rows.append(
            {
                "region": region,
                **row,
                "spines": int(here.sum()),
                "spine_density_per_um": _per(here.sum(), row["length_um"]),
                "spine_area_um2": areas[here].sum(),
                "spine_volume_um3": volumes[here].sum(),
            }
        )
    return pd.DataFrame(rows)


def _trunk_diameter(arbor: Arbor) -> float:
    """The trunk's diameter 5 µm from its base; if it has forked by then, its thickest branch's."""
    base, stem = trunk(arbor), arbor.branches.stem
    places = slice_at(arbor, base.path + TRUNK_DISTANCE_UM, "path").crossings
    on_trunk = (places.region == "apical") & (stem[places.branch] == stem[base.branch])
    return float(places.diam[on_trunk].max()) if on_trunk.any() else np.nan


def _shaft_totals(arbor: Arbor, region: str) -> dict[str, float]:
    edges, branches = arbor.edges, arbor.branches
    here, ends_here = (arbor.region == region)[edges.section], branches.region == region
    length, met = edges.length[here], np.bincount(edges.branch[here], minlength=len(ends_here)) > 0
    diameter = (edges.start_diam + edges.end_diam)[here] / 2
    return {
        "length_um": length.sum(),
        "area_um2": edges.area[here].sum(),
        "volume_um3": edges.volume[here].sum(),
        "branch_points": int((branches.children[ends_here] > 1).sum()),
        "tips": int((branches.children[ends_here] == 0).sum()),
        "stems": len(np.unique(branches.stem[met])),
        "max_branch_order": int(branches.order[met].max()),
        "max_path_distance_um": (edges.path[here] + length).max(),
        "mean_diameter_um": _per((diameter * length).sum(), length.sum()),
        "trunk_diameter_um": _trunk_diameter(arbor) if region == "apical" else np.nan,
    }


def _per(amount: float, length: float) -> float:
    return amount / length if length > 0 else np.nan
