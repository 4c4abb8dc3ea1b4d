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
    """Draw the anatomy with its true diameters and a scale bar.

    Parameters
    ----------
    cell : Cell
        A cell with 3-D points.
    values : str, function, table or array, optional
        What to colour by; by default the region. Give "parts" for trunk, obliques and tuft; the
        name of a range variable; a function of a segment; one number for each segment of
        `cell.all`; or a table with `section` and `x`, such as a result's `segments`.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.
    column : str, optional
        The column of a table to colour by.
    label, cmap, limits : optional
        The colour bar's text, its matplotlib colour map, and its lowest and highest value.
    view : {"xy", "xz", "yz", "upright"}
        The plane of the drawing. "upright" is xy, turned so that the apical dendrites point up.
    axon : bool
        Whether to draw the axon.
    spines : bool
        Put a dot where each spine meets its dendrite.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> ax = ns.plot_cell(ns.example(), "parts", view="upright")
    """
    arbor = require_cell(cell).arbor
    if isinstance(values, str) and values == "parts":
        ax = draw_arbor(arbor, ax, parts=parts_of(cell), view=view, axon=axon)
    else:
        shading = shading_of(cell, values, column, label, cmap=cmap, limits=limits)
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

    Dendrites are matched by their places in space, so either side may also be a cell that was saved
    and loaded again.

    Parameters
    ----------
    before, after : Arbor or Cell
        The two anatomies. Fetch `cell.arbor` before the edit to have the first.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.
    view : {"xy", "xz", "yz", "upright"}
        As in `plot_cell`.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> cell = ns.example()
    >>> before = cell.arbor
    >>> _ = ns.cut(cell, "tuft")
    >>> ax = ns.plot_change(before, cell)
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

    Parameters
    ----------
    cell : Cell
        Any cell; it needs no 3-D points.
    values, ax, column, label, cmap, limits : optional
        As in `plot_cell`.
    region : {"apical", "basal"}, optional
        Draw only this region.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> ax = ns.plot_dendrogram(ns.example(), "diam", region="basal")
    """
    shading = shading_of(require_cell(cell), values, column, label, cmap=cmap, limits=limits)
    return draw_dendrogram(cell.arbor, ax, shading=shading, region=region)


def shading_of(
    cell: Cell, values: Values | None, column: str | None, label: str | None, **look: Any
) -> Shading | None:
    """The shading for any `values` that `plot_cell` takes."""
    arbor, look = cell.arbor, look | {"label": label and style.plain(label)}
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
