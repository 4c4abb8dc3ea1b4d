"""Effects over several cells, each of which counts once, by the mean of its replicates."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.special import stdtr

from neurosculpt.clustering.base import most_welch_df
from neurosculpt.studies.sweeps._effects import half_width, intervals

_KINDS = ("", "_percent", "_kept", "_kept_percent")


def over_cells(own: pd.DataFrame, by: list[str], column: str, means: list[str]) -> pd.DataFrame:
    """From each cell's `effects` or `contrasts`, their means with Student's intervals over cells.

    The variance of the cells' means is that between cells, plus what their replicates leave in
    each.
    """
    own = own.assign(within=own["sd"] ** 2, noise=own["sd"] ** 2 / own["n"])
    groups = own.groupby(by, dropna=False, sort=False)
    table = groups.agg(
        n=(column, "count"),
        **{name: (name, "mean") for name in ("baseline", *means, column)},
        sd=(column, "std"),
    ).reset_index()
    for kind in (kind for kind in _KINDS if column + kind in own):
        table = table.assign(**intervals(groups, column + kind, kind))
    table["variance_between"] = (table["sd"] ** 2 - groups["noise"].mean().to_numpy()).clip(lower=0)
    return table.assign(variance_within=groups["within"].mean().to_numpy())


def group_differences(own: pd.DataFrame, by: list[str], reference: str) -> pd.DataFrame:
    """Each other group's mean change minus the reference's, with Welch's interval and P.

    `p_robust` limits Welch's degrees of freedom, which are too many for groups of very unlike size.
    """
    kinds = [kind for kind in _KINDS if f"change{kind}" in own]
    groups = own.groupby(["group", *by], dropna=False, sort=False)
    moments = groups.agg(
        **{
            f"{way}{kind}": (f"change{kind}", way)
            for kind in kinds
            for way in ("mean", "var", "count")
        }
    ).reset_index()
    first = moments["group"] == reference
    pairs = moments[~first].merge(moments[first].drop(columns="group"), on=by, suffixes=("", "_0"))
    table = pairs[["group", *by]].assign(
        reference=reference, n_reference=pairs["count_0"], n_group=pairs["count"]
    )
    for kind in kinds:
        counts = [pairs[f"count{kind}{side}"] for side in ("", "_0")]
        parts = [pairs[f"var{kind}{side}"] / n for side, n in zip(("", "_0"), counts, strict=True)]
        error = np.sqrt(parts[0] + parts[1])
        degrees = error**4 / sum(part**2 / (n - 1) for part, n in zip(parts, counts, strict=True))
        difference = pairs[f"mean{kind}"] - pairs[f"mean{kind}_0"]
        half = half_width(error, degrees)
        table[f"difference{kind}"] = difference
        table[f"lower{kind}"], table[f"upper{kind}"] = difference - half, difference + half
        limits = [most_welch_df(np.maximum(sizes, 1)) for sizes in np.column_stack(counts)]
        for name, df in (("p", degrees), ("p_robust", np.minimum(degrees, limits))):
            table[f"{name}{kind}"] = 2 * stdtr(df, -(difference / error).abs())
    return table
