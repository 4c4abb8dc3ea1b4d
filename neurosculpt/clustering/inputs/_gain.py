"""What a cluster of inputs does to the cell: its summation at the soma."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from neurosculpt._checks import choice, number, positive, resolve_seed, switch, whole
from neurosculpt._errors import counted, warn
from neurosculpt._progress import track
from neurosculpt._types import Floats, Ints
from neurosculpt.cell import Cell, require_cell
from neurosculpt.clustering.base import read_branches, with_inputs
from neurosculpt.clustering.inputs._ensembles import cluster_rule
from neurosculpt.clustering.inputs._input_clusters import find_ensembles
from neurosculpt.physiology import Synapses, synapses_on

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_SHUFFLES, _MOST_STEPS = 1000, 100_000
_CLUSTER = ["ensemble", "branch", "section", "span_um", "inputs"]
_RESPONSE = ["peak_mv", "linear_peak_mv", "gain", "area_gain", "spiked"]
_CONTROLS = ["gain_without_nmda", "shuffled_peak_mv", "shuffled_gain", "peak_over_shuffled", "p"]
_TRACES = ["ensemble", "t_ms", "together_mv", "linear_mv", "shuffled_mv", "without_nmda_mv"]


@dataclass(frozen=True, eq=False, repr=False)
class ClusterGain:
    """What `cluster_gain` found. Voltages are at the soma, above rest.

    - `summary`: a row per cluster. `gain` is its peak over the peak of the linear sum, and
      `area_gain` the same for their areas. `shuffled_peak_mv` and `shuffled_gain` are means over
      the shuffles, and `p` is the rank of the cluster's gain among theirs.
    - `shuffles`: a row per shuffle.
    - `traces`: each cluster's responses in time.
    """

    summary: pd.DataFrame
    shuffles: pd.DataFrame
    traces: pd.DataFrame
    seed: int

    _PLOTS = ("size", "traces")

    def __repr__(self) -> str:
        title = f"<ClusterGain: {counted(len(self.summary), 'cluster')}, seed {self.seed}>"
        if self.summary.empty:
            return title
        shown = ["ensemble", "inputs", "span_um", "peak_mv", "gain", *_CONTROLS[::2]]
        table = self.summary[shown].to_string(index=False, float_format="{:.4g}".format)
        return f"{title}\n{table}"

    def plot(
        self, ax: Axes | None = None, *, kind: str = "size", ensemble: int | None = None
    ) -> Axes:
        """Draw gain against cluster "size", or the "traces" of one `ensemble`."""
        from neurosculpt.clustering.inputs._gain_figures import plot_cluster_gain

        return plot_cluster_gain(self, ax, kind, ensemble)


def cluster_gain(
    cell: Cell,
    inputs: str | ArrayLike,
    *,
    shuffles: int = 20,
    shuffle_over: str = "branch",
    seed: int | None = None,
    nmda: bool = True,
    weight: float = 1.0,
    duration: float = 100,
    dt: float = 0.05,
    criterion: float = 10,
    rule: str = "sel",
    alpha: float = 0.01,
    region: str | None = None,
) -> ClusterGain:
    """Activate each cluster's inputs together, one by one and reshuffled, and compare at the soma.

    The clusters are those of `input_clusters` with the same `inputs`, `criterion`, `rule`, `alpha`
    and `region`. Each input gets one event at an AMPA/NMDA synapse (Eyal et al. 2018: 0.73 and
    1.31 nS, times `weight`); `nmda=False` leaves AMPA alone. A shuffle activates as many random
    spines of the cluster's "branch", its "stem" or the whole "cell". Each run lasts `duration` ms
    in steps of `dt`. The cell is left as it was.

    The first call compiles the synapse, which needs a C/C++ compiler.
    """
    shuffles, seed = whole("shuffles", shuffles, 0, _MOST_SHUFFLES), resolve_seed(seed)
    choice("shuffle_over", shuffle_over, ("branch", "stem", "cell"))
    nmda = switch("nmda", nmda)
    weight, dt = positive("weight", weight, 1000), positive("dt", dt, 1, unit="ms")
    steps = round(number("duration", duration, dt, _MOST_STEPS * dt, unit="ms") / dt)
    whole_cell = with_inputs(read_branches(require_cell(cell)), inputs, cell)
    data = whole_cell.in_region(region)
    ensembles, membership = find_ensembles(
        data, cluster_rule(criterion, rule, alpha), overall=False
    )
    clusters = ensembles.loc[ensembles["is_cluster"], _CLUSTER].reset_index(drop=True)

    findings = []
    for ensemble in track(clusters["ensemble"].tolist(), "Simulating clusters"):
        members = data.spines[membership == ensemble]
        own = members["spine_id"].to_numpy()
        dealt = _deal(whole_cell.spines, members, shuffle_over, shuffles, seed)
        spine_ids = np.union1d(own, dealt).tolist()
        with synapses_on(cell, spine_ids, weight=weight, dt=dt, steps=steps) as synapses:
            findings.append(_activate(synapses, ensemble, own, dealt, nmda, dt))

    result = ClusterGain(
        summary=clusters.join(
            pd.DataFrame([f.row for f in findings], columns=_RESPONSE + _CONTROLS)
        ),
        shuffles=_stacked([f.shuffles for f in findings], ["ensemble", "shuffle", *_RESPONSE]),
        traces=_stacked([f.traces for f in findings], _TRACES),
        seed=seed,
    )
    _tell_doubts(result)
    return result


@dataclass(frozen=True, eq=False)
class _Finding:
    """One cluster's part of each table."""

    row: dict[str, Any]
    shuffles: pd.DataFrame
    traces: pd.DataFrame


