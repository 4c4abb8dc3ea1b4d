"""Where the dendrites cross given distances from the soma."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from neurosculpt._types import Floats, Ints
from neurosculpt.arbor import Arbor, Pieces, Places, cut_into_shells

# Looking this far (µm) short of each distance makes a traced point that lies exactly on it count
# once, be it a fork, a tip or neither, whichever way its own distance was rounded.
_SHORT = 1e-9


class Slices(NamedTuple):
    """The dendrites cut at rising distances.

    The `pieces` of shell k lie before distance k, and from distance k − 1 on. Each of the
    `crossings`, going out or coming back, is at the distance with the index in `crossed`.
    """

    pieces: Pieces
    crossings: Places
    crossed: Ints


def slice_at(arbor: Arbor, distances: Floats, distance: str) -> Slices:
    """Cut the dendrites at the rising `distances`, which are "radial" or along the "path"."""
    bounds = np.column_stack([distances - _SHORT, distances]).ravel()
    fine = cut_into_shells(arbor, bounds, distance)
    reached = fine.shell // 2
    after = 1 + np.flatnonzero((np.diff(fine.edge) == 0) & (np.diff(reached) != 0))
    return Slices(
        replace(fine, shell=(fine.shell + 1) // 2),
        Places(arbor, fine.edge[after], fine.start[after]),
        np.maximum(reached[after], reached[after - 1]),
    )


def disc_area(diameter: Floats) -> Floats:
    """The cross-section of a dendrite or a spine head, at right angles to its own axis."""
    return np.pi / 4 * diameter**2
