"""Signals as pictures: maps on the cell, maps of their change, and voltage traces."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd

from neurosculpt.electrotonic import change_by_place, round_limit
from neurosculpt.pages._cell_states import DRAWING, CellState
from neurosculpt.pages._page import Gallery, Picture, Section, optional, panel

_ATTENUATION = (
    "L is the natural logarithm of the voltage attenuation, and has no unit: where L is 1, a "
    "signal has fallen to 37% of its size. L_out is for signals from the soma, and L_in for those "
    "to it."
)
_BACKPROPAGATION = (
    "Each place shows how much of a somatic spike arrives there. NBParea is the mean height of the "
    "shaded profile."
)
# The columns that are mapped, with their captions.
_MAPS = {
    "attenuation": {"l_out": "L_out, from the soma", "l_in": "L_in, to the soma"},
    "backpropagation": {"amplitude_mv": "The backpropagating spike"},
    "epsp_map": {"epsp_soma_mv": "The EPSP at the soma", "epsp_local_mv": "The local EPSP"},
}
# Each analysis's heading, its stimulus and that option of its plot, and the kind of its curve.
_TRACES = {
    "firing": ("Firing", "currents", "f-I"),
    "synaptic_drive": ("Synaptic drive", "rates", "curve"),
}


def map_sections(state: CellState) -> list[Section]:
    """The maps and profiles of one cell."""
    sections = []
    for (analysis, _), result in state.results.items():
        if analysis == "attenuation":
            pictures = [
                each
                for way in ("out", "in")
                for each in _views(result, f"L_{way}", ("distance", "frequency"), direction=way)
            ]
            sections.append(Section("Attenuation", [_ATTENUATION, Gallery(pictures)]))
        elif analysis == "backpropagation":
            pictures = _views(result, "The spike's height", ("profile",))
            sections.append(Section("Backpropagation", [_BACKPROPAGATION, Gallery(pictures)]))
        elif analysis == "epsp_map":
            pictures = _views(result, "The EPSP at the soma", ("distance",))
            sections.append(Section("EPSPs", [Gallery(pictures)]))
    return sections


def change_maps(states: Sequence[CellState], frequency: float | None) -> list[Any]:
    """Each map's change from the first state, on one diverging scale for all the later ones."""
    rows: dict[str, list[Picture]] = {}
    for key, before in states[0].results.items():
        later = {each.label: each.results[key] for each in states[1:] if key in each.results}
        for column, words in _MAPS.get(key[0], {}).items() if later else ():
            hertz = None
            if key[0] == "attenuation":
                known = before.summary["frequency_hz"].tolist()
                hertz = frequency if frequency in known else min(known)
                words += f", at {hertz:g} Hz"
            with optional("the maps of the change"):
                changes = [change_by_place(before, each, column, hertz) for each in later.values()]
                limit = round_limit(pd.concat(changes)["change_percent"])
                options = {"measure": column, "frequency": hertz, "limit": limit, "view": "upright"}
                for label, each in later.items():
                    draw = partial(each.plot_change, before, **options)
                    rows.setdefault(label, []).append(panel(draw, f"{words}.", DRAWING))
    text = (
        "These maps show how much the signal changes at each place that is left. Red is more, blue "
        "is less, and lost dendrite is faint."
    )
    text += f" {_ATTENUATION}" * any(key[0] == "attenuation" for key in states[0].results)
    return [text] * bool(rows) + [Gallery(each, f"{label}:") for label, each in rows.items()]


def trace_sections(
    states: Sequence[CellState], which: str = "", curves: Mapping[str, list[Picture]] | None = None
) -> list[Section]:
    """The somatic voltage in each state, beside the `curves` by analysis or the cell's own."""
    sections = []
    for analysis, (title, stimulus, curve) in _TRACES.items():
        traces, own = [], []
        for state in states:
            for result in (each for key, each in state.results.items() if key[0] == analysis):
                levels = result.summary.iloc[:, 0].tolist()
                # More than four traces would be too small to read.
                shown = {stimulus: levels[:: -(-len(levels) // 4)]}
                traces.append(
                    panel(partial(result.plot, kind="traces", **shown), f"{state.label}.")
                )
                if curves is None:
                    own.append(panel(partial(result.plot, kind=curve), "The input–output curve."))
        parts = [Gallery((curves or {}).get(analysis, own))]
        parts.append(Gallery(traces, f"The voltage at the soma. {which}".strip()))
        if parts := [each for each in parts if each.pictures]:
            sections.append(Section(title, [*parts]))
    return sections


def _views(result: Any, name: str, kinds: Sequence[str], **options: Any) -> list[Picture]:
    pictures = []
    with optional("the maps on the cell"):
        draw = partial(result.plot, kind="map", view="upright", **options)
        pictures.append(panel(draw, f"{name} on the cell.", DRAWING))
    return pictures + [
        panel(
            partial(result.plot, kind=kind, **options),
            f"{name} against {kind.replace('profile', 'distance')}.",
        )
        for kind in kinds
    ]
