"""Spines and their clusters as marks on lines: a line per branch, or the dendrogram."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from neurosculpt._errors import InputError
from neurosculpt._types import Bools, Floats, Ints
from neurosculpt.arbor import Arbor, on_branches
from neurosculpt.clustering.base._spiny_branches import POSITION, branch_rows
from neurosculpt.drawing import dendrogram_rows, draw_arbor, draw_dendrogram, project, style

CLUSTERED = style.PALETTE[1]
_MOST_LABELS = 30


@dataclass(frozen=True, eq=False)
class Layout:
    """Where the lines are on `ax`: the start and the row of each branch, NaN if it is not shown."""

    ax: Axes
    branches: pd.DataFrame
    start: Floats
    row: Floats

    @property
    def mark_size(self) -> float:
        """A height in points at which marks on neighbouring lines do not touch."""
        height = self.ax.bbox.height * 72 / self.ax.figure.dpi
        return float(np.clip(0.7 * height / np.ptp(self.ax.get_ylim()), 1.5, 12))

    def mark(self, spines: pd.DataFrame, colour: str, label: str, scale: float = 1) -> None:
        """A tick for each spine."""
        line = rows_of(self.branches, spines)
        x, y = self.start[line] + spines[POSITION].to_numpy(), self.row[line]
        size = scale * self.mark_size
        self.ax.plot(x, y, "|", color=colour, markersize=size, mew=0.9, label=label)

    def band(self, line: Ints, start: Any, end: Any, colour: str, label: str) -> None:
        """A pale band behind stretches of the branches in the rows `line`."""
        start, end = self.start[line] + np.asarray(start), self.start[line] + np.asarray(end)
        band = self.ax.hlines(self.row[line], start, end, colour, label=label)
        band.set(alpha=0.3, linewidth=1.4 * self.mark_size, zorder=1)

    def legend(self) -> Axes:
        return _legend(self.ax)


def rows_of(branches: pd.DataFrame, table: pd.DataFrame) -> Ints:
    """For each row of a table of spines or clusters, the row of its branch."""
    keys = [name for name in ("cell", "branch") if name in branches]
    names = pd.MultiIndex.from_frame(branches[keys])
    return np.asarray(names.get_indexer(pd.MultiIndex.from_frame(table[keys])), dtype=np.int64)


def branch_name(branch: pd.Series) -> str:
    """A row of a table of branches as a label."""
    return style.plain(" ".join(str(branch[key]) for key in ("cell", "branch") if key in branch))


def one_branch(branches: pd.DataFrame, branch: Any, merit: pd.Series) -> int:
    """The row that the user's `branch` names, or by default that with the highest `merit`."""
    if branch is not None:
        merit = merit[branch_rows(branches, branch, "branch=")]
    return int(merit.fillna(-np.inf).idxmax())


def on_dendrogram(arbor: Arbor | None, branches: pd.DataFrame, ax: Axes | None) -> Layout:
    """Draw the bare dendrogram."""
    if arbor is None:
        raise InputError("A dendrogram needs a single cell; use kind='branches' for this result.")
    regions = branches["region"].unique()
    region = regions[0] if len(regions) == 1 else None
    ax = draw_dendrogram(arbor, style.axis(ax, (8, 7)), colour=style.BAND, region=region)
    row = dendrogram_rows(arbor, region)[branches["branch"].to_numpy()]
    return Layout(ax, branches, branches["path_distance_um"].to_numpy(), row)


def on_cell(
    arbor: Arbor | None,
    spines: pd.DataFrame,
    marks: list[tuple[pd.Series, str, str]],
    ax: Axes | None,
) -> Axes:
    """Draw the cell, and a dot for the spines of each mask, with its colour and label."""
    if arbor is None:
        raise InputError("kind='cell' needs a single cell; use kind='branches' for this result.")
    ax = draw_arbor(arbor, ax, colour=style.BAND)
    places = project(arbor, on_branches(arbor, spines["branch"], spines[POSITION]).xyz)
    for chosen, colour, label in marks:
        # The fewer the dots of a kind, the larger, or the others would hide them.
        size = float(np.clip(100 / np.sqrt(chosen.sum() + 1), 2.5, 7))
        ax.plot(*places[chosen.to_numpy()].T, ".", c=colour, markersize=size, mew=0, label=label)
    return _legend(ax)


def _legend(ax: Axes) -> Axes:
    style.legend(ax, loc="lower left", bbox_to_anchor=(0, 1), ncols=3, columnspacing=1)
    for handle in ax.get_legend().legend_handles:  # type: ignore[union-attr]
        handle.set(markersize=8, linewidth=6)  # type: ignore[union-attr]
    return ax


def on_lines(branches: pd.DataFrame, spines: pd.DataFrame, branch: Any, ax: Axes | None) -> Layout:
    """Draw a bare line for each branch with spines, or for the one that `branch` names."""
    shown: Bools = (branches["spines"] > 0).to_numpy()
    if branch is not None:
        shown = branch_rows(branches, branch, "branch=")
    count = int(shown.sum())
    ax = style.axis(ax, (8, float(np.clip(1.2 + 0.25 * count, 1.8, 8))))
    row = np.where(shown, np.cumsum(shown) - 1, np.nan)
    # Without a given length a branch runs from its first spine to its last.
    unmeasured = spines[spines["branch_length_um"].isna()]
    first = unmeasured[POSITION].groupby(rows_of(branches, unmeasured)).min()
    start = first.reindex(branches.index, fill_value=0.0).to_numpy()[shown]
    ax.hlines(row[shown], start, start + branches["length_um"][shown], color=style.BAND, zorder=0)
    labelled = np.flatnonzero(shown)[:: -(-count // _MOST_LABELS)]
    names = [branch_name(branches.iloc[index]) for index in labelled]
    ax.set_yticks(row[labelled], names, fontsize="small")
    ax.set(xlabel="Position along the branch (µm)", ylabel="Branch", ylim=(count - 0.4, -0.6))
    return Layout(ax, branches, np.zeros(len(branches)), row)


def figures_of(result: Any) -> Iterator[tuple[str, Figure]]:
    """A named figure of each kind of a result's `plot`, for files."""
    arbor = getattr(result, "arbor", None)
    possible = {
        "dendrogram": arbor is not None,
        "cell": arbor is not None and not np.isnan([*arbor.edges.start[:, 0], *arbor.centre]).any(),
    }
    for kind in result._PLOTS:
        if possible.get(kind, True):
            size = (8, 7) if kind in (*possible, "branches") else (6, 4.2)
            figure, axes = style.panels(size=size)
            result.plot(axes[0, 0], kind=kind)
            yield kind, figure
