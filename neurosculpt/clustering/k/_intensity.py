"""Null hypotheses for where spines lie: evenly, or with a density that follows path distance."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from neurosculpt._errors import InputError
from neurosculpt._types import Floats, Ints
from neurosculpt.arbor import ranges
from neurosculpt.clustering.base import TOLERANCE, Stem

Density = Callable[[Any], Any]

# Simulations treat the density as constant within each of this many bands of path distance.
_BANDS = 512
_MOST_SPANS = 8
_PIECE_UM = 10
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
        fitted = self._fit(bands[None])[0] * inside
        self._spread(lambda middle: fitted[self._band(middle)])

    def at(self, path: Floats) -> Floats:
        bands = self._band(path)
        return np.take_along_axis(self._fit(bands), bands, axis=1)

    def _band(self, path: Floats) -> Ints:
        return np.minimum(path / self._width, _BANDS - 1).astype(np.int64)

    def _fit(self, bands: Ints) -> Floats:
        """For each pattern, a row of `bands`, the density in each band by penalised regression.

        Newton's method is written out because this runs for every simulation, where statsmodels
        would take many times longer than the K function itself.
        """
        basis, penalty = self._basis, self._penalty
        observed = basis[bands].sum(axis=1)
        products = (basis[:, :, None] * basis[:, None]).reshape(_BANDS, -1)
        knots = np.full(observed.shape, np.log(bands.shape[1] / self._exposure.sum()))
        for _ in range(100):
            mean = self._exposure * np.exp(knots @ basis.T)
            curvature = (mean @ products).reshape(-1, *penalty.shape) + penalty
            slope = observed - mean @ basis - knots @ penalty
            step = np.linalg.solve(curvature, slope[..., None])[..., 0]
            size = np.abs(step).max(axis=1, keepdims=True)
            # A full step overshoots where the first guess is far too low.
            knots += step / np.maximum(size, 1)
            if size.max() < 1e-6:
                break
        return np.exp(knots @ basis.T)


def gradient_p(stem: Stem, branch: Ints, position: Floats) -> float:
    """The P that the density differs so much between bands of path distance, if it has no gradient.

    This is the quasi-Poisson F test on short pieces of dendrite. Clumps also make the bands differ,
    but they make the pieces within a band differ as much, which the test allows for.
    """
    pieces = np.maximum(np.rint(stem.length / _PIECE_UM), 1).astype(np.int64)
    on = np.repeat(np.arange(len(pieces)), pieces)
    size = np.maximum(stem.length / pieces, TOLERANCE)[on]
    middle = stem.path[on] + (ranges(0 * pieces, pieces) + 0.5) * size
    first = (pieces.cumsum() - pieces)[branch]
    within = np.minimum(position / size[first], pieces[branch] - 1).astype(np.int64)
    count = np.bincount(first + within, minlength=len(on))
    bands = np.clip(len(on) // 4, 2, _MOST_SPANS) / (stem.path + stem.length).max()
    band = np.unique((middle * bands).astype(np.int64), return_inverse=True)[1]
    between, residual = band.max(), len(on) - band.max() - 1
    if not (between and residual):
        return np.nan
    fitted = size * (np.bincount(band, count) / np.bincount(band, size))[band]
    deviance = 2 * special.xlogy(count, fitted / size * size.sum() / count.sum()).sum()
    dispersion = ((count - fitted) ** 2 / np.where(fitted > 0, fitted, 1)).sum() / residual
    return float(special.fdtrc(between, residual, max(deviance, 0) / between / max(dispersion, 1)))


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
