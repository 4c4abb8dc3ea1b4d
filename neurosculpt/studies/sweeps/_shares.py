"""Splitting the effect of several edits among them (Shapley 1953)."""

from __future__ import annotations

import itertools
import math
from functools import partial, reduce

import numpy as np
import pandas as pd

from neurosculpt._errors import InputError
from neurosculpt._types import Floats
from neurosculpt.studies.sweeps._design import EDITED, Sweep
from neurosculpt.studies.sweeps._effects import intervals, keys_of, rows_with
from neurosculpt.studies.sweeps._factors import Level


def shapley(corners: Floats) -> Floats:
    """Each factor's share, for values whose last k axes say whether each of k factors acts.

    A factor's share is what it adds to the effect, averaged over all the orders of the factors.
    """
    count = corners.ndim - 1
    shares = []
    for factor in range(count):
        added = np.diff(corners, axis=factor + 1).reshape(len(corners), -1)
        others = np.array([sum(acting) for acting in itertools.product((0, 1), repeat=count - 1)])
        shares.append(added @ [1 / (count * math.comb(count - 1, size)) for size in others])
    return np.column_stack(shares)


def shares_table(design: Sweep, results: pd.DataFrame) -> pd.DataFrame:
    """For each treatment in which every factor acts, and each measure, a row for each factor."""
    for factor in design.factors:
        if factor.kind.neutral not in factor.levels or len(factor.levels) < 2:
            raise InputError(
                f"Shares need every factor both with and without its edit, and {factor.name} has "
                f"the levels {factor.levels}; include {factor.kind.neutral} and another."
            )
    keys, edited = keys_of(results), results[results["condition"] == EDITED]
    units = ["cell", "replicate"] if "cell" in results else ["replicate"]
    acting = [
        [level for level in each.levels if level != each.kind.neutral] for each in design.factors
    ]
    rows = pd.concat(
        _by_replicate(design, edited, levels, [*units, *keys])
        for levels in itertools.product(*acting)
    )
    if rows.empty:
        raise InputError("No replicate has results for all the combinations; see the failures.")
    by = [*design.columns, *keys, "factor"]
    if "cell" in units:
        rows = (
            rows.drop(columns="replicate")
            .groupby(["cell", *by], dropna=False, sort=False)
            .mean()
            .reset_index()
        )
    groups = rows.groupby(by, dropna=False, sort=False)
    table = groups.agg(
        n=("share", "count"), change=("change", "mean"), change_percent=("change_percent", "mean")
    ).reset_index()
    for kind in ("", "_percent", "_kept_percent"):
        table = table.assign(**intervals(groups, f"share{kind}", kind))
    for kind in ("", "_percent"):
        table[f"alone{kind}"] = groups[f"alone{kind}"].mean().to_numpy()
        table = table.assign(**intervals(groups, f"interaction{kind}", f"_interaction{kind}"))
    return table


def _by_replicate(
    design: Sweep, edited: pd.DataFrame, levels: tuple[Level, ...], by: list[str]
) -> pd.DataFrame:
    """One treatment's shares in each replicate that has all its corners."""
    factors = design.factors
    columns = {"": "change", "_percent": "change_percent", "_kept_percent": "change_kept_percent"}
    pairs = [
        (each.in_table(each.kind.neutral), each.in_table(level))
        for each, level in zip(factors, levels, strict=True)
    ]
    corners = [
        rows_with(edited, dict(zip(design.columns, corner, strict=True)))
        .reindex(columns=[*by, *columns.values()])
        .dropna(subset="change")
        .rename(columns={name: f"{name} {index}" for name in columns.values()})
        for index, corner in enumerate(itertools.product(*pairs))
    ]
    wide = reduce(partial(pd.merge, on=by), corners)
    found: dict[str, Floats] = {}
    for kind, name in columns.items():
        values = wide[[f"{name} {index}" for index in range(2 ** len(factors))]].to_numpy()
        alone, whole = values[:, 2 ** np.arange(len(factors))[::-1]], values[:, -1:]
        found[f"share{kind}"] = (
            shapley(values.reshape(len(values), *[2] * len(factors))) if len(values) else alone
        )
        found[f"alone{kind}"], found[name] = alone, np.broadcast_to(whole, alone.shape)
        found[f"interaction{kind}"] = np.broadcast_to(
            whole - alone.sum(axis=1, keepdims=True), alone.shape
        )
    table = wide[by].merge(pd.DataFrame({"factor": [each.name for each in factors]}), how="cross")
    treatment = {each.column: level for each, (_, level) in zip(factors, pairs, strict=True)}
    return table.assign(**treatment, **{name: values.ravel() for name, values in found.items()})
