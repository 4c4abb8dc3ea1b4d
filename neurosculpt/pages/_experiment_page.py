"""The report on an experiment: the finding first, then the pictures, and the tables folded."""

from __future__ import annotations

from contextlib import suppress
from functools import partial

import pandas as pd

from neurosculpt._errors import InputError, counted
from neurosculpt.pages import _methods
from neurosculpt.pages._cell_states import CellState, anatomy_pictures, measure_state
from neurosculpt.pages._experiment_methods import experiment_methods
from neurosculpt.pages._experiment_tables import all_tables
from neurosculpt.pages._findings import findings, treatment
from neurosculpt.pages._page import Gallery, Page, Picture, Section, as_text, optional, panel
from neurosculpt.pages._signal_sections import change_maps, trace_sections
from neurosculpt.pages._spine_section import clustering_methods, clustering_section
from neurosculpt.studies import (
    ANALYSES,
    CONTROL,
    UNEDITED,
    Experiment,
    Factor,
    Readout,
    at_one_place,
    headline_rows,
    keys_of,
    overview_size,
    revisiting,
    row_labels,
    rows_with,
    stored_analyses,
)

_TWO_FIGURES = (
    " A mean over dendrite is shown twice. The filled mark is for all the dendrite that each cell "
    "has, so it also moves when far dendrite is lost. The open mark is for only the places that "
    "both cells have, and shows how the signal itself changes."
)


def experiment_page(result: Experiment, view: bool) -> Page:
    design, name = result._design, result.manifest["cell"]["name"]
    # One cell stands for several in the pictures. Builders' models are not kept.
    kept = [each for each in result._by_cell.values() if each._reload or each._live]
    shown = next(iter(kept), None) if result._by_cell else result
    states = _states(shown, view) if shown else []
    which = f"One replicate{f' of {states[0].name}' * bool(result._by_cell)}" if states else ""
    sections = [_overview(result)] if result.effects["n"].any() else []
    sections += trace_sections(states, f"{which}.", _curves(result))
    if states:
        text = f"{which}, with {treatment(design)}."
        hertz = at_one_place(design, result.effects, result.effects)["frequency_hz"].max()
        parts: list = [text, anatomy_pictures(states), *change_maps(states, hertz)]
        sections.append(Section("Where the cell changes", parts))
    sections += [_doses(result)] if result.effects["n"].any() else []
    sections += [*clustering_section(states), all_tables(result)]
    methods = experiment_methods(result, states[0].membrane if states else "")
    if states and (count := states[0].simulated_spines):
        methods[0] += f" {states[0].name} has {counted(count, 'simulated spine')}."
    methods += [*clustering_methods(states), _methods.software(result.manifest["software"])]
    edits = _methods.listed(dict.fromkeys(factor.record.noun for factor in design.factors))
    return Page(
        "Experiment",
        f"Effects of {edits} on {name}",
        _summary(result),
        sections,
        list(result.warnings),
        methods,
        findings=findings(result),
        view=next((each.view for each in states[1:]), None),
    )


def _states(result: Experiment, view: bool) -> list[CellState]:
    design = result._design
    variants = {"Unedited": UNEDITED, "Edited": design.pick(-1)}
    if design.control:
        variants["Uniform control"] = design.pick(-1, CONTROL)
    readouts = [Readout.from_json(each) for each in stored_analyses(result.manifest)]
    states = []
    if design.after_edit and not result._after_edit:
        readouts = []
        with optional("maps and traces"):
            raise InputError(
                "A folder does not hold your after_edit; repeat the experiment's call."
            )
    with optional("pictures of the cell"), revisiting(result) as on:
        for label, variant in variants.items():
            with optional(f"pictures of variant {variant}"):
                work = partial(
                    measure_state,
                    label=label + f" (variant {variant})" * (variant != UNEDITED),
                    readouts=readouts,
                    seed=design.seed,
                    simulated_too=False,
                    view=view and label == "Edited",
                )
                states.append(on(variant, work))
    return states if states and states[0].label == "Unedited" else []


def _summary(result: Experiment) -> str:
    design, failed = result._design, len(result.failures)
    levels = "; ".join(
        f"{factor.label}: {', '.join(map(factor.in_words, factor.levels))}"
        for factor in design.factors
    )
    control = ", each with a control that changes the same length uniformly" * bool(design.control)
    cells = f"each of {counted(len(result._by_cell), 'cell')}" if result._by_cell else "one cell"
    lost = f" {counted(failed, 'variant')} gave no results." * (failed > 0 and not result._by_cell)
    return (
        f"{counted(len(design.variants), 'variant')} of {cells}, in "
        f"{counted(design.replicates, 'replicate')} of every treatment{control}. {levels}.{lost}"
    )


