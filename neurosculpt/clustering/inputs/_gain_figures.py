"""The figures of `cluster_gain`."""

from __future__ import annotations

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from neurosculpt._errors import InputError
from neurosculpt.drawing import style

_TOGETHER, _SHUFFLED, _AMPA = style.PALETTE[1], style.MUTED, style.PALETTE[0]


def plot_gains(summary: pd.DataFrame, shuffles: pd.DataFrame, ax: Axes) -> Axes:
    """Each cluster's gain against its size, with those of its controls."""
    ax.axhline(1, color=style.INK, linewidth=0.6, linestyle="--")
    size = summary["inputs"]
    ax.scatter(size, summary["gain"], 30, _TOGETHER, label="cluster", zorder=3)
    ax.scatter(size, summary["gain_without_nmda"], 24, _AMPA, marker="s", label="without NMDA")
    if len(shuffles):
        size = shuffles["ensemble"].map(summary.set_index("ensemble")["inputs"])
        ax.scatter(size, shuffles["gain"], 40, _SHUFFLED, marker="_", label="reshuffled")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set(xlabel="Inputs in the cluster", ylabel="Gain (somatic peak / peak of the linear sum)")
    style.legend(ax, loc="lower left", bbox_to_anchor=(0, 1), ncols=3)
    return ax


def plot_traces(
    summary: pd.DataFrame, traces: pd.DataFrame, ensemble: int | None, ax: Axes
) -> Axes:
    """The responses to one cluster, by default the largest."""
    sizes = summary.set_index("ensemble")["inputs"]
    chosen = sizes.idxmax() if ensemble is None else ensemble
    if chosen not in sizes.index:
        raise InputError(
            f"ensemble={ensemble!r} is not a cluster; choose {' or '.join(map(str, sizes.index))}."
        )
    traces = traces[traces["ensemble"] == chosen]
    for column, colour, dashes, label in (
        ("together_mv", _TOGETHER, "-", "together"),
        ("linear_mv", style.INK, "--", "linear sum"),
        ("shuffled_mv", _SHUFFLED, "-", "reshuffled (mean)"),
        ("without_nmda_mv", _AMPA, "-", "together, without NMDA"),
    ):
        if traces[column].notna().any():
            ax.plot(traces["t_ms"], traces[column], dashes, color=colour, label=label)
    ax.set(
        xlabel="Time (ms)",
        ylabel="Somatic voltage above rest (mV)",
        title=f"Ensemble {chosen}: {sizes[chosen]} inputs",
    )
    style.legend(ax)
    return ax
