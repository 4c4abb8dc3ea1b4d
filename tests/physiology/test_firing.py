import json

import numpy as np
import pytest
from neuron import h

import neurosculpt as ns
from neurosculpt.physiology._features import features
from tests.cell.models import crossings, cylinder, describe, plain_step, pyramid_cell

pytestmark = pytest.mark.filterwarnings("ignore::neurosculpt.InputWarning")


def test_spikes_are_those_of_plain_neuron_before_and_after_a_cut():
    cell, counts = pyramid_cell(active=True), []
    for _ in range(2):
        result = ns.firing(cell, 0.5, duration=100)
        trace = plain_step(cell.soma[0](0.5), 0.5, 100)
        assert result.spikes["time_ms"].tolist() == pytest.approx(crossings(trace), abs=0.03)
        row = result.summary.iloc[0]
        assert row["rate_hz"] == pytest.approx(10 * len(crossings(trace)))
        assert row["latency_ms"] == pytest.approx(crossings(trace)[0], abs=0.03)
        peaks = [trace[int(t / 0.025) :][:80].max() for t in crossings(trace)]
        assert row["threshold_mv"] + row["height_mv"] == pytest.approx(np.mean(peaks), abs=0.5)
        assert result.rest_mv == pytest.approx(trace[0], abs=0.01) and 0.5 < row["width_ms"] < 3
        counts.append(row["spikes"])
        if not cell.history:
            ns.cut(cell, "basal")
    assert 2 < counts[0] < counts[1]


def test_a_step_that_does_not_fire_has_its_steady_voltage_and_sag():
    cell = pyramid_cell(active=True)
    row = ns.firing(cell, -0.02, duration=150).summary.iloc[0]
    trace = plain_step(cell.soma[0](0.5), -0.02, 150)
    steady = trace[-600:].mean()
    assert row["steady_mv"] == pytest.approx(steady, abs=0.02) and row["spikes"] == 0
    assert row["sag_mv"] == pytest.approx(steady - trace.min(), abs=0.02) and row["sag_mv"] > 0.1
    assert np.isnan(row[["latency_ms", "width_ms", "adaptation"]].astype(float)).all()


def test_the_rheobase_is_the_least_current_that_fires():
    cell = pyramid_cell(active=True)
    least, soma = ns.rheobase(cell, duration=50), cell.soma[0](0.5)
    assert len(crossings(plain_step(soma, 1.001 * least, 50))) > 0
    assert len(crossings(plain_step(soma, 0.993 * least, 50))) == 0
    chosen = ns.firing(cell, duration=50).summary["current_na"]
    assert (chosen / least).tolist() == pytest.approx([1.25, 1.5, 2, 3], rel=0.01)


def test_injecting_and_recording_on_a_dendrite():
    cell = pyramid_cell(active=True)
    place = cell.site(205)
    result = ns.firing(cell, 0.05, duration=30, site=place, record=place)
    segment = cell.section(place[0])(place[1])
    own = {site: rows["v_mv"] for site, rows in result.traces.groupby("site", observed=True)}
    expected = plain_step(cell.soma[0](0.5), 0.05, 30, at=segment)
    assert own.pop("soma").tolist() == pytest.approx(expected, abs=0.01)
    assert own.popitem()[1].tolist() == pytest.approx(plain_step(segment, 0.05, 30), abs=0.01)


def test_holding_block_and_a_cell_that_fires_by_itself():
    soma = cylinder("soma", 20, 20, 1)
    soma.insert("hh")
    cell = ns.wrap(soma)
    held = ns.firing(cell, [0.0, 0.12, 3], duration=100, holding=-75)
    assert held.rest_mv == pytest.approx(-75, abs=0.05) and held.holding_na < 0
    assert held.summary["block"].tolist() == [False, False, True]
    soma.el_hh = -20
    result = ns.firing(cell, [0, 0.1], duration=200)
    times = crossings(plain_step(soma(0.5), 0, 400, settle=0))
    assert result.spontaneous_hz == pytest.approx(1000 / np.diff(times)[-1], rel=0.02)
    assert np.isnan(result.rest_mv) and result.summary["spikes"].is_monotonic_increasing
    with pytest.warns(ns.InputWarning, match="fires by itself"):
        assert ns.rheobase(cell) == 0


def test_a_cell_that_never_fires_has_a_blank_rheobase_and_no_failed_variant():
    edits = {"scale_membrane": {"name": "gnabar_hh", "factor": [1, 0]}}
    measures = [{"rheobase": {"duration": 30}}]
    result = ns.experiment(pyramid_cell(active=True), edits, measures=measures, replicates=1)
    assert result.failures.empty and result.results["value"].isna().tolist() == [False, True]