def _overview(result: Experiment) -> Section:
    design = result._design
    text = f"The changes with {treatment(design)}. " + (
        "The 95% intervals are over cells, and each cell's own change is a small tick."
        if result._by_cell
        else "The 95% intervals are over replicates of one cell, and say nothing of other cells."
        if result.effects["lower"].notna().any()
        else "They rest on one variant, and so have no intervals."
    )
    rows = headline_rows(design, result.effects, result.effects)
    if rows.empty:
        return Section(
            "All effects", ["No measure has a change in per cent; see the curves below."]
        )
    text += _TWO_FIGURES * bool(rows.filter(["change_kept"]).notna().any(axis=None))
    captions = {"effects": "All effects."}
    if not result.group_differences.empty:
        captions["groups"] = "The effects in each group of cells."
    with suppress(InputError):
        if len(design.factors) > 1 and len(result.shares):
            captions["shares"] = "Each edit's share: what it adds, averaged over all their orders."
    size = overview_size(design, result.effects)
    pictures = [
        panel(partial(result.plot, kind=kind), caption, size, leading=True)
        for kind, caption in captions.items()
    ]
    return Section("All effects", [text, Gallery(pictures)])


def _curves(result: Experiment) -> dict[str, list[Picture]]:
    """The output against the current, and against the input rate, for each level."""
    curves: dict[str, list[Picture]] = {}
    for axis in keys_of(result.effects)[3:]:
        rows = result.effects.dropna(subset=[axis, "mean"])
        fired = rows["measure"].isin(["rate_hz", "spikes"]) & (rows[["mean", "baseline"]] > 0).any(
            axis=1
        )
        measures = [*sorted(set(rows["measure"][fired]))[:1], *{"mean_mv"} & set(rows["measure"])]
        for factor in _varied(result):
            for measure in measures * (rows[axis].nunique() > 1):
                draw = partial(
                    result.plot, kind="curve", measure=measure, axis=axis, factor=factor.name
                )
                caption = f"Means for each level of {factor.record.noun}, with 95% bands."
                analysis = "synaptic_drive" if axis == "input_rate_hz" else "firing"
                curves.setdefault(analysis, []).append(panel(draw, caption))
    return curves


def _varied(result: Experiment) -> list[Factor]:
    factors = result._design.factors
    return [each for each in factors if len(each.levels) > 1] or factors[:1]


def _doses(result: Experiment) -> Section:
    design, parts = result._design, []
    keys = keys_of(result.effects)
    shown = at_one_place(design, result.effects, result.effects)
    # The anatomy follows from the dose, and is drawn only if nothing else was measured.
    anatomical = shown["measure"].isin(ANALYSES["morphometry"].measures)
    shown = shown if anatomical.all() else shown[~anatomical]
    for factor in _varied(result):
        others = [each for each in design.factors if each is not factor]
        held = [each.by_strength[0] for each in others]
        rows = rows_with(
            shown, {e.column: e.in_table(at) for e, at in zip(others, held, strict=True)}
        )
        pictures, flat = [], []
        measures = rows.dropna(subset="change").groupby(
            [keys[0], *keys[2:]], dropna=False, sort=False
        )
        for (measure, *along), own in measures:
            name = row_labels(own)[0]
            if not (own["change"].abs() > 0).any():
                flat.append(name)
                continue
            at = next((each for each in along if pd.notna(each)), None)
            draw = partial(result.plot, measure=measure, frequency=at, factor=factor.name)
            pictures.append(panel(draw, f"{name}; unedited: {_baselines(own)}."))
            kept = own.get("change_kept")
            if kept is not None and ((kept - own["change"]).abs() > 1e-9).any():
                pictures.append(panel(partial(draw, kept=True), f"{name}, at the same places."))
        caption = f"Effects of {factor.record.noun}"
        caption += f", with {_methods.listed(map(Factor.dose, others, held))}." if others else "."
        caption += f" No change in: {'; '.join(flat)}." * bool(flat)
        parts.append(Gallery(pictures, caption))
    dots = "single cells" if result._by_cell else "single replicates"
    text = f"Lines are means, bands their 95% intervals, and dots {dots}."
    return Section("Dose and response", [text, *parts])


def _baselines(rows: pd.DataFrame) -> str:
    baselines = rows.groupby("region", sort=False)["baseline"].first()
    named = len(baselines) > 1
    return ", ".join(f"{region} " * named + as_text(value) for region, value in baselines.items())
