import warnings

import numpy as np
import pytest
from neuron import h

import neurosculpt as ns
from neurosculpt.arbor._arbor import make_arbor
from neurosculpt.cell.building._passive import cell_from_arbor
from neurosculpt.cell.live._compiling import synapse_class
from neurosculpt.clustering.inputs._summation import deal

pytestmark = [
    pytest.mark.usefixtures("compiler"),
    pytest.mark.filterwarnings("ignore:The shuffles of"),
]
QUICK = {"duration": 60, "dt": 0.1, "seed": 0}


@pytest.fixture
def cell():
    """A soma with two thin dendrites of 200 µm, and simulated spines."""
    ends = [(-20, 20, 40), (20, 220, 0.7), (-20, -220, 0.7)]
    points = [np.array([[a, 0, 0, diam], [b, 0, 0, diam]], dtype=float) for a, b, diam in ends]
    names, region = ["soma[0]", "dend[0]", "dend[1]"], ["soma", "basal", "basal"]
    cell = cell_from_arbor(make_arbor(names, [-1, 0, 0], [0, 0.5, 0.5], region, points), "sticks")
    ns.add_spines(cell, 0.5, seed=0)
    return cell


def planted(cell, sizes=(8,)):
    """A run of neighbouring inputs two thirds of the way along each branch."""
    spines = cell.spines
    mask = np.zeros(len(spines), dtype=bool)
    for branch, size in enumerate(sizes):
        own = spines[spines["branch"] == branch].sort_values("branch_position_um").index
        mask[own[2 * len(own) // 3 :][:size]] = True
    return mask


def plain_response(cell, spines):
    """One synapse for each spine, run as any NEURON script would."""
    places = zip(spines["section"], spines["x"], strict=True)
    synapses = [synapse_class()(cell.section(name)(x)) for name, x in places]
    netcons = [h.NetCon(None, synapse, 0, 0, 1) for synapse in synapses]
    voltage = h.Vector().record(cell.soma[0](0.5)._ref_v)
    h.dt = 0.1
    h.finitialize(-65)
    for netcon in netcons:
        netcon.event(0)
    for _ in range(600):
        h.fadvance()
    return np.array(voltage) + 65


def test_responses_equal_plain_neuron(cell):
    mask = planted(cell)
    result, spines = ns.cluster_gain(cell, mask, shuffles=0, **QUICK), cell.spines[mask]
    together = plain_response(cell, spines)
    linear = sum(plain_response(cell, spines[i : i + 1]) for i in range(8))
    np.testing.assert_allclose(result.traces["together_mv"], together, atol=1e-8)
    np.testing.assert_allclose(result.traces["linear_mv"], linear, atol=1e-8)
    found = result.summary.loc[0, ["gain", "area_gain"]].tolist()
    assert found == pytest.approx([together.max() / linear.max(), together.sum() / linear.sum()])


def test_ampa_sums_sublinearly_and_nmda_raises_the_gain(cell):
    mask = planted(cell, (4, 10))
    both = ns.cluster_gain(cell, mask, shuffles=0, **QUICK).summary
    ampa = ns.cluster_gain(cell, mask, shuffles=0, nmda=False, **QUICK).summary
    assert both["inputs"].tolist() == [4, 10]
    assert ampa["gain"].equals(both["gain_without_nmda"])
    assert 1 > ampa["gain"][0] > ampa["gain"][1]
    assert (both["gain"] > ampa["gain"]).all()
    faint = ns.cluster_gain(cell, mask, shuffles=0, weight=1e-4, **QUICK).summary
    assert faint["gain"].tolist() == pytest.approx([1, 1], abs=1e-3)


def test_shuffles_spread_the_inputs(cell):
    def run(over):
        options = {"shuffles": 5, "shuffle_over": over, "nmda": False}
        return ns.cluster_gain(cell, planted(cell), **options, **QUICK)

    branch, whole = run("branch"), run("cell")
    row = branch.summary.iloc[0]
    assert row["gain"] < row["shuffled_gain"] < whole.summary["shuffled_gain"][0] < 1
    assert row["peak_over_shuffled"] == row["peak_mv"] / branch.shuffles["peak_mv"].mean()
    assert row["p"] == (1 + (branch.shuffles["gain"] >= row["gain"]).sum()) / 6
    assert branch.shuffles["peak_mv"].nunique() == 5
    assert branch.shuffles.equals(run("branch").shuffles)


def test_shuffles_at_the_same_distance_keep_each_input_s_band_and_region(cell):
    spines = cell.spines.assign(region=lambda t: np.where(t.index % 3, "basal", "apical"))
    members = spines[planted(cell)]
    by_id = spines.set_index("spine_id")

    def places(table):
        return sorted(zip(table["region"], table["path_distance_um"] // 10, strict=True))

    for ids in deal(spines, members, "distance", 10, 0):
        assert len(set(ids)) == 8 and places(by_id.loc[ids]) == places(members)


def test_shuffles_that_are_no_control_for_clustering_are_told(cell):
    def run(over):
        options = {"shuffles": 4, "shuffle_over": over, "duration": 90, "dt": 1, "seed": 0}
        return ns.cluster_gain(cell, planted(cell), **options).summary.iloc[0]

    with pytest.warns(ns.InputWarning, match="nearer the soma.*shuffle_over='distance'"):
        assert run("branch")["shuffled_on_branch"] == 1
    with warnings.catch_warnings(action="error"):
        row = run("distance")
    assert row["path_distance_um"] == cell.spines["path_distance_um"][planted(cell)].mean()
    assert row["shuffled_path_distance_um"] == pytest.approx(row["path_distance_um"], abs=5)
    ns.thin_spines(cell, 1)
    cell.dend[1].pt3dchange(1, -50, 0, 0, 0.7)
    ns.add_spines(cell, 0.5, seed=0)
    with pytest.warns(ns.InputWarning, match="Hardly any other branch"):
        run("distance")


def test_explicit_spines_take_the_synapses_on_their_heads(cell):
    def peak():
        options = {"shuffles": 0, "nmda": False}
        return ns.cluster_gain(cell, planted(cell), **options, **QUICK).summary["linear_peak_mv"][0]

    ns.build_spines(cell)
    before = peak()
    for section in cell.soma[0].wholetree():
        if "spine_neck" in section.name():
            section.Ra *= 100
    assert peak() < before / 1.5


def test_the_users_stimuli_neither_matter_nor_change(cell):
    soma = cell.soma[0](0.5)
    clamp, synapse = h.IClamp(soma), h.ExpSyn(cell.dend[0](0.5))
    clamp.dur, clamp.amp = 1e9, 0.05
    netcon = h.NetCon(None, synapse, 0, 0, 0.01)
    voltage = h.Vector().record(soma._ref_v)

    def run(midway):
        h.dt = 0.025
        h.finitialize(-65)
        netcon.event(7)
        for step in range(400):
            if step == 200:
                midway()
            h.fadvance()
        return voltage.to_python()

    gains = []
    netcons, history = h.List("NetCon").count(), cell.history

    def measure():
        gains.append(ns.cluster_gain(cell, planted(cell), shuffles=1, **QUICK).summary["gain"][0])

    first = run(lambda: None)
    with pytest.warns(ns.InputWarning, match="dropped its pending events"):
        # The two runs part only where the dropped event was due, at 7 ms.
        assert run(measure)[:281] == first[:281]
    assert run(lambda: None) == first
    assert (h.List("NetCon").count(), cell.history) == (netcons, history)
    assert h.List("NeurosculptAmpaNmda").count() == 0
    clamp.amp = 0
    measure()
    assert gains[0] == pytest.approx(gains[1], rel=1e-9)


def test_doubtful_gains_are_told(cell):
    with pytest.warns(ns.InputWarning, match="1 cluster had not peaked"):
        ns.cluster_gain(cell, planted(cell), shuffles=0, duration=2)
    cell.soma[0].insert("hh")
    cell.soma[0].gnabar_hh = 0.2
    for section in cell.dend:
        section.Ra = 20
    with pytest.warns(ns.InputWarning, match="The soma fired for 1 cluster"):
        result = ns.cluster_gain(cell, planted(cell), shuffles=0, weight=5, **QUICK)
    assert result.summary["spiked"].all()


def test_no_cluster_gives_an_empty_result(cell):
    result = ns.cluster_gain(cell, planted(cell, ()))
    assert result.summary.empty
    assert result.traces.empty
    assert "gain" in result.summary
    assert "0 clusters" in repr(result)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"inputs": [True]}, "inputs has 1 value"),
        ({"shuffles": 10**9}, "shuffles=1000000000 is out of range"),
        ({"duration": 1e9}, "duration=.* is out of range"),
        ({"shuffle_over": "tree"}, "choose 'branch' or 'stem' or 'cell'"),
        ({"nmda": "no"}, "neither True nor False"),
        ({"cell": "cell.swc"}, "Expected a Cell"),
    ],
)
def test_bad_input(cell, options, message):
    with pytest.raises(ns.InputError, match=message):
        ns.cluster_gain(**{"cell": cell, "inputs": planted(cell), **options})
