"""The K functions of one stem, their expectations and their Monte Carlo test."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from neurosculpt._progress import track
from neurosculpt._types import Floats, Ints
from neurosculpt.clustering.base import TOLERANCE, Stem
from neurosculpt.clustering.k._intensity import Even, Fitted, Graded
from neurosculpt.clustering.k._pair_sums import Patterns, pair_sums

# Each batch has a generator of its own, so no result depends on the number of threads.
_BATCH = 32
_TAIL = 0.05
_PILOTS = 128


@dataclass(frozen=True, eq=False)
class StemK:
    """K for spines on a stem, which are sorted by `branch`. Curves are rows, with a value per r.

    A `label` for each spine asks for cross K between the first `types` labels: a curve for each
    ordered pair. A `Graded` null asks for inhomogeneous K, with λ = `density` at the spines.
    """

    stem: Stem
    branch: Ints
    position: Floats
    r: Floats
    corrected: bool
    null: Even
    density: Floats | None = None
    label: Ints | None = None
    types: int = 1

    def observed(self) -> Floats:
        weight = None if self.density is None else 1 / self.density
        return self._curves(_patterns(1, self.branch, self.position, self.label, weight))[0]

    def expected(self) -> Floats:
        """The curve from which deviations are measured."""
        if self.label is not None:
            # Shuffling gives every pair of spines the same chance to have any two types.
            return replace(self, label=None, types=1).observed()[0]
        if isinstance(self.null, Fitted):
            # The fit biases K in a way that has no closed form. The seed is fixed, so that the
            # curve and the MAD belong to the data alone.
            return self.simulated(_PILOTS, np.random.default_rng(0)).mean(axis=0)[0]
        even = self.r if self.corrected else mean_length_in_reach(self.stem, self.r)
        if isinstance(self.null, Graded):
            # The count is fixed, whatever the density would lead one to expect.
            return even * (len(self.branch) - 1) / self.null.expected_spines
        return even

    def simulated(self, count: int, rng: np.random.Generator) -> Floats:
        """The curves of `count` patterns under the null hypothesis."""
        if self.label is not None:
            labels = rng.permuted(np.tile(self.label, (count, 1)), axis=1)
            return self._curves(_patterns(count, self.branch, self.position, labels, None))
        branch, position = self.null.draw(count, len(self.branch), rng)
        weight = None
        if isinstance(self.null, Graded):
            weight = 1 / self.null.at(self.stem.path[branch] + position)
        return self._curves(_patterns(count, branch, position, None, weight))

    def _curves(self, patterns: Patterns) -> Floats:
        labels = max(self.types, int(patterns.label.max()) + 1)
        sums = pair_sums(self.stem, patterns, self.r, labels=labels, corrected=self.corrected)
        sums = sums[:, : self.types, : self.types].reshape(len(sums), -1, len(self.r))
        if self.density is not None:
            return sums / patterns.weight.sum(axis=1)[:, None, None]
        counts = np.bincount(patterns.label[0], minlength=labels)[: self.types]
        pairs = (np.outer(counts, counts) - np.diag(counts)).reshape(-1, 1)
        return sums * (self.stem.total_length / np.where(pairs > 0, pairs, np.nan))


def _patterns(
    count: int, branch: Ints, position: Floats, label: Ints | None, weight: Floats | None
) -> Patterns:
    """`count` patterns, among which whatever has a single row is shared."""
    shape = (count, branch.shape[-1])
    return Patterns(
        np.full(shape, branch, dtype=np.int64),
        np.full(shape, position, dtype=np.float64),
        np.full(shape, 0 if label is None else label, dtype=np.int64),
        np.full(shape, 1 if weight is None else weight, dtype=np.float64),
    )


@dataclass(frozen=True, eq=False)
class KTest:
    """Curves with their pointwise envelopes, and each curve's MAD and P value."""

    k: Floats
    expected: Floats
    lower: Floats
    upper: Floats
    mad: Floats
    p: Floats


def mad_test(
    problem: StemK, simulations: int, seed: np.random.SeedSequence, workers: int, name: str = ""
) -> KTest:
    """Compare max |K − expected| with that of simulated patterns (Jammalamadaka et al. 2013)."""
    k, expected = problem.observed(), problem.expected()
    mad = np.abs(k - expected).max(axis=1)
    if not simulations:
        return KTest(k, expected, k * np.nan, k * np.nan, mad, mad * np.nan)
    rank = max(int(_TAIL * (simulations + 1)), 1)
    extremes, as_far = np.empty((0, *k.shape)), np.zeros(len(k))
    waiting: list[Floats] = []
    for curves in _batches(problem, simulations, seed, workers, name):
        as_far += (np.abs(curves - expected).max(axis=2) >= mad - TOLERANCE).sum(axis=0)
        waiting.append(curves)
        if len(waiting) * _BATCH > 4 * rank:
            extremes, waiting = _tails([extremes, *waiting], rank), []
    extremes = _tails([extremes, *waiting], rank)
    p = np.where(np.isnan(mad), np.nan, (1 + as_far) / (simulations + 1))
    return KTest(k, expected, extremes[rank - 1], extremes[-rank], mad, p)


def _tails(parts: list[Floats], rank: int) -> Floats:
    """The `rank` lowest and highest values at each r, sorted: all that an envelope needs."""
    values = np.sort(np.concatenate(parts), axis=0)
    return values if len(values) <= 2 * rank else np.concatenate([values[:rank], values[-rank:]])


def _batches(
    problem: StemK, simulations: int, seed: np.random.SeedSequence, workers: int, name: str
) -> Iterator[Floats]:
    sizes = np.diff([*range(0, simulations, _BATCH), simulations]).tolist()
    generators = [np.random.default_rng(child) for child in seed.spawn(len(sizes))]
    pool = ThreadPoolExecutor(workers)
    try:
        batches = pool.map(problem.simulated, sizes, generators)
        yield from track(batches, f"Simulating {name}", len(sizes))
    finally:
        pool.shutdown(cancel_futures=True)


def mean_length_in_reach(stem: Stem, r: Floats) -> Floats:
    """The length of dendrite within r of a place, averaged over the stem: the uncorrected E[K].

    From t on a branch that length is the integral of the layers M from t − r to t + r, so its own
    integral along the branch is a sum of four values of M's second antiderivative.
    """
    total = np.zeros(len(r))
    # Beyond the tree's length nothing is added, and squares of a huge r would cancel badly.
    r = np.minimum(r, stem.total_length)
    for branch, length in enumerate(stem.length):
        steps, layers = stem.layers(branch)
        moments = np.diff(layers) * steps ** np.arange(3)[:, None]
        ends = np.array([length + r, r, length - r, -r])
        count, first, second = np.pad(moments.cumsum(axis=1), ((0, 0), (1, 0)))[
            :, np.searchsorted(steps, ends)
        ]
        twice = (count * ends**2 - 2 * first * ends + second) / 2
        total += (twice[0] - twice[2]) - (twice[1] - twice[3])
    return total / stem.total_length
