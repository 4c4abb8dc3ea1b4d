"""Inputs lost to slicing (Gökçe et al. 2016, eq. 5 to 9)."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import quad

from neurosculpt._checks import number, positive
from neurosculpt._errors import InputError
from neurosculpt._types import Floats
from neurosculpt.clustering.base import checked_numbers


def fraction_left_in_slice(
    radii: ArrayLike,
    crossings: ArrayLike | Callable[[float], float],
    *,
    depth: float,
    thickness: float,
) -> float:
    """The share of a dendrite's inputs whose source cells are still in the slice.

    This is F of Gökçe et al. 2016, eq. 9. A cluster may have had 1 / F times as many inputs.

    Parameters
    ----------
    radii : array_like
        Rising distances from the presynaptic soma, in µm. The axons end at the last.
    crossings : array_like or callable
        The Sholl profile of the presynaptic axons at `radii`, which is joined by straight lines and
        held level below the first; or a function of the radius.
    depth : float
        How far the dendrite lies below a face of the slice, in µm.
    thickness : float
        That of the slice, in µm.

    Returns
    -------
    float
        From 0 to 1.

    Examples
    --------
    >>> share = ns.clustering.fraction_left_in_slice([50, 200], [4, 4], depth=100, thickness=200)
    >>> round(share, 3)
    0.847
    """
    thickness = positive("thickness", thickness, unit="µm")
    depth = number("depth", depth, 0, thickness, unit="µm")
    knots, profile = _profile(radii, crossings)

    def left(radius: float) -> float:
        """Eq. 6 to 8: each face of the slice cuts a cap off the shell."""
        return profile(radius) * (min(radius, depth) + min(radius, thickness - depth)) / radius / 2

    faces = np.minimum([depth, thickness - depth], knots[-1])
    pieces = list(pairwise(np.unique([0, *knots, *faces])))
    kept, total = (
        sum(quad(function, *piece, epsabs=0, epsrel=1e-11)[0] for piece in pieces)
        for function in (left, profile)
    )
    if not 0 < total < np.inf or not 0 <= kept <= total * (1 + 1e-9):
        raise InputError(
            "crossings describes no axon; give counts of 0 or more, not all of them 0."
        )
    return min(kept / total, 1.0)


def _profile(
    radii: ArrayLike, crossings: ArrayLike | Callable[[float], float]
) -> tuple[Floats, Callable[[float], float]]:
    knots = checked_numbers("radii", np.atleast_1d(radii))
    if not len(knots) or knots[0] < 0 or knots[-1] <= 0 or (np.diff(knots) <= 0).any():
        raise InputError("radii must rise, from 0 µm or more; sort them and give each once.")
    if callable(crossings):
        return knots, crossings
    counts = checked_numbers("crossings", crossings)
    if len(counts) != len(knots) or (counts < 0).any():
        raise InputError(
            f"crossings must hold a count of 0 or more for each of the {len(knots):,} radii; "
            f"it has {len(counts):,} values, of which {(counts < 0).sum():,} are negative."
        )
    return knots, partial(np.interp, xp=knots, fp=counts)
