"""Highly against sparsely clustered branches (Yadav et al. 2012, Table 2 and Figure 7).

The two kinds are told apart by their clustered spines, so they differ even if all spines lie at
random. Each difference is therefore set against those of random branches, selected in the same way.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from neurosculpt._types import Bools, Floats, Ints
from neurosculpt.clustering.base import LEVEL, TOLERANCE, comparison_columns, two_samples
from neurosculpt.clustering.c_scores._branch_statistics import by_class
from neurosculpt.clustering.c_scores._c_score import Copies
from neurosculpt.clustering.c_scores._tables import figure_7, table_2

_MOST_DATA_SETS = 999
_COLUMNS = [*comparison_columns("high", "sparse"), "difference_by_selection", "p_selection", "note"]
_CIRCULAR = "selection alone can explain p; use p_selection"


def high_against_sparse(
    branches: pd.DataFrame,
    types: Mapping[str, tuple[Ints, Ints]],
    reach: Floats,
    copies: Mapping[int, Copies],
    threshold: float,
    seed: int,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Table 2 and Figure 7. `types` holds each type's spines, and clustered spines, per branch.

    Every array here has a column for each scored branch. Its first row is the real data, and each
    other row a data set of random copies.
    """
    scored = ~branches["too_sparse"].to_numpy(dtype=bool)
    own, rng = branches[scored], np.random.default_rng([seed, 1])
    spines, length = own["spines"].to_numpy(), own["length_um"].to_numpy()
    high, clustered, clusters, share = _selected_copies(own, copies, threshold, rng)
    covered = share * reach[scored]
    covered[0] = own["cluster_occupancy"] * length
    classes = {name: chosen[scored] for name, chosen in by_class(branches)}

    def compared(measures: Mapping[str, Floats], *key: str) -> Iterator[list[Any]]:
        for measure, values in measures.items():
            for name, chosen in classes.items():
                every = np.broadcast_to(values, high.shape)[:, chosen]
                yield [name, *key, measure, *_comparison(every, high[:, chosen])]

    def table(rows: list[list[Any]], *keys: str) -> pd.DataFrame:
        rows.sort(key=lambda row: list(classes).index(row[0]))
        return pd.DataFrame(rows, columns=["branch_class", *keys, *_COLUMNS])

    by_type: list[list[Any]] = []
    for name, (total, inside) in types.items():
        dealt = rng.hypergeometric(total[scored], spines - total[scored], clustered)
        dealt[0] = inside[scored]
        by_type += compared(figure_7(total[scored], length, dealt, covered), name)
    overall = compared(table_2(spines, length, clustered, clusters, covered))
    return table(list(overall), "measure"), table(by_type, "type", "measure")


def _selected_copies(
    branches: pd.DataFrame, copies: Mapping[int, Copies], threshold: float, rng: np.random.Generator
) -> tuple[Bools, Ints, Floats, Floats]:
    """Whether each copy is highly clustered; its clustered spines, clusters and share covered.

    Each class keeps its number of highly clustered branches. Otherwise an excess of them, which the
    binomial test is for, would pass for a difference between the two kinds.
    """
    spines = branches["spines"].to_numpy()
    sets = min([_MOST_DATA_SETS, *(len(each.kept) for each in copies.values())])
    pools, chance = {}, np.empty(len(branches))
    for count in np.unique(spines):
        kept = copies[count].kept
        above = copies[count].scores[kept[:, 0].astype(np.int64)] > threshold
        # With very few simulations, no copy may be of one kind.
        pools[count] = [kept[kind] if kind.any() else kept for kind in (~above, above)]
        chance[spines == count] = above.mean()
    # Rosén's Pareto sampling: so many branches of each class, each about as often as by chance.
    merit = special.logit(chance) + rng.logistic(size=(1 + sets, len(branches)))
    high = np.tile(branches["highly_clustered"].to_numpy(dtype=bool), (1 + sets, 1))
    for own in branches.groupby("branch_class").indices.values():
        high[1:, own] = (-merit[1:, own]).argsort().argsort() < high[0, own].sum()
    drawn = np.empty((*high.shape, 3))
    for column, count in enumerate(spines):
        for pool, rows in zip(pools[count], (~high[:, column], high[:, column]), strict=True):
            drawn[rows, column] = pool[rng.integers(len(pool), size=rows.sum())]
    drawn[0, :, :2] = branches[["clustered", "clusters"]]
    return high, drawn[..., 0].astype(np.int64), drawn[..., 1], drawn[..., 2]


def _comparison(values: Floats, high: Bools) -> list[Any]:
    """The `_COLUMNS` for one measure. `p_selection` is two-sided."""
    known = np.isfinite(values)
    sides = high & known, ~high & known
    described = two_samples(*(values[0, side[0]] for side in sides))
    with np.errstate(invalid="ignore"):
        first, second = (values.sum(axis=1, where=side) / side.sum(axis=1) for side in sides)
        # Real branches vary more than uniform ones, so each difference is taken in its own SDs.
        apart = values - np.where(high, first[:, None], second[:, None])
        spread = np.sqrt((apart**2).sum(axis=1, where=known) / known.sum(axis=1))
    difference = first - second
    effect = np.where(np.abs(difference) > TOLERANCE, difference, 0) / (spread + TOLERANCE)
    null = effect[1:][np.isfinite(difference[1:])]
    if np.isnan(difference[0]) or not len(null):
        return [*described, np.nan, np.nan, ""]
    beyond = min(np.sum(null >= effect[0] - TOLERANCE), np.sum(null <= effect[0] + TOLERANCE))
    p = min(2 * (1 + beyond) / (1 + len(null)), 1.0)
    note = _CIRCULAR if described[-1] <= LEVEL < p else ""
    return [*described, np.nanmean(difference[1:]), p, note]
