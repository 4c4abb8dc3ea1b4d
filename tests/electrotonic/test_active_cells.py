import gc
import warnings

import numpy as np
import pytest
from neuron import h

import neurosculpt as ns
from tests.cell.models import PythonModel, advance, describe, run, template_model
from tests.support import run_python

pytestmark = pytest.mark.filterwarnings("ignore::neurosculpt.InputWarning")
MEASURES = {
    "attenuation": ns.attenuation,
    "dynamic": lambda cell: ns.attenuation(cell, 10, channels="dynamic"),
    "backpropagation": ns.backpropagation,
    "steps": lambda cell: ns.input_resistance(cell, "steps"),
}


@pytest.fixture
def simulator():
    yield h.CVode(), h.ParallelContext()
    h.CVode().active(False)
    h.ParallelContext().nthread(1)
    h.secondorder, h.dt = 0, 0.025


def quiet_model():
    model = template_model()
    model.drive.number, model.clamp.amp = 0, 0
    return model


@pytest.mark.parametrize("measure", MEASURES)
def test_a_run_after_a_measure_equals_the_run_before(measure, simulator):
    model = template_model()
    recording, counter = h.Vector().record(model.apic[1](0.5)._ref_v), h.APCount(model.soma(0.5))
    first, sections = run(model.soma(0.5)), describe(model.soma)
    kept = list(recording), counter.n, h.t, h.dt, model.soma.v, model.soma(0.5).ina
    MEASURES[measure](ns.wrap(model))
    assert counter.n > 0
    assert (list(recording), counter.n, h.t, h.dt, model.soma.v, model.soma(0.5).ina) == kept
    assert describe(model.soma) == sections
    assert run(model.soma(0.5)).tobytes() == first.tobytes()


@pytest.mark.parametrize("threads", [1, 2])
def test_a_run_can_start_from_an_initialisation_made_before_the_measure(simulator, threads):
    simulator[1].nthread(threads)
    model = template_model()
    whole = run(model.soma(0.5))
    recording = h.Vector().record(model.soma(0.5)._ref_v)
    h.finitialize(-65)
    ns.backpropagation(ns.wrap(model))
    advance(20)
    assert list(recording) == whole.tolist()


def test_a_run_that_goes_on_has_its_state_back_and_is_told_of_its_lost_events(monkeypatch):
    # With other cells loaded, a measure would run in a copy of the process and drop nothing.
    monkeypatch.setattr("neurosculpt.cell.simulating._apart._worth_deleting", lambda _: [])
    model = template_model()
    model.drive.number = 1
    whole = run(model.soma(0.5))
    run(model.soma(0.5), 12.5)
    ns.backpropagation(ns.wrap(model))
    with pytest.warns(ns.InputWarning, match="dropped its pending events"):
        advance(20)
    assert model.soma.v == pytest.approx(whole[-1], abs=1e-9)
    ns.input_resistance(ns.wrap(model))
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        run(model.soma(0.5))
    assert not told


@pytest.mark.parametrize("setting", ["cvode", "local steps", "threads", "second order"])
def test_the_simulators_settings_neither_matter_nor_change(setting, simulator):
    cvode, threads = simulator
    model = template_model()
    cell = ns.wrap(model)
    expected = ns.input_resistance(cell)
    cvode.active(setting in ("cvode", "local steps"))
    if setting == "local steps":
        cvode.use_local_dt(True)
    threads.nthread(2 if setting == "threads" else 1)
    h.secondorder = 2 * (setting == "second order")

    def settings():
        return cvode.active(), cvode.use_local_dt(), threads.nthread(), h.secondorder, h.dt, h.t

    try:
        first, before = run(model.soma(0.5)), settings()
        assert ns.input_resistance(cell) == pytest.approx(expected, rel=1e-9)
        assert settings() == before
        assert run(model.soma(0.5)) == pytest.approx(first, abs=1e-6)
    finally:
        cvode.use_local_dt(False)


