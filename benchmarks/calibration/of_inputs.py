"""The tests of `input_clusters`, `detect_inputs` and `cluster_gain`."""

from functools import cache, partial

import numpy as np
import pandas as pd
import patterns
from scipy.signal import lfilter
from study import Study, samples

import neurosculpt as ns
from neurosculpt.clustering.inputs._summation import activate, deal
from neurosculpt.physiology._spine_synapses import synapses_on

SEGMENTS, SPINES, LENGTH = 12, 50, 60.0


def segments(rng, pattern=patterns.uniform, unlike=False, slope=0.0, plant=None):
    """With `unlike`, segments with more inputs also have larger spines."""
    position = np.sort([pattern(rng, SPINES, LENGTH) for _ in range(SEGMENTS)])
    level = rng.uniform(-1, 1, (SEGMENTS, 1)) * unlike
    is_input = rng.random(position.shape) < 0.12 + 0.1 * level + slope * (position / LENGTH - 0.5)
    if plant == "runs":
        is_input[:4, 20:25] = True
    elif plant == "pairs":
        is_input[:, 1::2] = is_input[:, ::2]
    head = rng.normal(0.5 + 0.1 * level + 0.03 * bool(plant) * is_input, 0.1)
    columns = {"position_um": position, "is_input": is_input, "head_diameter_um": head}
    table = pd.DataFrame({name: values.ravel() for name, values in columns.items()})
    return table.assign(branch=np.arange(SEGMENTS).repeat(SPINES), branch_length_um=LENGTH)


def analyse_inputs(table, seed):
    result = ns.input_clusters(table, "is_input", shuffles=199, seed=seed)
    best = result.ensembles.groupby("branch")[["sel", "p_exact", "ocl"]].min()
    best = best.reindex(range(SEGMENTS), fill_value=1)
    return {
        "`neighbour_p`*": result.summary["neighbour_p"],
        "`p_z`": result.neighbour_test["p_z"],
        "A segment's least `sel`": samples(best["sel"]),
        "Its least `p_exact`": samples(best["p_exact"]),
        "Its least `ocl`*": samples(best["ocl"]),
        "`segments_p`*": result.summary["segments_p"],
        "Least `p` of `segment_test`": result.segment_test["p"].min(),
        "Sizes: `p`": result.dimensions["p"],
        "`p_within_branch`*": result.dimensions["p_within_branch"],
    }


def analyse_gradient(table, seed):
    plain = analyse_inputs(table, seed)
    options = {"criterion": 1e-6, "shuffles": 199, "shuffle_within": 20, "seed": seed}
    within = ns.input_clusters(table, "is_input", **options).summary
    return {
        **{name[:-1]: plain[name] for name in ("`neighbour_p`*", "`segments_p`*")},
        "A segment's least `ocl`": plain["Its least `ocl`*"],
        "`neighbour_p` with `shuffle_within=20`*": within["neighbour_p"],
        "`gradient_p`": within["gradient_p"],
    }


def traces(rng, memory=0.0, shared=0.0, unlike=False, inputs=0):
    """ΔG/R of 100 spines and their dendrites, in five trials of 49 frames."""
    noise = lfilter([1], [1, -memory], rng.normal(0, 0.02, (3, 100, 5, 70)))[..., -49:]
    noise *= rng.lognormal(0, 0.5 * unlike, (3, 100, 1, 1))
    spine, dendrite = noise[:2] + shared * noise[2]
    spine[:inputs, 0, 5:] += 0.3 * np.exp(-np.arange(44) / 5)
    return spine, dendrite


def analyse_traces(data, seed):
    summary = ns.clustering.detect_inputs(*data, baseline_frames=5).summary
    return {"`p`": summary["p"], "`p_chance`*": summary["p_chance"]}


@cache
def example():
    return ns.example()


def chosen_spines(rng, between, together=False):
    """Six basal spines `between` two path distances: anywhere there, or neighbours."""
    spines = example().spines.query("region == 'basal'")
    spines = spines[spines["path_distance_um"].between(*between)]
    if not together:
        return spines.sample(6, random_state=rng)
    own = spines[spines["branch"] == spines["branch"].sample(random_state=rng).item()]
    return own.nlargest(6, "path_distance_um")


def analyse_gain(members, seed):
    """`cluster_gain` takes only clusters, so its test is given the scattered spines directly."""
    own, found = members["spine_id"].to_numpy(), {}
    for over, name in (("cell", '`shuffle_over="cell"`'), ("distance", '`"distance"`*')):
        dealt = deal(example().spines, members, over, 19, seed)
        ids = np.union1d(own, dealt).tolist()
        with synapses_on(example(), ids, weight=4, dt=1, steps=30) as synapses:
            found[name] = activate(synapses, 1, own, dealt, True, 1).row["p"]
    return found


STUDIES = [
    Study(
        "Clusters of inputs",
        analyse_inputs,
        800,
        nulls={
            "uniform spines": segments,
            "a gradient of spines": partial(segments, pattern=patterns.gradient),
            "tied positions": partial(segments, pattern=patterns.tied),
            "segments that differ": partial(segments, unlike=True),
        },
        effects={
            "runs of 5 on a third of the segments, with larger heads": partial(
                segments, plant="runs"
            ),
            "inputs in pairs, with larger heads": partial(segments, plant="pairs"),
        },
    ),
    Study(
        "Inputs that prefer one end of each segment",
        analyse_gradient,
        600,
        nulls={
            "no preference": segments,
            "three times as likely at one end": partial(segments, slope=0.12),
            "absent at one end": partial(segments, slope=0.24),
        },
        effects={"inputs in pairs": partial(segments, plant="pairs")},
    ),
    Study(
        "Inputs in calcium traces",
        analyse_traces,
        1000,
        nulls={
            "white noise": traces,
            "slow noise": partial(traces, memory=0.7),
            "noise shared with the dendrite": partial(traces, shared=1.0),
            "spines that differ in noise": partial(traces, unlike=True),
        },
        effects={"a fifth of the spines respond once": partial(traces, inputs=20)},
    ),
    Study(
        "Cluster gain",
        analyse_gain,
        200,
        nulls={
            "scattered inputs near the soma": partial(chosen_spines, between=(0, 60)),
            "scattered inputs far out": partial(chosen_spines, between=(150, 400)),
        },
        effects={"neighbours far out": partial(chosen_spines, between=(150, 400), together=True)},
    ),
]
