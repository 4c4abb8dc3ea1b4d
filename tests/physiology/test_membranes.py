import itertools

import numpy as np
import pytest

import neurosculpt as ns
from neurosculpt.physiology._factor_search import FactorSearch
from tests.cell.models import describe, plain_step, pyramid_cell
from tests.support import random_cell

pytestmark = pytest.mark.filterwarnings("ignore::neurosculpt.InputWarning")


def test_the_preset_brings_its_axon_and_undo_takes_all_back(compiler):
    cell = pyramid_cell(active=True)
    before = describe(cell.soma[0])
    ns.set_membrane(cell, "mainen-1996")
    assert not cell.soma[0].has_membrane("hh") and cell.soma[0].cm == 0.75
    assert sum(each.L for each in cell.axon) == pytest.approx(10 + 15 + 5 * 101)
    # A tenth of the radius of a sphere with the soma's area, which is that of 20 by 20 µm.
    assert cell.axon[1].diam == pytest.approx(1.0)
    assert ns.firing(cell, 0.3, duration=40).summary["spikes"].item() > 0
    with cell.trial():
        ns.scale_membrane(cell, "na", 0)
        assert ns.firing(cell, 0.3, duration=40).summary["spikes"].item() == 0
    assert cell.undo().name == "set_membrane" and describe(cell.soma[0]) == before


def test_edits_of_the_membrane_and_the_shape_compose_in_any_order(compiler):
    edits = [
        lambda cell: ns.set_membrane(cell, "mainen-1996"),
        lambda cell: ns.cut(cell, "apical", between=(555, None)),
        lambda cell: ns.correct_for_spines(cell, spines_per_um=1, area=0.83),
    ]
    cell, found = pyramid_cell(), []
    for order in itertools.permutations(edits):
        with cell.trial():
            for edit in order:
                edit(cell)
            found.append(ns.input_resistance(cell))
    assert found == pytest.approx([found[0]] * 6, rel=1e-5)


def test_scaling_acts_only_where_it_is_told_and_keeps_a_gradient():
    cell = pyramid_cell(active=True)
    trunk = cell.section("apic_trunk")
    for segment in trunk:
        segment.gkbar_hh = segment.x
    ns.scale_membrane(cell, "gkbar_hh", 3, between=(100, 205))
    factors = [segment.gkbar_hh / segment.x for segment in trunk]
    assert factors == pytest.approx([1] * 10 + [3] * 10 + [2] + [1] * 19)
    assert cell.soma[0].gkbar_hh == 0.036
    ns.scale_membrane(cell, "gkbar_hh", 0.5)
    assert cell.soma[0].gkbar_hh == 0.018


def test_a_density_of_spines_adds_that_much_membrane():
    cell = pyramid_cell()
    area = sum(segment.area() for section in cell.all for segment in section)
    ns.correct_for_spines(cell, spines_per_um=2, area=0.5)
    now = sum(segment.area() for section in cell.all for segment in section)
    assert now - area == pytest.approx(400 + 120 + 300 + 280 + 150 + 200, rel=1e-5)


def test_a_membrane_goes_to_workers_without_a_builder(compiler):
    cell = random_cell(2, sections=6)
    ns.set_membrane(cell, "mainen-1996")
    edits = {"scale_membrane": {"name": "kv", "factor": [1, 0.3]}}
    options = {
        "measures": {"firing": {"currents": 0.1, "duration": 30}},
        "replicates": 1,
        "seed": 1,
    }
    one, two = (ns.experiment(cell, edits, workers=n, **options).results for n in (1, 2))
    assert one.equals(two) and one.query("measure == 'width_ms'")["change"].iloc[1] > 0


@pytest.mark.parametrize("active", [False, True])
def test_a_fit_meets_the_recording_by_steps_and_by_decay(active):
    cell = pyramid_cell(active)
    if active:
        ns.scale_membrane(cell, "gkbar_hh", 0.01)
        ns.scale_membrane(cell, "gnabar_hh", 0.01)
    ns.fit_membrane(cell, input_resistance=90, time_constant=11)
    trace = plain_step(cell.soma[0](0.5), -0.001, 300)
    assert (trace[0] - trace[-1]) / 0.001 == pytest.approx(90, rel=0.01)
    decay = np.log((trace[2000] - trace[-1]) / (trace[2800] - trace[-1]))
    assert 20 / decay == pytest.approx(11, rel=0.01)


def test_a_recording_out_of_reach_leaves_the_cell_as_it_was():
    cell = pyramid_cell(active=True)
    before = describe(cell.soma[0])
    with pytest.raises(ns.InputError, match=r"5,?000 MΩ"):
        ns.fit_membrane(cell, input_resistance=5000)
    assert describe(cell.soma[0]) == before and not cell.history


@pytest.mark.parametrize("goal", [1.1, 1.4, 0.9, 7])
def test_a_search_never_sets_off_the_wrong_way(goal):
    search = FactorSearch(lambda factor: factor, goal, (1e-3, 1e3))
    assert search.best(1e-6) == pytest.approx(goal, rel=1e-5)
    assert min(search.values) > 0.6 and len(search.values) < 14
