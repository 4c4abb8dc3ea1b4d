"""What the arguments of `k_function` mean on one stem."""

from __future__ import annotations

import numbers
from typing import Any

import numpy as np
import pandas as pd

from neurosculpt._checks import positive
from neurosculpt._errors import InputError
from neurosculpt._types import Floats, Ints, Strings
from neurosculpt.arbor import Arbor
from neurosculpt.clustering.base import SpinyCell, Stem
from neurosculpt.clustering.k._intensity import Even, Fitted, Graded
from neurosculpt.clustering.types import TypeReader, chosen_types

DEFAULT_STEPS = 512
_MOST_DISTANCES = 100_000
# Densities per spine stand for a function of path distance if they follow one this closely.
_SMOOTH_WITHIN = 0.05


def checked_distances(r: Any) -> Floats | None:
    """The user's `r` as an array. A single number is the largest distance."""
    if r is None:
        return None
    if isinstance(r, numbers.Real):
        return np.linspace(0, positive("r", r, unit="µm"), DEFAULT_STEPS + 1)
    try:
        values = np.array(r, dtype=np.float64)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.ndim != 1 or not 0 < len(values) <= _MOST_DISTANCES:
        raise InputError(
            f"r is not a list of 1 to {_MOST_DISTANCES:,} distances; give one in µm, or the "
            "largest distance alone."
        )
    if not (np.isfinite(values).all() and values[0] >= 0 and (np.diff(values) > 0).all()):
        raise InputError("r must be finite, increasing and 0 or more; give such distances, in µm.")
    return values


def default_distances(arbor: Arbor, stem: Stem, root: int) -> Floats:
    """Up to 0.98 of the least distance from a traced point to the farthest one, as in spatstat."""
    edges = arbor.edges
    own = slice(*arbor.branches.offsets[[root, root + len(stem.parent)]])
    radius = stem.farthest(edges.branch[own] - root, edges.position[own] + edges.length[own]).min()
    return np.linspace(0, 0.98 * radius, DEFAULT_STEPS + 1)


def read_types(cells: list[SpinyCell], types: Any) -> tuple[list[str], list[Strings]]:
    """The types that `types=` asks for, and the type of every spine of each cell."""
    is_column = isinstance(types, str) and any(types in cell.spines for cell in cells)
    every = is_column or types is True or (isinstance(types, str) and types == "all")
    reader = TypeReader(types if is_column else "type")
    found = [reader.read(cell.spines) for cell in cells]
    chosen = chosen_types(np.unique(np.concatenate(found)), None if every else types)
    reader.tell()
    return chosen, found


def type_labels(types: Strings, chosen: list[str]) -> Ints:
    """Each type's index in `chosen`. All other types share the next one."""
    label = pd.Index(chosen).get_indexer(types)
    return np.where(label < 0, len(chosen), label)


def read_intensity(spines: pd.DataFrame, intensity: Any) -> Any:
    """`intensity=` for one cell: None, "fit", a function, or an array with a value per spine."""
    if intensity is None or callable(intensity):
        return intensity
    if isinstance(intensity, numbers.Real):
        constant = positive("intensity", intensity, unit="spines per µm")
        return lambda path: constant
    if isinstance(intensity, str):
        if intensity in ("fit", "fitted"):
            return "fit"
        if intensity not in spines:
            raise InputError(
                f"intensity={intensity!r} is unknown; give 'fit', a function of path distance, "
                "or a column of the spines."
            )
        intensity = spines[intensity]
    try:
        values = np.array(intensity, dtype=np.float64)
    except (TypeError, ValueError):
        values = np.array(np.nan)
    if values.shape != (len(spines),) or not (np.isfinite(values) & (values > 0)).all():
        raise InputError(
            f"intensity does not hold a density above 0 for each of the {len(spines):,} spines; "
            "give those in spines per µm, or a function of path distance, or 'fit'."
        )
    return values


def null_model(
    stem: Stem, path: Floats, intensity: Any, simulating: bool
) -> tuple[Even, Floats | None]:
    """The null hypothesis for spines at these path distances, and its density at each."""
    if intensity is None:
        return Even(stem), None
    if isinstance(intensity, np.ndarray):
        order = np.argsort(path)
        known = path[order], intensity[order]
        if simulating:
            _require_smooth(*known)
        return Graded(stem, lambda distance: np.interp(distance, *known)), intensity
    null = Graded(stem, intensity) if callable(intensity) else Fitted(stem, path)
    return null, null.at(path[None])[0]


def _require_smooth(path: Floats, density: Floats) -> None:
    """Simulated spines fall between the real ones, so the density must be known there too."""
    if len(path) < 3:
        return
    between = np.interp(path[1:-1:2], path[::2], density[::2])
    if np.mean(np.abs(between / density[1:-1:2] - 1)) > _SMOOTH_WITHIN:
        raise InputError(
            "The spines' intensities do not follow path distance smoothly, so the density between "
            "spines is unknown and cannot be simulated. Give a function, 'fit', or simulations=0."
        )
