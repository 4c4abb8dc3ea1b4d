import numpy as np
import pandas as pd
import pytest
from neuron import h

import neurosculpt as ns
from tests.cell.models import advance, cylinder, describe, pyramid_cell

pytestmark = pytest.mark.filterwarnings("ignore::neurosculpt.InputWarning")
QUICK = {"nmda": False, "duration": 60, "warm_up": 20, "seed": 1}


def plain_epsp(cell, segment, weight=1):
    synapse = h.Exp2Syn(segment)
    synapse.tau1, synapse.tau2, synapse.e = 0.3, 1.8, 0
    link = h.NetCon(None, synapse)
    link.weight[0] = weight * 0.73027e-3
    traces = [h.Vector().record(each._ref_v) for each in (cell.soma[0](0.5), segment)]
    h.dt = 0.005
    h.finitialize(-65)
    link.event(0)
    advance(60)
    return [each.as_numpy() + 65 for each in traces]


@pytest.mark.parametrize("weight", [1, 30])
def test_single_sites_agree_with_plain_neuron(weight):
    cell = pyramid_cell()
    ns.correct_for_spines(cell, spines_per_um=1)
    result = ns.epsp_map(cell, weight=weight)
    for row in result.segments.iloc[::60].itertuples():
        soma, local = plain_epsp(cell, cell.section(row.section)(row.x), weight)
        assert (row.epsp_soma_mv, row.epsp_local_mv) == pytest.approx(
            (soma.max(), local.max()), rel=0.01
        )
        half = 0.005 * (soma > soma.max() / 2).sum()
        rise = 0.005 * (np.argmax(soma > 0.9 * soma.max()) - np.argmax(soma > 0.1 * soma.max()))
        assert (row.half_width_soma_ms, row.rise_soma_ms) == pytest.approx((half, rise), rel=0.02)
    own = result.segments.query("region == 'basal'")
    mean = np.average(own["epsp_soma_mv"], weights=own["length_um"])
    assert result.summary.set_index("region")["epsp_soma_mv"]["basal"] == pytest.approx(mean)


def test_any_waveform_and_the_simulation_give_the_solvers_answer():
    cell, t = pyramid_cell(), np.arange(0, 40, 0.05)
    shape = np.exp(-t / 1.8) - np.exp(-t / 0.3)
    table = pd.DataFrame({"t_ms": t, "g_ns": 0.73027 * shape / shape.max()})
    usual, given, simulated = (
        ns.epsp_map(cell, sites=5, **options).segments[["epsp_soma_mv", "epsp_local_mv"]].to_numpy()
        for options in ({}, {"conductance": table}, {"conductance": table, "method": "simulation"})
    )
    assert given == pytest.approx(usual, rel=0.005) and simulated == pytest.approx(usual, rel=0.01)
    for unit in (1e-9, 1e6):
        with pytest.raises(ns.InputError, match="nS"):
            ns.epsp_map(cell, conductance=table.assign(g_ns=unit * table["g_ns"]))


def test_a_synapse_sits_on_the_head_of_an_explicit_spine():
    cell = pyramid_cell()
    ns.add_spines(cell, 0.03, seed=1)
    ns.build_spines(cell)
    row = ns.epsp_map(cell).segments.query("on_head").iloc[0]
    shaft = cell.section(row["section"])(row["x"])
    necks = [each for each in shaft.sec.children() if each not in cell.all]
    neck = min(necks, key=lambda each: abs(each.parentseg().x - row["x"]))
    soma, local = plain_epsp(cell, neck.children()[0](0.5))
    assert row[["epsp_soma_mv", "epsp_local_mv"]].tolist() == pytest.approx(
        [soma.max(), local.max()], rel=0.01
    )
    assert local.max() > 1.05 * plain_epsp(cell, shaft)[1].max()


def test_an_active_cell_and_nmda_are_sampled_at_places_that_stay():
    cell = pyramid_cell(active=True)
    before = ns.epsp_map(cell, sites=6)
    assert before.method == "simulation" and len(before.segments) == 6
    ns.cut(cell, "tuft")
    after = ns.epsp_map(cell, sites=6)
    assert set(after.segments["path_distance_um"].round(3)) < set(
        before.segments["path_distance_um"].round(3)
    )
    change = after.change_from(before).query("measure == 'epsp_soma_mv' and region == 'apical'")
    assert change["change_percent"].item() > change["change_kept_percent"].item()
    with_nmda = ns.epsp_map(cell, sites=6, nmda=True).segments["epsp_local_mv"]
    assert (with_nmda > after.segments["epsp_local_mv"]).all()


