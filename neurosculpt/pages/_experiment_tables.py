"""The tables of the report on an experiment, all folded away."""

from __future__ import annotations

from contextlib import suppress

import pandas as pd

from neurosculpt._errors import InputError
from neurosculpt.pages._page import Section, percent, table, without_folders
from neurosculpt.studies import EDITED, Experiment, in_percent, row_labels, rows_with, strongest


def all_tables(result: Experiment) -> Section:
    design = result._design
    last, edited = strongest(design), {"condition": EDITED}
    effects = rows_with(result.effects, edited)
    tables = {
        "Changes from the unedited cell, at the strongest treatment.": _changes(
            result, rows_with(effects, last).drop(columns=design.columns)
        ),
        "Changes from the unedited cell, at every level.": _changes(result, effects),
    }
    if design.control:
        caption = "Edited minus control, in per cent of the unedited cell, at every level."
        tables[caption] = _rows(result, result.contrasts, "difference", "control", "edited", "n")
    if result._by_cell:
        own = rows_with(result.cell_effects, last | edited).drop(columns=design.columns)
        tables["Each cell's own changes, at the strongest treatment."] = _changes(result, own)
        tables["The cells."] = (
            result.cells.drop(columns="error").rename(columns=str.capitalize).astype(str)
        )
    if not result.group_differences.empty:
        rows = rows_with(result.group_differences, last | edited).drop(columns=design.columns)
        caption = "Each group's change minus the first group's, with Welch's interval and P."
        tables[caption] = _rows(result, rows, "difference", "p_percent", "p_robust_percent")
    with suppress(InputError):
        if len(design.factors) > 1:
            caption = "Each edit's share of the change, its effect alone, and their interaction."
            tables[caption] = _rows(
                result, result.shares, "share", "alone_percent", "interaction_percent"
            )
    if len(result.failures):
        failures = result.failures.filter(["cell", "variant", "replicate", "error"])
        failures = failures.assign(error=failures["error"].map(without_folders))
        tables["Variants without results."] = failures.rename(columns=str.capitalize)
    text = "The files beside a saved experiment's report hold all of these, unrounded."
    return Section(
        "Tables", [text, *(table(rows, caption, folded=True) for caption, rows in tables.items())]
    )


_HEADERS = {
    "baseline": "Unedited",
    "mean": "Edited",
    "n": "n",
    "p_percent": "P",
    "p_robust_percent": "Robust P",
    "alone_percent": "Alone (%)",
    "interaction_percent": "Interaction (%)",
}


def _changes(result: Experiment, rows: pd.DataFrame) -> pd.DataFrame:
    return _rows(result, rows, "change", "baseline", "mean", "n")


def _rows(result: Experiment, rows: pd.DataFrame, column: str, *more: str) -> pd.DataFrame:
    """What each row is of, its `column` in per cent with the interval, and `more` columns."""
    rows = in_percent(rows)
    shown = {name.capitalize(): rows[name] for name in ("cell", "group", "factor") if name in rows}
    for factor in result._design.factors:
        if factor.column in rows:
            shown[factor.label] = rows[factor.column].map(factor.in_words)
    shown |= {"Measure": row_labels(rows), "Region": rows["region"]}
    kinds = {
        "": (f"{column.capitalize()} (%)", "95% interval"),
        "_kept": ("At the same places (%)", "Its 95% interval"),
    }
    for kind, (header, interval) in kinds.items():
        if rows.filter([f"{column}{kind}_percent"]).notna().any(axis=None):
            bounds = zip(rows[f"lower{kind}_percent"], rows[f"upper{kind}_percent"], strict=True)
            shown[header] = rows[f"{column}{kind}_percent"].map(percent)
            shown[interval] = [
                "–" if pd.isna(low) else f"{percent(low)} to {percent(high)}"
                for low, high in bounds
            ]
    return pd.DataFrame(
        shown | {_HEADERS.get(name, name.capitalize()): rows[name] for name in more}
    )