def test_the_users_model_is_left_as_it_was():
    cell = pyramid_cell(active=True)
    clamp = h.IClamp(cell.soma[0](0.5))
    clamp.delay, clamp.dur, clamp.amp = 0, 1e9, 1.0
    h.finitialize(-60)
    h.dt, h.t = 0.1, 7
    before = describe(cell.soma[0])
    assert ns.firing(cell, 0, duration=30).summary["spikes"].item() == 0
    ns.rheobase(cell, duration=20)
    ns.backpropagation(cell, evoked=True)
    assert (h.dt, h.t, clamp.amp, cell.soma[0].v) == (0.1, 7, 1.0, -60)
    assert describe(cell.soma[0]) == before


def test_an_evoked_spike_and_where_it_fails():
    cell = pyramid_cell(active=True)
    result = ns.backpropagation(cell, evoked=True)
    assert len(crossings(result.waveform["v_mv"].to_numpy())) == 1
    clamped = ns.backpropagation(cell, result.waveform).segments["amplitude_mv"]
    assert result.segments["amplitude_mv"].tolist() == pytest.approx(clamped, abs=1)
    ns.scale_membrane(cell, "gnabar_hh", 0, region="apical")
    ns.scale_membrane(cell, "g_pas", 20, region="apical")
    weak = ns.backpropagation(cell, evoked=True)
    profile = weak.profile.query("region == 'apical'")
    fails = weak.summary.set_index("region")["failure_distance_um"]["apical"]
    assert (
        50 < fails < 700
        and (profile.query("path_distance_um < @fails")["amplitude_mv"] >= 20).all()
    )
    assert profile.query("path_distance_um >= @fails")["amplitude_mv"].iloc[0] < 20


def test_the_time_constant_is_that_of_the_slowest_decay():
    cell = pyramid_cell()
    assert ns.time_constant(cell) == pytest.approx(20, rel=1e-4)
    ns.scale_membrane(cell, "g_pas", 5, where="tuft")
    trace = plain_step(cell.soma[0](0.5), -0.01, 400)
    decay = np.log((trace[3200] - trace[-1]) / (trace[4000] - trace[-1]))
    assert ns.time_constant(cell) == pytest.approx(20 / decay, rel=0.005)


@pytest.mark.parametrize(
    ("active", "call", "words"),
    [
        (False, lambda cell: ns.firing(cell, 0.1), "set_membrane"),
        (False, ns.rheobase, "passive"),
        (False, lambda cell: ns.backpropagation(cell, evoked=True), "passive"),
        (True, lambda cell: ns.firing(cell, 200), "for 200 pA give 0.2"),
        (True, lambda cell: ns.firing(cell, []), "currents"),
        (True, lambda cell: ns.scale_membrane(cell, "gnabar", 2), "gnabar_hh"),
    ],
)
def test_errors_say_what_to_do(active, call, words):
    with pytest.raises(ns.InputError, match=words):
        call(pyramid_cell(active))


@pytest.mark.parametrize("name", ["j7", "j8", "j4a"])
def test_mainen_and_sejnowskis_cells(reference, compiler, name):
    rows = json.loads((reference / "firing" / "expected.json").read_text())
    expected = next(row for row in rows if row["cell"] == name)
    cell = ns.load(reference / "firing" / f"{name}.swc")
    ns.set_membrane(cell, "mainen-1996")
    ns.correct_for_spines(cell, spines_per_um=1, area=0.83)
    duration, within = (150, 0.04) if name == "j4a" else (900, 0.02)
    result = ns.firing(cell, expected["current_na"], duration=duration)
    times = [each for each in expected["spike_times_ms"] if each < duration]
    assert result.rest_mv == pytest.approx(expected["rest_mv"], abs=0.05)
    assert result.spikes["time_ms"].tolist() == pytest.approx(times, rel=within, abs=0.5)
    if name == "j7":
        assert ns.rheobase(cell) == pytest.approx(expected["rheobase_na"], rel=0.02)


def test_the_holding_current_keeps_the_cell_at_its_potential_throughout():
    result = ns.firing(pyramid_cell(active=True), 0, duration=20, holding=-75)
    assert result.traces["v_mv"].to_numpy() == pytest.approx(-75, abs=0.05)


def test_a_remembered_rest_is_dropped_when_the_leak_changes():
    cell = pyramid_cell(active=True)
    first = ns.firing(cell, 0, duration=1).rest_mv
    for section in cell.dend:
        section.e_pas -= 10
    expected = plain_step(cell.soma[0](0.5), 0, 1)[0]
    assert ns.firing(cell, 0, duration=1).rest_mv == pytest.approx(expected, abs=0.01)
    assert expected < first - 0.1


def test_a_spikes_width_is_resolved_to_the_time_step():
    t = 0.025 * np.arange(1200)
    for base in (0.6, 0.7, 0.9):
        voltage = np.interp(t, [10, 10 + base / 2, 10 + base, 12], [-65, 35, -65, -70])
        width = features(voltage, np.array([10.1]), 29, 0.025)["width_ms"]
        assert width == pytest.approx(base / 2, abs=0.03)
