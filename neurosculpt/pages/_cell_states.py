"""The sections that show one cell, or the same cell before and after an edit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from neurosculpt._types import FilePath
from neurosculpt.anatomy import plot_sholl, sholl
from neurosculpt.arbor import Arbor
from neurosculpt.cell import plot_change
from neurosculpt.clustering.c_scores import SpineClusters, spine_clusters
from neurosculpt.drawing import draw_arbor, frame, style
from neurosculpt.electrotonic import Attenuation, Backpropagation, attenuation, backpropagation
from neurosculpt.pages import _methods
from neurosculpt.pages._page import Gallery, Picture, Section, optional, panel, table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from neurosculpt.cell import Cell

_DRAWING = (3.9, 4.0)
# It keeps the maps out of the colour scale's pale end.
_HEADROOM = 1.1
_SIMULATIONS = 5000
_SHOLL_AXES = ("r_outer_um", "length_um")
_CLUSTER_HEADERS = {
    "branch_class": "Branches",
    "branches": "Tested",
    "highly_clustered": "Highly clustered",
    "expected": "Expected by chance",
    "p": "P (binomial)",
    "too_sparse": "Too sparse to test",
}


@dataclass
class CellState:
    """A cell at one moment, under a `label` such as "Unedited". What it cannot have is None."""

    label: str
    arbor: Arbor
    simulated_spines: int
    sholl: pd.DataFrame | None = None
    attenuation: Attenuation | None = None
    backpropagation: Backpropagation | None = None
    clusters: SpineClusters | None = None


def measure_state(
    cell: Cell,
    label: str,
    frequencies: Sequence[float],
    waveform: FilePath | pd.DataFrame | None,
    seed: int,
) -> CellState:
    """Measure all that the sections show."""
    spines = cell.spines
    simulated = int(spines["simulated"].eq(True).sum()) if "simulated" in spines else 0
    state = CellState(label, cell.arbor, simulated)
    if not state.arbor.regions:
        return state
    with optional("a Sholl profile"):
        state.sholl = sholl(cell, step=20, distance="path")
    with optional("the attenuation"):
        state.attenuation = attenuation(cell, frequencies)
    with optional("the backpropagation"):
        state.backpropagation = backpropagation(cell, waveform)
    if not spines.empty:
        with optional("the spine clusters"):
            state.clusters = spine_clusters(
                cell, simulations=_SIMULATIONS, seed=seed, thresholds=0.9
            )
    return state


def drawings(first: Arbor, label: str, later: Sequence[CellState]) -> Gallery:
    """The cell, and what became of it in each of the `later` states."""
    pictures = []
    with optional("a drawing of the cell"):
        pictures.append(panel(partial(_draw_regions, first), f"{label}: {_size(first)}.", _DRAWING))
        for each in later:
            draw = partial(plot_change, first, each.arbor, view="upright")
            pictures.append(panel(draw, f"{each.label}: {_size(each.arbor)}.", _DRAWING))
    return Gallery(pictures)


def sholl_profiles(states: Sequence[CellState]) -> list[Picture]:
    """Dendritic length against path distance, on the same axes."""
    tables = {each.label: each.sholl for each in states if each.sholl is not None}

    def draw(profile: pd.DataFrame, ax: Axes) -> None:
        far, most = (max(t[name].max() for t in tables.values()) for name in _SHOLL_AXES)
        plot_sholl(profile, ax, measure="length_um").set(xlim=(0, far), ylim=(0, 1.05 * most))

    return [
        panel(partial(draw, profile), f"{label}: length in each 20 µm of path distance.")
        for label, profile in tables.items()
    ]


def signal_sections(states: Sequence[CellState]) -> list[Section]:
    """Attenuation, backpropagation and clustering, as far as the states have them."""
    sections = (_attenuation(states), _backpropagation(states), _clustering(states))
    return [section for section in sections if section is not None]


def state_methods(states: Sequence[CellState]) -> list[str]:
    seeds = [each.clusters.seed for each in states if each.clusters]
    return [_methods.clustering(_SIMULATIONS, seeds[0])] if seeds else []


def _draw_regions(arbor: Arbor, ax: Axes) -> None:
    draw_arbor(arbor, ax, view="upright")
    for region in arbor.regions:
        ax.plot([], [], color=style.REGION_COLOURS[region], label=region)
    style.legend(ax, loc="lower left", bbox_to_anchor=(1, 0), borderaxespad=0)


def _size(arbor: Arbor) -> str:
    return f"{arbor.edges.length.sum():,.0f} µm of dendrite"


def _maps(
    results: dict[str, Attenuation] | dict[str, Backpropagation], **options: object
) -> list[Picture]:
    """Maps in the first one's frame, so that a smaller cell looks smaller."""
    pictures = []
    boxes = []

    def draw(result: Attenuation | Backpropagation, ax: Axes) -> None:
        result.plot(ax, kind="map", view="upright", **options)
        boxes.append(ax.dataLim.get_points().copy())
        ax.update_datalim(boxes[0])
        frame(ax)

    with optional("the maps on the cell"):
        pictures = [
            panel(partial(draw, each), f"{label}.", _DRAWING) for label, each in results.items()
        ]
    return pictures


