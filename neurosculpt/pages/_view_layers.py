"""The layers of the 3-D view: the soma, the dendrites, what was lost and grown, and spines."""

from __future__ import annotations

import html
from typing import Any

import matplotlib as mpl
import numpy as np
import plotly.graph_objects as go

from neurosculpt._errors import InputError
from neurosculpt._types import Bools, Floats, Ints
from neurosculpt.arbor import DENDRITIC, Arbor, on_branches, on_sections, short_name
from neurosculpt.cell import Cell, parts_of, unedited_arbor
from neurosculpt.drawing import Shading, Strokes, project, strokes, style
from neurosculpt.electrotonic import shared_lengths

# A line has one width in pixels, so the dendrites are sorted into a few by their diameters in µm.
_DIAMETERS, _WIDTHS = (0.8, 1.6, 3.2), (3, 4.5, 7, 10)


def figure_of(cell: Cell, colours: Shading | str, spines: bool, clusters: Any) -> go.Figure:
    arbor, first = cell.arbor, unedited_arbor(cell)
    now, was = strokes(arbor, axon=True), strokes(first)
    lengths = shared_lengths(first, arbor)
    lost, grown = was[_beyond(first, was, lengths[0])], now[_beyond(arbor, now, lengths[1])]
    now = now[arbor.region[now.section] != "soma"]
    layers = [*_soma(arbor), *_neurites(cell, now, colours)]
    if len(lost.x):
        labels = [f"lost: {each}" for each in _labels(first, lost.section, lost.x)]
        look = {"color": style.REMOVED, "width": 2}
        layers.append(_lines(lost, labels, look, name="lost", opacity=0.45))
    if len(grown.x):
        look = {"color": style.ADDED, "width": 12}
        layers.append(_lines(grown, None, look, name="grown", opacity=0.4))
    if spines and len(table := cell.spines):
        layers.append(_dots(arbor, table, "spines", {"color": "#555555", "size": 1.3}, "type"))
        # They would hide the colours.
        layers[-1].visible = True if isinstance(colours, str) else "legendonly"
    if clusters is not None:
        layers.append(_clusters(arbor, clusters))
    return go.Figure(layers, _layout(cell, first, colours, now))


def _beyond(arbor: Arbor, pieces: Strokes, lengths: Floats) -> Bools:
    along = np.where(arbor.backwards[pieces.section], 1 - pieces.x, pieces.x)
    further = along * arbor.length[pieces.section] > lengths[pieces.section]
    return further & np.isin(arbor.region[pieces.section], DENDRITIC)


def _soma(arbor: Arbor) -> list[go.Mesh3d]:
    """A ball as wide as the soma."""
    widths = arbor.diam[np.repeat(arbor.region == "soma", np.diff(arbor.offsets))]
    if not len(widths):
        return []
    around, down = (
        each.ravel() for each in np.meshgrid(np.linspace(0, 6.2, 20), np.linspace(0.1, 3.04, 11))
    )
    ball = np.column_stack(
        [np.cos(around) * np.sin(down), np.sin(around) * np.sin(down), np.cos(down)]
    )
    x, y, z = (arbor.centre + ball * widths.max() / 2).T
    return [go.Mesh3d(x=x, y=y, z=z, alphahull=0, color="#444444", name="soma", hoverinfo="name")]


def _neurites(cell: Cell, pieces: Strokes, colours: Shading | str) -> list[go.Scatter3d]:
    arbor = cell.arbor
    labels = np.array(_labels(arbor, pieces.section, pieces.x), dtype=object)
    kinds, values = arbor.region[pieces.section].astype(object), None
    dendritic = np.isin(kinds, DENDRITIC)
    if isinstance(colours, Shading):
        values = colours.at(pieces.section, pieces.x)
        name = _as_text(colours.label) or "value"
        labels += ["" if np.isnan(each) else f"<br>{name}: {each:.4g}" for each in values]
        kinds = np.where(np.isnan(values), "no value", "dendrites")
    elif colours == "parts":
        places = on_sections(arbor, pieces.section[dendritic], pieces.x[dendritic])
        kinds[dendritic] = parts_of(cell)[places.edge]
    thickness, layers = np.searchsorted(_DIAMETERS, pieces.start[:, 3]), []
    for kind in dict.fromkeys(kinds):
        for rank, size in enumerate(np.unique(thickness[kinds == kind])):
            own = (kinds == kind) & (thickness == size)
            colour = (style.REGION_COLOURS | style.PART_COLOURS).get(kind, style.MUTED)
            look: dict[str, Any] = {"width": _WIDTHS[size], "color": colour}
            if values is not None and kind == "dendrites":
                look |= {"color": values[own], "coloraxis": "coloraxis"}
            shown = {"name": str(kind), "legendgroup": str(kind), "showlegend": rank == 0}
            layers.append(_lines(pieces[own], labels[own], look, **shown))
    return layers


