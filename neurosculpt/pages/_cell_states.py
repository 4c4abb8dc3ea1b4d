"""What a report draws of a cell at one moment, and the pictures of its anatomy."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from neurosculpt.anatomy import plot_sholl, sholl
from neurosculpt.arbor import Arbor, on_shaft
from neurosculpt.cell import plot_change
from neurosculpt.drawing import draw_arbor, style
from neurosculpt.pages._methods import describe_membrane
from neurosculpt.pages._page import Gallery, optional, panel
from neurosculpt.pages._view import view_as_html

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from neurosculpt.cell import Cell
    from neurosculpt.clustering.c_scores import SpineClusters
    from neurosculpt.clustering.k import KFunction
    from neurosculpt.studies import Readout

DRAWING = (3.9, 4.0)
SIMULATIONS = 5000
K_REACH_UM = 10


@dataclass
class CellState:
    """A cell under a `label` such as "Unedited". What it cannot have is None, or left out.

    `results` are those of the analyses that a report draws, by their readouts.
    """

    name: str
    label: str
    arbor: Arbor
    membrane: str = ""
    simulated_spines: int = 0
    sholl: pd.DataFrame | None = None
    results: dict[tuple[str, str], Any] = field(default_factory=dict)
    clusters: SpineClusters | None = None
    k: KFunction | None = None
    view: str | None = None


def measure_state(
    cell: Cell,
    label: str,
    readouts: Sequence[Readout],
    seed: int,
    *,
    simulated_too: bool,
    view: bool,
) -> CellState:
    """Measure all that is drawn. Simulated spines are tested for clusters only if asked."""
    spines = cell.spines
    spines = spines[~on_shaft(spines)]
    simulated = int(spines["simulated"].eq(True).sum()) if "simulated" in spines else 0
    state = CellState(cell.name, label, cell.arbor, describe_membrane(cell), simulated)
    for readout in readouts:
        with optional(f"the pictures of {readout.analysis.replace('_', ' ')}"):
            if readout.record.drawn and (result := readout.run(cell)) is not None:
                state.results[readout.analysis, readout.name] = result
    if state.arbor.regions:
        with optional("a Sholl profile"):
            state.sholl = sholl(cell, step=20, distance="path")
    if len(spines) > simulated * (not simulated_too):
        from neurosculpt.clustering.c_scores import spine_clusters
        from neurosculpt.clustering.k import k_function

        with optional("the spine clusters"):
            state.clusters = spine_clusters(
                cell, simulations=SIMULATIONS, seed=seed, thresholds=0.9
            )
        with optional("the K function"):
            state.k = k_function(cell, K_REACH_UM, intensity="fit", seed=seed)
    if view:
        state.view = view_as_html(
            cell, next((each for each in state.results.values() if hasattr(each, "segments")), None)
        )
    return state


def anatomy_pictures(states: Sequence[CellState]) -> Gallery:
    """The first state's cell, what became of it in the later ones, and their Sholl profiles."""
    first, pictures = states[0], []
    with optional("a drawing of the cell"):
        for each in states:
            draw = partial(plot_change, first.arbor, each.arbor, view="upright")
            caption = f"{each.label}: {each.arbor.edges.length.sum():,.0f} µm of dendrite."
            pictures.append(
                panel(partial(_regions, each.arbor) if each is first else draw, caption, DRAWING)
            )
    if any(each.sholl is not None for each in states):
        pictures.append(panel(partial(_profiles, states), "Length in each 20 µm of path distance."))
    return Gallery(pictures)


def _regions(arbor: Arbor, ax: Axes) -> None:
    draw_arbor(arbor, ax, view="upright")
    for region in arbor.regions:
        ax.plot([], [], color=style.REGION_COLOURS[region], label=region)
    style.legend(ax, loc="lower left", bbox_to_anchor=(1, 0), borderaxespad=0)


def _profiles(states: Sequence[CellState], ax: Axes) -> None:
    tables = {
        each.label.partition(" (")[0]: each.sholl for each in states if each.sholl is not None
    }
    if len(tables) == 1:
        plot_sholl(next(iter(tables.values())), ax=ax, measure="length_um")
        return
    for (label, table), line in zip(tables.items(), (":", "-", "--"), strict=False):
        for region, rows in table.groupby("region"):
            middle = (rows["r_inner_um"] + rows["r_outer_um"]) / 2
            ax.plot(middle, rows["length_um"], line, color=style.REGION_COLOURS[region], lw=1.2)
        ax.plot([], [], line, color=style.INK, label=label.lower())
    style.axis(ax).set(xlabel="Path distance (µm)", ylabel="Length (µm)", xlim=0, ylim=0)
    style.legend(ax)
