"""The dendrites stretched out along path distance."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from neurosculpt._types import Floats
from neurosculpt.arbor import Arbor, Places, chosen_regions, cut_into_shells, extent
from neurosculpt.drawing import _style as style
from neurosculpt.drawing._shading import Shading


def dendrogram_rows(arbor: Arbor, region: str | None = None) -> Floats:
    """The y of each branch: tips one apart, parents amid their children, NaN outside `region`.

    A place on the dendrites is drawn at (`places.path`, `rows[places.branch]`).
    """
    branches, edges = arbor.branches, arbor.edges
    shown = np.zeros(len(branches.parent), dtype=bool)
    shown[edges.branch[np.isin(edges.region, chosen_regions(arbor, region))]] = True
    tips = np.flatnonzero(shown & ~np.isin(np.arange(len(shown)), branches.parent[shown]))
    # Apical stems go on top.
    apical_stems = branches.stem[branches.region == "apical"]
    tips = tips[np.argsort(np.isin(branches.stem[tips], apical_stems), kind="stable")]
    low, high = np.full(len(shown), np.nan), np.full(len(shown), np.nan)
    low[tips] = high[tips] = np.arange(len(tips))
    for branch in np.flatnonzero(shown & (branches.parent >= 0))[::-1]:
        parent, row = branches.parent[branch], (low[branch] + high[branch]) / 2
        low[parent], high[parent] = np.fmin(low[parent], row), np.fmax(high[parent], row)
    return np.where(shown, (low + high) / 2, np.nan)


def draw_dendrogram(
    arbor: Arbor,
    ax: Axes | None = None,
    *,
    shading: Shading | None = None,
    colour: str | None = None,
    region: str | None = None,
) -> Axes:
    """Draw an arbor on `dendrogram_rows`: by region, in one `colour` or with a `shading`."""
    rows = dendrogram_rows(arbor, region)
    ax = style.axis(ax)
    pieces = cut_into_shells(arbor, np.linspace(0, extent(arbor, "path"), 300), "path")
    middle = Places(arbor, pieces.edge, (pieces.start + pieces.stop) / 2)
    shown = np.isfinite(rows[middle.branch]) & (pieces.stop > pieces.start)
    middle, half = middle[shown], (pieces.stop - pieces.start)[shown] / 2
    row = rows[middle.branch]
    lines = _lines(middle.path - half, row, middle.path + half, row)
    lines.set(linewidths=np.clip(middle.diam, 0.8, 3), capstyle="projecting")
    ax.add_collection(lines)
    if shading:
        shading.paint(lines, middle.section, middle.x, ax)
    else:
        lines.set_color(colour or [style.REGION_COLOURS[name] for name in middle.region])
    if not shading and not colour:
        names = np.unique(middle.region)
        handles = [Line2D([], [], color=style.REGION_COLOURS[name], label=name) for name in names]
        style.legend(ax, handles=handles, loc="lower right", bbox_to_anchor=(1, 1), ncols=2)

    child = np.flatnonzero(np.isfinite(rows) & (arbor.branches.parent >= 0))
    fork = arbor.branches.path[child]
    links = _lines(fork, rows[arbor.branches.parent[child]], fork, rows[child])
    links.set(color=style.MUTED, linewidth=0.6, zorder=lines.zorder - 0.5)
    ax.add_collection(links)
    ax.autoscale_view()
    ax.set(xlabel="Path distance (µm)", yticks=[])
    ax.spines["left"].set_visible(False)
    return ax


def _lines(x0: Floats, y0: Floats, x1: Floats, y1: Floats) -> LineCollection:
    return LineCollection(list(np.column_stack([x0, y0, x1, y1]).reshape(-1, 2, 2)))
