"""Sholl profiles and scaling fits (Kabaso et al. 2009, Figs. 1 to 3)."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator

from neurosculpt._checks import choice
from neurosculpt._errors import InputError
from neurosculpt.anatomy._zones import EXPONENTS
from neurosculpt.arbor import Arbor
from neurosculpt.drawing import draw_dendrogram, style

SHOLL_LABELS = {
    "crossings": "Crossings",
    "cross_section_um2": "Total cross-section (µm²)",
    "mean_diameter_um": "Mean diameter (µm)",
    "length_um": "Length in shell (µm)",
    "branch_points": "Branch points in shell",
    "spines": "Spines in shell",
}
EXPONENT_SYMBOLS = {name: f"$d_{name[-1].upper()}$" for name in EXPONENTS}
_IN_SHELL = ("length_um", "branch_points", "spines")
_CURVE_LABELS = {
    "d_m": "Volume so far (µm³)",
    "d_a": SHOLL_LABELS["cross_section_um2"],
    "d_n": "Branches",
    "d_t": "Cross-section per branch (µm²)",
}
_ZONE_COLOURS = {"proximal": style.PALETTE[4], "medial": style.PALETTE[2]}


def plot_sholl(
    table: pd.DataFrame,
    ax: Axes | None = None,
    *,
    measure: str = "crossings",
    region: str | None = None,
    label: str | None = None,
    color: str | None = None,
) -> Axes:
    """Draw one column of a Sholl table against distance, with a line for each region.

    Parameters
    ----------
    table : pandas.DataFrame
        The result of `sholl`.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new figure.
    measure : str
        The column: "crossings", "cross_section_um2", "mean_diameter_um", "length_um",
        "branch_points" or "spines".
    region : {"apical", "basal"}, optional
        By default each that the table has.
    label, color : str, optional
        A name for the legend and a colour, to tell apart several tables on one `ax`.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> ns.plot_sholl(ns.sholl(ns.example()), measure="length_um").get_ylabel()
    'Length in shell (µm)'
    """
    needed = ["region", "r_inner_um", "r_outer_um", choice("measure", measure, SHOLL_LABELS)]
    if not isinstance(table, pd.DataFrame) or not set(needed) <= set(table.columns):
        raise InputError(f"table needs the columns {', '.join(needed)}; give that of sholl(cell).")
    regions = _regions(table, region)
    ax = style.axis(ax)
    for name, line in zip(regions, ("o-", "^--"), strict=False):
        rows = table[table["region"] == name]
        look = style.series(name, label, color)
        ax.plot(sholl_distance(rows, measure), rows[measure], line, markersize=4, **look)
    kind = f"{table.attrs.get('distance', '')} distance".strip().capitalize()
    ax.set(xlabel=f"{kind} from the soma (µm)", ylabel=SHOLL_LABELS[measure])
    ax.locator_params(axis="y", integer=pd.api.types.is_integer_dtype(table[measure]))
    style.include_origin(ax)
    style.legend(ax)
    return ax


def sholl_distance(shells: pd.DataFrame, measure: str) -> pd.Series:
    """Where a measure belongs: what a shell holds at its middle, and crossings at its outside."""
    outer = shells["r_outer_um"]
    return (shells["r_inner_um"] + outer) / 2 if measure in _IN_SHELL else outer


def plot_scaling(
    summary: pd.DataFrame,
    profile: pd.DataFrame,
    arbor: Arbor,
    ax: Axes | None = None,
    *,
    kind: str = "fit",
    exponent: str = "d_n",
    region: str | None = None,
) -> Axes:
    """See `Scaling.plot`."""
    column = EXPONENTS[choice("exponent", exponent, EXPONENTS)]
    region = _regions(summary, region)[0]
    if choice("kind", kind, ("fit", "dendrogram")) == "dendrogram":
        ax = draw_dendrogram(arbor, ax, colour=style.INK, region=region)
    else:
        profile = profile[profile["region"] == region]
        ax = style.axis(ax)
        ax.plot(profile["path_distance_um"], profile[column], ".", markersize=2.5, color="#777777")
        log_log(ax)
        ax.set(xlabel="Path distance (µm)", ylabel=_CURVE_LABELS[exponent])
    for zone in summary[summary["region"] == region].itertuples():
        label = zone.zone if zone.fitted else f"{zone.zone}: not fitted"
        if zone.fitted and kind == "fit":
            slope = getattr(zone, exponent)
            label += f": {EXPONENT_SYMBOLS[exponent]} = {slope:.2f}"
            rows = profile[profile["path_distance_um"].between(zone.start_um, zone.end_um)]
            x, y = np.log(rows[["path_distance_um", column]].to_numpy(dtype=float).T)
            ax.plot(np.exp(x), np.exp(y.mean() + slope * (x - x.mean())), color=style.INK)
        colour = _ZONE_COLOURS[zone.zone]
        look: dict[str, Any] = (
            {"color": colour, "alpha": 0.3}
            if zone.fitted
            else {"fill": False, "hatch": "///", "ec": colour, "alpha": 0.5}
        )
        ax.axvspan(zone.start_um, zone.end_um, lw=0, zorder=0, label=label, **look)
    if kind == "fit":
        style.legend(ax, title=region, frameon=True, edgecolor="none", framealpha=0.7)
    else:
        style.legend(ax, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
    return ax


def log_log(ax: Axes) -> None:
    """Give what is drawn logarithmic axes with plain numbers. Minor ticks are slow to draw."""
    ax.set(xscale="log", yscale="log")
    ax.minorticks_off()
    for scale, (low, high) in ((ax.xaxis, ax.get_xlim()), (ax.yaxis, ax.get_ylim())):
        if high < 200 * low:
            scale.set_major_locator(LogLocator(subs=(1, 2, 5)))
        scale.set_major_formatter("{x:g}")


def _regions(table: pd.DataFrame, region: str | None) -> list[str]:
    regions = list(table["region"].unique())
    return regions if region is None else [choice("region", region, regions)]
