"""The report on one cell."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from neurosculpt._errors import counted
from neurosculpt._types import FilePath
from neurosculpt.arbor import on_shaft
from neurosculpt.cell import Cell, correction_of, is_passive, unedited_arbor
from neurosculpt.pages import _methods
from neurosculpt.pages._cell_states import CellState, anatomy_pictures, measure_state
from neurosculpt.pages._page import Page, Section, as_text, optional, table
from neurosculpt.pages._signal_sections import map_sections, trace_sections
from neurosculpt.pages._spine_section import clustering_methods, clustering_section
from neurosculpt.studies import (
    ANALYSES,
    EDITS,
    STANDARD,
    Context,
    Key,
    Readouts,
    read_measures,
    row_labels,
    software_versions,
    values_table,
)


def cell_page(
    cell: Cell, seed: int, waveform: FilePath | pd.DataFrame | None, measures: Any, view: bool
) -> Page:
    """The cell as it is now. If it has been edited, the drawings show how."""
    edits = [edit for edit in cell.history if not EDITS[edit.name].sets_up]
    readouts = _readouts(cell, seed, waveform, measures)
    label = "Edited" if edits else cell.name
    state = measure_state(cell, label, readouts.built_in, seed, simulated_too=True, view=view)
    values = _values(cell, readouts, state)
    before = [CellState(cell.name, "Unedited", unedited_arbor(cell))] if edits else []
    sections = [
        Section("The cell", [anatomy_pictures([*before, state])]),
        *trace_sections([state]),
        *map_sections(state),
        *clustering_section([state]),
        Section("Tables", _tables(values)),
    ]
    steps = [
        _methods.edit(edit.name, edit.arguments | {"seed": edit.seed})
        for edit in cell.history
        if edit.name not in ("correct_for_spines", "build_spines")
    ]
    correction = correction_of(cell)
    model = [
        f"The morphology was read from {cell.source.name}." if cell.source else "",
        _methods.in_order(steps),
        state.membrane,
        _methods.spine_correction(
            *((correction.method, correction.area) if correction else [None])
        ),
    ]
    methods = [
        " ".join(filter(None, model)),
        _methods.measured(readouts.to_json()),
        *clustering_methods([state]),
        _methods.software(software_versions()),
    ]
    lead = _lead(values)
    summary = _summary(cell, state.simulated_spines, len(edits))
    return Page(
        "Cell", cell.name, summary, sections, methods=methods, findings=lead, view=state.view
    )


def _readouts(
    cell: Cell, seed: int, waveform: FilePath | pd.DataFrame | None, measures: Any
) -> Readouts:
    """An active cell's usual measures include its firing."""
    if measures is not None:
        return read_measures(measures, waveform=waveform).fixed_on(cell, Context(seed))
    readouts = read_measures(STANDARD, waveform=waveform)
    if not all(map(is_passive, cell.all)):
        with optional("the cell's firing"):
            firing = read_measures("firing").fixed_on(cell, Context(seed))
            readouts.built_in.extend(firing.built_in)
    return readouts


def _summary(cell: Cell, simulated: int, edits: int) -> str:
    arbor = cell.arbor
    lengths = [
        f"{arbor.length[arbor.region == region].sum():,.0f} µm of {region} dendrite"
        for region in arbor.regions
    ]
    spines = counted(
        int((~on_shaft(cell.spines)).sum()), "spine"
    ) + f" ({simulated:,} simulated)" * (simulated > 0)
    after = f", after {counted(edits, 'edit')}" * (edits > 0)
    return f"A neuron with {_methods.listed([*lengths, spines])}{after}."


def _values(cell: Cell, readouts: Readouts, state: CellState) -> pd.DataFrame:
    found: dict[Key, float] = {}
    for readout in readouts.built_in:
        if readout.record.drawn:
            found |= readout.values_in(state.results.get((readout.analysis, readout.name)), cell)
            continue
        with optional(f"the table of {readout.analysis.replace('_', ' ')}"):
            found |= readout.values(cell)
    values = values_table(found | readouts.own_values(cell)).dropna(subset="value")
    return values.assign(Measure=row_labels(values))


def _lead(values: pd.DataFrame) -> list[str]:
    """The few numbers that a reader looks for first."""
    first = values[values["frequency_hz"].fillna(0) == 0].groupby("measure")

    def by_region(measure: str, form: Callable[[float], str]) -> str:
        rows = first.get_group(measure)
        return _methods.listed(
            f"{form(v)} ({r})" for v, r in zip(rows["value"], rows["region"], strict=True)
        )

    sentences = []
    if "input_resistance_mohm" in first.groups:
        resistance = first.get_group("input_resistance_mohm")["value"].iloc[0]
        sentences.append(f"The input resistance is {as_text(resistance)} MΩ.")
    if "l_in" in first.groups:
        left = by_region("l_in", lambda mean: f"{100 * np.exp(-mean):.2g}%")
        sentences.append(f"Of a steady voltage at a typical place, {left} reach the soma.")
    if "nbp_area_mv" in first.groups:
        heights = by_region("nbp_area_mv", lambda mv: f"{mv:.3g} mV")
        sentences.append(f"A somatic spike spreads back with a mean height of {heights}.")
    return sentences


def _tables(values: pd.DataFrame) -> list:
    """A row for each measure and a column for each region."""
    anatomical = values["measure"].isin(ANALYSES["morphometry"].measures).to_numpy()
    captions = ("Anatomy, without any spine correction.", "Signals. L_out and L_in have no unit.")
    return [
        table(_by_region(values[rows]), caption, folded=True)
        for rows, caption in zip((anatomical, ~anatomical), captions, strict=True)
        if np.any(rows)
    ]


def _by_region(values: pd.DataFrame) -> pd.DataFrame:
    wide = values.pivot_table("value", "Measure", "region", sort=False)
    return wide.rename(columns=str.capitalize).reset_index()
