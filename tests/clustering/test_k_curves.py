"""The K kernel, the expectations and the MAD test, on bare arrays."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from neurosculpt.clustering.base._neighbours import nearest_on_stem
from neurosculpt.clustering.base._stems import Stem
from neurosculpt.clustering.k._curves import StemK, mad_test, mean_length_in_reach
from neurosculpt.clustering.k._intensity import Even, Fitted, Graded
from neurosculpt.clustering.k._options import null_model
from tests.clustering.tree_support import graph_distances, random_stem

TOLERANCE = 1e-9
LINE = Stem(np.array([-1]), np.array([100.0]))
TREE = Stem(np.array([-1, 0, 1, 1, 0, 4, 4, 4]), np.array([30.0, 20, 70, 90, 40, 60, 35, 80]))


def brute_weights(stem, branch, position):
    """Each pair's distance and m: the vertices at that distance, and the pieces that span it."""
    vertices = len(stem.parent) + 1
    distances = graph_distances(stem, branch, position)[vertices:]
    apart, m = distances[:, vertices:], []
    for source, to_vertex in enumerate(distances[:, :vertices]):
        ends = np.sort([to_vertex[stem.parent + 1], to_vertex[1:]], axis=0).T
        # The source splits its own branch in two.
        ends = np.vstack([ends, [0, ends[branch[source], 0]]])
        ends[branch[source], 0] = 0
        d = apart[source][:, None]
        spanning = (ends[:, 0] + TOLERANCE < d) & (d < ends[:, 1] - TOLERANCE)
        m.append(spanning.sum(axis=1) + (np.abs(to_vertex - d) <= TOLERANCE).sum(axis=1))
    return apart, np.maximum(m, 1)


def brute_sum(apart, weight, r):
    return np.array([weight[(apart > TOLERANCE) & (apart < at - TOLERANCE)].sum() for at in r])


def draw(null, spines, rng):
    return (rows[0] for rows in null.draw(1, spines, rng))


@given(st.integers(0, 10**6), st.integers(0, 12), st.booleans(), st.booleans())
def test_every_k_equals_brute_force(seed, forks, on_a_grid, even_r):
    rng = np.random.default_rng(seed)
    stem, n = random_stem(rng, forks), 40
    branch = np.sort(rng.integers(len(stem.parent), size=n))
    # Some spines sit exactly on forks and tips, and so on one another.
    position = np.clip(rng.uniform(-0.15, 1.15, n), 0, 1) * stem.length[branch]
    r = np.arange(3, 200) * 0.3 if even_r else np.sort(rng.uniform(0, 150, 30))
    if on_a_grid:
        # Distances then equal r, and reach other forks exactly, but for rounding.
        stem = Stem(stem.parent, np.ceil(stem.length / 3) * 0.3)
        position = np.minimum(np.round(position / 3) * 0.3, stem.length[branch])
    apart, m = brute_weights(stem, branch, position)
    length, label, density = stem.total_length, np.arange(n) % 3, rng.uniform(0.5, 2, n)

    def ours(corrected, **options):
        return StemK(stem, branch, position, r, corrected, Even(stem), **options).observed()

    def same(found, wanted):
        np.testing.assert_allclose(found, wanted, rtol=0, atol=1e-9)

    same(ours(True)[0], length / n / (n - 1) * brute_sum(apart, 1 / m, r))
    same(ours(False)[0], length / n / (n - 1) * brute_sum(apart, np.ones((n, n)), r))
    inhomogeneous = brute_sum(apart, 1 / (np.outer(density, density) * m), r) / (1 / density).sum()
    same(ours(True, density=density)[0], inhomogeneous)
    for curve, (a, b) in zip(ours(True, label=label, types=2), np.ndindex(2, 2), strict=True):
        pairs = np.outer(label == a, label == b) & ~np.eye(n, dtype=bool)
        same(curve, length / pairs.sum() * brute_sum(apart, pairs / m, r))


@given(st.integers(0, 10**6), st.integers(1, 50))
def test_neighbours_equal_brute_force(seed, spines):
    rng = np.random.default_rng(seed)
    stem = random_stem(rng)
    branch = rng.integers(len(stem.parent), size=spines)
    position = rng.integers(0, 5, spines) / 4 * stem.length[branch]
    apart = graph_distances(stem, branch, position)[-spines:, -spines:]
    np.fill_diagonal(apart, np.inf)
    apart = np.pad(apart, ((0, 0), (0, 3)), constant_values=np.inf)
    order = np.argsort(apart.round(10), axis=1, kind="stable")[:, :3]
    wanted = np.take_along_axis(apart, order, axis=1)
    which, distance = nearest_on_stem(stem, branch, position)
    np.testing.assert_allclose(distance, np.where(np.isinf(wanted), np.nan, wanted), atol=1e-9)
    np.testing.assert_array_equal(which, np.where(np.isinf(wanted), -1, order))


def test_uncorrected_expectation_has_the_closed_forms_of_a_line_and_a_star():
    r = np.array([0, 10, 50, 100, 1e9])
    np.testing.assert_allclose(mean_length_in_reach(LINE, r), [0, 19, 75, 100, 100], atol=1e-9)
    # Four arms: 2r, less r²/2 at each tip, plus r²/2 for each of 4 × 2 further ways past the fork.
    star, r = Stem(np.array([-1, 0, 0, 0]), np.full(4, 25.0)), np.arange(25.0)
    np.testing.assert_allclose(mean_length_in_reach(star, r), 2 * r + 2 * r**2 / 100, atol=1e-9)


