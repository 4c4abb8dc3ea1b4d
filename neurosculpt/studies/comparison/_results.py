"""What a comparison found, and the ways to pick its rows."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from neurosculpt._types import FilePath
from neurosculpt.studies.catalogue import label_of
from neurosculpt.studies.comparison._cell_study import TypicalCell

# The tables with a column for the second factor, if there is one.
TABLES = (
    *("summary", "cells", "values", "sholl", "sholl_summary"),
    *("scaling", "correlations", "failed"),
)
STATES = {False: "without spines", True: "with spines"}


@dataclass(frozen=True, eq=False, repr=False)
class GroupResults:
    """All that a comparison found. `Comparison` adds the ways to show and save it."""

    summary: pd.DataFrame
    cells: pd.DataFrame
    values: pd.DataFrame
    sholl: pd.DataFrame
    sholl_summary: pd.DataFrame
    scaling: pd.DataFrame
    correlations: pd.DataFrame
    failed: pd.DataFrame
    groups: tuple[str, ...]
    parameters: dict[str, Any]
    warnings: tuple[str, ...]
    _typical: dict[str, TypicalCell]
    _inputs: tuple[FilePath, ...]
    factors: pd.DataFrame
    by: str | None
    levels: tuple[str, ...]


def within(result: GroupResults, level: str) -> GroupResults:
    """The rows for one level of the second factor."""
    tables = {name: getattr(result, name) for name in TABLES}
    own: dict[str, Any] = {name: each[each[result.by] == level] for name, each in tables.items()}
    return replace(result, levels=(level,), **own)


def leads_with_robust(result: GroupResults) -> bool:
    """Unless the user chose a test, what is shown first is the robust one."""
    return result.parameters["test"] == "auto"


def with_leading_p(result: GroupResults, table: pd.DataFrame) -> pd.DataFrame:
    """Rows of a summary whose `p` and `p_adjusted` are those to show first."""
    if not leads_with_robust(result):
        return table
    return table.assign(p=table["p_robust"], p_adjusted=table["p_robust_adjusted"])


def states(values: pd.DataFrame) -> list[bool]:
    """Whether the cells were measured without spine correction, with it, or both."""
    return sorted(set(values["spine_corrected"][values["analysis"] != "morphometry"])) or [False]


def usual_state(values: pd.DataFrame) -> bool:
    """With spine correction, as in the paper's figures, unless that would leave cells out."""
    return bool(values.groupby("cell")["spine_corrected"].any().all())


def axes_of(table: pd.DataFrame) -> list[str]:
    """The columns, such as `frequency_hz`, along which a table's measures may run."""
    names = list(table.columns)
    return names[names.index("region") + 1 : names.index("spine_corrected")]


def axis_of(rows: pd.DataFrame) -> str | None:
    """The column along which one measure's rows run, if they do."""
    counts = rows[axes_of(rows)].nunique()
    return counts.idxmax() if counts.any() else None


def at_usual(rows: pd.DataFrame, but: str | None = None) -> pd.DataFrame:
    """Each measure at its lowest frequency, and at its strongest stimulus on any other axis."""
    for axis in axes_of(rows):
        if axis != but:
            end = rows.groupby("measure")[axis].transform(
                "min" if axis == "frequency_hz" else "max"
            )
            rows = rows[rows[axis].isna() | (rows[axis] == end)]
    return rows


def in_state(table: pd.DataFrame, corrected: bool) -> pd.DataFrame:
    """The anatomy is the same with spine correction and without."""
    return table[(table["spine_corrected"] == corrected) | (table["analysis"] == "morphometry")]


def select(
    table: pd.DataFrame, measure: str, region: str, corrected: bool, at: float | None = None
) -> pd.DataFrame:
    """One measure's rows of the values or a summary, `at` one value of its axis or the usual."""
    rows = in_state(table[(table["measure"] == measure) & (table["region"] == region)], corrected)
    axis = None if at is None else axis_of(rows)
    return at_usual(rows[rows[axis] == at] if axis else rows)


def labels_of(table: pd.DataFrame) -> list[str]:
    """Each row's measure for readers, such as "L_out at 100 Hz"."""
    places = table[axes_of(table)].to_dict("records")
    return [
        label_of(measure, **{axis: value for axis, value in place.items() if pd.notna(value)})
        for measure, place in zip(table["measure"], places, strict=True)
    ]
