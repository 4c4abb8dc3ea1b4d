import gc
import os
import signal
import sys
import tracemalloc
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from neuron import h

import neurosculpt as ns
from neurosculpt.cell.editing import _cutting
from tests.cell.models import EDITS, PythonModel, cut, describe, run, template_model
from tests.support import random_cell

pytestmark = pytest.mark.filterwarnings("ignore::neurosculpt.InputWarning")
steps = st.lists(st.sampled_from([*EDITS, "undo"]), min_size=1, max_size=6)


def play(cell, names, seed):
    ns.add_spines(cell, 0.1, seed=seed)
    for offset, name in enumerate(names):
        if name != "undo":
            EDITS[name](cell, seed + offset)
        elif len(cell.history) > 1:
            cell.undo()


@given(steps, st.integers(0, 1000))
def test_any_edits_undone_give_a_bit_identical_trace(names, seed):
    model = template_model()
    first, before = run(model.soma(0.5)), describe(model.soma)
    lists = [list(each) for each in (model.all, model.apical, model.basal)]
    cell = ns.wrap(model)
    with cell.trial():
        play(cell, names, seed)
        assert np.isfinite(run(model.soma(0.5), 5)).all()
    assert first.max() > 0
    assert describe(model.soma) == before
    assert [list(each) for each in (model.all, model.apical, model.basal)] == lists
    assert all(netcon.active() for netcon in model.netcons)
    assert run(model.soma(0.5)).tobytes() == first.tobytes()


@given(steps, st.integers(0, 1000))
def test_each_undo_restores_the_step_before(names, seed):
    cell = random_cell(seed, mid_section=True)
    ns.add_spines(cell, 0.2, seed=seed)
    states = []
    for name in names:
        if name != "undo":
            states.append((describe(cell.soma[0]), cell.spines))
            EDITS[name](cell, seed)
    for sections, spines in reversed(states):
        cell.undo()
        assert describe(cell.soma[0]) == sections
        assert cell.spines.equals(spines)


@pytest.mark.parametrize("name", EDITS)
def test_the_model_simulates_after_each_edit_and_after_commit(name):
    model = template_model()
    cell = ns.wrap(model)
    first = run(model.soma(0.5))
    ns.add_spines(cell, 0.1, seed=1)
    EDITS[name](cell, 1)
    edited = run(model.soma(0.5))
    cell.commit()
    assert run(model.soma(0.5)) == pytest.approx(edited, abs=1e-9)
    assert np.array_equal(edited, first) == (name in ("add_spines", "thin_spines"))
    assert cell.history[0].name == "add_spines"


@pytest.mark.parametrize("failure", [RuntimeError, KeyboardInterrupt])
@pytest.mark.parametrize("function", ["reshape", "set_values", "leave_lists", "silence"])
def test_an_edit_that_fails_half_way_rolls_back(monkeypatch, function, failure):
    model = template_model()
    cell = ns.wrap(model)
    ns.add_spines(cell, 0.1, seed=1)
    ns.correct_for_spines(cell)
    first, before, spines = run(model.soma(0.5)), describe(model.soma), cell.spines
    real = getattr(_cutting, function)

    def fail_after(*arguments):
        real(*arguments)
        raise failure

    monkeypatch.setattr(_cutting, function, fail_after)
    with pytest.raises(failure):
        ns.prune(cell, "uniform", amount=0.5, seed=2)
    assert describe(model.soma) == before
    assert cell.spines.equals(spines)
    assert len(cell.history) == 2
    assert run(model.soma(0.5)).tobytes() == first.tobytes()


@pytest.mark.skipif(os.name == "nt", reason="a process cannot send itself Ctrl-C there")
def test_ctrl_c_waits_until_an_undo_is_complete(request):
    # A process started in the background ignores Ctrl-C.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, handler))
    cell = random_cell(1)
    before = describe(cell.soma[0])
    ns.prune(cell, "uniform", amount=0.5, seed=1)
    cell._edits[-1][1].on_undo(signal.raise_signal, signal.SIGINT)
    with pytest.raises(KeyboardInterrupt):
        cell.undo()
    assert describe(cell.soma[0]) == before