@pytest.mark.parametrize("kind", ["ang", "none", "cross", "graded"])
def test_expected_is_the_mean_of_the_simulations(kind):
    rng = np.random.default_rng(1)
    null = Graded(TREE, lambda path: 3 - path / 100) if kind == "graded" else Even(TREE)
    branch, position = draw(null, 100, rng)
    options = {
        "cross": {"label": np.arange(100) % 2, "types": 2},
        "graded": {"density": 3 - (TREE.path[branch] + position) / 100},
    }.get(kind, {})
    problem = StemK(
        TREE, branch, position, np.arange(10.0, 110, 20), kind != "none", null, **options
    )
    curves = problem.simulated(1500, rng)
    error = np.abs(curves.mean(axis=0) - problem.expected()) / stats.sem(curves, axis=0)
    assert error.max() < 4


def test_envelopes_and_p_are_order_statistics_of_all_the_simulations():
    branch, position = draw(Even(TREE), 20, np.random.default_rng(2))
    problem = StemK(TREE, branch, position, np.arange(0.0, 100, 5), True, Even(TREE))
    test = mad_test(problem, 999, np.random.SeedSequence(3), workers=2)
    batches = np.random.SeedSequence(3).spawn(32)
    curves = np.concatenate([problem.simulated(32, np.random.default_rng(s)) for s in batches])
    curves = curves[:999, 0]
    np.testing.assert_array_equal(
        [test.lower[0], test.upper[0]], np.sort(curves, axis=0)[[49, -50]]
    )
    assert test.p[0] == (1 + (np.abs(curves - problem.r).max(axis=1) >= test.mad[0]).sum()) / 1000


def p_value(branch, position, seed, *, reach=100, intensity=None, simulations=19, **options):
    null, density = null_model(TREE, TREE.path[branch] + position, intensity, True)
    order = np.argsort(branch, kind="stable")
    problem = StemK(
        TREE,
        branch[order],
        position[order],
        np.linspace(0, reach, 65),
        True,
        null,
        None if density is None else density[order],
        **options,
    )
    return mad_test(problem, simulations, np.random.SeedSequence(seed), workers=1).p[0]


def on_tree(along):
    """Places on the branches laid end to end, found without the product's sampler."""
    starts = TREE.length.cumsum() - TREE.length
    branch = np.searchsorted(starts, along, side="right") - 1
    return branch, along - starts[branch]


def thinned(rng, spines, density):
    branch, position = on_tree(rng.uniform(0, TREE.total_length, 20 * spines))
    kept = np.flatnonzero(rng.random(len(branch)) < density(TREE.path[branch] + position))[:spines]
    return branch[kept], position[kept]


def rising(path):
    return 0.1 + 0.9 * path / 150


@pytest.mark.parametrize("kind", ["even", "cross", "graded"])
def test_p_is_uniform_under_the_null_hypothesis(kind):
    rng, p = np.random.default_rng(4), []
    for seed in range(400):
        options = {
            "cross": {"label": rng.permutation(30) % 2, "types": 2},
            "graded": {"intensity": rising},
        }.get(kind, {})
        spines = thinned(rng, 30, np.ones_like if kind == "even" else rising)
        p.append(p_value(*spines, seed, **options))
    assert stats.chisquare(np.bincount(np.rint(np.array(p) * 20).astype(int))[1:]).pvalue > 0.01


def clustered(rng):
    along = rng.uniform(0, TREE.total_length, 25)[:, None] + rng.normal(0, 1, (25, 6))
    return on_tree(along.ravel() % TREE.total_length)


def test_clustered_and_regular_patterns_are_rejected():
    options = {"reach": 10, "simulations": 99}
    assert p_value(*clustered(np.random.default_rng(5)), 1, **options) == 0.01
    assert p_value(*clustered(np.random.default_rng(5)), 1, intensity="fit", **options) == 0.01
    assert p_value(*on_tree(np.arange(1, TREE.total_length, 3)), 1, **options) == 0.01


def test_a_fitted_intensity_does_not_take_a_bare_stretch_and_a_gradient_for_clustering():
    rng = np.random.default_rng(6)
    patterns = [thinned(rng, 150, lambda d: (d > 45) * rising(d)) for _ in range(30)]
    plain = np.array([p_value(*s, seed, reach=40) for seed, s in enumerate(patterns)])
    fitted = np.array(
        [p_value(*s, seed, reach=40, intensity="fit") for seed, s in enumerate(patterns)]
    )
    assert (plain <= 0.05).mean() > 0.8
    assert (fitted <= 0.05).sum() <= stats.binom.ppf(0.99, 30, 0.05)
    assert fitted.mean() > 0.4


def test_the_fit_recovers_a_known_density():
    branch, position = thinned(np.random.default_rng(7), 20_000, lambda path: np.exp(-path / 80))
    path = TREE.path[branch] + position
    grid = on_tree(np.arange(0.05, TREE.total_length, 0.1))
    truth = (
        np.exp(-path / 80) * len(path) / (0.1 * np.exp(-(TREE.path[grid[0]] + grid[1]) / 80).sum())
    )
    assert np.abs(Fitted(TREE, path).at(path[None])[0] / truth - 1).mean() < 0.03


def test_memory_grows_in_step_with_the_spines():
    def peak(spines):
        branch, position = draw(Even(TREE), spines, np.random.default_rng(8))
        problem = StemK(TREE, branch, position, np.arange(20.0), True, Even(TREE))
        tracemalloc.start()
        mad_test(problem, 2, np.random.SeedSequence(1), workers=1)
        nearest_on_stem(TREE, branch, position)
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    peak(10)
    # A matrix of distances would take 8 × 8,000 bytes a spine.
    assert peak(8000) < 400 * 8000
