"""One set of inputs activated together, one by one, and against sets of random spines."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from neurosculpt._types import Floats, Ints
from neurosculpt.physiology import Synapses

RESPONSE = ["peak_mv", "linear_peak_mv", "gain", "area_gain", "spiked"]
# Spines in one band of this width count as equally far from the soma.
BAND_UM = 10


@dataclass(frozen=True, eq=False)
class Finding:
    """One cluster's part of each table."""

    row: dict[str, Any]
    shuffles: pd.DataFrame
    traces: pd.DataFrame


def deal(spines: pd.DataFrame, members: pd.DataFrame, over: str, count: int, seed: int) -> Ints:
    """For each of `count` shuffles, a random spine's id in place of each of the `members`."""
    # A stream for each cluster keeps its shuffles the same whichever others are simulated.
    rng, parts = np.random.default_rng([seed, members["spine_id"].min()]), []
    pools = _pools(spines, over)
    for name, size in Counter(_pools(members, over)).items():
        pool = spines["spine_id"].to_numpy()[pools == name]
        dealt = [rng.choice(pool, size, replace=False) for _ in range(count)]
        parts.append(np.array(dealt, dtype=np.int64).reshape(count, size))
    return np.hstack(parts)


def _pools(spines: pd.DataFrame, over: str) -> Ints:
    """A number for each spine, which it shares with those that may take its place."""
    if over == "distance":
        band = spines["path_distance_um"] // BAND_UM
        return (2 * band + (spines["region"] == "apical")).to_numpy(dtype=np.int64)
    return np.zeros(len(spines), np.int64) if over == "cell" else spines[over].to_numpy()


def _summation(synapses: Synapses, spine_ids: Ints, nmda: bool) -> dict[str, Any]:
    together = synapses.together(spine_ids, nmda=nmda)
    linear = synapses.linear_sum(spine_ids, nmda=nmda)
    return {
        "peak_mv": together.max(),
        "linear_peak_mv": linear.max(),
        "gain": _over(together.max(), linear.max()),
        "area_gain": _over(together.sum(), linear.sum()),
        "spiked": synapses.spikes(together),
    }


def _over(response: float, reference: float) -> float:
    return response / reference if reference > 0 else np.nan


def activate(
    synapses: Synapses, ensemble: int, own: Ints, dealt: Ints, nmda: bool, dt: float
) -> Finding:
    row = _summation(synapses, own, nmda)
    shuffles = pd.DataFrame([_summation(synapses, ids, nmda) for ids in dealt], columns=RESPONSE)
    as_high = np.count_nonzero(shuffles["gain"] >= row["gain"] - 1e-9)
    row |= {
        "gain_without_nmda": _summation(synapses, own, False)["gain"],
        "shuffled_peak_mv": shuffles["peak_mv"].mean(),
        "shuffled_gain": shuffles["gain"].mean(),
        "peak_over_shuffled": _over(row["peak_mv"], shuffles["peak_mv"].mean()),
        "p": (1 + as_high) / (1 + len(dealt)) if len(dealt) and row["gain"] > 0 else np.nan,
    }
    together: Floats = synapses.together(own, nmda=nmda)
    shuffled = [synapses.together(ids, nmda=nmda) for ids in dealt]
    traces = {
        "ensemble": ensemble,
        "t_ms": dt * np.arange(len(together)),
        "together_mv": together,
        "linear_mv": synapses.linear_sum(own, nmda=nmda),
        "shuffled_mv": np.mean(shuffled, axis=0) if shuffled else np.nan,
        "without_nmda_mv": synapses.together(own, nmda=False),
    }
    numbered = shuffles.assign(ensemble=ensemble, shuffle=np.arange(1, len(dealt) + 1))
    return Finding(row, numbered, pd.DataFrame(traces))
