"""The report on one cell."""

from __future__ import annotations

import numpy as np
import pandas as pd

from neurosculpt._defaults import FREQUENCIES
from neurosculpt._errors import counted
from neurosculpt._types import FilePath
from neurosculpt.cell import Cell, correction_of, is_passive, mechanisms, unedited_arbor
from neurosculpt.pages import _methods
from neurosculpt.pages._cell_states import (
    drawings,
    measure_state,
    sholl_profiles,
    signal_sections,
    state_methods,
)
from neurosculpt.pages._page import Gallery, Page, Section, optional, table
from neurosculpt.studies import (
    ANALYSES,
    EDITS,
    STANDARD,
    Key,
    Readouts,
    label_of,
    read_measures,
    software_versions,
    values_table,
)


def cell_page(cell: Cell, seed: int, waveform: FilePath | pd.DataFrame | None) -> Page:
    """The cell as it is now. If it has been edited, the drawings show how."""
    edits = [edit for edit in cell.history if not EDITS[edit.name].sets_up]
    before = unedited_arbor(cell) if edits else None
    state = measure_state(cell, "Edited" if edits else cell.name, FREQUENCIES, waveform, seed)
    if before is None:
        drawn = drawings(state.arbor, state.label, [])
    else:
        drawn = drawings(before, "Unedited", [state])
    readouts = read_measures(STANDARD, waveform=waveform)
    anatomy = Gallery(drawn.pictures + sholl_profiles([state]))
    sections = [Section("The cell", [anatomy]), Section("Measures", _tables(cell, readouts))]
    steps = [_methods.edit(edit.name, edit.arguments | {"seed": edit.seed}) for edit in edits]
    correction = correction_of(cell)
    model = [
        f"The morphology was read from {cell.source.name}." if cell.source else "",
        _methods.in_order(steps),
        describe_membrane(cell),
        _methods.spine_correction(
            *((correction.method, correction.area) if correction else [None])
        ),
    ]
    methods = [
        " ".join(filter(None, model)),
        _methods.measured(readouts.to_json()),
        *state_methods([state]),
        _methods.software(software_versions()),
    ]
    summary = _summary(cell, state.simulated_spines, len(edits))
    return Page("Cell", cell.name, summary, sections + signal_sections([state]), methods=methods)


def describe_membrane(cell: Cell) -> str:
    """A live cell's membrane, read from its sections."""
    sections = cell.all
    names = sorted({name for each in sections for name in mechanisms(each) if "_ion" not in name})
    segments = [segment for section in sections for segment in section]
    parts = [
        _span("Ra", [section.Ra for section in sections], "Ω·cm"),
        _span("Cm", [segment.cm for segment in segments], "µF/cm²"),
    ]
    leaky = [segment for segment in segments if getattr(segment, "g_pas", 0) > 0]
    if leaky:
        parts.insert(0, _span("Rm", [1 / segment.g_pas for segment in leaky], "Ω·cm²"))
        parts.append(_span("a leak reversing at", [segment.e_pas for segment in leaky], "mV"))
    passive = all(map(is_passive, sections))
    kind = "was passive" if passive else f"had the mechanisms {_methods.listed(names)}"
    return f"The membrane {kind}, with {_methods.listed(parts)}, in {len(segments):,} segments."


def _span(name: str, values: list[float], unit: str) -> str:
    ends = dict.fromkeys(f"{value:,g}".replace("-", "−") for value in (min(values), max(values)))
    return f"{name} {' to '.join(ends)} {unit}"


def _summary(cell: Cell, simulated: int, edits: int) -> str:
    arbor = cell.arbor
    lengths = [
        f"{arbor.length[arbor.region == region].sum():,.0f} µm of {region} dendrite"
        for region in arbor.regions
    ]
    spines = counted(len(cell.spines), "spine") + f" ({simulated:,} simulated)" * (simulated > 0)
    after = f", after {counted(edits, 'edit')}" * (edits > 0)
    return f"A neuron with {_methods.listed([*lengths, spines])}{after}."


def _tables(cell: Cell, readouts: Readouts) -> list:
    """A row for each measure and a column for each region."""
    found: dict[Key, float] = {}
    for readout in readouts.built_in:
        with optional(f"the table of {readout.analysis.replace('_', ' ')}"):
            found |= readout.values(cell)
    values = values_table(found).dropna(subset="value")
    values["Measure"] = list(map(label_of, values["measure"], values["frequency_hz"]))
    anatomical = values["measure"].isin(ANALYSES["morphometry"].measures).to_numpy()
    captions = ("Anatomy, without any spine correction.", "Signals. L_out and L_in have no unit.")
    return [
        table(_by_region(values[rows]), caption)
        for rows, caption in zip((anatomical, ~anatomical), captions, strict=True)
        if np.any(rows)
    ]


def _by_region(values: pd.DataFrame) -> pd.DataFrame:
    wide = values.pivot_table("value", "Measure", "region", sort=False)
    return wide.rename(columns=str.capitalize).reset_index()
