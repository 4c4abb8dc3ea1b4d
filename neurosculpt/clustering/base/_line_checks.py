"""Checks of positions along one stretch of dendrite, and of masks over spines."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from neurosculpt._errors import InputError, counted
from neurosculpt._types import Bools, Floats
from neurosculpt.io import truth_of

# Distances closer than this (µm) are equal, so that rounding never decides a tie.
TOLERANCE = 1e-9
# How far (µm) a position may lie past an end of its branch, as one printed to six decimals may.
END_SLACK = 1e-6
# Both Yadav and Gökçe count clusters from this many spines.
SMALLEST_CLUSTER = 3


def checked_numbers(name: str, values: ArrayLike) -> Floats:
    """`values` as a flat array of finite floats."""
    try:
        array = np.ma.filled(np.ma.asarray(values, dtype=np.float64), np.nan)
    except (TypeError, ValueError):
        raise InputError(f"{name} holds something that is not a number; give numbers.") from None
    if array.ndim != 1:
        raise InputError(f"{name} has the shape {array.shape}; give a flat list of numbers.")
    missing = ~np.isfinite(array)
    if missing.any():
        raise InputError(
            f"{name} has {counted(int(missing.sum()), 'missing or infinite value')}, the first at "
            f"index {missing.argmax()}; fill them in or leave them out."
        )
    return array


def positions_on_branch(positions: ArrayLike, length: float) -> Floats:
    """`positions` as floats, if all lie from 0 to `length`."""
    array = checked_numbers("positions", positions)
    off = (array < -END_SLACK) | (array > length + END_SLACK)
    if off.any():
        raise InputError(
            f"positions has {counted(int(off.sum()), 'value')} off the branch, such as "
            f"{array[off][0]:.10g} at index {off.argmax()}, with length={length:.10g}. Measure "
            "positions from the branch's start, in the same unit as its length."
        )
    return array


def checked_mask(name: str, values: Any, spines: int) -> Bools:
    """`values` as one boolean per spine. 0 and 1, "yes" and "no", "true" and "false" serve too."""
    array = np.asarray(values, dtype=object)
    if array.shape != (spines,):
        has = counted(len(array), "value") if array.ndim == 1 else f"the shape {array.shape}"
        raise InputError(
            f"{name} has {has}, but its length must match the {counted(spines, 'spine')}; "
            "give one True or False for each spine."
        )
    truth = list(map(truth_of, array))
    unclear = np.array([each is None for each in truth], dtype=bool)
    if unclear.any():
        raise InputError(
            f"{name} is missing or neither true nor false for "
            f"{counted(int(unclear.sum()), 'spine')}, such as {array[unclear][0]!r} at index "
            f"{unclear.argmax()}; give True or False (or 1 or 0) for each spine."
        )
    return np.array(truth, dtype=bool)