def test_the_macaque_means(reference):
    expected = pd.read_csv(reference / "macaque" / "epsp.csv")
    for name, rows in expected.groupby("cell"):
        summary = ns.epsp_map(ns.load(reference / "macaque" / f"{name}.swc")).summary
        for column in ("epsp_soma_mv", "epsp_local_mv"):
            assert summary[column].tolist() == pytest.approx(rows[column].tolist(), rel=0.01)


def cable(length):
    return ns.wrap(cylinder("dend", length, 2, length // 20))


def test_many_weak_synapses_act_as_a_steady_conductance_whatever_the_length():
    def charge(peak_ns, rise, decay):
        at = rise * decay / (decay - rise) * np.log(decay / rise)
        return peak_ns * (decay - rise) / (np.exp(-at / decay) - np.exp(-at / rise))

    # In nS for each µm of cable: 5 synapses at 1,000 Hz with 0.002 of the weight.
    leak = 5e-5 * np.pi * 2 * 10
    excite, inhibit = (
        5 * 1 * 0.002 * each for each in (charge(0.73027, 0.3, 1.8), 0.2 * charge(1, 1, 20))
    )
    expected = (-65 * leak - 80 * inhibit) / (leak + excite + inhibit) + 65
    options = QUICK | {"density": 5, "weight": 0.002, "duration": 200, "warm_up": 100, "dt": 0.1}
    for length in (150, 600):
        row = ns.synaptic_drive(cable(length), 1000, **options).summary.iloc[0]
        assert row["mean_mv"] + 65 == pytest.approx(expected, rel=0.03)
        assert (row["synapses"], row["inhibitory_synapses"]) == (5 * length, length)


def test_synapses_go_with_their_dendrite_or_move_and_the_rest_keep_their_trains():
    cell = pyramid_cell()
    ns.add_spines(cell, 0.5, seed=1)
    # With its synapses on the basal dendrites, and the tuft cut off electrically, only they count.
    cell.section("apic_trunk").Ra = 1e12
    before = ns.synaptic_drive(cell, 20, **QUICK)
    ns.cut(cell, "tuft")
    dropped, moved = (ns.synaptic_drive(cell, 20, lost=lost, **QUICK) for lost in ("drop", "move"))
    assert (
        dropped.summary["synapses"].item() == len(cell.spines) < before.summary["synapses"].item()
    )
    assert moved.summary["synapses"].item() == before.summary["synapses"].item()
    assert dropped.traces["v_mv"].tolist() == pytest.approx(before.traces["v_mv"], abs=1e-4)
    assert before.traces["v_mv"].std() > 0.2
    assert not np.allclose(moved.traces["v_mv"], before.traces["v_mv"], atol=0.1)
    other = ns.synaptic_drive(cell, 20, **QUICK | {"seed": 2})
    assert not np.allclose(other.traces["v_mv"], before.traces["v_mv"], atol=0.1)


def test_drive_makes_an_active_cell_fire_and_leaves_no_trace(compiler):
    cell = pyramid_cell(active=True)
    own = h.ExpSyn(cell.soma[0](0.5))
    noise = h.NetStim()
    noise.noise, noise.start, noise.number, noise.interval = 1, 0, 1e9, 1
    link = h.NetCon(noise, own)
    link.weight[0] = 1
    before = describe(cell.soma[0])
    options = QUICK | {"nmda": True, "density": 0.5, "inhibition": 0, "warm_up": 0}
    result = ns.synaptic_drive(cell, [0, 30], **options)
    assert result.summary["rate_hz"][0] == 0 < result.summary["rate_hz"][1]
    assert result.summary["rate_hz"][1] == pytest.approx(len(result.spikes) / 0.06)
    assert describe(cell.soma[0]) == before and link.weight[0] == 1 and link.active()


@pytest.mark.parametrize(
    ("rate", "options", "words"),
    [
        (1, {}, "density"),
        (-1, {"density": 1}, "rate"),
        (9000, {"density": 20, "duration": 1e4}, "events"),
    ],
)
def test_drive_refuses_with_the_cause(rate, options, words):
    with pytest.raises(ns.InputError, match=words):
        ns.synaptic_drive(pyramid_cell(), rate, **QUICK | options)
