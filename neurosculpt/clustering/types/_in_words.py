"""What the spine-type models found, in sentences and warnings."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pandas as pd

from neurosculpt._errors import counted, warn
from neurosculpt.clustering.base import LEVEL

_FEATURES = {
    "group": "group",
    "bo": "branch order",
    "sd": "distance from the soma",
    "n1": "the nearest neighbour's type",
    "n2": "the second neighbour's type",
    "n3": "the third neighbour's type",
}
# The soundest that a feature has is the one to give.
_TESTS = {
    "p_cells": "with each cell as one observation",
    "p_within_branch": "by shuffling the types within branches",
    "p_permutation": "by shuffling the types within stems, so branches that differ count too",
    "p": "by χ² over spines, which overstates the evidence if cells or branches differ",
}


def describe_tests(chi_square: pd.DataFrame, by: str | None) -> list[str]:
    """A line for each feature, with its soundest P."""
    lines = []
    for row in chi_square.to_dict("records"):
        column = next((name for name in _TESTS if pd.notna(row[name])), None)
        said = f"P = {row[column]:.2g} {_TESTS[column]}" if column else "not tested"
        if row["feature"] == "group" and column != "p_cells":
            said = "not tested over cells, which takes two groups of two or more known cells"
        lines.append(f"{_experiment(row, by)}Type against {_FEATURES[row['feature']]}: {said}.")
    return lines


def describe_models(summary: pd.DataFrame, by: str | None) -> list[str]:
    """A line for each model."""
    lines = []
    for row in summary.to_dict("records"):
        fit = f"{row['formula']} (AIC {row['aic']:.1f})" if row["formula"] else ""
        said = "; ".join(filter(None, [fit, row["note"]]))
        lines.append(f"{_experiment(row, by)}{row['model']}: {said}")
    return lines


def _experiment(row: Mapping[Any, Any], by: str | None) -> str:
    return f"{by} {row[by]}, " if by else ""


def tell_doubts(summary: pd.DataFrame, tests: pd.DataFrame, by: str | None) -> None:
    """Warn of models without a result, and of each P that the sound test does not bear out."""
    if lines := describe_models(summary[summary["note"].str.startswith("not fitted")], by):
        warn(
            f"{counted(len(lines), 'model has', 'models have')} no result. {'. '.join(lines[:3])}."
        )
    if sparse := int((tests["min_expected"] < 5).sum()):
        warn(f"Expected counts below 5 make P unreliable in {counted(sparse, 'χ² test')}.")
    small = tests[tests["p"] <= LEVEL]
    if names := _named(small[small["p_cells"] > LEVEL]):
        warn(
            f"Counting spines, type seems to depend on {names}, but the test over cells does not "
            "bear that out. Go by p_cells, and not by χ²'s p, the AICs or the coefficients' p."
        )
    if small.loc[small["feature"] == "group", "p_cells"].isna().any():
        warn(
            "Counting spines, the groups seem to differ in type, but so do any two cells. The test "
            "over cells needs two groups of two or more, and in a table a column 'cell'."
        )
    if names := _named(
        tests[(tests["p_permutation"] <= LEVEL) & (tests["p_within_branch"] > LEVEL)]
    ):
        warn(
            f"By p_permutation, type seems to depend on {names}, but branches that differ in their "
            "types would give that too. Go by p_within_branch, which does not bear it out."
        )


def _named(tests: pd.DataFrame) -> str:
    return " and on ".join(_FEATURES[name] for name in tests["feature"].unique())