def _deal(spines: pd.DataFrame, members: pd.DataFrame, over: str, count: int, seed: int) -> Ints:
    """For each of `count` shuffles, as many random spine ids as the cluster has `members`."""
    if over != "cell":
        spines = spines[spines[over] == members[over].iloc[0]]
    # A stream for each cluster keeps its shuffles the same whichever others are simulated.
    rng = np.random.default_rng([seed, members["spine_id"].min()])
    pool = spines["spine_id"].to_numpy()
    dealt = [rng.choice(pool, len(members), replace=False) for _ in range(count)]
    return np.array(dealt, dtype=np.int64).reshape(count, len(members))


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


def _activate(
    synapses: Synapses, ensemble: int, own: Ints, dealt: Ints, nmda: bool, dt: float
) -> _Finding:
    row = _summation(synapses, own, nmda)
    shuffles = pd.DataFrame([_summation(synapses, ids, nmda) for ids in dealt], columns=_RESPONSE)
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
    return _Finding(row, numbered, pd.DataFrame(traces))


def _stacked(tables: list[pd.DataFrame], columns: list[str]) -> pd.DataFrame:
    if not tables:
        return pd.DataFrame(columns=columns, dtype=np.float64)
    return pd.concat(tables, ignore_index=True)[columns]


def _tell_doubts(result: ClusterGain) -> None:
    fired = {
        ensemble
        for table in (result.summary, result.shuffles)
        for ensemble in table["ensemble"][table["spiked"].astype(bool)]
    }
    if fired:
        warn(
            f"The soma fired for {counted(len(fired), 'cluster')} or their shuffles (see the "
            "column 'spiked'), so those gains measure an action potential. Block the sodium "
            "channels or lower weight= to see summation alone."
        )
    responses = result.traces.groupby("ensemble")[["together_mv", "linear_mv"]]
    rising = int((responses.last() >= responses.max()).any(axis=1).sum())
    if rising:
        warn(
            f"The response to {counted(rising, 'cluster')} had not peaked when the run ended; "
            "give a longer duration=."
        )
