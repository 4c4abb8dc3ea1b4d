import json
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import combinations
from math import comb

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from neurosculpt import InputError
from neurosculpt.clustering import input_ensembles
from neurosculpt.clustering.inputs._ensembles import cluster_rule, ensemble_columns


def kinds(position, inputs, criterion):
    """The span and size of each ensemble that these spines form."""
    runs = [[position[inputs[0]]]]
    for spine in inputs[1:]:
        if position[spine] - runs[-1][-1] > criterion:
            runs.append([])
        runs[-1].append(position[spine])
    return tuple((run[-1] - run[0], len(run)) for run in runs if len(run) > 1)


def printed_likelihood(position, inputs, criterion, span, size):
    """Eq. 1 and 2 in whole numbers."""
    total = 0
    for i, start in enumerate(position):
        inside = sum(at <= start + span for at in position[i:])
        gaps = sum(at >= start - criterion for at in position[:i])
        gaps += sum(start + span < at <= start + span + criterion for at in position)
        for k in range(size, min(inside, inputs) + 1):
            total += comb(inside - 2, k - 2) * comb(len(position) - inside - gaps, inputs - k)
    return Fraction(total, comb(len(position), inputs))


@settings(max_examples=60)
@given(st.integers(0, 2**32 - 1), st.integers(2, 13), st.integers(1, 12), st.floats(0, 500))
def test_everything_equals_full_enumeration(seed, spines, criterion, shift):
    rng = np.random.default_rng(seed)
    position = sorted(rng.integers(0, 3 * spines, spines).tolist())
    count = int(rng.integers(2, spines + 1))
    mask = rng.permutation(spines) < count
    dealt = Counter(kinds(position, each, criterion) for each in combinations(range(spines), count))

    def chance(is_hit):
        ways = sum(n for found, n in dealt.items() if any(is_hit(*kind) for kind in found))
        return Fraction(ways, comb(spines, count))

    sel = cache(lambda span, size: printed_likelihood(position, count, criterion, span, size))
    exact = cache(lambda span, size: chance(lambda s, k: s <= span and k >= size))
    observed = kinds(position, np.flatnonzero(mask), criterion)
    for rule, score in (("sel", sel), ("exact", exact)):
        table = input_ensembles(np.array(position) / 10 + shift, mask, criterion / 10, rule)
        assert len(table) == len(observed)
        for row, kind in zip(table.itertuples(), observed, strict=True):
            ocl = chance(lambda *other: score(*other) <= score(*kind))  # noqa: B023
            wanted = [kind[0] / 10, kind[1], sel(*kind), exact(*kind), ocl]
            found = [row.span_um, row.inputs, row.sel, row.p_exact, row.ocl]
            assert found == pytest.approx([float(value) for value in wanted], rel=1e-10)


@pytest.mark.parametrize(("rule", "suffix"), [("sel", ""), ("exact", "_by_exact_rule")])
def test_reference_cases(reference, rule, suffix):
    for case in json.loads((reference / "branches/input-ensemble-cases.json").read_text()):
        table = input_ensembles(case["positions"], case["is_input"], case["criterion"], rule)
        for row, wanted in zip(table.to_dict("records"), case["ensembles"], strict=True):
            assert row["is_cluster"] == wanted["is_cluster" + suffix]
            assert row["ocl"] == pytest.approx(wanted["ocl" + suffix], rel=1e-9)
            for name in ("first", "last", "span_um", "inputs", "sel", "p_exact"):
                assert row[name] == pytest.approx(wanted[name], rel=1e-9)


def test_the_papers_figure_2b():
    row = input_ensembles(np.arange(30), np.isin(np.arange(30), [10, 12, 13, 15, 24]), 2).iloc[0]
    assert row["sel"] == pytest.approx(1615 / 71253, rel=1e-12)
    assert row[["spines", "input_density_per_um", "input_share"]].tolist() == [6, 4 / 5, 4 / 6]


def test_first_and_last_index_the_positions_as_given():
    table = input_ensembles([50, 3, 90, 1, 2], [True, True, False, True, False])
    assert table[["first", "last", "span_um"]].to_numpy().tolist() == [[3, 1, 2]]


@pytest.mark.parametrize(("criterion", "is_cluster"), [(7, False), (6, True)])
def test_an_ensemble_that_takes_up_the_segment_is_no_cluster(criterion, is_cluster):
    table = input_ensembles(np.arange(20), np.isin(np.arange(20), range(7, 13)), criterion)
    assert table["sel"][0] < 0.001
    assert table["is_cluster"].tolist() == [is_cluster]


def test_counts_beyond_the_range_of_floats():
    # 30 far-apart groups of 40 spines, of which one is full of inputs. The chance that any is
    # follows by inclusion and exclusion.
    position = (100 * np.arange(30)[:, None] + np.linspace(0, 1, 40)).ravel()
    mask = np.arange(1200) % 2 == 0
    mask[:40] = True
    assert comb(1200, 620) > 10**308
    full = sum(
        (-1) ** (k + 1) * comb(30, k) * comb(1200 - 40 * k, 620 - 40 * k) for k in range(1, 16)
    )
    found = ensemble_columns(position, mask, cluster_rule(10, "sel", 0.01), overall=False)
    assert found["p_exact"][0] == pytest.approx(full / comb(1200, 620), rel=1e-9)


def test_tiny_probabilities_keep_their_digits():
    mask = (np.arange(200) >= 80) & (np.arange(200) < 110)
    for rule in ("sel", "exact"):
        row = input_ensembles(np.arange(200), mask, 3, rule).iloc[0]
        wanted = [171 / comb(200, 30)] * 3
        assert row[["sel", "p_exact", "ocl"]].tolist() == pytest.approx(wanted, rel=1e-9, abs=0)


@pytest.mark.parametrize("rule", ["sel", "exact"])
def test_ocl_rejects_random_inputs_no_more_often_than_nominal(rule):
    rng, least = np.random.default_rng(0), []
    for _ in range(600):
        table = input_ensembles(rng.uniform(0, 60, 40), rng.permutation(40) < 6, rule=rule)
        least.append(table["ocl"].min())
    for level in (0.01, 0.05, 0.2):
        error = 3 * np.sqrt(level * (1 - level) / len(least))
        assert level / 4 <= np.mean(np.array(least) <= level) < level + error


@pytest.mark.parametrize(
    ("positions", "mask"), [([], []), ([1], [1]), ([1, 2, 3], [0, 0, 0]), ([1, 50], [1, 1])]
)
def test_no_ensemble_gives_an_empty_table(positions, mask):
    table = input_ensembles(positions, mask)
    assert table.empty
    assert table.dtypes.equals(input_ensembles([1, 2], [1, 1]).dtypes)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2, 3], [1, 0]), "is_input has 2 values, but its length must match the 3 spines"),
        (([1, 2, 3], [0, 1, 2]), "neither true nor false for 1 spine, such as 2 at index 2"),
        (([1, 2, 3], [0, 1, np.nan]), "is_input is missing"),
        (([1, np.nan, 3], [0, 1, 1]), "positions has 1 missing"),
        (([1, 2], [1, 1], 0), "criterion=0"),
        (([1, 2], [1, 1], 10, "best"), "rule='best' is unknown; choose 'sel' or 'exact'"),
        ((np.arange(20_000), np.arange(20_000) % 2), "too large"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(InputError, match=message):
        input_ensembles(*arguments)
