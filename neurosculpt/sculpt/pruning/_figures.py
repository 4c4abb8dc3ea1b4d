"""Figures of many prunings."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from neurosculpt._errors import InputError
from neurosculpt.arbor import Arbor
from neurosculpt.drawing import draw_arbor, frame, style
from neurosculpt.sculpt.search import mirror_axis, mirrored_middles
from neurosculpt.sculpt.targets import Target

_NAMES = {"length": "length", "branch_points": "branch points"}


def plot_profile(rows: pd.DataFrame, measure: str, distance: str, ax: Axes | None) -> Axes:
    ax = style.axis(ax)
    for index, (_, own) in enumerate(rows.groupby("region")):
        x, first = mirrored_middles(own), index == 0
        ax.plot(x, own["before"], "o-", color=style.MUTED, mfc="white", label="unpruned" * first)
        label = "pruned, mean ± SEM" * first
        ax.errorbar(x, own["mean"], own["sem"], fmt="o-", color=style.REMOVED, label=label)
    ax.set_ylabel(f"{_NAMES[measure].capitalize()} in the shell" + " (µm)" * (measure == "length"))
    mirror_axis(ax, set(rows["region"]), distance)
    style.include_origin(ax)
    style.legend(ax)
    return ax


def plot_modes(rows: pd.DataFrame, measure: str, distance: str, ax: Axes | None) -> Axes:
    ax, rows = style.axis(ax), rows[rows["before"] > 0]
    x, width = mirrored_middles(rows), 0.4 * (rows["r_outer_um"] - rows["r_inner_um"])
    look = {"color": "white", "edgecolor": style.INK, "label": "the groups' mode"}
    ax.bar(x - width / 2, rows["mode_percent"], width, **look)  # type: ignore[arg-type]
    ax.bar(x + width / 2, rows["reduction_percent"], width, color=style.REMOVED, label="pruned")
    ax.set_ylabel(f"Reduction of the {_NAMES[measure]} (%)")
    mirror_axis(ax, set(rows["region"]), distance)
    style.legend(ax, loc="lower right", bbox_to_anchor=(1, 1), ncols=2)
    return ax


def plot_distribution(
    target: Target,
    reductions: pd.DataFrame,
    measure: str,
    shell: tuple[str, float],
    ax: Axes | None,
) -> Axes:
    region, distance = shell
    begun, own = (
        rows[(rows["region"] == region) & (rows["r_inner_um"] <= distance)]
        for rows in (target.table, reductions)
    )
    own = own[own["r_outer_um"] > distance].dropna()
    if own.empty or begun.empty:
        raise InputError(f"shell={shell!r} holds no {_NAMES[measure]}; choose another.")
    distribution = target.distribution(region, len(begun) - 1, measure)
    ax, percent = style.axis(ax), np.linspace(-50, 150, 201)
    density = distribution.density(1 - percent / 100) / 100
    ax.hist(
        own["reduction"], list(range(0, 105, 5)), density=True, color=style.REMOVED, label="pruned"
    )
    ax.plot(percent, density, color=style.INK, label="from the groups")
    for ratio in distribution.accepted() or ():
        ax.axvline(100 * (1 - ratio), color=style.MUTED, linestyle="--", linewidth=1)
    inner, outer = own[["r_inner_um", "r_outer_um"]].iloc[0]
    ax.set_title(f"{region}, {inner:g} to {outer:g} µm", fontsize="medium")
    ax.set(xlabel=f"Reduction of the {_NAMES[measure]} (%)", ylabel="Probability density")
    style.legend(ax)
    return ax


def plot_series(series: Mapping[float, Arbor], ax: Axes | None) -> Axes:
    """Side by side, at one scale."""
    ax, whole = style.axis(ax, (2.1 * len(series), 4.2)), series[0.0]
    ax.set_axis_off()
    for index, (amount, arbor) in enumerate(series.items()):
        own = ax.inset_axes((index / len(series), 0.05, 1 / len(series), 0.9))
        draw_arbor(whole, own, colour=style.LOST, view="upright")
        frame(draw_arbor(arbor, own, colour=style.INK, view="upright", turned_as=whole))
        own.set_title(f"{amount:.0%} removed", fontsize="medium")
        for bar in own.artists if index else ():
            bar.remove()
    return ax
