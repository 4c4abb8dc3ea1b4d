"""From each cell's numbers to the tables that compare the groups."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from neurosculpt.studies.catalogue import ANALYSES
from neurosculpt.studies.comparison._cell_study import TRUNK_RESISTANCE
from neurosculpt.studies.comparison._group_statistics import (
    CONTRAST_COLUMNS,
    CORRELATION_COLUMNS,
    DIFFERENCE_COLUMNS,
    adjusted,
    contrast,
    correlation,
    difference,
    within_groups,
)
from neurosculpt.studies.comparison._results import axes_of, select

KINDS_OF_ANALYSIS = (*dict.fromkeys(record.family for record in ANALYSES.values()), "own")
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
    """The `groups`, with the reference first; which `test` compares them; how P is adjusted.

    They are compared within each of the `levels` of the column `by`, if there is one.
    """

    groups: tuple[str, ...]
    test: str
    adjust: str
    by: str | None = None
    levels: tuple[str, ...] = ()

    @property
    def labels(self) -> list[str]:
        """The columns that say where a cell belongs."""
        return ["group", self.by] if self.by else ["group"]

    def per_level(
        self, make: Callable[[pd.DataFrame], pd.DataFrame], rows: pd.DataFrame
    ) -> pd.DataFrame:
        """A table made from each level's rows, with the level in front."""
        if self.by is None:
            return make(rows)
        parts = {level: make(own) for level, own in rows.groupby(self.by, sort=False)}
        return pd.concat(parts, names=[self.by]).reset_index(self.by).reset_index(drop=True)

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
        if "p_robust" in table:
            table["p_robust_adjusted"] = adjusted(
                table["p_robust"].to_numpy(dtype=float), self.adjust
            )
        return table


def _keys(values: pd.DataFrame) -> list[str]:
    return ["analysis", "measure", "region", *axes_of(values), "spine_corrected"]


def _in_order(table: pd.DataFrame) -> pd.DataFrame:
    order = np.lexsort(
        (
            table["spine_corrected"],
            table["region"].map({"soma": 0, "apical": 1, "basal": 2}),
            table["analysis"].map(KINDS_OF_ANALYSIS.index),
        )
    )
    return table.iloc[order].reset_index(drop=True)


def summary_table(values: pd.DataFrame, tests: GroupTests) -> pd.DataFrame:
    """Tables 1 to 4 and the tests of Figs. 4 and 6 to 8, as one family of tests."""
    table = tests.per_level(lambda own: _in_order(tests.contrasts(own, _keys(own))), values)
    return tests.with_adjusted_p(table)


def factor_table(values: pd.DataFrame, tests: GroupTests) -> pd.DataFrame:
    """The effects of the group, of the second factor and of both, as one family of tests.

    Each is a difference from the reference group or the first level. A main effect weighs the other
    factor's levels alike, however many cells each has.
    """
    keys, rows = _keys(values), []
    terms = list(_terms(tests)) if tests.by else []
    for key, own in values.groupby(keys, sort=False, dropna=False) if terms else ():
        value, group, level = (own[name].to_numpy() for name in ("value", *tests.labels))
        for *term, weights in terms:
            samples = [value[(group == name) & (level == other)] for name, other in weights]
            rows.append([*key, *term, *contrast(samples, list(weights.values())).values()])
    columns = [*keys, "term", "group", "level", *CONTRAST_COLUMNS]
    return tests.with_adjusted_p(_in_order(pd.DataFrame(rows, columns=columns)))


def _terms(tests: GroupTests) -> Iterator[tuple[Any, ...]]:
    """Each effect's term, group and level, and the weight in it of each (group, level)."""

    def choices(names: tuple[str, ...]) -> dict[str | None, dict[str, float]]:
        mean = dict.fromkeys(names, 1 / len(names))
        return {None: mean, **{name: {name: 1, names[0]: -1} for name in names[1:]}}

    for level, by_level in choices(tests.levels).items():
        for group, by_group in choices(tests.groups).items():
            if group or level:
                term = "interaction" if group and level else "group" if group else tests.by
                pairs = product(by_group, by_level)
                yield term, group, level, {(g, v): by_group[g] * by_level[v] for g, v in pairs}


def sholl_summary_table(tests: GroupTests, sholl: pd.DataFrame) -> pd.DataFrame:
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
                x, y = (np.log(x), np.log(y)) if log_log else (x, y)
                found = (
                    *correlation(x, y).values(),
                    *within_groups(x, y, points["group"].to_numpy()),
                )
                key = [predictor, region, points["frequency_hz"].iloc[0], corrected, log_log]
                rows.append(["nbp_area_mv", *key, *found])
    keys = ["measure", "predictor", "region", "frequency_hz", "spine_corrected", "log_log"]
    return pd.DataFrame(
        rows, columns=[*keys, *CORRELATION_COLUMNS, "r_within_groups", "p_within_groups"]
    )


def paired(values: pd.DataFrame, predictor: str, region: str, corrected: bool) -> pd.DataFrame:
    """Each cell's `predictor` as `x` and its NBParea as `y`."""
    x = select(values, predictor, region, corrected).rename(columns={"value": "x"})
    y = select(values, "nbp_area_mv", region, corrected).rename(columns={"value": "y"})
    return x.merge(y[["cell", "y"]], on="cell")
