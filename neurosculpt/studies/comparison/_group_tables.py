"""From each cell's numbers to the tables that compare the groups."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from neurosculpt._types import FilePath
from neurosculpt.studies.catalogue import ANALYSES
from neurosculpt.studies.comparison._cell_study import TRUNK_RESISTANCE, TypicalCell
from neurosculpt.studies.comparison._group_statistics import (
    CORRELATION_COLUMNS,
    DIFFERENCE_COLUMNS,
    adjusted,
    correlation,
    difference,
)

KINDS_OF_ANALYSIS = (*dict.fromkeys(record.family for record in ANALYSES.values()), "own")
MEASURE_KEYS = ["analysis", "measure", "region", "frequency_hz", "spine_corrected"]
SHOLL_MEASURES = [
    *("crossings", "cross_section_um2", "mean_diameter_um"),
    *("length_um", "branch_points", "spines"),
]
# What NBParea is set against in Fig. 10 and its text, and whether on log-log axes.
PREDICTORS = (
    ("l_out", True),
    ("l_out", False),
    (TRUNK_RESISTANCE, False),
    ("area_um2", False),
    ("volume_um3", False),
    ("length_um", False),
)
_SHELL = ["r_inner_um", "r_outer_um"]


@dataclass(frozen=True)
class GroupTests:
    """The `groups`, with the reference first; which `test` compares them; how P is adjusted."""

    groups: tuple[str, ...]
    test: str
    adjust: str

    def contrasts(self, values: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
        """Every other group against the reference, for each combination of `keys` in `values`."""
        reference, *others = self.groups
        rows = []
        for key, own in values.groupby(list(keys), sort=False, dropna=False):
            value, group = own["value"].to_numpy(dtype=float), own["group"].to_numpy()
            for other in others:
                found = difference(value[group == reference], value[group == other], self.test)
                rows.append([*key, reference, other, *found.values()])
        return pd.DataFrame(rows, columns=[*keys, "reference", "group", *DIFFERENCE_COLUMNS])

    def with_adjusted_p(self, table: pd.DataFrame) -> pd.DataFrame:
        """`table` with `p_adjusted`, for the number of its tests."""
        table = table.copy()
        p = adjusted(table["p"].to_numpy(dtype=float), self.adjust)
        table.insert(table.columns.get_loc("p") + 1, "p_adjusted", p)
        return table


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


def summary_table(values: pd.DataFrame, tests: GroupTests) -> pd.DataFrame:
    """Tables 1 to 4 and the tests of Figs. 4 and 6 to 8, as one family of tests."""
    table = tests.contrasts(values, MEASURE_KEYS)
    order = np.lexsort(
        (
            table["spine_corrected"],
            table["region"].map({"soma": 0, "apical": 1, "basal": 2}),
            table["analysis"].map(KINDS_OF_ANALYSIS.index),
        )
    )
    return tests.with_adjusted_p(table.iloc[order].reset_index(drop=True))


def sholl_summary_table(sholl: pd.DataFrame, tests: GroupTests) -> pd.DataFrame:
    """Figs. 1 and 2: a test in every shell. Each curve is one family of tests."""
    curves = []
    for region, rows in sholl.groupby("region"):
        padded = _with_empty_shells(rows)
        for measure in SHOLL_MEASURES:
            if padded[measure].notna().any():
                values = padded.assign(measure=measure, region=region, value=padded[measure])
                curve = tests.contrasts(values, ["measure", "region", *_SHELL])
                curves.append(tests.with_adjusted_p(curve))
    return pd.concat(curves, ignore_index=True)


def _with_empty_shells(rows: pd.DataFrame) -> pd.DataFrame:
    """A cell has nothing in the shells that it does not reach, and so no diameter there."""
    shells = rows[_SHELL].drop_duplicates().sort_values(_SHELL)
    padded = rows[["cell", "group"]].drop_duplicates().merge(shells, how="cross")
    padded = padded.merge(rows, how="left")
    padded = padded.fillna({name: 0 for name in SHOLL_MEASURES if name != "mean_diameter_um"})
    counted = padded["cell"].isin(rows.loc[rows["spines"].notna(), "cell"])
    return padded.assign(spines=padded["spines"].where(counted))


def correlation_table(values: pd.DataFrame) -> pd.DataFrame:
    """Fig. 10: NBParea against each predictor, over the cells of all groups together."""
    rows = []
    regions = sorted(set(values.loc[values["measure"] == "nbp_area_mv", "region"]))
    for region, corrected in product(regions, np.unique(values["spine_corrected"])):
        for predictor, log_log in PREDICTORS:
            points = paired(values, predictor, region, corrected)
            if len(points):
                x, y = points[["x", "y"]].to_numpy(dtype=float).T
                found = correlation(np.log(x), np.log(y)) if log_log else correlation(x, y)
                key = [predictor, region, points["frequency_hz"].iloc[0], corrected, log_log]
                rows.append(["nbp_area_mv", *key, *found.values()])
    keys = ["measure", "predictor", "region", "frequency_hz", "spine_corrected", "log_log"]
    return pd.DataFrame(rows, columns=[*keys, *CORRELATION_COLUMNS])


def paired(values: pd.DataFrame, predictor: str, region: str, corrected: bool) -> pd.DataFrame:
    """Each cell's `predictor` as `x` and its NBParea as `y`."""
    x = select(values, predictor, region, corrected).rename(columns={"value": "x"})
    y = select(values, "nbp_area_mv", region, corrected).rename(columns={"value": "y"})
    return x.merge(y[["cell", "y"]], on="cell")


def select(
    table: pd.DataFrame, measure: str, region: str, corrected: bool, frequency: float | None = None
) -> pd.DataFrame:
    """One measure's rows of the values or the summary, by default at the lowest frequency.

    The anatomy is the same with spine correction and without.
    """
    state = (table["spine_corrected"] == corrected) | (table["analysis"] == "morphometry")
    rows = table[(table["measure"] == measure) & (table["region"] == region) & state]
    frequency = rows["frequency_hz"].min() if frequency is None else frequency
    return rows[rows["frequency_hz"].isna() | (rows["frequency_hz"] == frequency)]
