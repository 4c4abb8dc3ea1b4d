import json
import warnings
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import neurosculpt as ns
from neurosculpt.clustering import input_ensembles
from neurosculpt.clustering.inputs._nearest_inputs import neighbour_test
from neurosculpt.clustering.inputs._tables import segment_test
from tests.support import random_cell

pytestmark = pytest.mark.filterwarnings("ignore:The inputs prefer one end")


def simulated_table():
    """Six segments of 60 µm and one of 19. The first four, and the short one, have a cluster."""
    rng, parts = np.random.default_rng(1), []
    for branch, length in enumerate([60] * 6 + [19]):
        is_input = np.isin(np.arange(60), [1, 58] if branch in (4, 5) else [2, 3, 4, 6, 7, 59])
        position = np.sort(rng.uniform(0, length, 60))
        columns = {"branch": branch, "position_um": position, "branch_length_um": length}
        parts.append(pd.DataFrame({**columns, "l5": is_input}))
    return pd.concat(parts, ignore_index=True).sample(frac=1, random_state=0)


def test_planted_clusters_are_found_and_tested():
    table = simulated_table()
    result = ns.input_clusters(table, "l5", seed=0)
    assert sorted(result.clusters["branch"]) == [0, 1, 2, 3, 6]
    assert result.summary["clustered_inputs"][0] == result.spines["in_cluster"].sum() == 25
    assert result.neighbour_test["p"][0] < 0.01
    for row in result.clusters.itertuples():
        own = table[table["branch"] == row.branch]
        alone = input_ensembles(own["position_um"], own["l5"]).iloc[0]
        assert (row.sel, row.p_exact, row.ocl) == tuple(alone[["sel", "p_exact", "ocl"]])
        assert (row.inputs, row.spines) == (5, 6)
        assert table["position_um"].iloc[[row.first, row.last]].tolist() == [
            row.start_um,
            row.end_um,
        ]
    means = result.statistics.set_index("measure")
    assert means.loc["input_share", "mean"] == pytest.approx(5 / 6)
    assert means.loc["span_um", "sem"] == pytest.approx(result.clusters["span_um"].sem())

    ocl = np.sort(result.clusters.query("branch != 6")["ocl"])
    assert result.segment_test["segments"].tolist() == [6] * 4
    wanted = stats.binom.sf(np.arange(4), 6, ocl)
    assert result.segment_test["p"].tolist() == pytest.approx(wanted, rel=1e-9, abs=0)


def test_reference_segment_counts(reference):
    for case in json.loads((reference / "branches/segment-count-cases.json").read_text()):
        ocl = pd.Series(case["ocl"]).reindex(range(case["segments"]))
        table = segment_test(pd.DataFrame({"ocl": ocl, "too_short": False}), [])
        assert table["p"].tolist() == pytest.approx(case["p_by_rank"], rel=1e-9)


def test_the_neighbour_test_approaches_full_enumeration():
    position = np.array([0, 1, 2.5, 4, 8, 9, 15, 16.5, 22, 30])

    def median(chosen):
        return np.median([min(abs(a - b) for b in chosen if b != a) for a in chosen])

    every = np.array([median(chosen) for chosen in combinations(position, 4)])
    mask = np.isin(np.arange(10), [0, 1, 2, 6])
    lone = (np.array([0.0, 5]), np.array([True, False]))
    test, null, curves = neighbour_test([(position, mask), lone], 20_000, 0)
    observed = median(position[mask])
    assert (test["inputs"][0], test["median_um"][0], len(null)) == (4, observed, 20_000)
    assert test["p"][0] == pytest.approx(np.mean(every <= observed), abs=0.01)
    assert test["z"][0] == pytest.approx((observed - every.mean()) / every.std(), rel=0.03)
    assert test["p_z"][0] == pytest.approx(stats.norm.cdf(test["z"][0]))
    assert curves["observed"][curves["distance_um"].between(1.6, 12)].eq(0.75).all()


def test_the_neighbour_test_holds_its_level():
    rng, p = np.random.default_rng(0), []
    for seed in range(300):
        segments = [(np.sort(rng.uniform(0, 50, 40)), rng.random(40) < 0.2) for _ in range(3)]
        p.append(neighbour_test(segments, 99, seed).test["p"][0])
    assert stats.kstest(p, "uniform").pvalue > 0.01


def test_masks_in_any_form_agree():
    table = simulated_table()
    wanted = ns.input_clusters(table, "l5", shuffles=0).ensembles
    words = table["l5"].map({True: "Yes", False: "no"})
    for mask in (table["l5"].to_numpy(), table["l5"].sort_index(), list(table["l5"] * 1), words):
        assert ns.input_clusters(table, mask, shuffles=0).ensembles.equals(wanted)


