"""Shares, lesion maps and rescues."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import neurosculpt as ns
from neurosculpt.studies.sweeps._shares import shapley
from tests.cell.models import describe, pyramid_cell
from tests.studies import own_code
from tests.support import random_cell

pytestmark = pytest.mark.filterwarnings("ignore::neurosculpt.InputWarning")


def test_shares_match_a_case_worked_out_by_hand():
    # τ = Cm / g is 20 ms: 40 with twice the capacitance, 80 with a quarter of the leak, 160 with
    # both.
    edits = {
        "cm": {"edit": "scale_membrane", "name": "cm", "factor": [1, 2]},
        "leak": {"edit": "scale_membrane", "name": "g_pas", "factor": [1, 0.25]},
    }
    options = {"measures": "time_constant", "replicates": 1}
    shares = ns.experiment(pyramid_cell(), edits, **options).shares.set_index("factor")
    expected = [[(20 + 80) / 2, 20, 60, 140], [(60 + 120) / 2, 60, 60, 140]]
    found = shares.loc[["cm", "leak"], ["share", "alone", "interaction", "change"]].to_numpy()
    assert found == pytest.approx(np.array(expected), rel=1e-3)
    edits["cm"]["factor"] = [2, 3]
    with pytest.raises(ns.InputError, match="cm has the levels"):
        _ = ns.experiment(pyramid_cell(), edits, **options).shares


@given(st.integers(2, 4), st.integers(0, 999))
def test_a_share_is_what_a_factor_adds_over_all_orders(count, seed):
    corners = np.random.default_rng(seed).normal(size=[2] * count)
    added, orders = np.zeros(count), list(itertools.permutations(range(count)))
    for order in orders:
        acting = [0] * count
        for factor in order:
            added[factor] -= corners[tuple(acting)]
            acting[factor] = 1
            added[factor] += corners[tuple(acting)]
    assert shapley(corners[None])[0] == pytest.approx(added / len(orders))


def test_shares_of_random_edits_sum_to_the_effect_and_have_intervals():
    edits = {
        "prune": {"target": "uniform", "amount": [0, 0.3], "refine": False},
        "scale_diameters": {"factor": [1, 0.8]},
    }
    result = ns.experiment(random_cell(1), edits, measures="input_resistance", replicates=3, seed=1)
    whole = result.effects.query("prune_amount > 0 and scale_diameters_factor < 1")["change"].item()
    assert result.shares["share"].sum() == pytest.approx(whole)
    assert (result.shares["lower"] < result.shares["share"]).all()
    assert len(result.plot(kind="shares").containers) == 2


@pytest.mark.parametrize("correction", [None, "geometry", "explicit"])
@pytest.mark.parametrize("seed", [1, 2])
def test_the_solvers_lesions_equal_a_cut_and_a_fresh_measure(seed, correction):
    cell = random_cell(seed, mid_section=seed == 2)
    ns.add_spines(cell, 0.2, seed=1)
    if correction:
        (ns.correct_for_spines if correction == "geometry" else ns.build_spines)(cell)
    before, whole = describe(cell.soma[0]), cell.arbor.edges.length.sum()
    branches = ns.lesion_map(cell, "input_resistance").branches
    assert describe(cell.soma[0]) == before and len(branches) == len(cell.arbor.branches.length)
    for row in branches.itertuples():
        with cell.trial():
            ns.cut(cell, (row.section, row.x))
            assert row.value == pytest.approx(ns.input_resistance(cell), rel=1e-3)
            assert row.removed_um == pytest.approx(whole - cell.arbor.edges.length.sum(), abs=0.01)


def test_lesions_of_an_own_measure_go_through_the_workers():
    cell = random_cell(1, sections=6)
    result = ns.lesion_map(cell, own_code.dendrite, workers=2)
    rows = result.branches
    assert (rows["baseline"] - rows["value"]).tolist() == pytest.approx(
        rows["removed_um"], abs=0.01
    )
    assert rows["change_percent_per_um"].tolist() == pytest.approx(
        -100 / rows["baseline"], rel=1e-3
    )
    for kind in ("map", "dendrogram"):
        (shapes,) = [
            each for each in result.plot(kind=kind).collections if each.get_array() is not None
        ]
        assert shapes.get_array().min() == pytest.approx(rows["change_percent"].min())


def test_a_rescue_finds_the_inverse_of_a_known_change_and_leaves_no_trace():
    cell = pyramid_cell()
    ns.scale_membrane(cell, "g_pas", 2.5, where="tuft")
    before = describe(cell.soma[0])
    result = ns.rescue(cell, "input_resistance", "g_pas", where="tuft")
    assert result.reached and result.factor == pytest.approx(0.4, rel=1e-3)
    assert describe(cell.soma[0]) == before and len(cell.history) == 1
    with pytest.warns(ns.InputWarning, match="No factor of g_pas from 0.8 to 2"):
        assert not ns.rescue(
            cell, "input_resistance", "g_pas", where="tuft", limits=(0.8, 2)
        ).reached
    with pytest.raises(ns.InputError, match="gnabar_hh"):
        ns.rescue(cell, "input_resistance", "gnabar_hh")


def test_a_factor_applied_by_hand_restores_a_count_of_spikes():
    cell, measure = pyramid_cell(active=True), {"spikes": {"currents": 0.5, "duration": 100}}

    def count():
        return ns.firing(cell, 0.5, duration=100).summary["spikes"].item()

    goal = count()
    ns.cut(cell, "basal")
    assert count() != goal
    result = ns.rescue(cell, measure, "g_pas")
    ns.scale_membrane(cell, "g_pas", result.factor)
    assert result.reached and count() == goal == result.goal
    with pytest.warns(ns.InputWarning, match="jumps over"):
        assert not ns.rescue(cell, measure, "g_pas", goal=goal + 0.5, limits=(0.5, 2)).reached


def test_a_rescue_as_a_measure_gives_the_compensation_for_each_dose():
    edits = {"scale_membrane": {"name": "g_pas", "factor": [1, 0.5, 0.25, 0.01]}}
    measures = {"rescue": {"measure": "input_resistance", "by": "g_pas"}}
    result = ns.experiment(pyramid_cell(), edits, measures=measures, replicates=1)
    factors = result.results.query("measure == 'rescue_factor'")["value"].tolist()
    assert factors == pytest.approx([1, 2, 4, np.nan], rel=1e-3, nan_ok=True)
