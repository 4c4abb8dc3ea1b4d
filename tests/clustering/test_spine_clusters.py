import numpy as np
import pandas as pd
import pytest
from scipy import stats

import neurosculpt as ns
from neurosculpt.arbor._arbor import make_arbor
from neurosculpt.arbor._parts import branch_classes
from neurosculpt.clustering import c_score, label_clusters
from neurosculpt.clustering.c_scores._branch_statistics import binomial_tests
from tests.support import random_cell

pytestmark = pytest.mark.filterwarnings("ignore:An excess of highly clustered")


def simulated_table(random=40, planted=8):
    """Branches with uniform spines, and branches of triplets with a mushroom in each."""
    rng, parts = np.random.default_rng(0), []
    for branch in range(random + planted):
        length = rng.uniform(60, 90)
        if branch < random:
            position = rng.uniform(0, length, rng.integers(20, 70))
            kind = rng.choice(["thin", "mushroom"], len(position), p=[0.9, 0.1])
        else:
            position = (np.arange(1, 14)[:, None] * 4 + [0, 0.1, rng.uniform(0.3, 0.4)]).ravel()
            kind = ["Mushroom", "thin", "thin"] * 13
        name = "random" if branch < random else "planted"
        columns = {"branch": f"b{branch}", "position": position, "length": length}
        parts.append(pd.DataFrame({**columns, "type": kind, "class": name}))
    return pd.concat(parts).sample(frac=1, random_state=0)


@pytest.fixture(scope="module")
def result():
    return ns.spine_clusters(simulated_table(), simulations=500, seed=3)


def small(**columns):
    return pd.DataFrame({"position": [1.0, 2, 4], "length": 10.0, **columns})


def test_table_1():
    rows = []
    for name, total, above_90, above_95 in (("terminal", 152, 22, 14), ("oblique", 128, 9, 4)):
        scores = [0.99] * above_95 + [0.93] * (above_90 - above_95) + [0.9] * (total - above_90)
        rows += [(name, score, False, 150, 0) for score in scores]
    branches = pd.DataFrame(
        rows, columns=["branch_class", "c_score", "too_sparse", "spines", "ties"]
    )
    p = binomial_tests(branches, (0.9, 0.95)).set_index("branch_class")["p"]
    assert [*p["terminal"], *p["oblique"]] == pytest.approx(
        [0.0497, 0.0207, 0.9029, 0.8873], abs=5e-5
    )


def test_each_branch_is_as_if_scored_alone(result):
    table = simulated_table()
    assert result.spines["branch_position_um"].tolist() == table["position"].tolist()
    for row in result.branches.itertuples():
        own = (table["branch"] == row.branch).to_numpy()
        position = table["position"][own].to_numpy()
        labels = label_clusters(position, row.length_um)
        assert result.spines["cluster"][own].tolist() == labels.tolist()
        assert row.c_score == c_score(position, row.length_um, 500, 3)
        spans = [np.ptp(position[labels == k]) for k in range(1, labels.max() + 1)]
        assert result.clusters.query("branch == @row.branch")["span_um"].tolist() == spans
        assert row.clustered_percent == pytest.approx(100 * np.mean(labels > 0))
        assert row.spines_per_cluster == pytest.approx(np.sum(labels > 0) / len(spans))
        assert row.cluster_length_um == pytest.approx(np.mean(spans))
        assert row.clusters_per_um == pytest.approx(len(spans) / row.length_um)
        assert row.cluster_occupancy == pytest.approx(sum(spans) / row.length_um)


def test_only_the_planted_class_is_highly_clustered(result):
    p = result.summary.query("threshold == 0.9").set_index("branch_class")["p"]
    assert p["planted"] == pytest.approx(0.1**8)
    assert p["random"] > 0.05


def test_table_2_and_figure_7(result):
    branches, spines = result.branches.set_index("branch"), result.spines
    high, covered = (
        branches["highly_clustered"],
        result.clusters.groupby("branch")["span_um"].sum(),
    )
    mushrooms = spines["type"] == "mushroom"
    inside = (mushrooms & (spines["cluster"] > 0)).groupby(spines["branch"]).sum()
    outside = (mushrooms & (spines["cluster"] == 0)).groupby(spines["branch"]).sum()
    wanted = {
        "cluster_occupancy": branches["cluster_occupancy"],
        "clustered_per_um": inside / branches["length_um"],
        "singlets_per_um": outside / branches["length_um"],
        "clustered_per_cluster_um": inside / covered,
        "singlets_per_free_um": outside / (branches["length_um"] - covered),
    }
    found = pd.concat([result.statistics, result.type_densities.query("type == 'mushroom'")])
    found = found.query("branch_class == 'all'").set_index("measure")
    for measure, values in wanted.items():
        first, second = values[high], values[~high]
        row = found.loc[measure, ["n_high", "mean_high", "sem_sparse", "p"]]
        p = stats.mannwhitneyu(first, second).pvalue
        assert row.tolist() == pytest.approx([len(first), first.mean(), second.sem(), p], rel=1e-9)


