"""The C-score's bare ends, and the null that goes through the selection of branches."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import neurosculpt as ns
from neurosculpt.clustering import label_clusters
from neurosculpt.clustering.c_scores._c_score import random_copies
from neurosculpt.clustering.c_scores._linkage import describe_copies
from neurosculpt.clustering.c_scores._selection import _selected_copies
from tests.clustering.tree_support import with_a_point_stem

pytestmark = pytest.mark.filterwarnings("error::neurosculpt.InputWarning")


def uniform(branches=150, spines=40):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"branch": np.arange(branches).repeat(spines)})
    table["position_um"] = rng.uniform(0, 40, len(table))
    return table.assign(type=rng.choice(["thin", "mushroom"], len(table), p=[0.7, 0.3]))


@pytest.fixture(scope="module")
def noise():
    return ns.spine_clusters(uniform(), length=40, simulations=2000, seed=1)


@pytest.mark.parametrize("trim", [False, True])
def test_copies_are_described_as_real_branches_are(trim):
    gaps = np.random.default_rng(0).exponential(size=(30, 26))
    for row, found in zip(gaps, describe_copies(gaps, 0.75, trim), strict=True):
        position, length = row.cumsum()[:-1], row.sum()
        if trim:
            position, length = position - position[0], np.ptp(position) * 26 / 24
        labels = label_clusters(position, length)
        covered = sum(np.ptp(position[labels == k]) for k in range(1, labels.max() + 1))
        assert found == pytest.approx([np.sum(labels > 0), labels.max(), covered / length])


def test_selection_alone_explains_the_differences_in_noise(noise):
    copies = noise.null.set_index("clustered")["copies"]
    high = (copies.cumsum() - copies) / copies.sum() > 0.9
    more = np.subtract(*(np.average(c.index, weights=c) for c in (copies[high], copies[~high])))
    table = pd.concat([noise.statistics, noise.type_densities.query("type == 'thin'")])
    table = table.set_index("measure").loc[["clustered_percent", "singlets_per_um"]]
    assert table["difference_by_selection"].tolist() == pytest.approx(
        [100 * more / 40, -0.7 * more / 40], rel=0.03
    )
    assert (table["p"] < 1e-4).all() and (table["p_selection"] > 0.01).all()
    assert table["note"].str.contains("p_selection").equals(table["p_selection"] > 0.05)


def test_a_type_that_fills_the_clusters_of_highly_clustered_branches_is_found(noise):
    spines = noise.spines
    high = spines["branch"].map(noise.branches.set_index("branch")["highly_clustered"])
    table = uniform().assign(type=spines["type"].mask(high & (spines["cluster"] > 0), "mushroom"))
    found = ns.spine_clusters(table, length=40, simulations=2000, seed=1).type_densities
    found = found.query("measure == 'clustered_per_um'")
    # The mushrooms are too many and the thin spines too few, each beyond all 999 data sets.
    assert found["p_selection"].tolist() == [2 / 1000] * 2 and (found["note"] == "").all()


def test_more_highly_clustered_branches_than_chance_gives_are_no_difference_in_themselves(noise):
    kept = noise.branches.query("highly_clustered or branch < 12")["branch"]
    result = ns.spine_clusters(
        uniform().set_index("branch").loc[kept].reset_index(), length=40, seed=1
    )
    assert result.summary["p"][0] < 1e-4 and result.statistics["p_selection"].min() > 0.05


def test_bare_ends_raise_the_score_unless_they_are_trimmed(noise):
    options = {"simulations": 500, "seed": 1}
    with pytest.warns(ns.InputWarning, match="without the 150 branches with a bare end"):
        assert ns.spine_clusters(uniform(), length=120, **options).summary["p"][0] < 0.001
    long, short = (
        ns.spine_clusters(uniform(), length=length, trim_ends=True, **options)
        for length in (120, 40)
    )
    assert long.branches["c_score"].equals(short.branches["c_score"])
    assert long.branches["c_score"].mean() == pytest.approx(noise.branches["c_score"].mean(), 0.05)
    np.testing.assert_array_equal(long.statistics["p_selection"], short.statistics["p_selection"])
    assert not noise.branches["bare_ends"].any()
    trimmed, whole = (random_copies(40, 500, 1, 0.75, trim).counts for trim in (True, False))
    assert (
        long.null["copies"].tolist() == trimmed[trimmed > 0].tolist() != whole[whole > 0].tolist()
    )


def test_each_class_keeps_its_number_of_highly_clustered_branches(noise):
    branches = noise.branches.assign(branch_class=np.where(noise.branches.index < 50, "a", "b"))
    copies = {40: random_copies(40, 200, 1, 0.75)}
    high, clustered, *_ = _selected_copies(branches, copies, 0.9, np.random.default_rng(0))
    assert (high[:, :50].sum(axis=1) == branches["highly_clustered"][:50].sum()).all()
    assert high[1:].any(axis=0).all()
    np.testing.assert_array_equal(high[1:], copies[40].scores[clustered[1:]] > 0.9)


def test_a_branch_of_no_length_is_left_out():
    with pytest.warns(ns.InputWarning, match="Left out 1 branch with over 50 spines per µm"):
        result = ns.spine_clusters(with_a_point_stem(), simulations=50)
    assert result.summary["branches"].tolist() == [1, 1]
    assert result.branches["spine_density_per_um"].mean() == pytest.approx(0.5)


def test_figure_5a_shows_the_scores_of_random_copies(noise):
    copies, real = noise.plot(Figure().subplots(), kind="random_density").lines
    assert set(real.get_ydata()) <= set(noise.branches["c_score"])
    assert (len(real.get_ydata()), len(copies.get_ydata())) == (32, 32 * 50)
    share = noise.null["copies"] / noise.null["copies"].sum()
    assert copies.get_ydata().mean() == pytest.approx((1 - share @ share) / 2, abs=0.02)
