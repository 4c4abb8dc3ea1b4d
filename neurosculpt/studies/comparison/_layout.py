"""A comparison's figures, whole for files and panel by panel for a report.

Panels have fixed margins. Fitting them to their labels takes longer than all the drawing.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import AutoLocator

from neurosculpt._progress import track
from neurosculpt.drawing import frame, style
from neurosculpt.io import save_figure
from neurosculpt.studies.comparison._figures import Sheet, effect_sheet, factor_sheet, sheets
from neurosculpt.studies.comparison._panels import group_patches, marks_key
from neurosculpt.studies.comparison._plot import main_measures
from neurosculpt.studies.comparison._results import GroupResults, usual_state, within

# Inches to the left of a panel's axes, below, to the right and above; and for a line of a legend.
_LEFT, _BELOW, _RIGHT, _ABOVE, _LINE = 0.85, 0.55, 0.2, 0.5, 0.25


def comparison_figures(
    result: GroupResults, apart: bool
) -> Iterator[tuple[str, str, list[Figure]]]:
    """Each figure's name, its caption and the figure; or if `apart`, one for each main panel."""
    listed = [("", "", result, factor_sheet(result))] if result.by else []
    parts = {level: within(result, level) for level in result.levels} or {"": result}
    for number, (level, part) in enumerate(parts.items(), 1):
        if len(part.cells):
            regions = main_measures(part.summary, usual_state(part.values))["region"].unique()
            effects = [effect_sheet(part, each) for each in (regions if apart else [None])]
            suffix = f"-{number}-{re.sub(r'[^A-Za-z0-9]+', '-', level)[:30]}" * bool(level)
            heading = f"{result.by}: {level}" * bool(level)
            listed += [(suffix, heading, part, sheet) for sheet in (*effects, *sheets(part, apart))]
    for suffix, heading, part, sheet in track(listed, "Drawing"):
        if rows := [row for row in sheet.rows if row]:
            caption = f"{heading}. " * bool(heading) + sheet.caption
            caption += f" {marks_key(result)}" * sheet.marked
            figures = _drawn(part, replace(sheet, rows=rows), heading, apart)
            yield sheet.name + suffix, caption, figures


def save_figures(result: GroupResults, folder: Path, suffix: str) -> None:
    """Write each figure into `folder` under its name."""
    for name, _, (figure,) in comparison_figures(result, apart=False):
        save_figure(figure, folder / f"{name}.{suffix}", result._inputs)


def _drawn(result: GroupResults, sheet: Sheet, heading: str, apart: bool) -> list[Figure]:
    grid = partial(_grid, result, sheet, heading, apart)
    if apart:
        axes = [[grid([1])[0][0] for _ in row] for row in sheet.rows]
    else:
        axes = grid([len(row) for row in sheet.rows])
    for index, (row, panels) in enumerate(zip(axes, sheet.rows, strict=True)):
        for ax, draw in zip(row, panels, strict=True):
            draw(ax)
            # A title with a place of its own spares matplotlib the measuring of every tick.
            ax.set_title(ax.get_title(), y=1, fontsize="medium")
            for scale in (ax.xaxis, ax.yaxis):
                if isinstance(locator := scale.get_major_locator(), AutoLocator):
                    locator.set_params(nbins=5)
        if sheet.scales:
            _to_one_scale(row, sheet.scales[index])
    return list(dict.fromkeys(ax.figure for row in axes for ax in row))  # type: ignore[misc]


def _grid(
    result: GroupResults, sheet: Sheet, heading: str, apart: bool, lengths: list[int]
) -> list[list[Axes]]:
    """A new figure's rows of axes, which have these `lengths`, with its legend and its key."""
    across, down = sheet.size
    handles = group_patches(result)[sheet.name == "effects" :] * sheet.keyed
    width = across * max(lengths)
    columns = max(int(width / (0.7 + 0.09 * max(map(len, result.groups)))), 1)
    head = _LINE * (math.ceil(len(handles) / columns) + bool(heading))
    foot = 2 * _LINE * (sheet.marked and not apart)
    height = head + down * len(lengths) + foot
    figure = Figure(figsize=(width, height))
    if handles or heading:
        look: dict[str, Any] = {"frameon": False, "fontsize": "small", "borderaxespad": 0.1}
        title = style.plain(heading) or None
        figure.legend(handles=handles, title=title, loc="upper center", ncols=columns, **look)
    if foot:
        key = marks_key(result).replace(". ", ".\n")
        figure.text(0.5, 0.05 / height, key, ha="center", va="bottom", fontsize="x-small")
    if sheet.fitted:
        figure.set_layout_engine("constrained", rect=(0, 0, 1, 1 - head / height))
        return [[style.axis(figure.subplots())]]
    inner = np.array([_LEFT, _BELOW, across - _LEFT - _RIGHT, down - _BELOW - _ABOVE])
    inches = np.array([width, height] * 2)
    return [
        [
            style.axis(
                figure.add_axes(
                    (np.add(inner, [across * column, foot + down * row, 0, 0])) / inches
                )
            )
            for column in range(length)
        ]
        for row, length in reversed(list(enumerate(lengths[::-1])))
    ]


def _to_one_scale(row: list[Axes], bar: str) -> None:
    corners = np.vstack([ax.dataLim.get_points() for ax in row])
    limits = np.array([[ax.get_xlim(), ax.get_ylim()] for ax in row])
    for ax in row:
        if bar:
            ax.update_datalim(corners)
            frame(ax, bar)
        else:
            ax.set(xlim=(0, limits[:, 0].max()), ylim=(limits[:, 1].min(), limits[:, 1].max()))
