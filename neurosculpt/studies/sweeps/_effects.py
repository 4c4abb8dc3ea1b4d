"""From the variants' records to the tidy table, and to effects with their intervals."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from neurosculpt._errors import counted
from neurosculpt._types import Floats
from neurosculpt.arbor import DENDRITIC
from neurosculpt.studies.catalogue import ANALYSES, AXES, Key, key_table
from neurosculpt.studies.sweeps._design import CONTROL, EDITED, UNEDITED, Sweep
from neurosculpt.studies.sweeps._factors import Factor
from neurosculpt.studies.sweeps._runner import Record

_CONFIDENCE = 0.95
# A relative change below this is the solver's rounding, which must not pass for an effect.
_ROUNDING = 1e-10


def keys_of(table: pd.DataFrame) -> list[str]:
    """The columns that say what a row's number is a number of."""
    return ["measure", "region", *(axis for axis in AXES if axis in table)]


def variant_table(design: Sweep, variants: list[int]) -> pd.DataFrame:
    """`variant, replicate, condition` and each factor's level, for these variants."""
    rows = [
        (replicate, condition, *map(Factor.in_table, design.factors, levels))
        for replicate, (condition, levels) in map(design.locate, variants)
    ]
    table = pd.DataFrame(rows, columns=["replicate", "condition", *design.columns])
    table.insert(0, "variant", np.array(variants, dtype=np.int64))
    numbers = [factor.column for factor in design.factors if factor.kind.limits]
    return table.astype({"replicate": np.int64} | dict.fromkeys(numbers, float))


def results_table(design: Sweep, records: Mapping[int, Record], kept: bool) -> pd.DataFrame:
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
    if kept:
        pairs = [record.kept.get(key, (np.nan, np.nan)) for record in measured[1:] for key in keys]
        table["baseline_kept"], table["value_kept"] = np.reshape(pairs, (-1, 2)).T
        table["change_kept"] = _difference(table["value_kept"], table["baseline_kept"])
        table["change_kept_percent"] = _percent(table["change_kept"], table["baseline_kept"])
    return table


def effects_table(design: Sweep, results: pd.DataFrame) -> pd.DataFrame:
    """For each treatment and measure, the mean change from the unedited cell and its interval."""
    return _summarise(
        results, ["condition", *design.columns, *keys_of(results)], "change", {"mean": "value"}
    )


def contrasts_table(design: Sweep, results: pd.DataFrame) -> pd.DataFrame:
    """The mean of edited minus control, paired within replicates. Empty without a control."""
    keys = keys_of(results)
    edited, control = (results[results["condition"] == name] for name in (EDITED, CONTROL))
    # A control's number follows that of the variant that it matches.
    control = control.filter(["variant", *keys, "value", "change_kept", "change_kept_percent"])
    pairs = edited.merge(
        control.assign(variant=control["variant"] - 1),
        on=["variant", *keys],
        suffixes=("", "_control"),
    )
    pairs["difference"] = _difference(pairs["value"], pairs["value_control"])
    pairs.loc[pairs["difference"].isna(), ["value", "value_control"]] = np.nan
    # Each of the two is set against the unedited cell at its own places.
    for kind in ("_kept", "_kept_percent") if "change_kept" in pairs else ():
        pairs[f"difference{kind}"] = pairs[f"change{kind}"] - pairs[f"change{kind}_control"]
    means = {"edited": "value", "control": "value_control"}
    return _summarise(pairs, [*design.columns, *keys], "difference", means)


def intervals(groups: Any, column: str, suffix: str = "") -> dict[str, Floats]:
    """For each group of rows, the mean of a column, and Student's `lower` and `upper` bounds."""
    own = groups[column]
    count, mean = own.count().to_numpy(), own.mean().to_numpy()
    half = half_width(own.std().to_numpy() / np.sqrt(np.maximum(count, 1)), count - 1)
    return {column: mean, f"lower{suffix}": mean - half, f"upper{suffix}": mean + half}


def half_width(error: Floats, degrees: ArrayLike) -> Floats:
    """Half of the 95% interval about a mean with this standard error."""
    return stdtrit(degrees, (1 + _CONFIDENCE) / 2) * error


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


def warnings_by_cell(warnings: Mapping[str, Iterable[str]]) -> list[str]:
    """Each kind of warning once, with the number of cells that gave it."""
    kinds: dict[str, tuple[str, list[str]]] = {}
    for cell, own in warnings.items():
        for text in own:
            bare = re.sub(r"^In .*? as in variant \d+: ", "", text).replace(cell, "")
            # Those of loading open with their file's name, and differ only after it.
            cells = kinds.setdefault(_kind(re.sub(r"^\S*\.\w+[:,]", "", bare)), (text, []))[1]
            cells += [cell] * (cell not in cells)
    return [
        first + f" and {counted(len(others), 'other cell')}" * bool(others) + f": {text}"
        for text, (first, *others) in kinds.values()
    ]


def _kind(warning: str) -> str:
    """Messages of one kind open alike, but for their numbers."""
    return re.sub(r"[\d.,]+", "", warning)[:24]


def _difference(values: pd.Series, reference: pd.Series) -> pd.Series:
    change = values - reference
    return change.mask(change.abs() <= _ROUNDING * reference.abs(), 0.0)


def _percent(change: pd.Series, baseline: pd.Series) -> pd.Series:
    return 100 * change / baseline.abs().where(baseline != 0)


def _is_total(key: Key) -> bool:
    totals = (name for record in ANALYSES.values() for name in record.totals)
    return key.region in DENDRITIC and key.measure in totals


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
    table = table.assign(**intervals(groups, column))
    for name in (column, "lower", "upper"):
        table[f"{name}_percent"] = _percent(table[name], table["baseline"])
    for kind in ("_kept", "_kept_percent") if f"{column}_kept" in rows else ():
        table = table.assign(**intervals(groups, column + kind, kind))
    return table


def rows_with(table: pd.DataFrame, wanted: Mapping[str, object]) -> pd.DataFrame:
    """The rows with these values in these columns. None and NaN match a blank."""
    for column, value in wanted.items():
        table = table[table[column].isna() if pd.isna(value) else table[column] == value]
    return table
