import numpy as np
import pytest
from neuron import h

import neurosculpt as ns
from neurosculpt.arbor._changes import Shoot
from neurosculpt.cell.editing._one_edit import one_edit
from tests.cell.models import PythonModel, cut, cylinder, describe, run, section, template_model
from tests.support import random_cell

pytestmark = pytest.mark.filterwarnings("ignore::neurosculpt.InputWarning")


def distance(model, segment):
    return h.distance(model.soma(0.5), segment)


def test_surviving_membrane_keeps_its_gradient():
    model = template_model()
    cell = ns.wrap(model)
    ns.prune(cell, "uniform", amount=0.4, seed=3)
    for each in cell.apic + cell.dend:
        for segment in each:
            # No old segment is longer than 14 µm.
            assert segment.gnabar_hh == pytest.approx(
                0.03 - 5e-5 * distance(model, segment), abs=5e-5 * 7
            )
            assert segment.ek == -80


def test_synapses_stay_in_place_or_fall_silent_and_are_listed():
    model = template_model()
    cell = ns.wrap(model)
    old = {each.hname(): each.get_segment() for each in model.synapses}
    old = {name: (at.sec, at.x, distance(model, at)) for name, at in old.items()}
    result = ns.prune(cell, "uniform", amount=0.4, seed=3)
    lost = set(result.lost_synapses["synapse"])
    assert 0 < len(lost) < len(old)
    for synapse, netcon in zip(model.synapses, model.netcons, strict=True):
        on, x, far = old[synapse.hname()]
        place = synapse.get_segment()
        survives = synapse.hname() not in lost
        assert (place.sec in cell.all) == netcon.active() == survives
        assert (result.locate(on, x) is not None) == survives
        if survives:
            half = on.L / on.nseg / 2 + 1e-4
            assert distance(model, place) == pytest.approx(far, abs=half)
            assert result.locate(on, x)[1] == pytest.approx(place.x, abs=half / on.L)
    assert set(model.all) == set(cell.all)


def test_a_pruned_model_runs_like_one_built_from_scratch():
    model = template_model()
    old = [(each.get_segment().sec, each.get_segment().x) for each in model.synapses]
    cell = ns.wrap(model)
    result = ns.prune(cell, "uniform", amount=0.35, seed=5)

    twins = {each: h.Section(name="twin") for each in cell.all}
    for each, twin in twins.items():
        for i in range(each.n3d()):
            h.pt3dadd(each.x3d(i), each.y3d(i), each.z3d(i), each.diam3d(i), sec=twin)
        if each.parentseg():
            twin.connect(twins[each.parentseg().sec](each.parentseg().x))
        twin.nseg, twin.Ra = 11, 120
        twin.insert("pas").insert("hh")
        twin.g_pas, twin.e_pas, twin.gl_hh, twin.ek = 5e-5, -68, 0, -80
    soma = twins[model.soma]
    for segment in (segment for each in cell.apic + cell.dend for segment in twins[each]):
        far = h.distance(soma(0.5), segment)
        segment.gnabar_hh, segment.gkbar_hh = 0.03 - 5e-5 * far, 0.005 + 1e-5 * far
    clamp = h.IClamp(soma(0.5))
    clamp.delay, clamp.dur, clamp.amp = 12, 2, 1
    held = []
    for synapse, netcon, place in zip(model.synapses, model.netcons, old, strict=True):
        if new := result.locate(*place):
            twin = h.ExpSyn(twins[new[0]](new[1]))
            twin.tau = synapse.tau
            held += [twin, h.NetCon(model.drive, twin, 0, netcon.delay, netcon.weight[0])]

    live = run(model.soma(0.5))
    assert live.max() > 0
    assert live == pytest.approx(run(soma(0.5)), abs=0.2)
    del held


def test_a_section_hung_by_its_1_end_is_cut_from_its_tip():
    model = PythonModel()
    dend = model.dend[0]
    for segment in dend:
        segment.g_pas = 1e-6 * distance(model, segment)
    near, far = h.ExpSyn(dend(0.85)), h.ExpSyn(dend(0.1))
    cell = ns.wrap(model)
    loss = cut(cell, b3=50)
    assert (dend.L, dend.y3d(0)) == pytest.approx((50, -5))
    assert [s.g_pas for s in dend] == pytest.approx(
        [1e-6 * distance(model, s) for s in dend], abs=4.6e-6
    )
    assert distance(model, near.get_segment()) == pytest.approx(13.6, abs=2.3)
    assert loss.synapses["synapse"].tolist() == [far.hname()]
    assert loss.locate("dend", 0.75) == ("dend", 0.5)
    assert loss.locate("dend", 0.25) is None


