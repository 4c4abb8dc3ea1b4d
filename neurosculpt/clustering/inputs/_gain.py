"""What a cluster of inputs does to the cell: its summation at the soma."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from neurosculpt._checks import choice, number, positive, resolve_seed, switch, whole
from neurosculpt._errors import counted, warn
from neurosculpt._notebook import ShownAsTable
from neurosculpt._progress import track
from neurosculpt.cell import Cell, simulates
from neurosculpt.clustering.base import in_columns, read_branches, with_inputs
from neurosculpt.clustering.inputs._ensembles import cluster_rule
from neurosculpt.clustering.inputs._summation import BAND_UM, RESPONSE, activate, deal
from neurosculpt.clustering.inputs._tables import find_ensembles
from neurosculpt.physiology import synapses_on

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_SHUFFLES, _MOST_STEPS = 1000, 100_000
_CLUSTER = ["ensemble", "branch", "section", "span_um", "inputs"]
_CONTROLS = ["gain_without_nmda", "shuffled_peak_mv", "shuffled_gain", "peak_over_shuffled", "p"]
_PLACES = ["path_distance_um", "shuffled_path_distance_um", "shuffled_on_branch"]
_TRACES = ["ensemble", "t_ms", "together_mv", "linear_mv", "shuffled_mv", "without_nmda_mv"]


@dataclass(frozen=True, eq=False, repr=False)
class ClusterGain(ShownAsTable):
    """How each cluster of inputs sums at the soma. Voltages are in mV above rest.

    Attributes
    ----------
    summary : pandas.DataFrame
        A row for each cluster. `gain` is its peak over the peak of the linear sum, and `area_gain`
        the same for their areas. `shuffled_peak_mv` and `shuffled_gain` are means over the
        shuffles, and `p` is the rank of the cluster's gain among theirs. `path_distance_um` and
        `shuffled_path_distance_um` tell whether the two lie equally far from the soma, and
        `shuffled_on_branch` is the share of the shuffled inputs on the cluster's own branch.
    shuffles : pandas.DataFrame
        A row for each shuffle.
    traces : pandas.DataFrame
        Each cluster's responses against `t_ms`.
    seed : int
        The seed that repeats the result.

    Examples
    --------
    >>> cell = ns.example()
    >>> spines = cell.spines.query("branch == 40").sort_values("branch_position_um")
    >>> inputs = cell.spines.index.isin(spines.index[-4:])
    >>> result = ns.cluster_gain(cell, inputs, shuffles=1, shuffle_over="distance", dt=1)
    >>> len(result.summary), len(result.shuffles)
    (1, 1)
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
        shown = ["ensemble", "inputs", *_PLACES[:2], "gain", *_CONTROLS[::2]]
        return f"{title}\n{in_columns(self.summary[shown])}"

    def plot(
        self, ax: Axes | None = None, *, kind: str = "size", ensemble: int | None = None
    ) -> Axes:
        """Draw the gains, or the responses to one cluster.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.
        kind : {"size", "traces"}
            Gain against the number of inputs, or voltage against time.
        ensemble : int, optional
            The cluster whose traces are drawn; by default the largest.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> cell = ns.example()
        >>> spines = cell.spines.query("branch == 40").sort_values("branch_position_um")
        >>> inputs = cell.spines.index.isin(spines.index[-4:])
        >>> result = ns.cluster_gain(cell, inputs, shuffles=1, shuffle_over="distance", dt=1)
        >>> result.plot(kind="traces").get_xlabel()
        'Time (ms)'
        """
        from neurosculpt.clustering.inputs._gain_figures import plot_gains, plot_traces
        from neurosculpt.drawing import style

        choice("kind", kind, self._PLOTS)
        ax = style.axis(ax)
        if self.summary.empty:
            return style.say(ax, "No clusters")
        if kind == "size":
            return plot_gains(self.summary, self.shuffles, ax)
        return plot_traces(self.summary, self.traces, ensemble, ax)


