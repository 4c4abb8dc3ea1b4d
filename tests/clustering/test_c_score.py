import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.cluster.hierarchy import fcluster, linkage

from neurosculpt import InputError
from neurosculpt.clustering import c_score, label_clusters
from neurosculpt.clustering.c_scores._c_score import random_copies

seeds = st.integers(0, 2**32 - 1)


def trimmed_labels(positions, length, groups):
    """Steps 3 and 4 on groups of indices, each in order of position. Exact for integers."""
    labels = np.zeros(len(positions), dtype=int)
    for group in sorted(groups, key=lambda group: positions[group[0]]):
        while np.ptp(at := positions[group]) * len(positions) > (len(group) - 1) * length:
            group = group[1:] if at[1] - at[0] > at[-1] - at[-2] else group[:-1]
        if len(group) >= 3:
            labels[group] = labels.max() + 1
    return labels


def scipy_labels(positions, length, cutoff=0.75):
    found = fcluster(linkage(positions[:, None], "average"), cutoff, "inconsistent", depth=2)
    order = np.argsort(positions)
    return trimmed_labels(positions, length, [order[found[order] == k] for k in set(found)])


def exact_labels(positions, length):
    """The definition in rational arithmetic, for sorted integers, where ties are common."""
    from fractions import Fraction
    from itertools import pairwise
    from statistics import mean, variance

    # Each node: its spines, its height, whether all its links are consistent, and its groups.
    nodes = [([i], None, True, [[i]]) for i in range(len(positions))]
    while len(nodes) > 1:
        means = [Fraction(int(positions[node[0]].sum()), len(node[0])) for node in nodes]
        gaps = [b - a for a, b in pairwise(means)]
        at = gaps.index(min(gaps))
        left, right = nodes[at : at + 2]
        heights = [gaps[at], *(node[1] for node in (left, right) if node[1] is not None)]
        low = len(set(heights)) == 1 or (gaps[at] - mean(heights)) ** 2 * 16 < 9 * variance(heights)
        good, spines = low and left[2] and right[2], left[0] + right[0]
        nodes[at : at + 2] = [(spines, gaps[at], good, [spines] if good else left[3] + right[3])]
    return trimmed_labels(positions, length, nodes[0][3])


def test_reference_cases(reference):
    for case in json.loads((reference / "branches/c-score-cases.json").read_text()):
        assert label_clusters(case["positions"], case["length"]).tolist() == case["labels"]
        wanted = case["c_score"]
        error = np.sqrt(max(wanted * (1 - wanted), 1e-3) * (1 / 5000 + 1 / 200_000))
        assert abs(c_score(case["positions"], case["length"], seed=1) - wanted) < 4 * error


def test_reference_null(reference):
    for case in json.loads((reference / "branches/c-score-null.json").read_text()):
        copies = np.repeat(
            *zip(*enumerate(random_copies(case["spines"], 20_000, 2, 0.75).counts), strict=True)
        )
        assert copies.mean() == pytest.approx(case["mean"], abs=4 * case["sd"] / np.sqrt(18_000))
        assert copies.std() == pytest.approx(case["sd"], rel=0.02)


def test_random_branches_have_the_papers_share_in_clusters():
    counts = random_copies(150, 20_000, 0, 0.75).counts
    assert 100 * np.average(np.arange(151), weights=counts) / 150 == pytest.approx(56.6, abs=0.2)


@given(seeds, st.integers(2, 200), st.sampled_from([0.5, 0.75, 0.9, 1.0, 1.1, 1.2]))
def test_labels_equal_scipys(seed, spines, cutoff):
    rng = np.random.default_rng(seed)
    for positions in (rng.uniform(0, 80, spines), 80 * rng.beta(0.5, 2, spines)):
        found = label_clusters(positions, 80, cutoff=cutoff)
        assert found.tolist() == scipy_labels(positions, 80, cutoff).tolist()


@given(seeds, st.integers(3, 60), st.floats(0, 300))
def test_ties_follow_the_definition_wherever_the_branch_is_shifted(seed, spines, shift):
    tenths = np.sort(np.random.default_rng(seed).integers(0, 2 * spines, spines))
    length = 2 * spines
    assert (
        label_clusters(tenths / 10, length / 10).tolist() == exact_labels(tenths, length).tolist()
    )
    assert label_clusters(tenths / 10 + shift, 400).tolist() == exact_labels(tenths, 4000).tolist()


@pytest.mark.parametrize("spines", [5, 9, 12, 40, 150])
def test_random_branches_score_high_no_more_often_than_nominal(spines):
    rng, scores = (
        np.random.default_rng(spines),
        random_copies(spines, 20_000, 0, 0.75).scores,
    )
    clustered = [np.count_nonzero(label_clusters(rng.random(spines), 1)) for _ in range(2000)]
    for level in (0.1, 0.05):
        assert np.mean(scores[clustered] > 1 - level) < level + 3 * np.sqrt(level / 2000)


def test_planted_triplets_are_found():
    positions = (np.arange(1, 21)[:, None] * 4 + [0, 0.1, 0.3]).ravel()
    assert label_clusters(positions, 90).tolist() == np.repeat(np.arange(1, 21), 3).tolist()
    assert c_score(positions, 90, seed=0) > 0.999


def test_the_seed_decides_and_no_global_generator_is_used():
    positions = np.random.default_rng(0).uniform(0, 50, 60)
    before = np.random.get_state()[1].copy()  # noqa: NPY002
    assert c_score(positions, 50, 500, 1) == c_score(positions, 50, 500, 1)
    assert len({c_score(positions, 50, 500, seed) for seed in range(5)}) > 1
    assert (np.random.get_state()[1] == before).all()  # noqa: NPY002


@pytest.mark.parametrize("positions", [[], [1.0], [1.0, 1.1]])
def test_up_to_two_spines_are_singlets_without_a_score(positions):
    assert label_clusters(positions, 5).tolist() == [0] * len(positions)
    with pytest.raises(InputError, match="at least 3"):
        c_score(positions, 5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, np.nan, 2], 5), "1 missing or infinite value, the first at index 1"),
        (([1, None, 2], 5), "missing"),
        ((np.ma.array([1, 2, 3], mask=[0, 1, 0]), 5), "missing"),
        (([1, 2, 7], 5), "off the branch, such as 7 at index 2"),
        (([-1, 2, 3], 5), "off the branch"),
        (([[1, 2, 3]], 5), "shape"),
        ((["a", 2, 3], 5), "not a number"),
        (([0, 0, 0], 0), "length=0 is not positive"),
        (([1, 2, 3], 5, 0), "simulations=0"),
        (([1, 2, 3], 5, 10**12), "simulations=1000000000000 is out of range"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(InputError, match=message):
        c_score(*arguments)