def test_density_tests_equal_scipys_and_their_controls_are_nominal(result):
    density, score = result.branches["spine_density_per_um"], result.branches["c_score"]
    tests = result.density_tests.set_index("test")
    quartiles = [pd.qcut(values, 4, duplicates="drop") for values in (score, density)]
    wanted = stats.chi2_contingency(pd.crosstab(*quartiles))
    assert tests.loc["chi-square", ["statistic", "p", "df"]].tolist() == pytest.approx(wanted[:3])
    line, r = np.polyfit(density, score, 1), stats.pearsonr(density, score)
    found = tests.loc["regression", ["slope", "intercept", "r_squared", "p"]]
    assert found.tolist() == pytest.approx([*line, r.statistic**2, r.pvalue])
    assert tests["control_rejected"].between(0.02, 0.08).all()


def test_sensitivity_to_the_cutoff(result):
    table = result.sensitivity.set_index("cutoff")
    assert table["same_group_percent"].is_monotonic_decreasing
    assert table["same_group_percent"][0.75] == 100 > 50 > table["same_group_percent"][1.15]
    other = ns.spine_clusters(simulated_table(), simulations=1, cutoff=1.05)
    assert table["clusters"][1.05] == len(other.clusters) != len(result.clusters)


def test_sparse_branches_are_flagged_and_ties_counted():
    position = [1, 1, 2, 1, 1, 1, 3, 3, 5, 6, 7, 8]
    table = pd.DataFrame({"branch": list("abbccccccccc"), "position": position})
    result = ns.spine_clusters(table, length={"a": 5, "b": 5, "c": 50}, seed=0)
    assert result.branches["c_score"].isna().tolist() == [True, True, False]
    assert result.branches["ties"].tolist() == [0, 0, 5]
    assert result.branches["too_sparse"].all()
    assert result.summary[["branches", "too_sparse"]].to_numpy().tolist() == [[0, 3]] * 2
    assert result.summary["p"].isna().all()
    assert result.density_tests["p"].isna().all()
    assert ns.spine_clusters(table[:1], length=5).clusters.empty


def test_lengths_by_branch_match_the_names_in_a_file(tmp_path):
    (tmp_path / "spines.csv").write_text("cell,branch,position\na,1,2\na,2,2\nb,1,2\n")
    result = ns.spine_clusters(
        tmp_path / "spines.csv", length={("b", 1): 7, ("a", 1): 5, ("a", 2): 6}
    )
    assert result.branches["length_um"].tolist() == [5, 6, 7]


def test_the_rule_for_classes():
    parent = [-1, 0, 1, 1, 3, 3, 4, 4, 2, 2, 0]
    length = [10, 100, 30, 100, 20, 150, 150, 10, 20, 20, 500]
    points = [np.array([[0, np.nan, np.nan, 1], [each, np.nan, np.nan, 1]]) for each in length]
    region = ["soma", *["apical"] * 9, "basal"]
    arbor = make_arbor([str(i) for i in range(11)], parent, [1] * 11, region, points)
    section = arbor.edges.section[arbor.branches.offsets[:-1]]
    found = branch_classes(arbor.branches)[np.argsort(section)].tolist()
    assert found == ["trunk", "oblique", "trunk", *["terminal"] * 4, "oblique", "oblique", "basal"]


