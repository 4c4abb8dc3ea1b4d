"""Figures of a live cell."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from neurosculpt._errors import InputError, counted
from neurosculpt.arbor import Arbor, on_branches
from neurosculpt.cell.core import Cell, parts_of, require_cell
from neurosculpt.drawing import (
    Shading,
    draw_arbor,
    draw_change,
    draw_dendrogram,
    project,
    shading_at,
    shading_from_table,
    style,
)

Values: TypeAlias = str | Callable[[Any], float] | pd.DataFrame | ArrayLike


def plot_cell(
    cell: Cell,
    values: Values | None = None,
    ax: Axes | None = None,
    *,
    column: str | None = None,
    label: str | None = None,
    cmap: str = style.COLOUR_MAP,
    limits: tuple[float, float] | None = None,
    view: str = "xy",
    axon: bool = True,
    spines: bool = False,
) -> Axes:
    """Draw the anatomy with its true diameters and a scale bar, coloured by region or by `values`.

    `values` is a range variable's name, a function of a segment, one number for each segment of
    `cell.all`, or a table with `section`, `x` and a `column` to show. `label`, `cmap` and `limits`
    set the colour bar. `view` is "xy", "xz", "yz" or "upright": xy, turned so that the apical
    dendrites point up. `spines=True` puts a dot where each spine meets its dendrite.
    """
    arbor = require_cell(cell).arbor
    if isinstance(values, str) and values == "parts":
        ax = draw_arbor(arbor, ax, parts=parts_of(cell), view=view, axon=axon)
    else:
        shading = _shading(
            cell,
            arbor,
            values,
            column,
            label=label and style.plain(label),
            cmap=cmap,
            limits=limits,
        )
        ax = draw_arbor(arbor, ax, shading=shading, view=view, axon=axon)
    if spines:
        table = cell.spines
        places = on_branches(arbor, table["branch"], table["branch_position_um"])
        x, y = project(arbor, places.xyz, view).T
        ax.scatter(x, y, s=0.8, color=style.INK, linewidths=0)
    return ax


def plot_change(
    before: Arbor | Cell, after: Arbor | Cell, ax: Axes | None = None, *, view: str = "xy"
) -> Axes:
    """Draw what an edit removed, added or gave a new diameter, over the rest in grey.

    `before` is `cell.arbor` as fetched before the edit. Dendrites are matched by their places in
    space, so either side may also be a cell that was saved and loaded again.
    """
    old, new = (
        side if isinstance(side, Arbor) else require_cell(side).arbor for side in (before, after)
    )
    return draw_change(old, new, ax, view)


def plot_dendrogram(
    cell: Cell,
    values: Values | None = None,
    ax: Axes | None = None,
    *,
    column: str | None = None,
    label: str | None = None,
    cmap: str = style.COLOUR_MAP,
    limits: tuple[float, float] | None = None,
    region: str | None = None,
) -> Axes:
    """Draw each branch as a line along path distance, thicker where the dendrite is thicker.

    It is coloured by region, or by `values` as in `plot_cell`, and needs no 3-D points.
    """
    arbor = require_cell(cell).arbor
    shading = _shading(
        cell, arbor, values, column, label=label and style.plain(label), cmap=cmap, limits=limits
    )
    return draw_dendrogram(arbor, ax, shading=shading, region=region)


def _shading(
    cell: Cell, arbor: Arbor, values: Values | None, column: str | None, **look: Any
) -> Shading | None:
    """The shading for any `values` that `plot_cell` takes."""
    if values is None:
        return None
    if isinstance(values, pd.DataFrame):
        return shading_from_table(arbor, values, column, **look)
    segments = [segment for section in cell.all for segment in section]
    section = np.repeat(np.arange(len(cell.all)), [section.nseg for section in cell.all])
    x = np.array([segment.x for segment in segments])
    if isinstance(values, str):
        if not any(hasattr(segment, values) for segment in segments):
            raise InputError(
                f"values={values!r} is in none of the cell's segments; name a range variable, "
                "such as 'v' or 'g_pas'."
            )
        found: Any = [getattr(segment, values, np.nan) for segment in segments]
    else:
        found = [values(segment) for segment in segments] if callable(values) else values
    try:
        value = np.asarray(found, dtype=np.float64).reshape(len(segments))
    except (TypeError, ValueError):
        raise InputError(
            f"values must give one number for each of {counted(len(segments), 'segment')}, in the "
            "order of cell.all; or give a table with the columns section and x."
        ) from None
    return shading_at(section, x, value, values if isinstance(values, str) else "", **look)