def test_a_cell_gives_what_its_table_gives():
    cell = random_cell(2, mid_section=True)
    ns.add_spines(cell, 1.0, seed=1)
    mask = np.random.default_rng(0).random(len(cell.spines)) < 0.2
    result = ns.input_clusters(cell, mask, shuffles=0)
    again = ns.input_clusters(result.spines, "is_input", shuffles=0)
    assert sorted(again.ensembles["ocl"]) == sorted(result.ensembles["ocl"]) != []
    apical = ns.input_clusters(cell, mask, shuffles=0, region="apical")
    in_apical = result.ensembles["section"].str.contains("apic")
    assert apical.ensembles["ocl"].tolist() == result.ensembles["ocl"][in_apical].tolist() != []


def test_no_inputs_give_empty_tables():
    result = ns.input_clusters(simulated_table().assign(l5=False), "l5")
    assert "0 clusters among 0 ensembles" in repr(result)
    for table in (result.ensembles, result.segment_test, result.neighbour_test):
        assert table.empty


def test_without_lengths_the_spines_extent_serves():
    table = simulated_table().drop(columns="branch_length_um")
    with pytest.warns(ns.InputWarning, match="No length is given for 7 branches"):
        branches = ns.input_clusters(table, "l5", shuffles=0).branches
    assert branches["branch"][branches["too_short"]].tolist() == [6]


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ([True, False], "inputs has 2 values, but its length must match the 420 spines"),
        ("l4", "inputs='l4' is not a column of the spines; choose from .*l5"),
        ("position_um", "'position_um' is missing or neither true nor false"),
        (None, "shape"),
    ],
)
def test_bad_inputs(inputs, message):
    with pytest.raises(ns.InputError, match=message):
        ns.input_clusters(simulated_table(), inputs)


def test_the_inputs_spines_are_compared_in_size_with_the_others():
    table = simulated_table().rename(columns={"l5": "L5 input"})
    marked = table["L5 input"]
    table["head_diameter_um"] = np.random.default_rng(0).normal(0.5 + 0.1 * marked, 0.1)
    result = ns.input_clusters(table, "l5_input", shuffles=0)
    row, size = result.dimensions.squeeze(), table["head_diameter_um"]
    assert (row["measure"], row["n_inputs"], row["n_others"]) == ("head_diameter_um", 34, 386)
    assert row["sem_inputs"] == pytest.approx(size[marked].sem())
    assert row["p"] == pytest.approx(stats.mannwhitneyu(size[marked], size[~marked]).pvalue)
    shares = result.branches.set_index("branch")["input_share"].sort_index()
    assert shares.tolist() == marked.groupby(table["branch"]).mean().tolist()


def test_segments_that_differ_in_size_and_in_inputs_are_no_difference_within_them():
    rng, table = np.random.default_rng(0), simulated_table()
    table["l5"] = rng.random(len(table)) < 0.05 + 0.1 * table["branch"]
    table["head_diameter_um"] = np.round(rng.normal(table["branch"], 0.5), 1)
    with pytest.warns(ns.InputWarning, match="go by p_within_branch"):
        row = ns.input_clusters(table, "l5", criterion=0.1, shuffles=0).dimensions.iloc[0]
    assert row["p"] < 1e-6 and row["p_within_branch"] > 0.05
    one = table.query("branch == 4")
    sizes = (one["head_diameter_um"][one["l5"] == marked] for marked in (True, False))
    wanted = stats.mannwhitneyu(*sizes, use_continuity=False).pvalue
    found = ns.input_clusters(one, "l5", criterion=0.1, shuffles=0).dimensions["p_within_branch"]
    assert found.item() == pytest.approx(wanted)


def test_one_p_over_segments_counts_those_without_an_ensemble_too():
    result = ns.input_clusters(simulated_table(), "l5", shuffles=0)
    least = result.ensembles.query("branch != 6").groupby("branch")["ocl"].min()
    wanted = stats.combine_pvalues([*least, 1, 1]).pvalue
    assert result.summary["segments_p"].item() == pytest.approx(wanted, rel=1e-9)


def test_inputs_that_prefer_one_end_are_not_clustered_within_its_stretches():
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"branch": np.arange(20).repeat(61), "position": np.tile(range(61), 20)})
    table["l5"] = (table["position"] >= 40) & (rng.random(len(table)) < 0.2)
    options = {"length": 60, "criterion": 0.5, "shuffles": 199, "seed": 0}
    with pytest.warns(ns.InputWarning, match="counts as clustering in neighbour_p"):
        summary = ns.input_clusters(table, "l5", **options).summary.iloc[0]
    shifts = table.query("l5").groupby("branch")["position"].mean() - 30
    assert summary["gradient_p"] == pytest.approx(
        stats.ttest_1samp(shifts, 0).pvalue, abs=0, rel=1e-6
    )
    assert summary["neighbour_p"] == 1 / 200
    with warnings.catch_warnings(action="error"):
        within = ns.input_clusters(table, "l5", shuffle_within=20, **options)
    far = ns.input_clusters(table.query("position >= 40"), "l5", **options)
    assert within.null["median_um"].mean() == pytest.approx(far.null["median_um"].mean(), rel=0.05)
    assert within.summary["neighbour_p"].item() > 0.05
