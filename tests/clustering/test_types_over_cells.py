"""Spine types with cells as the sample, and with shuffles within branches."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

import neurosculpt as ns
from neurosculpt._errors import noting_warnings

TYPES = ["mushroom", "stubby", "thin"]


def counted(thin, groups):
    """Cells of 400 spines, of which so many are `thin`. Each group numbers its own cells."""
    rows = [
        pd.DataFrame({"group": group, "type": np.repeat(TYPES, [100, 300 - count, count])})
        for count, group in zip(thin, groups, strict=True)
    ]
    return pd.concat(row.assign(cell=groups[:i].count(groups[i])) for i, row in enumerate(rows))


def models(table, **options):
    with noting_warnings() as said:
        result = ns.spine_type_models(table, seed=1, **options)
    return result, " ".join(text for text in said if "no result" not in text)


def test_cells_that_differ_are_not_groups_that_differ():
    thin = np.array([40, 120, 200, 90, 170, 260])
    result, said = models(counted(thin, "aaabbb"))
    row, test = result.chi_square.iloc[0], result.cell_tests.iloc[-1]
    welch = stats.ttest_ind(thin[:3], thin[3:], equal_var=False).pvalue
    assert (test["type"], test["cells"]) == ("thin", 6)
    assert [test["effect"], test["p"]] == pytest.approx([160 / 1200, welch])
    assert row["p"] < 1e-9 and row["p_cells"] == 1
    assert "depend on group, but the test over cells does not" in said
    assert "group: P = 1 with each cell as one observation" in repr(result)
    dots = result.plot(Figure().subplots(), kind="cells").lines[1].get_ydata()
    assert dots[2::3].tolist() == (thin[3:] / 400).tolist()


def test_groups_that_differ_are_found_without_a_warning():
    thin = np.array([40, 70, 100, 200, 230, 260, 120, 150, 180])
    result, said = models(counted(thin, "aaabbbccc"))
    # With equal variances and sizes, Welch's F is the ordinary one over 1 + 2/12, on 2 and 4 df.
    f = stats.f_oneway(*thin.reshape(3, 3)).statistic / (1 + 2 / 12)
    assert result.chi_square["p_cells"][0] == pytest.approx(3 * stats.f.sf(f, 2, 4))
    assert result.chi_square["p_cells"][0] < 0.05 and not said


def test_the_effect_is_measured_from_the_reference_group():
    result = models(counted([40, 120, 200, 260], "aabb"), reference="b")[0]
    assert result.cell_tests["effect"].iloc[-1] == pytest.approx(-150 / 400)


def test_cells_that_agree_by_luck_count_for_no_more_than_their_spines():
    result = models(counted([100, 100, 100, 104, 104, 105], "aaabbb"))[0]
    assert result.cell_tests["p"].min() > 0.5


def test_groups_without_known_cells_are_not_tested_and_the_column_may_be_named():
    table = counted([40, 120, 200, 260], "aabb").rename(columns={"cell": "Neuron"})
    result, said = models(table)
    assert "so do any two cells" in said and "not tested over cells" in repr(result)
    assert models(table, columns={"cell": "Neuron"})[0].cell_tests["cells"].tolist() == [4] * 3


def test_branch_order_is_tested_by_each_cells_own_slope():
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"cell": np.arange(5).repeat(200)})
    table["bo"] = rng.integers(1, 3, 1000) + table["cell"] // 2
    table["type"] = np.where(rng.random(1000) < 0.1 + 0.2 * table["cell"], "thin", "mushroom")
    result, said = models(table)
    slopes = [
        np.polyfit(own["bo"], own["type"] == "thin", 1)[0] for _, own in table.groupby("cell")
    ]
    wanted = [np.mean(slopes), stats.ttest_1samp(slopes, 0).pvalue]
    assert result.cell_tests.iloc[-1][["effect", "p_adjusted"]].tolist() == pytest.approx(wanted)
    assert result.chi_square["p"][0] < 1e-9 and "depend on branch order, but" in said


@pytest.mark.parametrize("paired", [False, True])
def test_shuffles_within_branches_tell_neighbours_from_branches_that_differ(paired):
    """Branches of the same number in the two cells have opposite types."""
    cell, branch = np.divmod(np.arange(10).repeat(40), 5)
    table = pd.DataFrame({"spine_id": np.arange(400), "cell": cell, "branch": branch})
    chance = np.random.default_rng(0).random(400)
    chance = chance[::2].repeat(2) if paired else chance
    table["type"] = np.where(chance < 0.1 + 0.8 * ((cell + branch) % 2), "thin", "mushroom")
    table["n1_id"] = table["spine_id"] ^ 1
    result, said = models(
        table.assign(n1=table["type"].to_numpy()[table["n1_id"]]), permutations=99
    )
    row = result.chi_square.iloc[0]
    assert row["p_permutation"] == 0.01 and (row["p_within_branch"] <= 0.05) == paired
    assert ("Go by p_within_branch" in said) != paired
    assert f"P = {row['p_within_branch']:.2g} by shuffling the types within branches" in repr(
        result
    )
