"""Figures of the spine-type models (Jammalamadaka et al. 2013, Figure 2 and Tables 8 to 10)."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from neurosculpt.clustering.types._features import NEIGHBOUR_TYPES
from neurosculpt.drawing import PALETTE, axis, legend, panels, plain, say

_MOST_PANELS = 8


def plot_types(
    table: pd.DataFrame, ax: Axes | None, kind: str, by: str | None, experiment: Any
) -> Axes:
    """Draw one `kind` of `SpineTypeModels.plot` from its table, or from one experiment's rows."""
    ax = axis(ax)
    if experiment is not None:
        table = table[table[by] == experiment].dropna(axis=1, how="all")
        ax.set_xlabel(plain(f" ({by} {experiment})"))
    return {"probabilities": _probabilities, "distances": _distances, "cells": _cells}[kind](
        table, ax
    )


def type_figures(
    summary: pd.DataFrame, by: str | None, plot: Callable[..., Axes]
) -> Iterator[tuple[str, Figure]]:
    """Named figures from a result's `plot`."""
    experiments = summary[by].unique().tolist()[:_MOST_PANELS] if by else [None]
    figure, axes = panels(len(experiments), size=(6.4, 3.6))
    for ax, experiment in zip(axes.flat, experiments, strict=True):
        plot(ax, experiment=experiment)
    yield "probabilities", figure
    for kind in ("distances", "cells"):
        figure, axes = panels()
        plot(axes[0, 0], kind=kind)
        yield kind, figure


def _cells(shares: pd.DataFrame, ax: Axes) -> Axes:
    """A dot for each cell and type, and a line at each group's mean."""
    if shares.empty:
        return say(ax, "The spines' cells are not known")
    kinds = pd.Index(shares["type"].unique())
    groups = shares.groupby(shares.get("group", np.zeros(len(shares))), sort=False)
    width = 0.8 / len(groups)
    for index, ((group, own), colour) in enumerate(zip(groups, cycle(PALETTE))):
        middle = kinds.get_indexer(own["type"]) - 0.4 + (index + 0.5) * width
        rows = own.groupby("type")["share"]
        x = middle + 0.6 * width * ((rows.cumcount() + 0.5) / rows.transform("size") - 0.5)
        label = plain(group) if "group" in shares else None
        ax.plot(x, own["share"], "o", color=colour, markersize=4, label=label)
        ax.hlines(rows.transform("mean"), middle - 0.4 * width, middle + 0.4 * width, colour)
    ax.set_xticks(range(len(kinds)), [plain(kind) for kind in kinds])
    ax.set(xlabel=f"Type{ax.get_xlabel()}", ylabel="Share of the cell's spines", ylim=(0, None))
    legend(ax, loc="lower left", bbox_to_anchor=(0, 1), ncols=4)
    return ax


def _probabilities(predictions: pd.DataFrame, ax: Axes) -> Axes:
    """A stacked bar for each group, under each neighbourhood of a single type."""
    if predictions.empty:
        return say(ax, "The regression was not fitted")
    alike = predictions[predictions[list(NEIGHBOUR_TYPES)].nunique(axis=1) == 1]
    kinds = alike["n1"].unique().tolist()
    groups = len(alike) // len(kinds)
    x = pd.Index(kinds).get_indexer(alike["n1"]) * (groups + 0.6) + np.arange(len(alike)) // len(
        kinds
    )
    bottom = np.zeros(len(alike))
    for kind, colour in zip(kinds, cycle(PALETTE)):
        heights = alike[f"p_{kind}"].to_numpy()
        bars = ax.bar(x, heights, 0.9, bottom=bottom, color=colour, label=plain(kind))
        if len(alike) <= 12:
            ax.bar_label(bars, fmt="%.2f", label_type="center", color="white", size="x-small")
        bottom = bottom + heights
    centres = np.arange(len(kinds)) * (groups + 0.6) + (groups - 1) / 2
    ax.set_xticks(centres, [plain(kind) for kind in kinds])
    if groups > 1:
        top = ax.secondary_xaxis("top")
        top.set_xticks(x, [plain(group) for group in alike["group"]], size="small")
        top.tick_params(length=0, labelrotation=90 if groups > 3 else 0)
        top.spines["top"].set_visible(False)
    ax.set(
        xlabel=f"Type of all three nearest neighbours{ax.get_xlabel()}",
        ylabel="Predicted probability, in the sample",
        ylim=(0, 1),
    )
    legend(ax, loc="center left", bbox_to_anchor=(1, 0.5), reverse=True, title="Spine")
    return ax


def _distances(spines: pd.DataFrame, ax: Axes) -> Axes:
    table = spines.reindex(columns=[f"{name}_distance_um" for name in NEIGHBOUR_TYPES])
    table = table.apply(pd.to_numeric, errors="coerce")
    if table.isna().all(axis=None):
        return say(ax, "The distances to the neighbours are not known")
    # A few isolated spines would squeeze all the rest into one bar.
    top = max(float(np.nanquantile(table.to_numpy(), 0.995)), 1.0)
    for column, rank, colour in zip(table, ("1st", "2nd", "3rd"), PALETTE, strict=False):
        if len(values := table[column].dropna()):
            label = f"{rank}: median {values.median():.2g}, largest {values.max():.3g} µm"
            ax.hist(values, 40, range=(0, top), histtype="step", color=colour, label=label)
    ax.set(
        xlabel=f"Distance to the neighbour (µm){ax.get_xlabel()}", ylabel="Spines", xlim=(0, top)
    )
    legend(ax)
    return ax