def test_a_side_branch_stays_where_it_was():
    model = PythonModel()
    cell = ns.wrap(model)
    cut(cell, b1=25)
    assert model.apic[1].parentseg().x == pytest.approx(0.8)
    cut(cell, b1=0)
    assert model.apic[1].parentseg().x == 1
    assert cell.arbor.branches.length == pytest.approx([180, 100])
    cut(cell, b0=60)
    assert [each.name() for each in model.apic] == ["PythonModel.trunk"]


def test_a_twin_at_the_start_of_a_lost_section_stays_connected():
    soma = section("soma", (-5, 0), (5, 0), 10)
    first, twin = section("dend1", (5, 0), (50, 0)), section("dend2", (5, 0), (5, 70))
    first.connect(soma(1))
    twin.connect(first(0))
    cell, before = ns.wrap(soma), describe(soma)
    cut(cell, b0=0)
    assert cell.dend == [twin]
    assert twin.parentseg() == soma(1)
    cell.undo()
    assert describe(soma) == before


def test_sections_without_points_are_cut_by_path():
    soma, dend = cylinder("soma", 10, 10, 1), cylinder("dend", 100, 1, 5)
    dend.connect(soma(1))
    for segment in dend:
        segment.diam = 2 - segment.x
    cell, before = ns.wrap(soma), describe(soma)
    ns.prune(cell, "uniform", amount=0.6, distance="path", seed=1)
    assert (dend.L, dend.n3d()) == (pytest.approx(40), 0)
    assert [segment.diam for segment in dend] == pytest.approx([1.9, 1.9, 1.8, 1.7, 1.7])
    cell.undo()
    assert describe(soma) == before


def test_a_netcon_that_watches_lost_dendrite_is_switched_off():
    model = PythonModel()
    target = h.IntFire1()
    watchers = [
        h.NetCon(place._ref_v, target, sec=place.sec)
        for place in (model.apic[1](0.5), model.apic[0](0.9), model.apic[0](0.2), model.soma(0.5))
    ]
    cell = ns.wrap(model)
    with pytest.warns(ns.InputWarning, match="1 NetCon is on a shortened section"):
        cut(cell, b1=20, b2=0)
    assert [watcher.active() for watcher in watchers] == [False, False, True, True]


def test_spine3d_flags_survive():
    soma, dend = section("soma", (-5, 0), (5, 0), 10), h.Section(name="dend")
    for y, diam in ((5, 1), (15, -1), (25, 1), (35, -1)):
        h.pt3dadd(0, y, 0, diam, sec=dend)
    dend.connect(soma(0.5))
    cell, before = ns.wrap(soma), describe(soma)
    cut(cell, b0=15)
    assert [dend.spine3d(i) for i in range(3)] == [False, True, False]
    cell.undo()
    assert describe(soma) == before


def test_new_dendrite_takes_the_membrane_and_lists_of_its_origin():
    model = template_model()
    tip = model.apic[4]
    h.ion_style("k_ion", 3, 2, 1, 1, 0, sec=tip)
    cell = ns.wrap(model)
    points = np.array([[70, 350, 0, 0.5], [70, 400, 0, 0.5]])
    with one_edit(cell, "grow", {}) as editor:
        (index,) = editor.grow([Shoot(cell.all.index(tip), 1.0, points)])
    new = cell.all[index]
    assert new.name() == f"{model}.apic[7]"
    assert (new.Ra, new(0.5).ek, new(0.5).gnabar_hh) == (120, -80, tip(0.99).gnabar_hh)
    assert h.ion_style("k_ion", sec=new) == h.ion_style("k_ion", sec=tip)
    assert [new in list(each) for each in (model.all, model.apical, model.basal)] == [1, 1, 0]


@pytest.mark.parametrize("amount", [0, 0.2])
def test_shape_plots_cannot_move_a_loaded_cell(amount):
    cell = random_cell(4, mid_section=True)
    ns.add_spines(cell, 1, seed=1)
    ns.correct_for_spines(cell)
    ns.prune(cell, "uniform", amount=amount, seed=1)
    before = describe(cell.soma[0])
    h.define_shape()
    for (*_, moved, _), (*_, points, _) in zip(describe(cell.soma[0]), before, strict=True):
        assert np.array(moved) == pytest.approx(np.array(points), abs=1e-4)
