"""Null hypotheses for where spines lie: evenly, or with a density that follows path distance."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from neurosculpt._errors import InputError
from neurosculpt._types import Floats, Ints
from neurosculpt.arbor import ranges
from neurosculpt.clustering.base import Stem

Density = Callable[[Any], Any]

# Simulations treat the density as constant within each of this many bands of path distance.
_BANDS = 512
_MOST_SPANS = 8
# Penalties on the log density's bends and slopes. They keep a stretch without spines finite.
_BEND_PENALTY, _SLOPE_PENALTY = 0.5, 0.02


class Even:
    """Complete spatial randomness: the same density everywhere."""

    def __init__(self, stem: Stem) -> None:
        self.stem = stem
        self._lay(np.arange(len(stem.length)), np.zeros(len(stem.length)), stem.length, 1.0)

    def draw(self, patterns: int, spines: int, rng: np.random.Generator) -> tuple[Ints, Floats]:
        """The branches and positions of independent spines, a row per pattern, sorted by branch."""
        at = np.sort(rng.random((patterns, spines)), axis=1) * self._ends[-1]
        piece = np.minimum(np.searchsorted(self._ends, at, side="right"), len(self._ends) - 1)
        left = (self._ends[piece] - at) / self._density[piece]
        return self._branch[piece], np.maximum(self._stop[piece] - left, 0)

    def _lay(self, branch: Ints, start: Floats, stop: Floats, density: Floats | float) -> None:
        """Lay pieces of constant density end to end, each as long as its expected spine count."""
        mass = (stop - start) * density
        kept = mass > 0
        self._branch, self._stop, self._ends = branch[kept], stop[kept], mass[kept].cumsum()
        self._density = np.broadcast_to(density, mass.shape)[kept]


class Graded(Even):
    """A density that is a given function of path distance, in spines per µm."""

    def __init__(self, stem: Stem, density: Density) -> None:
        self.stem, self._function = stem, density
        self._spread(lambda path: evaluate(density, path, zero=True))

    @property
    def expected_spines(self) -> float:
        """The integral of the density over the stem."""
        return float(self._ends[-1])

    def at(self, path: Floats) -> Floats:
        """The density at the spines of each pattern, whose path distances are the rows."""
        return evaluate(self._function, path)

    def _spread(self, density: Callable[[Floats], Floats]) -> None:
        stem, width = self.stem, _band_width(self.stem)
        first = (stem.path / width).astype(np.int64)
        counts = ((stem.path + stem.length) / width).astype(np.int64) - first + 1
        band, branch = ranges(first, counts), np.repeat(np.arange(len(counts)), counts)
        start, stop = np.clip(
            np.array([band, band + 1]) * width - stem.path[branch], 0, stem.length[branch]
        )
        self._lay(branch, start, stop, density(stem.path[branch] + (start + stop) / 2))


class Fitted(Graded):
    """A density fitted to the spines: log-linear between evenly spaced knots of path distance.

    It is 0 before the first spine and beyond the last. A smooth curve cannot follow the bare
    stretch near the soma that most real dendrites have, and the misfit would be rejected.

    Each simulated pattern gets its own fit, as the observed one did. Otherwise the observed K
    would lie closer to its expectation than the simulated ones, and the test would lose power.
    """

    def __init__(self, stem: Stem, path: Floats) -> None:
        self.stem, self._width = stem, _band_width(stem)
        bands, every = self._band(path), np.arange(_BANDS)
        inside = (every >= bands.min()) & (every <= bands.max())
        edges = np.linspace(0, _BANDS * self._width, _BANDS + 1)
        self._exposure = np.diff(stem.length_within(edges)) * inside
        spans = int(np.clip(round(len(path) ** (1 / 3)), 1, _MOST_SPANS))
        knots = np.linspace(bands.min(), bands.max() + 1, spans + 1)
        self._basis = np.column_stack(
            [np.interp(every + 0.5, knots, row) for row in np.eye(spans + 1)]
        )
        slopes, bends = (np.diff(np.eye(spans + 1), order, axis=0) for order in (1, 2))
        self._penalty = _SLOPE_PENALTY * slopes.T @ slopes + _BEND_PENALTY * bends.T @ bends
        fitted = self._fit(bands) * inside
        self._spread(lambda middle: fitted[self._band(middle)])

    def at(self, path: Floats) -> Floats:
        return np.array([self._fit(bands)[bands] for bands in self._band(path)])

    def _band(self, path: Floats) -> Ints:
        return np.minimum(path / self._width, _BANDS - 1).astype(np.int64)

    def _fit(self, bands: Ints) -> Floats:
        """The density in each band, by penalised Poisson regression.

        Newton's method is written out because this runs once per simulation, where statsmodels
        would take many times longer than the K function itself.
        """
        basis = self._basis
        observed = basis[bands].sum(axis=0)
        knots = np.full(basis.shape[1], np.log(len(bands) / self._exposure.sum()))
        for _ in range(100):
            mean = self._exposure * np.exp(basis @ knots)
            step = np.linalg.solve(
                (basis.T * mean) @ basis + self._penalty,
                observed - mean @ basis - self._penalty @ knots,
            )
            size = np.abs(step).max()
            # A full step overshoots where the first guess is far too low.
            knots += step / max(size, 1.0)
            if size < 1e-6:
                break
        return np.exp(basis @ knots)


def evaluate(density: Density, path: Floats, *, zero: bool = False) -> Floats:
    """A user's function at these path distances. Away from spines it may be `zero`."""
    flat = path.ravel()
    try:
        values = density(flat.copy())
    except (TypeError, ValueError):
        # It was written for one distance at a time, with `math` or `if`.
        values = [density(distance) for distance in flat.tolist()]
    try:
        values = np.broadcast_to(np.asarray(values, dtype=np.float64), flat.shape)
    except (TypeError, ValueError):
        raise InputError(
            "intensity did not return one number for each path distance; give a function such as "
            "lambda distance: 1.2 - 0.001 * distance."
        ) from None
    wrong = ~np.isfinite(values) | (values < 0 if zero else values <= 0)
    if wrong.any():
        raise InputError(
            f"intensity is {values[wrong][0]:g} at a path distance of {flat[wrong][0]:.1f} µm; "
            "give a density above 0, in spines per µm, all along the dendrites."
        )
    return values.reshape(path.shape)


def _band_width(stem: Stem) -> float:
    return float((stem.path + stem.length).max()) / _BANDS