@simulates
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

    Each input gets one event at an AMPA/NMDA synapse (Eyal et al. 2018: 0.73 and 1.31 nS). The cell
    is left as it was. The first call compiles the synapse, which needs a C/C++ compiler.

    Parameters
    ----------
    cell : Cell
        A cell with spines.
    inputs : str or array_like of bool
        The name of a column of the spines, or a mask over them.
    shuffles : int
        The sets of random spines against which each cluster is set.
    shuffle_over : {"branch", "stem", "cell", "distance"}
        Where those spines come from. "distance" is recommended: it puts in each input's place a
        spine of the same region that is as far from the soma, to 10 µm. The others take any spine
        of the cluster's branch, stem or cell, and so mix the effect of clustering with that of
        place.
    seed : int, optional
        Fixes the shuffles.
    nmda : bool
        Whether the synapse has NMDA receptors beside its AMPA receptors.
    weight : float
        Multiplies both conductances.
    duration, dt : float
        The length of each run and its time step, in ms.
    criterion, rule, alpha, region
        As in `input_clusters`, whose clusters these are.

    Returns
    -------
    ClusterGain

    Examples
    --------
    >>> cell = ns.example()
    >>> spines = cell.spines.query("branch == 40").sort_values("branch_position_um")
    >>> inputs = cell.spines.index.isin(spines.index[-4:])
    >>> result = ns.cluster_gain(cell, inputs, shuffles=1, shuffle_over="distance", dt=1)
    >>> bool((result.summary["gain"] > result.summary["gain_without_nmda"]).all())
    True
    """
    shuffles, seed = whole("shuffles", shuffles, 0, _MOST_SHUFFLES), resolve_seed(seed)
    choice("shuffle_over", shuffle_over, ("branch", "stem", "cell", "distance"))
    nmda = switch("nmda", nmda)
    weight, dt = positive("weight", weight, 1000), positive("dt", dt, 1, unit="ms")
    steps = round(number("duration", duration, dt, _MOST_STEPS * dt, unit="ms") / dt)
    whole_cell = with_inputs(read_branches(cell, shaft=True), inputs, cell)
    data = whole_cell.in_region(region)
    ensembles, membership = find_ensembles(
        data, cluster_rule(criterion, rule, alpha), overall=False
    )
    clusters = ensembles.loc[ensembles["is_cluster"], _CLUSTER].reset_index(drop=True)

    findings, places, by_id = [], [], whole_cell.spines.set_index("spine_id")
    for ensemble in track(clusters["ensemble"].tolist(), "Simulating clusters"):
        members = data.spines[membership == ensemble]
        own = members["spine_id"].to_numpy()
        dealt = deal(whole_cell.spines, members, shuffle_over, shuffles, seed)
        others = by_id.loc[dealt.ravel()]
        together = (others["branch"] == members["branch"].iloc[0]).mean()
        places.append([each["path_distance_um"].mean() for each in (members, others)] + [together])
        spine_ids = np.union1d(own, dealt).tolist()
        with synapses_on(cell, spine_ids, weight=weight, dt=dt, steps=steps) as synapses:
            findings.append(activate(synapses, ensemble, own, dealt, nmda, dt))

    result = ClusterGain(
        summary=clusters.join(
            pd.DataFrame([f.row for f in findings], columns=RESPONSE + _CONTROLS)
        ).join(pd.DataFrame(places, columns=_PLACES, dtype=np.float64)),
        shuffles=_stacked([f.shuffles for f in findings], ["ensemble", "shuffle", *RESPONSE]),
        traces=_stacked([f.traces for f in findings], _TRACES),
        seed=seed,
    )
    _tell_doubts(result)
    _tell_unlike(result.summary, shuffle_over)
    return result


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


def _tell_unlike(summary: pd.DataFrame, shuffle_over: str) -> None:
    """Warn where the shuffles are no control for the gathering of the inputs."""
    apart = (summary["path_distance_um"] - summary["shuffled_path_distance_um"]).abs()
    if unlike := int((apart > 2 * BAND_UM).sum()):
        warn(
            f"The shuffles of {counted(unlike, 'cluster')} lie up to {apart.max():.0f} µm nearer "
            "the soma or farther from it, and gain changes with that distance. Give "
            "shuffle_over='distance' (--shuffle-over distance) to compare like with like."
        )
    if shuffle_over == "distance" and (alone := int((summary["shuffled_on_branch"] > 0.8).sum())):
        warn(
            f"Hardly any other branch has spines as far out as {counted(alone, 'cluster')}, whose "
            "shuffles are therefore clusters too; disregard the comparison with them."
        )
