"""`ns.spine_type_models`, NeuronStudio's rule, the neighbour model, the figures and the command."""

import io

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from matplotlib.figure import Figure
from scipy import stats

import neurosculpt as ns
from neurosculpt.arbor._places import on_branches
from neurosculpt.clustering.types._classifying import classify_spines
from neurosculpt.clustering.types._contingency import chi_square, permutation_p
from neurosculpt.clustering.types._neighbour_model import NeighbourModel
from tests.clustering.tree_support import spiny_line
from tests.support import command, random_cell

pytestmark = pytest.mark.filterwarnings("ignore::neurosculpt.InputWarning")
TYPES = ["mushroom", "stubby", "thin"]


def same(found, wanted, atol=1e-5):
    np.testing.assert_allclose(np.asarray(found, float), np.asarray(wanted, float), 0, atol)


def simulated_table(seed=1, rows=900, **columns):
    rng = np.random.default_rng(seed)
    table = {
        name: rng.choice(TYPES, rows, p=[0.5, 0.35, 0.15]) for name in ("type", "n1", "n2", "n3")
    }
    table |= {"group": rng.choice(["a", "b"], rows), "bo": rng.integers(1, 3, rows)}
    return pd.DataFrame(table | columns)


def spiny(seed=1, types=None, density=1.5):
    cell = random_cell(seed)
    ns.add_spines(cell, density, types=types or dict.fromkeys(TYPES, 1), seed=seed)
    return cell


def test_log_linear_models_and_chi_square_match_r(reference):
    result = ns.spine_type_models(reference / "trees/features.csv", seed=1)
    steps, terms, tests = (
        pd.read_csv(reference / f"trees/{name}.csv")
        for name in ("loglinear-steps", "loglinear-terms", "chi-square")
    )
    assert result.loglinear_steps["step"].tolist()[1:] == steps["step"].tolist()[1:]
    same(result.loglinear_steps.iloc[:, 1:], steps.iloc[:, 1:])
    assert result.loglinear_terms["term"].tolist() == terms["term"].tolist()
    same(result.loglinear_terms.iloc[:, 2:], terms.iloc[:, 2:].fillna(0))
    assert result.chi_square["feature"].tolist() == tests["feature"].tolist()
    same(result.chi_square[tests.columns[1:]], tests.iloc[:, 1:])
    np.testing.assert_allclose(result.chi_square["p"], tests["p"], rtol=1e-5)


def test_the_regression_matches_r(reference):
    result = ns.spine_type_models(reference / "trees/regression-sample.csv", reference="YOUNG")
    wanted = pd.read_csv(reference / "trees/regression-coefficients.csv")
    assert result.coefficients["term"].tolist()[1:8] == ["group_OLD", *wanted["term"][2:8]]
    same(result.coefficients[["coef", "se"]], wanted[["coef", "se"]])
    keys = ["group", "n1", "n2", "n3"]
    wanted = pd.read_csv(reference / "trees/regression-predictions.csv").set_index(keys)
    same(result.predictions.set_index(keys).loc[wanted.index], wanted)


def test_neighbours_match_spatstat(reference):
    cell = ns.load(reference / "trees/dendrite.swc", reference / "trees/dendrite-spines.csv")
    features = ns.spine_type_models(cell, permutations=0, seed=1).features
    wanted = pd.read_csv(reference / "trees/dendrite-neighbours.csv")
    same(features.filter(regex=r"n\d_distance"), wanted[["d1", "d2", "d3"]], atol=1e-3)
    for rank in "123":
        types = cell.spines["type"].to_numpy()[wanted[f"which{rank}"] - 1]
        assert (features[f"n{rank}"] == types)[wanted["tie"] == 0].all()


def test_chi_square_and_the_full_model_match_scipy_and_statsmodels():
    table = simulated_table()
    result = ns.spine_type_models(table, seed=1)
    for row in result.chi_square.itertuples():
        test = stats.chi2_contingency(pd.crosstab(table[row.feature], table["type"]), False)
        same([row.statistic, row.p, row.df], test[:3], atol=1e-9)
    counts = table.groupby(["group", "type", "bo"]).size().rename("n").reset_index()
    counts["group"] = pd.Categorical(counts["group"], table["group"].unique())
    with pytest.warns(Warning):
        fit = sm.GLM.from_formula(
            "n ~ group * type * C(bo)", counts, family=sm.families.Poisson()
        ).fit(scale=1.0)
    full = result.loglinear_full
    same(full.sort_values("coef")[["coef", "se"]], sorted(zip(fit.params, fit.bse, strict=True)))
    same(result.summary["aic"][1], fit.aic)


