"""Seeded work through the public calls alone. Each function gives named tables or numbers."""

import numpy as np
import pandas as pd

import neurosculpt as ns

SEEDS = (1, 2, 3)


def tree(cell):
    """Enough of a cell to tell it from any other: each branch, and sums over points and spines."""
    arbor, spines = cell.arbor, cell.spines
    rank = np.arange(1, len(arbor.arc) + 1)
    return {
        "sections": " ".join(name.rpartition(".")[2] for name in arbor.names[-12:]),
        "branches": [len(arbor.branches.length), int(arbor.branches.parent.sum())],
        "lengths": np.add.reduceat(arbor.length, range(0, len(arbor.length), 8)).tolist(),
        "points": [*(rank @ arbor.xyz / rank.sum()), rank @ arbor.diam / rank.sum()],
        "spines": [len(spines), int(spines["spine_id"].sum()), spines["path_distance_um"].sum()],
        "types": spines["type"].value_counts().sort_index().tolist(),
    }


def edits(seed):
    cell = ns.example()
    calls = {
        "stress": lambda: ns.prune(cell, "ca3-stress", seed=seed),
        "stress by an amount": lambda: ns.prune(cell, "ca3-stress", amount=0.3, seed=seed),
        "past the target": lambda: ns.prune(cell, "ca3-stress", amount=0.8, seed=seed),
        "the loop": lambda: ns.prune(cell, "ca3-stress", method="mode", refine=False, seed=seed),
        "uniform": lambda: ns.prune(cell, "uniform", amount=0.25, seed=seed),
        "by path": lambda: ns.prune(
            cell, "ca3-stress", amount=0.2, region="apical", distance="path", seed=seed
        ),
        "growth": lambda: ns.grow(cell, "uniform", amount=0.2, seed=seed),
        "tips": lambda: ns.grow(
            cell, "uniform", amount=0.1, region="basal", side_branches=False, seed=seed
        ),
        "more spines": lambda: ns.add_spines(
            cell, 0.3, between=(50, 200), types={"thin": 2, "stubby": 1}, seed=seed
        ),
        "fewer spines": lambda: ns.thin_spines(cell, 0.4, region="apical", types="thin", seed=seed),
        "thinner": lambda: ns.scale_diameters(cell, 0.8, between=(40 * seed, None)),
    }
    found = {}
    for name, call in calls.items():
        with cell.trial():
            call()
            found[name] = tree(cell)
    for name in ("stress by an amount", "growth", "more spines", "fewer spines", "thinner"):
        calls[name]()
    return found | {"in a row": tree(cell)}


def measures():
    cell, found = ns.example(), {}
    remodeling = ns.prune(cell, "ca3-stress", amount=0.2, seed=4)
    states = {
        "plain": lambda: None,
        "geometry": lambda: ns.correct_for_spines(cell),
        "membrane": lambda: ns.correct_for_spines(cell, method="membrane"),
    }
    for name, make in states.items():
        make()
        found[name] = {
            "resistance": [ns.input_resistance(cell, way) for way in ("impedance", "analytic")],
            "attenuation": ns.attenuation(cell, (0, 300)).summary,
            "backpropagation": ns.backpropagation(cell).summary,
        }
    return found | {
        "remodeling": remodeling.table,
        "morphometry": ns.morphometry(cell),
        "sholl": ns.sholl(cell, 150),
        "scaling": ns.scaling_exponents(cell, proximal=(20, 70), medial=(70, 130)).summary,
        "transform": ns.morphoelectrotonic_transform(cell, 100).arbor.length.sum(),
        "spines": cell.spines.head(3),
        "segments": ns.attenuation(cell, 0).segments.head(3),
    }


def active_measures():
    cell = ns.example()
    for section in cell.soma:
        section.insert("hh")
    return {
        "frozen": ns.input_resistance(cell),
        "dynamic": ns.attenuation(cell, 100, channels="dynamic").summary,
        "backpropagation": ns.backpropagation(cell, from_rest=True).summary,
    }


def clusters():
    cell = ns.example()
    inputs = np.random.default_rng(0).random(len(cell.spines)) < 0.1
    k = ns.k_function(cell, 20, simulations=19, seed=1, region="basal", workers=1)
    return {
        "c-score": ns.spine_clusters(cell, simulations=50, seed=1, region="apical").summary,
        "inputs": ns.input_clusters(cell, inputs, shuffles=20, seed=1).summary,
        "k": k.summary[["stem", "spines", "mad", "p", "q"]],
        "types": ns.spine_type_models(cell, permutations=19, seed=1).chi_square,
    }


def experiment():
    result = ns.experiment(
        ns.example(),
        {"prune": {"target": "ca3-stress", "amount": [0.3]}, "thin_spines": {"fraction": [0.2]}},
        replicates=2,
        control=True,
        frequencies=[100],
        spine_correction="geometry",
        seed=7,
    )
    return {"results": result.results, "effects": result.effects, "contrasts": result.contrasts}


def edits_of_parts():
    cell, found = ns.example(), {}
    calls = {
        "the tuft": lambda: ns.cut(cell, "tuft"),
        "far tips": lambda: ns.cut(cell, "terminal", between=(120, None)),
        "obliques": lambda: ns.prune(cell, "uniform", amount=0.4, where="oblique", seed=1),
        "spared": lambda: ns.prune(cell, "ca3-stress", amount=0.5, spare="trunk", seed=2),
        "growth": lambda: ns.grow(cell, "uniform", amount=0.3, where="tuft", seed=3),
        "more spines": lambda: ns.add_spines(cell, 0.5, where="oblique", seed=4),
        "fewer spines": lambda: ns.thin_spines(cell, 0.5, where="terminal", seed=5),
    }
    for name, call in calls.items():
        with cell.trial():
            call()
            found[name] = tree(cell)
    return found


def physiology():
    cell = ns.example()
    ns.cut(cell, "tuft")
    drive = {"nmda": False, "duration": 20, "warm_up": 0, "density": 0.1, "seed": 1}
    found = {
        "time constant": ns.time_constant(cell),
        "epsp": ns.epsp_map(cell).summary,
        "drive": ns.synaptic_drive(cell, 20, **drive).summary,
        "lesions": ns.lesion_map(cell, "input_resistance").branches.head(4),
        "rescue": ns.rescue(cell, "input_resistance", "g_pas").factor,
        "fit": ns.fit_membrane(cell, input_resistance=60, time_constant=12).to_dict(),
    }
    ns.set_membrane(cell, "mainen-1996")
    ns.scale_membrane(cell, "km", 0.5)
    return found | {"firing": ns.firing(cell, [-0.1, 0.3], duration=40).summary}


SCENARIOS = {
    **{f"edits with seed {seed}": lambda seed=seed: edits(seed) for seed in SEEDS},
    "measures": measures,
    "active measures": active_measures,
    "clusters": clusters,
    "experiment": experiment,
    "edits of parts": edits_of_parts,
    "physiology": physiology,
}


def plain(value):
    """A scenario's result as JSON can hold it."""
    if isinstance(value, pd.DataFrame):
        value = value.astype(object).where(value.notna(), None).to_dict("list")
    if isinstance(value, dict):
        return {name: plain(each) for name, each in value.items()}
    if isinstance(value, list):
        return [plain(each) for each in value]
    value = value.item() if isinstance(value, np.generic) else value
    return float(f"{value:.11g}") if isinstance(value, float) else value
