"""The report on an experiment."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import pandas as pd

from neurosculpt._errors import InputError, counted, noting_warnings
from neurosculpt.cell import Cell, fingerprint
from neurosculpt.io import HOC_SUFFIXES
from neurosculpt.pages import _methods
from neurosculpt.pages._cell_page import describe_membrane
from neurosculpt.pages._cell_states import (
    CellState,
    drawings,
    measure_state,
    sholl_profiles,
    signal_sections,
    state_methods,
)
from neurosculpt.pages._page import (
    Gallery,
    Page,
    Section,
    Table,
    as_text,
    optional,
    panel,
    percent,
    table,
    without_folders,
)
from neurosculpt.studies import (
    CONTROL,
    EDITED,
    UNEDITED,
    Experiment,
    Factor,
    Sweep,
    label_of,
    select,
    stored_analyses,
)


def experiment_page(result: Experiment) -> Page:
    design, name = result._design, result.manifest["cell"]["name"]
    cell, states = None, []
    with optional("pictures of the cell"):
        cell = _unedited_cell(result)
        states = _states(result, cell)
    sections = [_findings(result), _curves(result)] if len(result.effects) else []
    if states:
        first, *later = states
        text = f"One replicate, with {_treatment(design)}."
        parts = [drawings(first.arbor, first.label, later), Gallery(sholl_profiles(states))]
        sections.insert(0, Section("The cell before and after", [text, *parts]))
    sections += [*signal_sections(states), _all_tables(result)]
    methods = _method_paragraphs(result, cell) + state_methods(states)
    methods.append(_methods.software(result.manifest["software"]))
    edits = _methods.listed(dict.fromkeys(factor.record.noun for factor in design.factors))
    title = f"Effects of {edits} on {name}"
    return Page("Experiment", title, _summary(result), sections, list(result.warnings), methods)


def _unedited_cell(result: Experiment) -> Cell:
    about = result.manifest["cell"]
    if result._live is not None:
        if fingerprint(result._live) != about["sha256"]:
            raise InputError("The cell has changed since the experiment; undo that first.")
        return result._live
    if result._reload is None:
        raise InputError("The experiment ran on a live model; give its result to ns.report.")
    if result._opened and Path(about["morphology"]["copy"]).suffix.lower() in HOC_SUFFIXES:
        raise InputError(
            "Its morphology is a HOC program, which a report on a saved folder does not run; "
            "repeat the experiment's command."
        )
    with noting_warnings():
        return result._reload()


def _states(result: Experiment, cell: Cell) -> list[CellState]:
    design, settings = result._design, result.manifest["measures"]
    variants = {"Unedited": UNEDITED, "Edited": design.pick(-1)}
    if design.control:
        variants["Uniform control"] = design.pick(-1, CONTROL)
    waveform = settings["waveform"] and pd.DataFrame(settings["waveform"])
    states = []
    for label, variant in variants.items():
        with optional(f"pictures of variant {variant}"), cell.trial():
            # The experiment has told of these already.
            with noting_warnings():
                result.rebuild(variant, cell)
            label += f" (variant {variant})" * (variant != UNEDITED)
            states.append(
                measure_state(cell, label, settings["frequencies_hz"], waveform, design.seed)
            )
    return states


def _summary(result: Experiment) -> str:
    design, failed = result._design, len(result.failures)
    levels = "; ".join(
        f"{factor.label}: {', '.join(map(factor.in_words, factor.levels))}"
        for factor in design.factors
    )
    control = ", each with a control that changes the same length uniformly" * design.control
    lost = f" {counted(failed, 'variant')} gave no results." if failed else ""
    return (
        f"{counted(len(design.variants), 'variant')} of one cell, in "
        f"{counted(design.replicates, 'replicate')} of every treatment{control}. {levels}.{lost}"
    )


def _strongest(design: Sweep) -> dict[str, float | None]:
    levels = design.locate(design.pick(-1))[1].levels
    return {factor.column: level for factor, level in zip(design.factors, levels, strict=True)}


def _treatment(design: Sweep) -> str:
    return _levels_in_words(design.factors, list(_strongest(design).values()))


def _levels_in_words(factors: list[Factor], levels: list[float | None]) -> str:
    return _methods.listed(map(Factor.dose, factors, levels))


def _main_rows(rows: pd.DataFrame) -> pd.DataFrame:
    """Without the frequencies between the lowest and the highest."""
    hertz = rows["frequency_hz"]
    return rows[hertz.isna() | hertz.isin([hertz.min(), hertz.max()])]


def _findings(result: Experiment) -> Section:
    design = result._design
    effects = _main_rows(select(result.effects, _strongest(design) | {"condition": EDITED}))
    parts: list = [
        f"The strongest treatment has {_treatment(design)}. Intervals show how well the replicates "
        "fix the mean for this cell; they say nothing of other cells. L_out and L_in have no unit.",
        table(_effects(effects, []), "Mean changes from the unedited cell."),
    ]
    if design.control:
        contrasts = _contrasts(_main_rows(select(result.contrasts, _strongest(design))), [])
        caption = "What the pattern adds to uniform change, in percent of the unedited cell."
        parts.append(table(contrasts, caption))
    return Section("Main effects", parts)


def _curves(result: Experiment) -> Section:
    factors, parts = result._design.factors, []
    for factor in [each for each in factors if len(each.levels) > 1] or factors[:1]:
        others = [each for each in factors if each is not factor]
        held = {each.column: each.by_strength[0] for each in others}
        pictures, flat = [], []
        rows = _main_rows(select(result.effects, held)).dropna(subset="change")
        measures = rows.groupby(["measure", "frequency_hz"], dropna=False, sort=False)
        for (measure, hertz), own in measures:
            name = label_of(measure, hertz)
            if not (own["change"].abs() > 0).any():
                flat.append(name)
                continue
            frequency = None if pd.isna(hertz) else hertz
            draw = partial(result.plot, measure=measure, frequency=frequency, factor=factor.name)
            pictures.append(panel(draw, f"{name}; unedited: {_baselines(own)}."))
        caption = f"Effects of {factor.record.noun}"
        caption += f", with {_levels_in_words(others, list(held.values()))}." if others else "."
        caption += f" No change in: {'; '.join(flat)}." * bool(flat)
        parts.append(Gallery(pictures, caption))
    text = "Lines are means, bands their 95% intervals, and dots single replicates."
    return Section("Dose and response", [text, *parts])


def _baselines(rows: pd.DataFrame) -> str:
    baselines = rows.groupby("region", sort=False)["baseline"].first()
    named = len(baselines) > 1
    return ", ".join(f"{region} " * named + as_text(value) for region, value in baselines.items())


def _described(rows: pd.DataFrame, factors: list[Factor]) -> dict[str, object]:
    levels = {factor.label: rows[factor.column].map(factor.in_words) for factor in factors}
    names = list(map(label_of, rows["measure"], rows["frequency_hz"]))
    return {**levels, "Measure": names, "Region": rows["region"]}


def _in_percent(rows: pd.DataFrame, column: str, header: str) -> dict[str, object]:
    bounds = zip(rows["lower_percent"], rows["upper_percent"], strict=True)
    return {
        header: rows[f"{column}_percent"].map(percent),
        "95% interval (%)": [
            "–" if pd.isna(low) else f"{percent(low)} to {percent(high)}" for low, high in bounds
        ],
    }


def _effects(rows: pd.DataFrame, factors: list[Factor]) -> pd.DataFrame:
    columns = _described(rows, factors) | _in_percent(rows, "change", "Change (%)")
    return pd.DataFrame(
        columns | {"Unedited": rows["baseline"], "Edited": rows["mean"], "n": rows["n"]}
    )


def _contrasts(rows: pd.DataFrame, factors: list[Factor]) -> pd.DataFrame:
    header = "Edited − control (%)"
    columns = _described(rows, factors) | _in_percent(rows, "difference", header)
    return pd.DataFrame(
        columns | {"Control": rows["control"], "Edited": rows["edited"], "n": rows["n"]}
    )


def _all_tables(result: Experiment) -> Section:
    factors = result._design.factors
    edited = _effects(select(result.effects, {"condition": EDITED}), factors)
    parts: list[str | Gallery | Table] = [
        table(edited, "Changes from the unedited cell, at every level and frequency.", folded=True)
    ]
    if result._design.control:
        caption = "Differences from the control, in percent of the unedited cell, at every level."
        parts.append(table(_contrasts(result.contrasts, factors), caption, folded=True))
    if len(result.failures):
        failures = result.failures[["variant", "replicate", "error"]].rename(columns=str.capitalize)
        failures["Error"] = failures["Error"].map(without_folders)
        parts.append(table(failures, "Variants without results.", folded=len(failures) > 20))
    return Section("Full tables", parts)


def _method_paragraphs(result: Experiment, cell: Cell | None) -> list[str]:
    design, settings = result._design, result.manifest["measures"]
    steps = [
        _methods.edit(
            factor.edit,
            factor.arguments | {factor.kind.argument: [_level(each) for each in factor.levels]},
        )
        for factor in design.factors
    ]
    control = " Each variant's control changed the same length, aiming at one share in all shells."
    procedure = (
        f"{_methods.in_order(steps)}{_misses(result)} Every combination of levels was made in "
        f"{counted(design.replicates, 'replicate')} (seed {design.seed}), and a replicate kept its "
        f"random draws at all levels.{control * design.control} Effects are means of the changes "
        "from the unedited cell, with Student's 95% intervals over the replicates, not adjusted "
        "for their number."
    )
    measured = _methods.measured(settings | {"analyses": stored_analyses(result.manifest)})
    return [_model(result, cell), procedure, measured]


def _misses(result: Experiment) -> str:
    misses = result.results.drop_duplicates("variant").groupby("condition")["length_miss"].median()
    texts = [f"{miss:.1%} in the {name} variants" for name, miss in misses.dropna().items()][::-1]
    missed = "Summed over the shells, the wanted change of length was missed by a median of"
    return f" {missed} {_methods.listed(texts)}." if texts else ""


def _level(level: float | None) -> float | str:
    return "the whole target" if level is None else level


def _model(result: Experiment, cell: Cell | None) -> str:
    about, correction = result.manifest["cell"], result._design.spine_correction
    if about["kind"] == "file":
        files = [entry for entry in (about["morphology"], about["spines"]) if entry]
        read = _methods.listed(f"{each['file']} (SHA-256 {each['sha256'][:12]}…)" for each in files)
        sentences = [
            f"The cell was read from {read}.",
            _methods.passive_membrane(about["load_options"]),
        ]
    else:
        origin = "built by the function" if about["kind"] == "builder" else "the live model"
        earlier = f", after {_methods.listed(about['history'])}" if about["history"] else ""
        sentences = [f"The cell was {origin} {about['name']}{earlier}."]
        sentences += [describe_membrane(cell)] if cell else []
        correction = correction or about["spine_correction"]
    return " ".join([*sentences, _methods.spine_correction(**correction or {})])