def test_only_coefficients_that_involve_an_empty_cell_are_missing():
    table = simulated_table(group="a").query("not (type == 'thin' and bo == 2)")
    full = ns.spine_type_models(table, seed=1).loglinear_full
    assert full.loc[full["coef"].isna(), "levels"].tolist() == ["thin:2"]


def test_steps_find_planted_interactions_and_three_way_terms_on_request():
    table = simulated_table(rows=4000)
    flip = (table["group"] == "a") & (table["bo"] == 1) & (table.index % 2 == 0)
    table.loc[flip, "type"] = "thin"
    two, three = (ns.spine_type_models(table, interactions=order, seed=1) for order in (2, 3))
    assert {"+ group:type", "+ type:bo"} <= set(two.loglinear_steps["step"])
    assert "group:type:bo" not in set(two.loglinear_terms["term"])
    assert three.loglinear_terms["term"].tolist() == ["<none>", "group:type:bo"]
    same(three.loglinear_counts["fitted"], three.loglinear_counts["count"])


def test_the_papers_bayes_factor_inflates_rare_types_and_the_corrected_ratio_does_not():
    result = ns.spine_type_models(simulated_table(rows=60_000), sample=8000, seed=1)
    assert result.features.query("sampled")["type"].value_counts().tolist() == [8000] * 3
    factors = result.bayes_factors
    np.testing.assert_allclose(factors["bayes_factor"], 1 / 3 / factors["frequency"], rtol=0.1)
    np.testing.assert_allclose(factors["corrected_ratio"], 1, rtol=0.1)


def test_a_group_may_be_a_number_or_a_category():
    table = simulated_table(rows=6000, group=np.tile([21, 7, 14], 2000))
    odds = np.exp(0.1 * (table["group"] - 14))
    table["type"] = np.where(
        np.random.default_rng(2).random(6000) < odds / (1 + odds), "thin", "mushroom"
    )
    table[["n1", "n2", "n3"]] = table[["n1", "n2", "n3"]].replace("stubby", "thin")
    slope = ns.spine_type_models(table, sample=None).coefficients.set_index("term").loc["group"]
    assert slope["coef"] == pytest.approx(0.1, abs=3 * slope["se"])
    terms = ns.spine_type_models(table, group_as="category", reference=7, seed=1).coefficients[
        "term"
    ]
    assert terms.tolist() == [
        "intercept",
        "group_21",
        "group_14",
        *(f"n{i}_mushroom" for i in "123"),
    ]


def test_fits_are_repeated_per_experiment():
    table = simulated_table(rows=1800, experiment=np.tile([1, 2], 900))
    result = ns.spine_type_models(table, by="experiment", sample=None)
    alone = ns.spine_type_models(
        table.query("experiment == 2"), sample=None, reference=table.group[0]
    )
    same(result.coefficients.query("experiment == 2")["coef"], alone.coefficients["coef"])
    same(result.loglinear_steps.query("experiment == 2")["aic"], alone.loglinear_steps["aic"])
    test = stats.chi2_contingency(pd.crosstab(table["experiment"], table["type"]))
    same(result.associations["statistic"].iloc[-1], test.statistic)
    same(result.neighbour_model(experiment=2).effects, alone.neighbour_model().effects)
    with pytest.raises(ns.InputError, match=r"neighbour_model\(experiment=...\) with 1 or 2"):
        result.neighbour_model()


def test_spines_near_the_border_are_left_out_but_remain_neighbours():
    cell = spiny_line([2, 9, 11, 30, 50, 95], type=["stubby", "thin", "mushroom"] * 2)
    with pytest.warns(ns.InputWarning, match="Left out 3 spines within 10 µm"):
        result = ns.spine_type_models(cell, border=(0, 100, -50, 50), seed=1)
    assert result.features["used"].tolist() == [False, False, True, True, True, False]
    assert result.features.loc[2, ["n1", "n2", "n3"]].tolist() == ["thin", "stubby", "stubby"]
    assert set(result.chi_square["spines"]) == {3}