def test_a_thousand_rounds_leak_nothing():
    model = PythonModel()
    synapse = h.ExpSyn(model.apic[0](0.95))
    netcon = h.NetCon(None, synapse)
    cell = ns.wrap(model)

    def rounds(count):
        for _ in range(count):
            cut(cell, b1=40, b2=0)
            cell.undo()
        gc.collect()

    def held():
        # Python keeps the names of up to 4,096 attributes that it has looked up.
        sys._clear_type_cache()
        # pandas keeps up to a few hundred dead weak references for each table.
        snapshot = tracemalloc.take_snapshot().filter_traces(
            [tracemalloc.Filter(False, "*pandas*")]
        )
        return sum(trace.size for trace in snapshot.traces)

    def counts():
        return len(list(h.allsec())), [h.List(kind).count() for kind in ("Vector", "SectionList")]

    before = counts()
    rounds(900)
    tracemalloc.start()
    try:
        rounds(20)
        held()  # The first look allocates for itself.
        start = held()
        rounds(80)
        # NEURON 9.0 itself loses 96 bytes each of the two times that it lists the NetCons.
        assert (held() - start) / 80 < 2 * 96 + 100
    finally:
        tracemalloc.stop()
    assert counts() == before
    assert netcon.active()


def test_trials_nest_and_guard_their_start():
    cell = random_cell(2)
    ns.scale_diameters(cell, 2)
    with cell.trial():
        with pytest.raises(ns.InputError, match="no edit to undo"):
            cell.undo()
        ns.scale_diameters(cell, 3)
        with pytest.raises(ZeroDivisionError), cell.trial():
            ns.scale_diameters(cell, 4)
            _ = 1 / 0
        assert [edit.arguments["factor"] for edit in cell.history] == [2, 3]
        with pytest.raises(ns.InputError, match="part of a trial"):
            cell.commit()
    assert cell.undo().arguments["factor"] == 2
    with pytest.raises(ns.InputError, match="nothing to undo"):
        cell.undo()


def test_what_the_user_adds_after_a_cut_keeps_its_place_through_undo():
    model = PythonModel()
    cell = ns.wrap(model)
    cut(cell, b1=50)
    synapse = h.ExpSyn(model.apic[0](1))
    twig = h.Section(name="twig")
    twig.connect(model.apic[0](0.8))
    model.all.append(twig)
    cell.undo()
    assert synapse.get_segment().x == pytest.approx(0.75, abs=0.5 / 21)
    assert twig.parentseg().x == pytest.approx(0.6)
    assert model.all[-1] == twig


def test_undo_copes_with_a_changed_nseg():
    model = template_model()
    cell = ns.wrap(model)
    tip = model.apic[4]
    gradient = [segment.gnabar_hh for segment in tip]
    ns.prune(cell, "uniform", amount=0.2, seed=1)
    for each in cell.all:
        each.nseg *= 3
    cell.undo()
    assert [tip((i + 0.5) / 11).gnabar_hh for i in range(11)] == pytest.approx(gradient)


@pytest.mark.parametrize("amount", [0.3, 0.6])
def test_synapses_at_the_ends_of_sections_get_their_order_back(amount):
    model = template_model()
    synapses = [h.ExpSyn(each(x)) for x in (0, 1, 0, 1) for each in model.all]
    netcons = [h.NetCon(model.drive, each, 0, 1, 1e-4 / (1 + i)) for i, each in enumerate(synapses)]

    def order():
        return [node.point_processes() for each in model.all for node in each.allseg()]

    first, before = run(model.soma(0.5)), order()
    cell = ns.wrap(model)
    ns.prune(cell, "uniform", amount=amount, seed=1)
    cell.undo()
    assert order() == before
    assert run(model.soma(0.5)).tobytes() == first.tobytes()
    del netcons


def test_a_recording_on_cut_dendrite_is_told_of():
    model = PythonModel()
    cell, electrode = ns.wrap(model), h.IClamp(model.soma(0.5))
    electrode.dur, electrode.amp = 20, 0.1
    recording = h.Vector().record(model.apic[1](0.5)._ref_v)
    run(model.soma(0.5))
    with cell.trial(), warnings.catch_warnings():
        warnings.simplefilter("error")
        cut(cell, b1=50)
    with pytest.warns(ns.InputWarning, match=r"record the voltage at 1 place .*side\(0.5\)"):
        cut(cell, b2=50)
    del recording
