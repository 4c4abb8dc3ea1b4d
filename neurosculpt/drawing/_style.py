"""The look that all figures share. Nothing here touches matplotlib's global settings."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from neurosculpt._errors import InputError

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
INK = "#222222"
MUTED = "#A8A8A8"
BAND = "#E4E4E4"
# Wine, since a drawing of what was removed often stands beside one of the regions.
REMOVED = "#882255"
ADDED = "#009E73"
REGION_COLOURS = {"apical": "#D55E00", "basal": "#0072B2", "soma": INK, "axon": MUTED}
PART_COLOURS = {"tuft": "#CC79A7", "oblique": "#009E73", "trunk": "#D55E00", "basal": "#0072B2"}
# Blue for less and red for more. Its middle is grey, so that an unchanged place still shows.
DIVERGING = "coolwarm"
LOST = "#EBEBEB"
COLOUR_MAP = "viridis"
PANEL_INCHES = (4.4, 3.3)


def axis(ax: Axes | None = None, size: tuple[float, float] = (5.6, 4.2)) -> Axes:
    """`ax`, or that of a new pyplot figure of `size` inches, in the shared look."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=size, layout="constrained")[1]
    if not isinstance(ax, Axes):
        raise InputError(
            f"ax is a {type(ax).__name__}; give one matplotlib Axes, or None for a new figure."
        )
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def panels(
    rows: int = 1, columns: int = 1, size: tuple[float, float] = PANEL_INCHES, **options: Any
) -> tuple[Figure, Any]:
    """A figure for a file, unknown to pyplot, and its 2-D array of axes of `size` inches each."""
    figure = Figure(figsize=(size[0] * columns, size[1] * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def plain(text: object) -> str:
    """A user's own name as a label: "$" starts no formula, and "_" hides no legend entry."""
    label = str(text).replace("$", r"\$")
    return f" {label}" if label.startswith("_") else label


def series(region: str, label: str | None, color: str | None) -> dict[str, Any]:
    """The colour and the legend entry of a region's line, with those that a user gave."""
    return {
        "color": color or REGION_COLOURS[region],
        "label": region if label is None else f"{plain(label)}, {region}",
    }


def include_origin(ax: Axes) -> None:
    """Show zero on both axes, and leave them free to grow with what is drawn later."""
    ax.update_datalim([(0, 0)])
    ax.autoscale_view()


def legend(ax: Axes, **options: Any) -> None:
    """A legend without a frame, if anything has a label."""
    if "handles" in options or ax.get_legend_handles_labels()[0]:
        ax.legend(**{"frameon": False, "fontsize": "small", **options})


def say(ax: Axes, message: str) -> Axes:
    """Put a message in place of a plot that has nothing to show."""
    ax.text(0.5, 0.5, message, transform=ax.transAxes, ha="center", va="center", color="#666666")
    ax.set(xticks=[], yticks=[])
    return ax


def scale_bar(ax: Axes, label: str = "{:g} µm") -> None:
    """Replace the axes of a drawing with a bar of a round length, which `label` formats."""
    from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

    most = max(np.ptp(ax.get_xlim()), np.ptp(ax.get_ylim())) / 4
    decade = 10 ** np.floor(np.log10(most))
    length = decade * max(digit for digit in (1, 2, 5) if digit * decade <= most * (1 + 1e-9))
    for earlier in [artist for artist in ax.artists if isinstance(artist, AnchoredSizeBar)]:
        earlier.remove()
    bar = AnchoredSizeBar(
        ax.transData,
        length,
        label.format(length),
        "upper left",
        bbox_to_anchor=(0, 0),
        bbox_transform=ax.transAxes,
        frameon=False,
        color=INK,
        size_vertical=length / 60,
        sep=3,
        fontproperties={"size": "small"},
    )
    ax.add_artist(bar).set_clip_on(False)
    ax.set_axis_off()