def test_the_permutation_p_is_uniform_where_the_chi_square_p_is_not():
    rng, mutual, plain, shuffled = np.random.default_rng(3), np.arange(120) ^ 1, [], []
    for _ in range(200):
        types = rng.integers(3, size=120)
        plain.append(chi_square(pd.Series(types), pd.Series(types[mutual]))["p"])
        shuffled += [*permutation_p(types, 0 * types, [(np.arange(120), mutual)], 3, 19, rng)]
    low, high = stats.binom.interval(0.99, 200, 0.1)
    assert low <= np.sum(np.array(shuffled) <= 0.1) <= high < np.sum(np.array(plain) <= 0.1)


def test_cells_that_differ_in_their_types_are_not_taken_for_clusters():
    cells = [spiny(1, {"thin": 9, "stubby": 1}), spiny(2, {"thin": 1, "stubby": 9})]
    tests = ns.spine_type_models(cells, permutations=99, seed=1).chi_square[-3:]
    assert len(tests) == 3 and (tests["p"] < 1e-20).all() and (tests["p_permutation"] > 0.05).all()


def test_drawn_types_have_the_models_frequencies_and_neighbour_effects():
    effects = np.array([0.8, 0.4, 0.0])[:, None, None] * np.eye(3)
    model = NeighbourModel(tuple(TYPES), np.array([0.5, 0.35, 0.15]), effects)
    result = ns.spine_type_models(spiny(1, model, 20), sample=None, permutations=19, seed=1)
    refitted = result.neighbour_model()
    same(refitted.frequencies, model.frequencies, atol=0.02)
    # Adding a constant to a row or a column of effects changes no probability.
    centre = np.eye(3) - 1 / 3
    liking = np.trace(centre @ refitted.effects @ centre, axis1=1, axis2=2) / 2
    same(liking, [0.8, 0.4, 0.0], atol=0.08)
    assert result.chi_square.set_index("feature")["p_permutation"]["n1"] == 0.05
    assert spiny(2, result).spines["type"].equals(spiny(2, refitted).spines["type"])
    arbor = random_cell(1).arbor
    for count in (0, 1):
        places = on_branches(arbor, [0] * count, [1.0] * count)
        assert len(model.draw_types(places, np.random.default_rng(1))) == count


def test_neuronstudios_rule():
    cases = [
        (0.35, 0.2, 1.0, "mushroom"),
        (0.34, 0.2, 0.5, "thin"),
        (0.5, 0.48, 1.2, "stubby"),
        (0.5, 0.48, 1.25, "thin"),
        (0.5, np.nan, 1.0, "stubby"),
        (0.5, np.nan, np.nan, "unknown"),
        (np.nan, 0.2, 1.0, "unknown"),
    ]
    table = pd.DataFrame(cases, columns=["HEAD-DIAMETER", "NECK-DIAMETER", "MAX-DTS", "wanted"])
    assert classify_spines(table).tolist() == table["wanted"].tolist()
    assert classify_spines(table, mushroom_head=0.4)[0] == "thin"
    with pytest.warns(ns.InputWarning, match="rule classed 5 spines"):
        assert ns.spine_type_models(table).features["type"].tolist() == table["wanted"][:5].tolist()
    with pytest.raises(ns.InputError, match="no column length_um"):
        classify_spines(table.drop(columns="MAX-DTS"))


def test_the_rule_gives_neuronstudios_own_types_to_spines_with_a_neck(reference):
    for name in pd.read_csv(reference / "macaque/cells.csv")["spines"]:
        table = pd.read_csv(reference / "macaque" / name, sep=r"\s+").dropna(subset="NECK-DIAMETER")
        assert classify_spines(table).tolist() == table["TYPE"].tolist()


