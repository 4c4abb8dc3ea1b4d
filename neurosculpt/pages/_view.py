"""The cell in 3-D, drawn with plotly."""

from __future__ import annotations

import html
import os
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from neurosculpt._checks import switch
from neurosculpt._errors import InputError
from neurosculpt._types import FilePath
from neurosculpt.cell import Cell, input_files, require_cell
from neurosculpt.io import whole_file

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_CONFIG = {"displaylogo": False, "responsive": True, "showSendToCloud": False}
_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data: blob:; \
style-src 'unsafe-inline'; script-src 'unsafe-inline' 'unsafe-eval'">
<link rel="icon" href="data:,">
<title>{title}</title>
<style>html, body {{ height: 100%; margin: 0; }}</style>
</head>
<body>{view}</body>
</html>
"""


def view(
    cell: Cell,
    values: Any = None,
    *,
    path: FilePath | None = None,
    column: str | None = None,
    frequency: float | None = None,
    before: Any = None,
    limits: tuple[float, float] | None = None,
    spines: bool = True,
    clusters: Any = None,
) -> Figure:
    """Show the cell in 3-D, with the dendrite that its edits removed or added.

    Point at a place to see its section and x, ready to paste into `cut` or `site=`, with its path
    distance and its value. Click on the legend to hide or show a layer. It needs plotly, which
    `pip install "neurosculpt[view]"` brings.

    Parameters
    ----------
    cell : Cell
        A cell with 3-D points.
    values : str, result, table, function or array, optional
        What to colour by; by default the region. Give the result of `attenuation`,
        `backpropagation`, `epsp_map` or `lesion_map`; the name of one of their measures, such as
        "l_in", to have it measured now; or anything that `plot_cell` takes.
    path : path, optional
        Also write one HTML file that needs no network.
    column : str, optional
        The column of a result or a table to colour by.
    frequency : float, optional
        For attenuation, in Hz; by default the lowest.
    before : result, optional
        The same analysis of the cell before an edit. The colours then show the change, in per cent.
    limits : (float, float), optional
        The values at the ends of the colour scale.
    spines : bool
        Whether to show the spines.
    clusters : SpineClusters or InputClusters, optional
        Mark the spines that are in this result's clusters.

    Returns
    -------
    plotly.graph_objects.Figure
        Jupyter shows it; elsewhere, call its `show()` or give a `path`.

    Examples
    --------
    >>> cell = ns.example()
    >>> _ = ns.cut(cell, "tuft")
    >>> figure = ns.view(cell, "l_in", path="cell.html")
    >>> "lost" in [trace.name for trace in figure.data]
    True
    """
    require_cell(cell)
    require_plotly()
    if path is not None and (
        not isinstance(path, str | os.PathLike)
        or Path(path).suffix.lower() not in (".html", ".htm")
    ):
        raise InputError(f"The view cannot be written to {path}; give a name that ends in .html.")
    from neurosculpt.pages._view_colours import colouring
    from neurosculpt.pages._view_layers import figure_of

    colours = colouring(cell, values, column, frequency, before, limits)
    figure = figure_of(cell, colours, switch("spines", spines), clusters)
    if path is not None:
        with whole_file(path, input_files(cell)) as draft:
            page = _PAGE.format(title=html.escape(cell.name), view=_as_html(figure))
            draft.write_bytes(page.encode(errors="replace"))
    return figure


def view_as_html(cell: Cell, values: Any) -> str:
    """The view with its script, as a part of a page."""
    return _as_html(view(cell, values))


def require_plotly() -> None:
    if find_spec("plotly") is None:
        raise InputError('The 3-D view needs plotly; run `pip install "neurosculpt[view]"`.')


def _as_html(figure: Figure) -> str:
    return figure.to_html(_CONFIG, include_plotlyjs=True, full_html=False, div_id="cell-view")
