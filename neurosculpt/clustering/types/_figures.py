"""Figures of the spine-type models (Jammalamadaka et al. 2013, Figure 2 and Tables 8 to 10)."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from neurosculpt._checks import choice
from neurosculpt._errors import InputError
from neurosculpt.clustering.types._features import NEIGHBOUR_TYPES
from neurosculpt.drawing import PALETTE, axis, legend, panels, plain, say

if TYPE_CHECKING:
    from neurosculpt.clustering.types._models import SpineTypeModels

_MOST_PANELS = 8


def plot_type_models(
    result: SpineTypeModels,
    ax: Axes | None = None,
    *,
    kind: str = "probabilities",
    experiment: Any = None,
) -> Axes:
    """Probabilities are by default those of the first experiment; distances those of all."""
    choice("kind", kind, ("probabilities", "distances"))
    known = _experiments(result)
    if experiment is not None and experiment not in known:
        raise InputError(f"experiment={experiment!r} was not fitted; choose from {known}.")
    ax = axis(ax)
    table = result.features[result.features["used"]]
    if kind == "probabilities":
        table, experiment = result.predictions, known[0] if experiment is None else experiment
    if experiment is not None:
        table = table[table[result.by] == experiment].dropna(axis=1, how="all")
        ax.set_xlabel(plain(f" ({result.by} {experiment})"))
    return _distances(table, ax) if kind == "distances" else _probabilities(table, ax)


def type_figures(result: SpineTypeModels) -> Iterator[tuple[str, Figure]]:
    """The figures, by name."""
    experiments = _experiments(result)[:_MOST_PANELS]
    figure, axes = panels(len(experiments), size=(6.4, 3.6))
    for ax, experiment in zip(axes.flat, experiments, strict=True):
        plot_type_models(result, ax, experiment=experiment)
    yield "probabilities", figure
    figure, axes = panels()
    plot_type_models(result, axes[0, 0], kind="distances")
    yield "distances", figure


def _experiments(result: SpineTypeModels) -> list[Any]:
    return result.summary[result.by].unique().tolist() if result.by else [None]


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