def _attenuation(states: Sequence[CellState]) -> Section | None:
    results = {each.label: each.attenuation for each in states if each.attenuation}
    if not results:
        return None
    segments = pd.concat(result.segments for result in results.values())
    lowest = segments["frequency_hz"].min()
    parts: list = [
        "L is the natural logarithm of the voltage attenuation, and has no unit: where L is 1, a "
        "signal has fallen to 37% of its size."
    ]
    for direction, way in (("out", "from the soma"), ("in", "to the soma")):
        most = segments.loc[segments["frequency_hz"] == lowest, f"l_{direction}"].max()
        pictures = _maps(results, direction=direction, limits=(0, _HEADROOM * most))
        if len(results) == 1 or not pictures:
            label, result = list(results.items())[-1]
            for kind in ("distance", "frequency"):
                draw = partial(result.plot, kind=kind, direction=direction)
                pictures.append(panel(draw, f"{label}: L_{direction} against {kind}."))
        parts.append(Gallery(pictures, f"Attenuation {way}, L_{direction}, at {lowest:g} Hz."))
    return Section("Attenuation", parts)


def _backpropagation(states: Sequence[CellState]) -> Section | None:
    results = {each.label: each.backpropagation for each in states if each.backpropagation}
    if not results:
        return None
    segments = pd.concat(result.segments for result in results.values())
    far, most = segments[["path_distance_um", "amplitude_mv"]].max()

    def profile(result: Backpropagation, ax: Axes) -> None:
        result.plot(ax).set(xlim=(0, 1.02 * far), ylim=(0, 1.15 * most))

    maps = _maps(results, limits=(0, _HEADROOM * most))
    profiles = [
        panel(partial(profile, result), f"{label}: each branch, and their mean.")
        for label, result in results.items()
    ]
    text = (
        "The soma is clamped to a spike, and each place shows how much of it arrives. NBParea is "
        "the mean height of the shaded profile."
    )
    galleries = (
        [Gallery(maps), Gallery(profiles)] if len(results) > 1 else [Gallery(maps + profiles)]
    )
    return Section("Backpropagation", [text, *galleries])


def _clustering(states: Sequence[CellState]) -> Section | None:
    results = {each.label: each.clusters for each in states if each.clusters}
    if not results:
        return None
    text = (
        "A branch is highly clustered if more of its spines lie in clusters than in 90% of random "
        "copies (C-score above 0.9). One branch in ten does so by chance."
    )
    if any(each.simulated_spines for each in states):
        text += " Spines that are simulated, as some or all of these are, hold no real clustering."
    summary = pd.concat({label: each.summary for label, each in results.items()}, names=["Cell"])
    summary = summary[list(_CLUSTER_HEADERS)].rename(columns=_CLUSTER_HEADERS).reset_index("Cell")
    label, first = next(iter(results.items()))
    caption = f"{label}: spines and their clusters on the dendrogram."
    parts: list = [text, Gallery([panel(first.plot, caption, (9, 6))])]
    several = len(results) > 1
    if several:
        totals = summary[summary["Branches"] == "all"].drop(columns="Branches")
        parts.append(table(totals, "Counts of branches."))
    by_class = summary if several else summary.drop(columns="Cell")
    parts.append(table(by_class, "Counts of branches, by class.", folded=several))
    return Section("Spine clustering", parts)
