"""Sizes that a file may hold for want of measured ones."""

from __future__ import annotations

import numpy as np

from neurosculpt._errors import counted, warn
from neurosculpt.arbor import Arbor

# In µm. Motor neurons reach about 70, and a radius of 1 is the usual stand-in.
_SMALLEST_SOMA, _LARGEST_SOMA = 2.1, 80.0
_THINNEST, _THICKEST = 0.05, 15.0
_SAME_SHARE = 0.98
# An unbranched dendrite of fewer points is a cylinder that somebody meant.
_FEW_POINTS = 20
_MANY_POINTS = 100


def tell_doubtful_diameters(arbor: Arbor, source: object) -> None:
    """Warn if the dendrites' diameters are all alike, or are those of no neuron."""
    edges = arbor.edges
    traced = (edges.length > 0) & np.isfinite(edges.start[:, 0])
    diam = edges.end_diam[traced]
    if not len(diam):
        return
    usual = float(np.median(diam))
    sizes, counts = np.unique(diam.astype(np.float32), return_counts=True)
    # Some programs put one size at forks or on stems, and another everywhere else.
    commonest = np.argsort(-counts)[: 2 if len(diam) > _MANY_POINTS else 1]
    alike = np.isin(np.array([diam, edges.start_diam[traced]], np.float32), sizes[commonest]).all(
        axis=0
    )
    is_tree = len(diam) > _FEW_POINTS or (arbor.branches.children > 1).any()
    if is_tree and alike.mean() >= _SAME_SHARE:
        warn(
            f"{source}: the dendrites have a diameter of "
            f"{' or '.join(f'{size:.3g}' for size in sizes[commonest])} µm at {alike.sum():,} of "
            f"{counted(len(diam), 'point')}, so the radii may be placeholders. Lengths hold, but "
            "areas and electrical measures need measured radii."
        )
    elif not _THINNEST <= usual <= _THICKEST:
        warn(
            f"{source}: the dendrites have a median diameter of {usual:.3g} µm, on which areas and "
            "electrical measures depend. If the radii have a unit of their own, give it with "
            "radius_scale= (--radius-scale)."
        )


def tell_doubtful_soma(area: float, source: object) -> None:
    """Warn of a soma whose size is that of hardly any neuron."""
    diam = float(np.sqrt(area / np.pi))
    if not _SMALLEST_SOMA <= diam <= _LARGEST_SOMA:
        warn(
            f"{source}: the soma has {area:,.1f} µm², the area of a sphere {diam:,.3g} µm wide, "
            "and every electrical measure depends on it. If its radius is a placeholder, correct "
            "it; if the file has other units or type codes, give radius_scale= or types=."
        )
