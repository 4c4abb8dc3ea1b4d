"""What measures and variants share to save time must never show in a result."""

import sys

import numpy as np
import pytest
from neuron import h

import neurosculpt as ns
from neurosculpt.cell.core._access import undisturbed
from neurosculpt.cell.editing._one_edit import one_edit
from neurosculpt.cell.live import _shapes
from neurosculpt.cell.simulating._settling import LAST_REST, Settling
from neurosculpt.physiology import _epsp_shapes
from neurosculpt.sculpt.search import _refinement
from tests.cell.models import describe, section
from tests.support import random_cell

pytestmark = pytest.mark.filterwarnings("ignore::neurosculpt.InputWarning")


def signals(cell):
    return [
        ns.input_resistance(cell),
        ns.time_constant(cell),
        *ns.attenuation(cell, 100).summary["l_in"],
        *ns.backpropagation(cell).summary["nbp_area_mv"],
        *ns.morphometry(cell)["spine_area_um2"],
    ]


def test_measures_follow_every_edit_and_undo_of_an_undisturbed_cell():
    cell = random_cell(1, sections=20)
    ns.add_spines(cell, 0.5, seed=1)
    steps = [
        lambda: ns.scale_membrane(cell, "g_pas", 2),
        lambda: ns.thin_spines(cell, 0.5, seed=1),
        lambda: ns.correct_for_spines(cell, method="membrane"),
        cell.undo,
        lambda: ns.fit_membrane(cell, input_resistance=200, time_constant=8),
        lambda: ns.prune(cell, "uniform", amount=0.3, seed=1),
        cell.undo,
        cell.undo,
    ]

    def followed():
        with cell.trial():
            return np.array([signals(cell), *((step(), signals(cell))[1] for step in steps)])

    plain = followed()
    with undisturbed(cell):
        np.testing.assert_allclose(followed(), plain, rtol=1e-9)
        np.testing.assert_allclose(signals(cell), plain[0], rtol=1e-9)
    assert np.abs(np.diff(plain, axis=0)).max(axis=1).min() > 0.1
    for each in cell.all:
        each.g_pas *= 2
    np.testing.assert_allclose(signals(cell), plain[1], rtol=1e-9)


def test_a_measure_in_the_middle_of_an_edit_leaves_nothing_for_the_next():
    cell = random_cell(1)
    before = ns.time_constant(cell)
    with undisturbed(cell), one_edit(cell, "halve", {}) as editor:
        assert ns.time_constant(cell) == pytest.approx(before)
        factors = {index: np.full(each.nseg, 0.5) for index, each in enumerate(cell.all)}
        editor.scale_variable("cm", factors)
        assert ns.time_constant(cell) == pytest.approx(before / 2)


@pytest.mark.parametrize("points", [40, 1023, 1024, 1500])
def test_points_and_their_flags_outlast_many_variants(points):
    soma, dend = section("soma", (-5, 0), (5, 0), 10), h.Section(name="dend")
    for index in range(points):
        h.pt3dadd(index % 2, 5 + index, 0, -1 if index == points - 3 else 1, sec=dend)
    dend.connect(soma(0.5))
    cell, before = ns.wrap(soma), describe(soma)
    with undisturbed(cell):
        for _ in range(2):
            with cell.trial():
                ns.scale_diameters(cell, 0.5)
                assert dend.spine3d(points - 3) and dend.diam3d(points - 1) == 0.5
            with cell.trial():
                ns.cut(cell, (dend, 0.5))
                ns.scale_diameters(cell, 0.5)
    assert describe(soma) == before
    # Otherwise all later points would be written in the slow way.
    assert len(_shapes.OWN_VECTORS[4]) == _shapes._STAGE.size


@pytest.mark.skipif(sys.platform != "linux", reason="only there is lost dendrite left out")
def test_measures_in_copies_of_the_process_settle_once_for_each_change(monkeypatch, tmp_path):
    cell = ns.example()
    for each in cell.all:
        each.insert("hh")
        each.gnabar_hh, each.gkbar_hh, each.gl_hh = 0.012, 0.0036, 0
    ns.cut(cell, "apical")
    log, watch = tmp_path / "settlings", Settling._refuse_pacemaker
    log.touch()

    def noted(*arguments):
        log.write_text(log.read_text() + "x")
        watch(*arguments)

    monkeypatch.setattr(Settling, "_refuse_pacemaker", noted)
    first = ns.input_resistance(cell)
    ns.attenuation(cell, 0)
    assert ns.input_resistance(cell) == first
    assert log.read_text() == "x"
    cell.soma[0].gkbar_hh *= 3
    changed = ns.input_resistance(cell)
    assert changed < first and log.read_text() == "xx"
    LAST_REST.clear()
    assert ns.input_resistance(cell) == changed


def test_an_epsp_map_does_not_depend_on_how_many_sites_are_solved_at_once(monkeypatch):
    cell = random_cell(2)
    for index, each in enumerate(cell.all):
        each.e_pas = -70 + index
    whole = ns.epsp_map(cell).segments.select_dtypes(float)
    monkeypatch.setattr(_epsp_shapes, "_SITES_AT_ONCE", 7)
    assert len(whole) > 14
    np.testing.assert_allclose(ns.epsp_map(cell).segments[list(whole)], whole, rtol=1e-9)


def test_a_search_keeps_no_hold_on_its_generator(monkeypatch):
    """A kernel that is compiled without reference counts would, and a long study would grow."""
    cool, gained = _refinement.cool, []

    def counted(*arguments):
        before = sys.getrefcount(arguments[-1])
        cool(*arguments)
        gained.append(sys.getrefcount(arguments[-1]) - before)

    monkeypatch.setattr(_refinement, "cool", counted)
    ns.prune(random_cell(3), "uniform", amount=0.3, seed=12345)
    assert set(gained) == {0}
