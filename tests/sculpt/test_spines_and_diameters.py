import itertools

import numpy as np
import pandas as pd
import pytest
from neuron import h
from scipy import stats

import neurosculpt as ns
from neurosculpt.sculpt._streams import stream
from tests.sculpt.trees import Stylised, anatomy, points, total
from tests.support import random_cell

pytestmark = pytest.mark.filterwarnings("ignore:The target was missed", "ignore:Assumed")


def spiny(seed=4):
    cell = random_cell(seed, 20, mid_section=True)
    ns.add_spines(cell, 2, types={"thin": 3, "Mushroom": 1}, seed=1)
    return cell


def test_spines_come_at_the_density_uniformly_and_in_the_shares():
    cell = spiny()
    spines = cell.spines
    assert len(spines) == round(2 * total(cell))
    assert spines["simulated"].all()
    assert (spines["type"] == "mushroom").mean() == pytest.approx(0.25, abs=0.04)
    sections = [*cell.apic, *cell.dend]
    counts = spines["section"].value_counts()[[section.name() for section in sections]]
    expected = [section.L / total(cell) * len(spines) for section in sections]
    assert stats.chisquare(counts, expected).pvalue > 0.01
    assert stats.kstest(spines["x"], "uniform").pvalue > 0.01


@pytest.mark.parametrize("distance", ["path", "radial"])
def test_a_range_of_distances_is_a_sholl_shell(distance):
    cell = random_cell(4, 20)
    zone = {"region": "apical", "between": (30, 60), "distance": distance}
    added = ns.add_spines(cell, 3, **zone, seed=0)
    sholl = ns.sholl(cell, 30, distance).query("region == 'apical' and r_inner_um == 30").iloc[0]
    assert len(added) == len(cell.spines) == sholl["spines"] == round(3 * sholl["length_um"]) > 0
    ns.add_spines(cell, 1, seed=1)
    before = ns.sholl(cell, 30, distance)["spines"]
    ns.thin_spines(cell, 1, **zone)
    assert ns.sholl(cell, 30, distance)["spines"].tolist() == [
        count * (row != sholl.name) for row, count in before.items()
    ]


def test_a_model_may_draw_the_types():
    class ByDistance:
        def draw_types(self, places, rng):
            return np.where(places.path > 40, "far", "near")

    spines = ns.add_spines(random_cell(4), 1, types=ByDistance(), seed=0)
    assert ((spines["type"] == "far") == (spines["path_distance_um"] > 40)).all()


def test_thinning_is_exact_nested_and_by_type():
    cell, earlier = spiny(), set()
    before = cell.spines
    for fraction in (0, 0.22, 0.5, 1):
        with cell.trial():
            lost = ns.thin_spines(cell, fraction, types="thin", seed=1)
            left = cell.spines
        assert len(lost) == round(fraction * (before["type"] == "thin").sum())
        assert set(lost["type"]) <= {"thin"}
        assert earlier <= set(lost["spine_id"]) == set(before["spine_id"]) - set(left["spine_id"])
        earlier = set(lost["spine_id"])
    pd.testing.assert_frame_equal(cell.spines, before)


def test_diameters_scale_at_the_points_in_range_and_nowhere_else():
    cell = random_cell(4, 20)
    before = {section: points(section) for section in cell.all}
    ns.scale_diameters(cell, 0.78, region="apical", between=(40, None), distance="radial")
    for section, old in before.items():
        inside = (np.linalg.norm(old[:, :3], axis=1) >= 40) & (section in cell.apic)
        np.testing.assert_allclose(points(section)[:, 3], old[:, 3] * (1 - 0.22 * inside), 1e-6)
        assert (points(section)[:, :3] == old[:, :3]).all()


def test_diameters_of_a_model_without_points():
    model = Stylised()
    cell = ns.wrap(model)
    ns.scale_diameters(cell, 2, region="apical", between=(0, 128))
    assert [segment.diam for segment in model.apic0] == pytest.approx([3] * 5)
    assert [segment.diam for segment in model.apic1] == pytest.approx([3, 3, 1.5, 1.5, 1.5])
    assert model.dend0.diam == model.apic3.diam == 1.5
    cell.undo()
    assert model.apic0.diam == 1.5