def test_one_group_and_an_absent_type_are_stated():
    table = simulated_table(group="a").replace("thin", "stubby")
    result = ns.spine_type_models(table, sample=1000, seed=1)
    note = result.summary["note"].iloc[-1]
    assert "one group" in note and "no more" in note
    assert result.coefficients["term"].tolist() == ["intercept", *(f"n{i}_mushroom" for i in "123")]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda table: table.assign(n1=table["type"]), "did not converge"),
        (lambda table: table[(table.type != "thin") | (table.group == "a")], "did not converge"),
        (lambda table: table.assign(n2=table["n1"]), "two predictors coincide"),
        (lambda table: table.drop(columns="n3"), "lacks the neighbours"),
    ],
)
def test_a_regression_without_an_estimate_is_stated_and_the_rest_is_kept(change, message):
    with pytest.warns(ns.InputWarning, match=message):
        result = ns.spine_type_models(change(simulated_table()), seed=1)
    assert result.coefficients.empty and result.predictions.empty and len(result.loglinear_steps)
    assert message in repr(result)
    assert "not fitted" in result.plot(Figure().subplots()).texts[0].get_text()
    with pytest.raises(ns.InputError, match=message):
        result.neighbour_model()


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ({"type": "thin"}, {}, "only spine type is 'thin'"),
        ({"type": None}, {}, "No spine has a type"),
        ({"type": np.arange(900)}, {}, "900 spine types"),
        ({"group": ["a", None] * 450}, {}, "450 spines have no group"),
        ({"bo": [1, 1.5] * 450}, {}, "row 2: bo is not a whole number"),
        ({}, {"by": "batch"}, "by='batch' is not a column"),
        ({}, {"by": "type"}, "cannot divide"),
        ({}, {"reference": "c"}, "not a group"),
        ({}, {"group_as": "number"}, "is not a number"),
        ({}, {"region": "apical"}, "known to be apical"),
        ({}, {"border": (0, 100)}, "x_min, x_max"),
        ({}, {"border": (0, 9, 0, 9)}, "x_um and y_um"),
        ({"x": 5, "y": 5}, {"border": (0, 9, 0, 9)}, "Every spine is outside"),
        ({}, {"permutations": 10**9}, "out of range"),
    ],
)
def test_bad_input_is_explained(columns, options, message):
    with pytest.raises(ns.InputError, match=message):
        ns.spine_type_models(simulated_table(**columns), **options)


def test_the_figure_shows_the_predictions():
    result = ns.spine_type_models(simulated_table(), seed=1)
    alike = result.predictions.query("n1 == n2 == n3")
    bars = result.plot(Figure().subplots()).containers
    same([[bar.get_height() for bar in row] for row in bars], alike.filter(like="p_").T)


def test_the_command_takes_a_cell_list_and_then_its_own_table_of_features(tmp_path):
    for seed in (1, 2):
        spiny(seed).save(tmp_path / f"{seed}.swc", tmp_path / f"{seed}.csv")
    (tmp_path / "cells.csv").write_text("morphology,spines,group\n1.swc,1.csv,14\n2.swc,2.csv,7\n")
    options = ["--permutations", 19, "--seed", 1]
    out = tmp_path / "out"
    status, first, err = command("clusters", "types", tmp_path / "cells.csv", *options, "-o", out)
    assert status == 0 and "type ~ group + n1 + n2 + n3" in err
    assert "group" in set(pd.read_csv(out / "coefficients.csv")["term"])
    assert {path.name for path in out.glob("*.png")} == {
        "probabilities.png",
        "distances.png",
        "cells.png",
    }
    assert pd.read_csv(io.StringIO(first))["p_permutation"].count() == 3
    assert command("clusters", "types", out / "features.csv", *options)[1] == first


@pytest.mark.filterwarnings("ignore::neurosculpt.InputWarning")
def test_a_ready_table_may_abbreviate_types_and_is_counted_by_experiment():
    rng = np.random.default_rng(0)
    short = pd.DataFrame({name: rng.choice(["M", "S", "T"], 90) for name in ("type", "n1")})
    result = ns.spine_type_models(short.assign(experiment=[1, 2, 3] * 30), by="experiment")
    assert set(result.features["n1"]) == {"mushroom", "stubby", "thin"}
    counts = result.counts.query("feature == 'experiment' and level == 2 and type == 'thin'")
    assert counts["count"].tolist() == [(short["type"][1::3] == "T").sum()]
