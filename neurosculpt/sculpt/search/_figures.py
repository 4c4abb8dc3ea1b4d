"""Figures of a pruning or a growth."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from neurosculpt._types import Floats
from neurosculpt.drawing import style

_PROFILES = {
    "length": ("length_{}_um", "Dendritic length in the shell (µm)"),
    "branch_points": ("branch_points_{}", "Branch points in the shell"),
}


def plot_shells(
    table: pd.DataFrame, distance: str, kind: str, grown: bool, ax: Axes | None
) -> Axes:
    """What each shell held before, was wanted to hold and holds now."""
    ax = style.axis(ax)
    column, label = _PROFILES[kind]
    changed = style.ADDED if grown else style.REMOVED
    looks: dict[str, dict[str, Any]] = {
        "before": {"color": style.MUTED, "marker": "o", "markerfacecolor": "white"},
        "achieved": {"color": changed, "marker": "o"},
        "wanted": {"color": style.INK, "marker": "_", "markersize": 11, "linestyle": "none"},
    }
    for index, (_, shells) in enumerate(table.groupby("region")):
        for name, look in looks.items():
            values = shells[column.format(name)]
            ax.plot(mirrored_middles(shells), values, label=None if index else name, **look)
    ax.set_ylabel(label)
    ax.yaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
    mirror_axis(ax, set(table["region"]), distance)
    style.include_origin(ax)
    style.legend(ax)
    return ax


def mirrored_middles(shells: pd.DataFrame) -> Floats:
    """The shells' middles, with the basal ones to the left of the soma, as in the paper."""
    middle = (shells["r_inner_um"] + shells["r_outer_um"]).to_numpy() / 2
    return np.where(shells["region"] == "basal", -middle, middle)


def mirror_axis(ax: Axes, regions: set[str], distance: str) -> None:
    left, right = "← basal      " * ("basal" in regions), "      apical →" * ("apical" in regions)
    ax.set_xlabel(f"{left}{distance.capitalize()} distance (µm){right}")
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{abs(value):g}"))
    ax.axvline(0, color=style.BAND, zorder=0)