EDITS = {
    "prune": lambda cell: ns.prune(cell, "uniform", amount=0.3, seed=1),
    "grow": lambda cell: ns.grow(cell, "uniform", amount=0.2, seed=2),
    "thin_spines": lambda cell: ns.thin_spines(cell, 0.3, seed=3),
    "scale_diameters": lambda cell: ns.scale_diameters(cell, 0.8, between=(0, 60)),
}


@pytest.mark.parametrize("order", list(itertools.permutations(EDITS))[::5], ids="-".join)
def test_edits_compose_with_spine_correction_replay_from_history_and_undo(order):
    cell = spiny()
    original, spines = anatomy(cell), cell.spines
    with cell.trial():
        ns.correct_for_spines(cell)
        for name in order:
            EDITS[name](cell)
        history, first = cell.history[2:], (ns.input_resistance(cell), total(cell))
    assert anatomy(cell) == original
    pd.testing.assert_frame_equal(cell.spines, spines)
    assert tuple(edit.name for edit in history) == order
    for edit in history:
        seed = {} if edit.seed is None else {"seed": edit.seed}
        getattr(ns, edit.name)(cell, **edit.arguments, **seed)
    ns.correct_for_spines(cell)
    assert (ns.input_resistance(cell), total(cell)) == pytest.approx(first, rel=1e-6)


@pytest.mark.parametrize(
    ("edit", "value", "options", "message"),
    [
        ("add_spines", -1, {}, "density=-1 is out of range"),
        ("add_spines", 1, {"types": ["thin"]}, "types=.* is not understood"),
        ("add_spines", 1, {"types": {"thin": 0}}, "no positive share"),
        ("add_spines", 1, {"between": 50}, "between=50 is not a range"),
        ("add_spines", 1, {"between": (60, 30)}, "nearer distance first"),
        ("add_spines", 1, {"between": (5000, None)}, "holds no .* dendrite; the cell reaches"),
        ("thin_spines", 22, {}, "fraction=22 is out of range"),
        ("thin_spines", 0.2, {"types": "thinn"}, "no spines of type 'thinn'; choose from"),
        ("scale_diameters", 0, {}, "factor=0 is out of range"),
        ("scale_diameters", 0.5, {"distance": "euclid"}, "choose 'radial' or 'path'"),
        ("scale_diameters", 0.5, {"between": (1, 1.001)}, "choose a wider range"),
    ],
)
def test_bad_arguments(edit, value, options, message):
    cell = spiny()
    with pytest.raises(ns.InputError, match=message):
        getattr(ns, edit)(cell, value, **options)
    assert len(cell.history) == 1


def test_thinning_needs_spines():
    with pytest.raises(ns.InputError, match="no spines to thin"):
        ns.thin_spines(random_cell(1), 0.5)


def test_the_example_is_the_same_each_time_and_has_no_history():
    cell, again = ns.example(), ns.example()
    assert total(cell) == pytest.approx(5350, abs=1)
    assert not cell.history
    assert cell.spines["simulated"].all()
    assert set(cell.spines["type"]) == {"thin", "mushroom", "stubby"}
    columns = ["x", "region", "path_distance_um", "type"]
    pd.testing.assert_frame_equal(cell.spines[columns], again.spines[columns])


def test_one_seed_does_not_thin_the_spines_that_it_placed_first():
    draws = [stream(1, purpose).random(200) for purpose in ("add_spines", "thin_spines")]
    assert abs(np.corrcoef(draws)[0, 1]) < 0.2
    assert np.array_equal(draws[0], stream(1, "add_spines").random(200))


def test_a_cut_takes_the_far_spines_of_a_section_that_is_attached_by_its_1_end():
    soma, dend = h.Section(name="soma"), h.Section(name="dend")
    soma.L = soma.diam = 10
    dend.pt3dadd(0, 105, 0, 1)
    dend.pt3dadd(0, 5, 0, 1)
    dend.connect(soma(0.5), 1)
    cell = ns.wrap(soma)
    ns.add_spines(cell, 1, seed=1)
    near = cell.spines.query("x > 0.7")
    ns.cut(cell, (dend, 0.7))
    assert pytest.approx(30) == dend.L
    assert cell.spines["spine_id"].tolist() == near["spine_id"].tolist()
    assert cell.spines["x"].to_numpy() == pytest.approx(
        (near["x"].to_numpy() - 0.7) / 0.3, abs=1e-5
    )