@pytest.mark.filterwarnings("ignore:The target was missed")
def test_a_cell_its_edits_and_its_table():
    cell = random_cell(1, mid_section=True)
    ns.add_spines(cell, 1.0, seed=1)

    def scores(source):
        table = ns.spine_clusters(source, simulations=100, seed=0).branches
        return table[table["spines"] > 0].set_index("branch")["c_score"].sort_index()

    result = ns.spine_clusters(cell, simulations=100, seed=0)
    before = scores(cell)
    assert before.equals(scores(result.spines))
    with cell.trial():
        ns.correct_for_spines(cell)
        assert before.equals(scores(cell))
        ns.prune(cell, "uniform", amount=0.4, seed=0)
        pruned = ns.spine_clusters(cell, simulations=100).branches
        assert pruned["length_um"].sum() == pytest.approx(cell.arbor.edges.length.sum())
        assert pruned["spines"].sum() == len(cell.spines) < len(result.spines)

    basal = ns.spine_clusters(cell, simulations=100, seed=0, region="basal").branches
    assert basal.equals(result.branches.query("region == 'basal'").reset_index(drop=True))
    own = ns.spine_clusters(cell, simulations=1, classes={"apic[0]": "mine", 3: "mine"}).branches
    assert set(own.query("branch_class == 'mine'")["branch"]) >= {0, 3}
    assert (own["branch_class"] == result.branches["branch_class"]).any()


def test_cells_are_pooled_and_kept_apart():
    cells = [random_cell(seed) for seed in (1, 2)]
    for cell in cells:
        ns.add_spines(cell, 1.0, seed=1)
    pooled = ns.spine_clusters(cells, simulations=100, seed=0)
    alone = pd.concat(ns.spine_clusters(cell, simulations=100, seed=0).branches for cell in cells)
    assert pooled.branches.drop(columns="cell").equals(alone.reset_index(drop=True))
    assert len(ns.spine_clusters(pooled.spines, simulations=1).clusters) == len(pooled.clusters)


def test_a_column_that_may_name_branches_is_pointed_out():
    table = pd.DataFrame({"position": np.arange(12.0), "twig": list("ab") * 6})
    with pytest.warns(ns.InputWarning, match="If 'twig' names the branches"):
        assert len(ns.spine_clusters(table, length=20).branches) == 1
    assert len(ns.spine_clusters(table, length=20, columns={"branch": "twig"}).branches) == 2


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (small(position=[1, None, 3]), {}, "row 2: the spine has a missing position"),
        (small(position=[1, 2, 11]), {}, "row 3: .* position 11, off its branch of length 10"),
        (small(branch=["a", None, "a"]), {}, "row 2: the spine has no branch"),
        (small(length=0.0), {}, "no positive branch length"),
        (small(length=[1.0, 2, 3]), {}, "needs the length of each branch"),
        (small(branch_length=[5, 5, 6]), {}, "'branch_length' has several values on branch 0"),
        (small(), {"length": {1: 5}}, "no entry for branch 0"),
        (small(), {"classes": "kind"}, "classes='kind' is not a column"),
        (small(), {"classes": {"b": "x"}}, "names the branch 'b'"),
        (small(), {"region": "apical"}, "needs a column 'region'"),
        (small(), {"thresholds": 1}, "between 0 and 1"),
        (small()[:0], {}, "empty"),
        (small().drop(columns="position"), {}, "no column branch_position_um"),
        ([1.0, 2.0], {"length": 5}, "Bare values"),
    ],
)
def test_bad_input(source, options, message):
    with pytest.raises(ns.InputError, match=message):
        ns.spine_clusters(source, **options)


def test_a_cell_without_spines_is_refused():
    with pytest.raises(ns.InputError, match="no spines"):
        ns.spine_clusters(random_cell(0))


def test_a_branch_name_pasted_with_another_space_is_the_same_branch():
    names = ["dend\xa0a", "dend a", " dend  a", "dend b"]
    table = pd.DataFrame({"branch": names, "position_um": [1.0, 1.1, 1.2, 5.0]})
    result = ns.spine_clusters(table, length=20, simulations=10, seed=0)
    assert result.branches["spines"].tolist() == [3, 1]


def test_synapses_on_the_shaft_are_inputs_but_no_spines(tmp_path):
    (path := tmp_path / "cell.swc").write_text("1 1 0 0 0 5 -1\n2 3 0 5 0 1 1\n3 3 0 105 0 1 2\n")
    table = pd.DataFrame({"x": 1.0, "y": np.linspace(7, 100, 40), "z": 0.0})
    cell = ns.load(path, table.assign(type=["shaft", "thin", "thin", "thin"] * 10))
    assert len(ns.spine_clusters(cell, simulations=20).spines) == 30
    assert ns.k_function(cell, simulations=0).summary["spines"].item() == 30
    assert len(ns.input_clusters(cell, np.arange(40) < 4, shuffles=20).spines) == 40
