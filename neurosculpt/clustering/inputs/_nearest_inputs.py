"""The nearest-neighbour reshuffling test (Gökçe et al. 2016, Figure 2A)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from neurosculpt._progress import track
from neurosculpt._types import Bools, Floats
from neurosculpt.clustering.base import TOLERANCE, mean_and_sem

_GRID_POINTS = 201
_NUMBERS_AT_ONCE = 1_000_000
_TEST = [
    "inputs",
    "median_um",
    "shuffled_median_um",
    "shuffled_sd_um",
    "z",
    "p_z",
    "p",
    "shuffles",
]
_CURVES = ["distance_um", "observed", "shuffled"]


class NeighbourTest(NamedTuple):
    """The test's one row, each shuffle's median, and the cumulative distributions."""

    test: pd.DataFrame
    null: pd.DataFrame
    distances: pd.DataFrame


def neighbour_test(
    segments: Sequence[tuple[Floats, Bools]], shuffles: int, seed: int, stretch: float | None = None
) -> NeighbourTest:
    """Whether inputs lie closer to their nearest input than when dealt anew within each segment.

    A segment is its sorted positions and its mask of inputs. One with a lone input gives no
    distance. `p_z` is the paper's z test of the median and `p` the median's rank among the
    shuffles; both are one-sided. With `stretch`, inputs are dealt only within equal parts of each
    segment that are about so many µm long.
    """
    segments = [(position, mask) for position, mask in segments if mask.sum() > 1]
    if not segments or not shuffles:
        return NeighbourTest(
            *(pd.DataFrame(columns=names, dtype=float) for names in (_TEST, ["median_um"], _CURVES))
        )
    observed = np.concatenate([_nearest(position[mask][None])[0] for position, mask in segments])
    grid = np.linspace(0, max(2 * np.quantile(observed, 0.95), 1.0), _GRID_POINTS)
    rng, within, parts = np.random.default_rng(seed), np.zeros(len(grid)), []
    batch = max(_NUMBERS_AT_ONCE // sum(len(position) for position, _ in segments), 1)
    for done in track(range(0, shuffles, batch), "Reshuffling inputs"):
        shuffled = _shuffled(segments, min(batch, shuffles - done), stretch, rng)
        parts.append(np.median(shuffled, axis=1))
        within += _count_within(shuffled, grid)

    median, medians = float(np.median(observed)), np.concatenate(parts)
    spread = medians.std(ddof=1) if shuffles > 1 else np.nan
    z = (median - medians.mean()) / spread if spread > TOLERANCE else np.nan
    p = (1 + np.count_nonzero(medians <= median + TOLERANCE)) / (shuffles + 1)
    row = [len(observed), median, medians.mean(), spread, z, special.ndtr(z), p, shuffles]
    curves = grid, _count_within(observed, grid) / len(observed), within / shuffles / len(observed)
    return NeighbourTest(
        pd.DataFrame([row], columns=_TEST),
        pd.DataFrame({"median_um": medians}),
        pd.DataFrame(dict(zip(_CURVES, curves, strict=True))),
    )


def preference_p(segments: Sequence[tuple[Floats, Bools]]) -> float:
    """The P that inputs lie so far towards one end, from a t test over the segments.

    A cluster shifts its own segment's inputs too, but not those of all segments the same way.
    """
    shifts = [
        (position[mask].mean() - position.mean()) / np.ptp(position)
        for position, mask in segments
        if mask.any() and np.ptp(position) > TOLERANCE
    ]
    mean, sem = mean_and_sem(np.array(shifts))
    return float(2 * special.stdtr(len(shifts) - 1, -abs(mean) / sem)) if sem > 0 else np.nan


def _nearest(positions: Floats) -> Floats:
    """For rows of sorted positions, the distance from each to its nearer neighbour."""
    gaps = np.diff(positions, axis=1, prepend=-np.inf, append=np.inf)
    return np.minimum(gaps[:, :-1], gaps[:, 1:])


def _shuffled(
    segments: Sequence[tuple[Floats, Bools]],
    count: int,
    stretch: float | None,
    rng: np.random.Generator,
) -> Floats:
    """A row of all the nearest-neighbour distances for each of `count` shuffles."""
    parts = []
    for position, mask in segments:
        pieces = int(np.clip(np.rint(np.ptp(position) / stretch), 1, len(mask))) if stretch else 1
        cuts = np.searchsorted(position, np.linspace(position[0], position[-1], pieces + 1)[1:-1])
        dealt = np.hstack(
            [rng.permuted(np.tile(own, (count, 1)), axis=1) for own in np.split(mask, cuts)]
        )
        parts.append(_nearest(np.broadcast_to(position, dealt.shape)[dealt].reshape(count, -1)))
    return np.hstack(parts)


def _count_within(distances: Floats, grid: Floats) -> Floats:
    ordered = np.sort(distances, axis=None)
    return np.searchsorted(ordered, grid + TOLERANCE, side="right").astype(np.float64)
