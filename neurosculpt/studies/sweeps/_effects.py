"""From the variants' records to the tidy table, and to effects with their intervals."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from neurosculpt._errors import counted
from neurosculpt._types import Floats
from neurosculpt.studies.catalogue import ANALYSES, WHOLE_CELL, Key, key_table
from neurosculpt.studies.sweeps._design import CONTROL, EDITED, UNEDITED, Sweep
from neurosculpt.studies.sweeps._runner import Record

KEYS = list(Key._fields)
_CONFIDENCE = 0.95
# A relative change below this is the solver's rounding, which must not pass for an effect.
_ROUNDING = 1e-10


def variant_table(design: Sweep, variants: list[int]) -> pd.DataFrame:
    """`variant, replicate, condition` and each factor's level, for these variants."""
    places = map(design.locate, variants)
    rows = [(replicate, condition, *levels) for replicate, (condition, levels) in places]
    levels = [factor.column for factor in design.factors]
    table = pd.DataFrame(rows, columns=["replicate", "condition", *levels])
    table.insert(0, "variant", np.array(variants, dtype=np.int64))
    return table.astype({"replicate": np.int64} | dict.fromkeys(levels, float))


def results_table(design: Sweep, records: Mapping[int, Record]) -> pd.DataFrame:
    """A row for each finished variant and measure. What a variant lacks is NaN, or a total 0."""
    variants = [variant for variant in design.variants if design.first_like(variant) in records]
    measured = [records[UNEDITED], *(records[design.first_like(variant)] for variant in variants)]
    keys = list(dict.fromkeys(key for record in measured for key in record.values))
    absent = {key: 0.0 if _is_total(key) else np.nan for key in keys}
    values = np.array([list((absent | record.values).values()) for record in measured])
    described = variant_table(design, variants)
    described["dendrite_um"] = [record.anatomy[0] for record in measured[1:]]
    described["length_miss"] = np.array([record.length_miss for record in measured[1:]], float)
    table = described.merge(key_table(keys), how="cross")
    table["value"] = values[1:].ravel()
    table["baseline"] = np.tile(values[0], len(variants))
    table["change"] = _difference(table["value"], table["baseline"])
    table["change_percent"] = _percent(table["change"], table["baseline"])
    return table


def effects_table(design: Sweep, results: pd.DataFrame) -> pd.DataFrame:
    """For each treatment and measure, the mean change from the unedited cell and its interval."""
    by = ["condition", *(factor.column for factor in design.factors), *KEYS]
    return _summarise(results, by, "change", {"mean": "value"})


def contrasts_table(design: Sweep, results: pd.DataFrame) -> pd.DataFrame:
    """The mean of edited minus control, paired within replicates. Empty without a control."""
    by = [*(factor.column for factor in design.factors), *KEYS]
    edited, control = (results[results["condition"] == name] for name in (EDITED, CONTROL))
    # A control's number follows that of the variant that it matches.
    control = control[["variant", *KEYS, "value"]].assign(variant=control["variant"] - 1)
    pairs = edited.merge(control, on=["variant", *KEYS], suffixes=("", "_control"))
    pairs["difference"] = _difference(pairs["value"], pairs["value_control"])
    pairs.loc[pairs["difference"].isna(), ["value", "value_control"]] = np.nan
    return _summarise(pairs, by, "difference", {"edited": "value", "control": "value_control"})


def gather_warnings(design: Sweep, records: Mapping[int, Record]) -> list[str]:
    """The unedited cell's warnings, then each further kind once, with its number of variants."""
    # Those of loading all open alike, with their file's name.
    unedited = list(dict.fromkeys(records[UNEDITED].warnings))
    told = set(map(_kind, unedited))
    kinds: dict[str, tuple[str, set[int]]] = {}
    for variant in sorted(records):
        for text in records[variant].warnings:
            if _kind(text) not in told:
                kinds.setdefault(_kind(text), (text, set()))[1].add(variant)
    return unedited + [
        f"In {counted(len(variants), 'variant')} of {len(design.variants):,}, "
        f"as in variant {min(variants)}: {text}"
        for text, variants in kinds.values()
    ]


def _kind(warning: str) -> str:
    """Messages of one kind open alike, but for their numbers."""
    return re.sub(r"[\d.,]+", "", warning)[:24]


def _is_total(key: Key) -> bool:
    return key.region != WHOLE_CELL and any(key.measure in a.totals for a in ANALYSES.values())


def _difference(values: pd.Series, reference: pd.Series) -> pd.Series:
    change = values - reference
    return change.mask(change.abs() <= _ROUNDING * reference.abs(), 0.0)


def _percent(change: pd.Series, baseline: pd.Series) -> pd.Series:
    return 100 * change / baseline.abs().where(baseline != 0)


def _summarise(
    rows: pd.DataFrame, by: list[str], column: str, means: dict[str, str]
) -> pd.DataFrame:
    """The mean of `column` with its SD and Student's interval, also in percent of the baseline."""
    groups = rows.groupby(by, dropna=False, sort=False)
    table = groups.agg(
        n=(column, "count"),
        baseline=("baseline", "first"),
        **{name: (source, "mean") for name, source in means.items()},
        **{column: (column, "mean")},
        sd=(column, "std"),
    ).reset_index()
    half: Floats = stdtrit(table["n"] - 1, (1 + _CONFIDENCE) / 2) * table["sd"] / table["n"] ** 0.5
    table["lower"], table["upper"] = table[column] - half, table[column] + half
    for name in (column, "lower", "upper"):
        table[f"{name}_percent"] = _percent(table[name], table["baseline"])
    return table
