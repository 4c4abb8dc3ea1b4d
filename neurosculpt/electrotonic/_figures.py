"""Attenuation, backpropagation and the morphoelectrotonic transform (Kabaso et al. 2009)."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from neurosculpt._checks import choice
from neurosculpt._types import Floats
from neurosculpt.arbor import Arbor, Places, chosen_regions, on_sections
from neurosculpt.drawing import draw_arbor, frame, project, shading_from_table, strokes, style
from neurosculpt.electrotonic._change import computed_frequency

SYMBOLS = {"out": r"$L_\mathrm{out}$", "in": r"$L_\mathrm{in}$"}
_AMPLITUDE = "Peak above rest (mV)"


def plot_attenuation(
    summary: pd.DataFrame,
    segments: pd.DataFrame,
    arbor: Arbor,
    ax: Axes | None = None,
    *,
    kind: str = "distance",
    direction: str = "out",
    frequency: float | None = None,
    region: str | None = None,
    label: str | None = None,
    color: str | None = None,
    view: str = "xy",
    limits: tuple[float, float] | None = None,
) -> Axes:
    """`Attenuation.plot`."""
    choice("kind", kind, ("distance", "normalised", "frequency", "map"))
    column, symbol = f"l_{choice('direction', direction, SYMBOLS)}", SYMBOLS[direction]
    regions = chosen_regions(arbor, region)
    if kind == "frequency":
        return _plot_means(summary, ax, direction, regions, label, color)
    frequency = computed_frequency(summary, frequency)
    segments = segments[(segments["frequency_hz"] == frequency) & segments["region"].isin(regions)]
    title = f"{symbol} at {frequency:g} Hz"
    if kind == "map":
        shading = shading_from_table(arbor, segments, column, label=title, limits=limits)
        return draw_arbor(arbor, ax, shading=shading, view=view)
    ax = style.axis(ax)
    # Each result that is laid over others gets smaller dots, so that equal ones all stay visible.
    size = 7 if label is None else 28 / (1 + 3 * len(ax.collections) / len(regions))
    for index, name in enumerate(regions):
        rows = segments[segments["region"] == name]
        distance = rows["path_distance_um"].to_numpy()
        if kind == "normalised":
            distance = distance / _farthest_tip(arbor)[_places(arbor, rows).branch]
        ax.scatter(
            distance,
            rows[column],
            s=size,
            marker="o^"[index],
            alpha=0.6,
            linewidths=0,
            **style.series(name, label, color),
        )
    far = "Path distance (µm)" if kind == "distance" else "Path distance / that of the farthest tip"
    ax.set(xlabel=far, ylabel=title)
    style.legend(ax, markerscale=1.5, loc="upper left")
    return ax


def plot_backpropagation(
    summary: pd.DataFrame,
    profile: pd.DataFrame,
    segments: pd.DataFrame,
    waveform: pd.DataFrame,
    arbor: Arbor,
    ax: Axes | None = None,
    *,
    kind: str = "profile",
    region: str | None = None,
    view: str = "xy",
    limits: tuple[float, float] | None = None,
) -> Axes:
    """`Backpropagation.plot`."""
    choice("kind", kind, ("profile", "map", "waveform"))
    regions = chosen_regions(arbor, region)
    segments = segments[segments["region"].isin(regions)]
    if kind == "map":
        shading = shading_from_table(
            arbor, segments, "amplitude_mv", label=_AMPLITUDE, limits=limits
        )
        return draw_arbor(arbor, ax, shading=shading, view=view)
    ax = style.axis(ax)
    if kind == "waveform":
        ax.plot(waveform["t_ms"], waveform["v_mv"], color=style.INK)
        ax.set(xlabel="Time (ms)", ylabel="Somatic voltage (mV)")
        return ax
    for name in regions:
        colour = style.REGION_COLOURS[name]
        traces = _along_branches(arbor, segments[segments["region"] == name])
        ax.add_collection(LineCollection(traces, colors=colour, linewidths=0.5, alpha=0.45))
        own = profile[profile["region"] == name]
        area = summary.set_index("region").loc[name, "nbp_area_mv"]
        # The profile gives the middles of bins; the outermost two reach the region's ends.
        edges = arbor.edges
        near, far = (path[edges.region == name] for path in (edges.path, edges.path + edges.length))
        distance = np.concatenate([[near.min()], own["path_distance_um"], [far.max()]])
        amplitude = np.pad(own["amplitude_mv"], 1, mode="edge")
        ax.fill_between(distance, amplitude, color=colour, alpha=0.15, linewidth=0)
        ax.plot(distance, amplitude, color=colour, label=f"{name}: NBParea {area:.1f} mV")
    ax.set(xlabel="Path distance (µm)", ylabel=_AMPLITUDE)
    faded = summary["nbp_area_mv"].min() < 0.7 * segments["amplitude_mv"].max()
    style.legend(ax, loc="upper right" if faded else "lower left")
    return ax


def plot_transform(
    arbor: Arbor, direction: str, frequency_hz: float, ax: Axes | None = None, *, view: str = "xy"
) -> Axes:
    """Draw the tree with its lengths in units of L, and a scale bar in those units (Fig. 5).

    Axes that share x and y show several transforms at one scale.
    """
    pieces = strokes(arbor)
    pieces = pieces[arbor.region[pieces.section] != "soma"]
    ends = [project(arbor, rows[:, :3], view) for rows in (pieces.start, pieces.end)]
    ax = style.axis(ax, (5.6, 5.6))
    lines = LineCollection(
        list(np.stack(ends, axis=1)),
        colors=[style.REGION_COLOURS[region] for region in arbor.region[pieces.section]],
        linewidths=np.clip(0.8 * pieces.start[:, 3], 0.5, 2.5),
        capstyle="round",
    )
    ax.add_collection(lines)
    ax.plot(*project(arbor, arbor.centre[None], view).T, "o", color=style.INK, markersize=3)
    ax.set_title(f"{SYMBOLS[direction]} at {frequency_hz:g} Hz")
    return frame(ax, "L = {:g}")


def _plot_means(
    summary: pd.DataFrame,
    ax: Axes | None,
    direction: str,
    regions: tuple[str, ...],
    label: str | None,
    color: str | None,
) -> Axes:
    ax = style.axis(ax)
    for name, line in zip(regions, ("o-", "^--"), strict=False):
        rows = summary[summary["region"] == name].sort_values("frequency_hz")
        ax.plot(
            rows["frequency_hz"], rows[f"l_{direction}"], line, **style.series(name, label, color)
        )
    ax.set(xlabel="Frequency (Hz)", ylabel=f"Mean {SYMBOLS[direction]}")
    style.legend(ax, loc="upper left")
    return ax


def _places(arbor: Arbor, segments: pd.DataFrame) -> Places:
    return on_sections(arbor, pd.Index(arbor.names).get_indexer(segments["section"]), segments["x"])


def _farthest_tip(arbor: Arbor) -> Floats:
    """For each branch, the path distance of the farthest tip that it leads to."""
    branches = arbor.branches
    far = np.maximum(branches.path + branches.length, 1e-9)
    for branch in np.flatnonzero(branches.parent >= 0)[::-1]:
        far[branches.parent[branch]] = max(far[branches.parent[branch]], far[branch])
    return far


def _along_branches(arbor: Arbor, segments: pd.DataFrame) -> list[Floats]:
    """Each branch's distances and amplitudes, starting from its parent's last segment."""
    rows = segments.assign(branch=_places(arbor, segments).branch).sort_values("path_distance_um")
    traces: dict[int, Floats] = {}
    for branch, own in rows.groupby("branch"):
        before = traces.get(arbor.branches.parent[branch], np.empty((0, 2)))[-1:]
        traces[branch] = np.vstack([before, own[["path_distance_um", "amplitude_mv"]]])
    return list(traces.values())