def test_stimuli_of_every_kind_are_silent_during_a_measure():
    model = PythonModel()
    cell = ns.wrap(model)
    expected = ns.input_resistance(cell), ns.backpropagation(cell).summary["nbp_area_mv"].tolist()
    place = model.apic[0](0.7)
    current, single, double = h.IClamp(place), h.SEClamp(place), h.VClamp(place)
    current.delay, current.dur, current.amp = -1e9, 2e9, 0.5
    wave = h.Vector([0.3, 0.4])
    wave.play(current._ref_amp, 0.1)
    single.dur1, single.amp1, double.dur[0], double.amp[0] = 1e9, -20, 1e9, -20
    synapse = h.ExpSyn(place)
    netcon = h.NetCon(None, synapse, 0, 0, 0.1)
    handler = h.FInitializeHandler(lambda: netcon.event(0))
    assert ns.input_resistance(cell) == pytest.approx(expected[0], rel=1e-6)
    assert ns.backpropagation(cell).summary["nbp_area_mv"].tolist() == pytest.approx(expected[1])
    assert (current.dur, current.amp, single.rs, double.gain) == (2e9, 0.5, 1, 1e5)
    del handler


def test_frozen_gates_are_those_of_rest():
    model = quiet_model()
    h.dt = 0.5
    h.finitialize(-65)
    advance(2000)
    impedance = h.Impedance()
    impedance.loc(model.soma(0.5))
    impedance.compute(0)
    expected = impedance.input(model.soma(0.5))
    h.finitialize(-40)
    result = ns.attenuation(ns.wrap(model), 0)
    assert ns.input_resistance(ns.wrap(model)) == pytest.approx(expected, rel=1e-5)
    assert result.channels == "frozen"
    assert "gates frozen" in repr(result)


def test_moving_gates_give_the_resistance_of_a_small_current_step():
    model = quiet_model()
    model.clamp.delay, model.clamp.dur, model.clamp.amp = 1000, 1e9, 1e-5
    h.dt = 0.5
    h.finitialize(-65)
    advance(1000)
    rest = model.soma.v
    advance(2000)
    expected, cell = (model.soma.v - rest) / 1e-5, ns.wrap(model)
    assert ns.input_resistance(cell, channels="dynamic") == pytest.approx(expected, rel=2e-3)
    assert ns.input_resistance(cell) != pytest.approx(expected, rel=0.1)


@pytest.mark.parametrize("direction", ["l_out", "l_in"])
def test_moving_gates_give_the_attenuation_of_a_small_sine_current(direction):
    model, hertz = quiet_model(), 40
    ends = [model.soma(0.5), model.apic[4](0.5)][:: 1 if direction == "l_out" else -1]
    rows = ns.attenuation(ns.wrap(model), hertz, channels="dynamic").segments
    found = rows.loc[(rows["section"] == model.apic[4].name()) & (rows["x"] == 0.5), direction]

    t = np.arange(0, 400, 0.01)
    sine, electrode = h.Vector(1e-5 * np.sin(2e-3 * np.pi * hertz * t)), h.IClamp(ends[0])
    electrode.dur = 1e9
    sine.play(electrode._ref_amp, 0.01)
    traces = [h.Vector().record(end._ref_v) for end in ends]
    h.dt = 0.01
    h.finitialize(-65)
    advance(400)
    near, far = (np.ptp(np.array(trace)[-2500:]) for trace in traces)
    assert found.item() == pytest.approx(np.log(near / far), rel=5e-3)


def test_moving_gates_on_sections_hung_backwards_and_mid_way():
    model = PythonModel()
    passive = ns.attenuation(ns.wrap(model), [0, 300], site=model.dend[0](0.3)).segments
    model.soma.insert("hh")
    model.soma.gnabar_hh = model.soma.gkbar_hh = model.soma.gl_hh = 0
    active = ns.attenuation(ns.wrap(model), [0, 300], site=model.dend[0](0.3), channels="dynamic")
    for column in ("l_out", "l_in"):
        assert active.segments[column].to_numpy() == pytest.approx(passive[column], abs=1e-6)


def test_cells_without_a_rest_or_a_closed_form_are_refused():
    model = PythonModel()
    model.soma.insert("hh")
    with pytest.raises(ns.InputError, match="'analytic' is for passive cells"):
        ns.input_resistance(ns.wrap(model), "analytic")
    model.soma.gnabar_hh, model.soma.gkbar_hh, model.soma.gl_hh = 1.2, 0.36, 3e-3
    model.soma.el_hh = -10
    h.dt = 0.02
    with pytest.raises(ns.InputError, match="fires with its stimuli off"):
        ns.attenuation(ns.wrap(model))
    assert h.dt == 0.02
    for section in model.all:
        section.uninsert("pas")
    model.soma.uninsert("hh")
    with pytest.raises(ns.InputError, match="no leak"):
        ns.attenuation(ns.wrap(model))


