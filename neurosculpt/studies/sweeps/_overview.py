"""All of an experiment's effects in one figure: as they are, by group, and split into shares."""

from __future__ import annotations

import textwrap
from collections.abc import Callable
from functools import partial

import pandas as pd
from matplotlib.axes import Axes

from neurosculpt._types import Floats
from neurosculpt.drawing import style
from neurosculpt.studies.sweeps._design import EDITED, Sweep
from neurosculpt.studies.sweeps._effects import rows_with
from neurosculpt.studies.sweeps._figures import typeset
from neurosculpt.studies.sweeps._headline import headline_rows, row_names

_EDITED, _CONTROL = style.PALETTE[1], "#666666"


def plot_effects(
    design: Sweep, effects: pd.DataFrame, cells: pd.DataFrame, ax: Axes | None = None
) -> Axes:
    """A line for each measure, with its change at the strongest treatment and the 95% interval."""
    rows = headline_rows(design, effects, effects)
    dots = headline_rows(design, cells, effects) if len(cells) else rows.iloc[:0]
    kept = "change_kept_percent" in rows and rows["change_kept_percent"].notna().any()
    kinds = [
        (condition, kind)
        for condition in rows["condition"].unique()
        for kind in ("", "_kept")[: 1 + kept]
    ]
    ax, heights = _lines(ax, rows, len(kinds))
    for slot, (condition, kind) in enumerate(kinds):
        own, each = (rows_with(table, {"condition": condition}) for table in (rows, dots))
        colour = _EDITED if condition == EDITED else _CONTROL
        label = ("edited" if condition == EDITED else "control") + ", same places" * bool(kind)
        _mark(ax, own, each, partial(heights, slot=slot), kind, colour, label)
    return _finish(ax, "Change from the unedited cell (%)", len(kinds) > 1)


def plot_groups(
    design: Sweep, groups: pd.DataFrame, cells: pd.DataFrame, ax: Axes | None = None
) -> Axes:
    """The same for each group of cells."""
    rows, dots = (
        rows_with(headline_rows(design, table, groups), {"condition": EDITED})
        for table in (groups, cells)
    )
    names = groups["group"].unique()
    ax, heights = _lines(ax, rows, len(names))
    for slot, name in enumerate(names):
        own, each = (rows_with(table, {"group": name}) for table in (rows, dots))
        colour = style.PALETTE[slot % len(style.PALETTE)]
        _mark(ax, own, each, partial(heights, slot=slot), "", colour, style.plain(name))
    return _finish(ax, "Change from the unedited cell (%)", True)


def plot_shares(
    design: Sweep, shares: pd.DataFrame, effects: pd.DataFrame, ax: Axes | None = None
) -> Axes:
    """A bar for each factor's share in each measure's change, and a mark for the whole."""
    rows, count = headline_rows(design, shares, effects), len(design.factors)
    ax, heights = _lines(ax, rows, count)
    for slot, factor in enumerate(design.factors):
        own = rows_with(rows, {"factor": factor.name})
        colour, y = style.PALETTE[slot % len(style.PALETTE)], heights(own, slot)
        ax.barh(y, own["share_percent"], 0.72 / count, color=colour, label=style.plain(factor.name))
        ax.hlines(y, own["lower_percent"], own["upper_percent"], color=style.INK, linewidth=0.8)
    middles = heights(rows, (count - 1) / 2)
    ax.plot(rows["change_percent"], middles, "|", color=style.INK, ms=13, mew=2, label="together")
    return _finish(ax, "Change due to each edit (%)", True)


def overview_size(design: Sweep, effects: pd.DataFrame) -> tuple[float, float]:
    """The size in inches of these figures, narrow enough to be read on a phone."""
    return _size(len(set(row_names(headline_rows(design, effects, effects)))))


def _size(lines: int) -> tuple[float, float]:
    return 4.8, 1.2 + 0.36 * max(lines, 2)


def _lines(ax: Axes | None, rows: pd.DataFrame, slots: int) -> tuple[Axes, Callable[..., Floats]]:
    """Axes with a line for each measure, and the heights of rows in one slot of their lines."""
    names = pd.Index(row_names(rows), dtype=object).unique()
    ax = style.axis(ax, _size(len(names)))
    ax.axvline(0, color=style.INK, linewidth=0.8, zorder=1)
    for row in range(0, len(names), 2):
        ax.axhspan(row - 0.5, row + 0.5, color="#F3F3F3", linewidth=0, zorder=0)
    labels = [typeset(textwrap.fill(name, 22)) for name in names]
    ax.set_yticks(range(len(names)), labels, fontsize="small")
    ax.set_ylim(max(len(names), 1) - 0.5, -0.5)
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)

    def heights(own: pd.DataFrame, slot: float) -> Floats:
        return names.get_indexer(row_names(own)) + 0.72 * ((slot + 0.5) / slots - 0.5)

    return ax, heights


def _mark(
    ax: Axes,
    means: pd.DataFrame,
    cells: pd.DataFrame,
    heights: Callable[[pd.DataFrame], Floats],
    kind: str,
    colour: str,
    label: str,
) -> None:
    y, change = heights(means), f"change{kind}_percent"
    ax.hlines(y, means[f"lower{kind}_percent"], means[f"upper{kind}_percent"], colour, lw=1.2)
    ax.plot(cells[change], heights(cells), "|", color=colour, markersize=4, alpha=0.7)
    ax.plot(
        means[change], y, "o", color=colour, mfc="white" if kind else colour, ms=4.5, label=label
    )


def _finish(ax: Axes, label: str, legend: bool) -> Axes:
    ax.set_xlabel(label)
    if legend:
        tight = {"columnspacing": 0.6, "handletextpad": 0.3, "handlelength": 1}
        style.legend(ax, loc="lower right", bbox_to_anchor=(1, 1), ncols=2, **tight)
    return ax
