"""A cell to try things on."""

from __future__ import annotations

from typing import TYPE_CHECKING

from neurosculpt.cell import load_pyramid, start_afresh
from neurosculpt.sculpt._spines import add_spines

if TYPE_CHECKING:
    from neurosculpt.cell import Cell

_SPINES_PER_UM = 0.8
_TYPES = {"thin": 0.6, "mushroom": 0.25, "stubby": 0.15}


def example() -> Cell:
    """Load the reconstructed pyramidal cell that ships with NEURON, with simulated spines.

    The spines are the same at every call: 0.8 per µm, placed and typed at random, so they hold no
    real clustering. The column `simulated` of `cell.spines` marks them.

    Returns
    -------
    Cell
        A passive cell.

    Examples
    --------
    >>> len(ns.example().spines)
    4280
    """
    cell = load_pyramid()
    add_spines(cell, _SPINES_PER_UM, types=_TYPES, seed=0)
    start_afresh(cell)
    return cell