def _lines(pieces: Strokes, labels: Any, look: dict[str, Any], **options: Any) -> go.Scatter3d:
    """Strokes that follow each other make one line through their middles, which a gap ends."""
    first = np.append(True, (np.abs(pieces.start[1:] - pieces.end[:-1])[:, :3] > 1e-6).any(axis=1))
    last = np.append(first[1:], True)
    start, end = pieces.start[:, :3], pieces.end[:, :3]
    points = np.stack([start, (start + end) / 2, end, np.full_like(end, np.nan)], axis=1)
    used = np.column_stack([first, np.ones_like(first), last, last])
    stroke = np.nonzero(used)[0]
    if not isinstance(look["color"], str):
        look = look | {"color": look["color"][stroke]}
    x, y, z = points[used].astype(np.float32).T
    hover: dict[str, Any] = {"hoverinfo": "skip"}
    if labels is not None:
        hover = {"hoverinfo": "text", "text": [labels[each] for each in stroke]}
    return go.Scatter3d(x=x, y=y, z=z, mode="lines", line=look, **hover, **options)


def _dots(arbor: Arbor, table: Any, name: str, look: dict[str, Any], column: str) -> go.Scatter3d:
    places = on_branches(arbor, table["branch"], table["branch_position_um"])
    labels = [
        f"{label}<br>spine, {column} {_as_text(value)}"
        for label, value in zip(
            _labels(arbor, places.section, places.x), table[column], strict=True
        )
    ]
    x, y, z = places.xyz.astype(np.float32).T
    return go.Scatter3d(
        x=x, y=y, z=z, mode="markers", marker=look, name=name, text=labels, hoverinfo="text"
    )


def _clusters(arbor: Arbor, clusters: Any) -> go.Scatter3d:
    found = getattr(clusters, "arbor", None)
    if found is None or found.names != arbor.names or not hasattr(clusters, "spines"):
        raise InputError(
            "clusters must be the result of spine_clusters or input_clusters on this cell as it "
            "is now."
        )
    table = clusters.spines
    column = "cluster" if "cluster" in table else "ensemble"
    table = table[table["in_cluster"] if "in_cluster" in table else table[column] > 0]
    colours = [style.PALETTE[number % 6] for number in table[column]]
    return _dots(arbor, table, "clusters", {"color": colours, "size": 2.5}, column)


def _labels(arbor: Arbor, section: Ints, x: Floats) -> list[str]:
    """Each place as Python would take it, and on a dendrite its path distance."""
    dendritic, path = np.isin(arbor.region[section], DENDRITIC), np.full(len(x), np.nan)
    path[dendritic] = on_sections(arbor, section[dendritic], x[dendritic]).path
    short = list(map(short_name, arbor.names))
    names = list(map(_as_text, short if len(set(short)) == len(short) else arbor.names))
    return [
        f'("{names[index]}", {at:.3f})' + f"<br>{far:.1f} µm from the soma" * (not np.isnan(far))
        for index, at, far in zip(section, x, path, strict=True)
    ]


def _as_text(name: object) -> str:
    """plotly reads HTML and formulas in any text, and labels have "$" marked for matplotlib."""
    return html.escape(str(name), quote=False).replace("\\$", "$").replace("$", "&#36;")


def _layout(cell: Cell, first: Arbor, colours: Shading | str, pieces: Strokes) -> dict[str, Any]:
    # The camera looks along z, with the apical dendrites up.
    up = project(first, first.centre + np.eye(3)[:2], "upright")[:, 1]
    drawn = np.vstack(
        [first.xyz[np.isfinite(first.xyz[:, 0])], pieces.start[:, :3], pieces.end[:, :3]]
    )
    low, high = drawn.min(axis=0), drawn.max(axis=0)
    size = np.maximum(high - low, (high - low).max() / 20) * 1.1
    axes = {
        f"{name}axis": {
            "visible": False,
            "showspikes": False,
            "range": [middle - span / 2, middle + span / 2],
        }
        for name, middle, span in zip("xyz", (low + high) / 2, size, strict=True)
    }
    camera = {"up": {"x": up[0], "y": up[1], "z": 0}, "eye": {"x": 0, "y": 0, "z": 1.6}}
    shape = dict(zip("xyz", size / size.max(), strict=True))
    layout: dict[str, Any] = {
        "template": "none",
        "title": {"text": _as_text(cell.name), "x": 0.02, "y": 0.98, "font": {"size": 15}},
        "scene": {
            **axes,
            "aspectmode": "manual",
            "aspectratio": shape,
            "camera": camera,
            "dragmode": "orbit",
        },
        "margin": dict.fromkeys("lrtb", 0),
        "legend": {
            "x": 0.01,
            "y": 0.93,
            "itemsizing": "constant",
            "bgcolor": "rgba(255,255,255,0.6)",
        },
        "hoverlabel": {"bgcolor": "white", "font": {"color": style.INK}},
    }
    if isinstance(colours, Shading):
        scale = [
            mpl.colors.to_hex(each) for each in mpl.colormaps[colours.cmap](np.linspace(0, 1, 17))
        ]
        title = {"text": _as_text(colours.label), "side": "top"}
        bar = {
            "orientation": "h",
            "y": 0.01,
            "yanchor": "bottom",
            "len": 0.7,
            "thickness": 12,
            "title": title,
        }
        ends = dict(zip(("cmin", "cmax"), colours.limits or (), strict=False))
        layout["coloraxis"] = {"colorscale": scale, "colorbar": bar, **ends}
    return layout
