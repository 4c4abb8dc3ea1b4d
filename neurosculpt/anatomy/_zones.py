"""The proximal and medial scaling zones, which Kabaso et al. (2009) chose by eye."""

from __future__ import annotations

import numpy as np

from neurosculpt._types import Floats

ZONES = ("proximal", "medial")
# Each exponent, and the column of the profile whose log-log slope it is.
EXPONENTS = {
    "d_m": "volume_um3",
    "d_a": "cross_section_um2",
    "d_n": "crossings",
    "d_t": "mean_cross_section_um2",
}
# A zone must end at least this many times as far out as it starts, or it shows no power law.
LEAST_RATIO = 1.3
_SAMPLES = 200
_KNOTS = 64
# Two lines are as good as each other if their mean squared residuals differ by under 10% and a
# little more, since a count is a staircase however smooth the law behind it.
_AS_GOOD = 1.1
_STAIRS = 0.05
# A first piece that is flatter than the second by this much is still the trunk.
_LEAD_IN = 0.5
# The plateau has at least the first of these shares of the peak count. What lies beyond a valley
# below the second is another hump, such as a tuft at the end of a bare trunk.
_PLATEAU, _VALLEY = 0.8, 0.5


def find_zones(distance: Floats, branches: Floats) -> list[tuple[float, float]]:
    """The start and the end (µm) of the proximal zone, and of the medial one.

    They are the first two pieces of the best continuous three-piece line through log count against
    log distance, from where branching begins. Where the count is a round hump, the second piece
    runs from its top down into the die-off; the medial zone is then the plateau itself.
    """
    latest = distance[-1] / LEAST_RATIO**4
    start = distance[np.argmax(branches > branches[0])]
    start = start if start < latest else distance[0]
    while True:
        (first, second), slopes = _three_pieces(distance, branches, start)
        if slopes[1] < slopes[0] + _LEAD_IN or first >= latest:
            break
        start = first
    valley = (branches < _VALLEY * np.maximum.accumulate(branches)) & (distance > first)
    hump = np.where(valley.cumsum() == 0, branches, 0)
    low, high = distance[hump >= _PLATEAU * hump.max()][[0, -1]]
    # Where the plateau has corners, the bends mark it better than a share of the peak does.
    cornered = first <= low + (high - low) / 3 and second <= high
    return [(start, first), (first, second) if cornered else (low, high)]


def _three_pieces(distance: Floats, branches: Floats, start: float) -> tuple[Floats, Floats]:
    """The two bends in µm and the three slopes, from `start` on."""
    # Even in log distance, as the eye sees the plot; else the dying tail takes two of the pieces.
    x = np.linspace(np.log(start), np.log(distance[-1]), _SAMPLES)
    count = np.interp(x, np.log(distance), branches)
    # The log of a count n scatters as 1/√n, so the last few branches must not steer the fit.
    weight = count / count.sum()
    knots = np.linspace(x[0], x[-1], _KNOTS + 1)[1:-1]
    bends = knots[np.column_stack(np.triu_indices(len(knots), 1))]
    slopes, misfit = _bent_lines(x, np.log(count), weight, bends)
    good = misfit <= _AS_GOOD * misfit.min() + _STAIRS * weight @ count**-2.0
    # The paper's zones each take about a third of the tree, which settles what the data leave open.
    thirds = np.log(start + (distance[-1] - start) * np.array([1, 2]) / 3)
    best = np.argmin(np.where(good, np.abs(bends - thirds).sum(axis=1), np.inf))
    return np.exp(bends[best]), slopes[best]


def _bent_lines(x: Floats, y: Floats, weight: Floats, bends: Floats) -> tuple[Floats, Floats]:
    """For each pair of bends, the best line's three slopes and its mean squared residual."""
    terms = np.maximum(x - np.insert(bends, 0, x[0], axis=1)[:, :, None], 0)
    terms, y = terms - (terms @ weight)[:, :, None], y - y @ weight
    weighted = terms * weight
    turns = np.linalg.solve(weighted @ terms.transpose(0, 2, 1), weighted @ y[:, None])
    return turns[:, :, 0].cumsum(axis=1), (y - (turns * terms).sum(axis=1)) ** 2 @ weight
