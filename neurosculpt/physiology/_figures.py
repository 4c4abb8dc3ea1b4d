"""Voltage traces, input–output curves and EPSP maps."""

from __future__ import annotations

from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from neurosculpt._checks import choice, several
from neurosculpt._errors import InputError
from neurosculpt.drawing import style
from neurosculpt.electrotonic import SPIKE_THRESHOLD_MV

_AXES = {
    "current_na": ("Current (nA)", "{:g} nA"),
    "input_rate_hz": ("Input rate at each synapse (Hz)", "{:g} Hz"),
}
_LABELS = {
    "rate_hz": "Firing rate (Hz)",
    "mean_mv": "Mean somatic voltage (mV)",
    "sd_mv": "SD of the somatic voltage (mV)",
    "latency_ms": "Latency of the first spike (ms)",
    "spikes": "Spikes",
}


def plot_traces(
    traces: pd.DataFrame,
    axis: str,
    levels: Any,
    ax: Axes | None,
    label: str | None,
    color: str | None,
) -> Axes:
    """The traces of these levels one above the other, each at its own voltage plus an offset."""
    known = traces[axis].unique().tolist()
    shown = known if levels is None else several(levels)
    for level in set(shown).difference(known):
        raise InputError(
            f"{level!r} was not simulated; choose from {', '.join(f'{each:g}' for each in known)}."
        )
    ax, traces = style.axis(ax, (6.4, 1.6 + 1.1 * len(shown))), traces[traces[axis].isin(shown)]
    # A fixed gap keeps results that are laid over one another in step.
    gap = 130.0 if traces["v_mv"].max() > SPIKE_THRESHOLD_MV else 25.0
    sites = traces["site"].cat.categories
    for row, level in enumerate(shown):
        for index, (site, own) in enumerate(
            traces[traces[axis] == level].groupby("site", observed=True)
        ):
            colour = (
                style.PALETTE[(index - 1) % len(style.PALETTE)] if index else color or style.INK
            )
            words = ([] if label is None else [label]) + [site] * (len(sites) > 1)
            name = style.plain(", ".join(words)) if row == 0 and words else None
            ax.plot(
                own["time_ms"], own["v_mv"] + row * gap, color=colour, linewidth=0.8, label=name
            )
    ax.set_xlabel("Time (ms)")
    if len(shown) == 1:
        ax.set(ylabel="Voltage (mV)", title=_AXES[axis][1].format(shown[0]))
    else:
        base = traces["v_mv"].iloc[0]
        ax.set_yticks(
            [base + row * gap for row in range(len(shown))], map(_AXES[axis][1].format, shown)
        )
        ax.spines["left"].set_visible(False)
        ax.tick_params(axis="y", length=0)
        _voltage_bar(ax, base, 50 if gap > 100 else 10)
    style.legend(ax, loc="lower left", bbox_to_anchor=(0, 1), ncols=3)
    return ax


def plot_curve(
    summary: pd.DataFrame,
    axis: str,
    measure: str,
    ax: Axes | None,
    label: str | None,
    color: str | None,
) -> Axes:
    """One column of a summary against the stimulus."""
    choice("measure", measure, list(summary.columns.drop(axis)))
    ax, rows = style.axis(ax), summary.sort_values(axis)
    ax.plot(
        rows[axis],
        rows[measure],
        "o-",
        color=color or style.INK,
        label=label and style.plain(label),
    )
    ax.set(xlabel=_AXES[axis][0], ylabel=_LABELS.get(measure, measure))
    if measure in ("rate_hz", "spikes"):
        style.include_origin(ax)
    style.legend(ax)
    return ax


def plot_against_distance(
    segments: pd.DataFrame,
    column: str,
    name: str,
    ax: Axes | None,
    label: str | None,
    color: str | None,
) -> Axes:
    """A dot for each site."""
    ax = style.axis(ax)
    for marker, (region, rows) in zip("o^", segments.groupby("region"), strict=False):
        look = style.series(region, label, color)
        ax.scatter(
            rows["path_distance_um"],
            rows[column],
            s=7,
            marker=marker,
            alpha=0.6,
            linewidths=0,
            **look,
        )
    ax.set(xlabel="Path distance (µm)", ylabel=name[0].upper() + name[1:])
    style.include_origin(ax)
    style.legend(ax, markerscale=1.5)
    return ax


def _voltage_bar(ax: Axes, base: float, size: float) -> None:
    where = ax.get_yaxis_transform()
    ax.plot([1.01, 1.01], [base, base + size], color=style.INK, transform=where, clip_on=False)
    if not ax.texts:
        ax.text(
            1.025, base + size / 2, f"{size:g} mV", transform=where, va="center", fontsize="small"
        )
