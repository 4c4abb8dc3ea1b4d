"""Each opening sentence against the tables."""

import re

import numpy as np
import pytest

import neurosculpt as ns
from neurosculpt.pages._findings import findings
from tests.cell.models import pyramid_cell
from tests.support import random_cell

pytestmark = pytest.mark.filterwarnings("ignore::neurosculpt.InputWarning")
PRUNE = {"prune": {"target": "uniform", "amount": [0, 0.3], "refine": False}}


def numbers(sentence):
    text = sentence.replace("95% interval", "").replace("−", "-").replace(",", "")
    return [float(each) for each in re.findall(r"[-+]?\d+\.?\d*", text)]


def only(sentences, start):
    (found,) = [each for each in sentences if each.startswith(start)]
    return found


def test_the_largest_change_the_same_places_and_the_control():
    edits = {"prune": {"target": "ca3-stress", "method": "means", "amount": [0, 0.2, 0.4]}}
    options = {
        "frequencies": [0, 100],
        "replicates": 4,
        "seed": 1,
        "measures": ["length_um", "attenuation"],
    }
    result = ns.experiment(random_cell(5, sections=30), edits, control="region", **options)
    said = findings(result)
    rows = result.effects.query("prune_amount == 0.4 and measure != 'length_um'")
    edited = rows.query("condition == 'edited' and lower * upper > 0")
    row = edited.loc[edited["change_percent"].abs().idxmax()]
    name = f"the {row['region']} {row['measure'].capitalize()} at {row['frequency_hz']:g} Hz"
    assert said[0].startswith("With 40% of the length removed, the largest") and name in said[0]
    assert ("It falls" if row["change"] < 0 else "It rises") in said[0]
    assert numbers(said[0])[2:4] == pytest.approx(row[["baseline", "mean"]].tolist(), rel=0.005)
    percents = ["change{}_percent", "lower{}_percent", "upper{}_percent"]
    for sentence, kind in ((said[0], ""), (only(said, "At the places").split(", so")[0], "_kept")):
        assert numbers(sentence)[-3:] == pytest.approx(
            [row[each.format(kind)] for each in percents], abs=0.05
        )
    same = "measure == @row.measure and region == @row.region and frequency_hz == @row.frequency_hz"
    control = rows.query(f"condition == 'control' and {same}")["change_percent"].item()
    contrast = result.contrasts.query(f"prune_amount == 0.4 and {same}").iloc[0]
    sentence = only(said, "In the control")
    expected = [control, *contrast[["difference_percent", "lower_percent", "upper_percent"]]]
    assert numbers(sentence)[1:5] == pytest.approx(expected, abs=0.05)
    assert ("so the pattern matters" in sentence) == (contrast["lower"] * contrast["upper"] > 0)


@pytest.mark.parametrize(
    ("edits", "measure", "words"),
    [
        ({"cut": {"where": "tuft"}}, "l_in", "of the change comes only from averaging"),
        ({"cut": {"where": "oblique"}}, "l_out", "the other way"),
        ({"cut": {"where": "basal"}}, "l_in", "compare the same places"),
        (
            {"cut": {"where": ("apic_short", 0.9)}, "scale_diameters": {"factor": 0.5}},
            "l_in",
            "holds there",
        ),
    ],
)
def test_what_is_said_of_the_same_places(edits, measure, words):
    result = ns.experiment(pyramid_cell(), edits, measures=measure, frequencies=[0], replicates=1)
    assert words in findings(result)[1] and "interval" not in findings(result)[0]


def test_nothing_changes_or_only_the_anatomy():
    options = {"replicates": 2, "seed": 1}
    said = findings(ns.experiment(random_cell(1), PRUNE, measures={"one": lambda _: 1}, **options))
    assert said == ["With 30% of the length removed, none of the measures changes."]
    said = findings(
        ns.experiment(random_cell(1), PRUNE, measures=["length_um", "time_constant"], **options)
    )
    assert "length" in said[0] and "Only the anatomy changes." in said


def test_an_interval_that_spans_zero_and_a_single_replicate():
    def noise(cell):
        return 10 + np.random.default_rng(cell.history[0].seed).normal() if cell.history else 10

    result = ns.experiment(random_cell(1), PRUNE, measures=noise, replicates=5, seed=2)
    assert result.effects["lower"][1] < 0 < result.effects["upper"][1]
    assert "no measure changes clearly" in findings(result)[0]
    single = ns.experiment(random_cell(1), PRUNE, measures=noise, replicates=1, seed=2)
    assert "rests on one replicate" in findings(single)[0]


def test_a_change_from_zero_and_a_measure_that_goes_blank():
    measures = {
        "edits": lambda cell: len(cell.history),
        "gone": lambda cell: np.nan if cell.history else 1,
    }
    said = findings(ns.experiment(random_cell(1), PRUNE, measures=measures, replicates=2, seed=1))
    assert "rises from 0 to 1, a change of +1" in said[0] and "no value for the gone" in said[-1]


def test_groups_and_shares():
    edits = {
        "scale_diameters": {"factor": [1, 0.8]},
        "scale_membrane": {"name": "g_pas", "factor": [1, 2]},
    }
    groups = {"young": [random_cell(1), random_cell(2)], "old": [random_cell(3), random_cell(4)]}
    result = ns.experiment(groups, edits, measures="input_resistance", replicates=1)
    said, row = findings(result), result.group_differences.iloc[-1]
    assert "on average over 4 cells" in said[0]
    expected = row[["difference_percent", "lower_percent", "upper_percent", "p_percent"]].tolist()
    assert numbers(only(said, "The change in")) == pytest.approx(expected, abs=0.05)
    assert numbers(only(said, "Of the change")) == pytest.approx(
        result.shares["share_percent"], abs=0.05
    )


def test_a_change_of_one_spike_is_called_that():
    measures, edits = {"firing": {"currents": [0.5], "duration": 30}}, {"cut": {"where": ["basal"]}}
    result = ns.experiment(
        pyramid_cell(active=True), edits, measures=[{"spikes": measures["firing"]}]
    )
    assert result.effects["change"].item() == 1
    assert "at most one spike" in findings(result)[1]