def test_coarse_segments_are_warned_of_only_where_they_matter():
    model = PythonModel()
    fine = ns.attenuation(ns.wrap(model), 500).summary["l_out"][0]
    model.apic[0].nseg = 3
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        ns.input_resistance(ns.wrap(model))
    with pytest.warns(ns.InputWarning, match="too coarse for 500 Hz in 1 section"):
        coarse = ns.attenuation(ns.wrap(model), 500).summary["l_out"][0]
    assert coarse != pytest.approx(fine, rel=0.01)


def test_a_waveform_that_starts_away_from_rest_is_told_of_or_shifted():
    model = PythonModel()
    expected = ns.backpropagation(ns.wrap(model)).summary["nbp_area_mv"].tolist()
    for section in model.all:
        section.e_pas = -80
    with pytest.warns(ns.InputWarning, match="rests at -80.0 mV"):
        ns.backpropagation(ns.wrap(model))
    shifted = ns.backpropagation(ns.wrap(model), from_rest=True)
    assert shifted.summary["nbp_area_mv"].tolist() == pytest.approx(expected)


def test_a_small_attenuation_with_few_segments_is_warned_of():
    model = PythonModel()
    fine = ns.attenuation(ns.wrap(model), 0).summary["l_out"][1]
    model.dend[0].nseg = 1
    with pytest.warns(ns.InputWarning, match="basal L_out of .* about 0.005 too high"):
        coarse = ns.attenuation(ns.wrap(model), 0).summary["l_out"][1]
    assert coarse - fine == pytest.approx(0.005, rel=0.05)


def test_a_conductance_played_into_a_clamp_is_silent():
    model = PythonModel()
    expected = ns.input_resistance(ns.wrap(model))
    clamp, wave, times = h.SEClamp(model.soma(0.5)), h.Vector([100, 100]), h.Vector([0, 100])
    clamp.dur1 = 1e9
    wave.play(clamp._ref_rs, times, True)
    assert ns.input_resistance(ns.wrap(model)) == pytest.approx(expected)


def test_an_array_that_shares_a_recordings_memory_outlives_a_measure():
    model = quiet_model()
    recording = h.Vector().record(model.soma(0.5)._ref_v)
    expected = run(model.soma(0.5), 2)
    shared = recording.as_numpy()
    ns.backpropagation(ns.wrap(model))
    assert recording.as_numpy().ctypes.data == shared.ctypes.data
    assert shared.tolist() == expected.tolist()


def test_a_model_that_cannot_be_initialised_is_left_as_it_was(simulator):
    model = template_model()
    simulator[0].active(True)
    before, handler = describe(model.soma), h.FInitializeHandler(lambda: 1 / 0)
    with pytest.raises(RuntimeError):
        ns.input_resistance(ns.wrap(model))
    assert simulator[0].active() and gc.isenabled()
    assert (model.drive.number, describe(model.soma)) == (3, before)
    del handler


def test_steps_in_which_only_the_soma_is_seen_to_fire_are_left_out():
    model = PythonModel()
    model.soma.insert("hh")
    model.soma.gnabar_hh, model.apic[1].g_pas = 0.3, 1e-3
    with pytest.warns(ns.InputWarning, match="in which the cell fired"):
        ns.input_resistance(ns.wrap(model), "steps", site=model.apic[0](1))


@pytest.mark.parametrize("check", ["check_extracellular", "check_linear_mechanism"])
def test_what_impedance_cannot_take_is_refused_or_told_of(check):
    # NEURON keeps its sparse solver from then on, which rounds differently and takes no threads.
    run_python("-c", f"from tests.electrotonic.test_active_cells import *; {check}()")


def check_extracellular():
    model = PythonModel()
    cell = ns.wrap(model)
    for section in model.all:
        section.g_pas = 5e-4
    expected = ns.input_resistance(cell)
    model.apic[0].insert("extracellular")
    assert ns.input_resistance(cell) == pytest.approx(expected)
    for segment in model.apic[0]:
        segment.xg[0] = 1e-4
    with pytest.raises(ns.InputError, match="not grounded"):
        ns.attenuation(cell)


def check_linear_mechanism():
    model = PythonModel()
    parts = h.Matrix(1, 1), h.Matrix(1, 1), h.Vector(1), h.Vector(1)
    mechanism = h.LinearMechanism(*parts, 0.5, sec=model.soma)
    with pytest.warns(ns.InputWarning, match="LinearMechanism"):
        ns.input_resistance(ns.wrap(model), "analytic")
    del mechanism
