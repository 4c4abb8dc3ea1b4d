"""The intervals of `experiment`, on simulated changes. Contrasts and shares use the same ones."""

from functools import partial

import numpy as np
import pandas as pd
from study import Study, samples

from neurosculpt.studies.sweeps._across_cells import group_differences, over_cells
from neurosculpt.studies.sweeps._effects import intervals

STUDIES_AT_ONCE, REPLICATES = 200, 10


def changes(rng, sizes=(5, 5), between=(1, 1), means=(0, 0), skewed=False):
    """Two groups of cells, each of which has its own mean change, with an SD of `between`."""
    group = np.tile(np.repeat([0, 1], sizes), STUDIES_AT_ONCE)
    own = rng.gamma(4, 0.5, len(group)) - 2 if skewed else rng.normal(size=len(group))
    cells = pd.DataFrame(
        {
            "study": np.arange(STUDIES_AT_ONCE).repeat(sum(sizes)),
            "group": np.array(["a", "b"])[group],
            "change": np.take(means, group) + np.take(between, group) * own,
        }
    )
    rows = cells.loc[cells.index.repeat(REPLICATES)].rename_axis("cell").reset_index()
    return rows.assign(change=rows["change"] + rng.normal(size=len(rows)))


def spans_zero(bounds):
    return samples((bounds["lower"] <= 0) & (bounds["upper"] >= 0))


def analyse(rows, _):
    cells = rows.groupby(["study", "group", "cell"])["change"]
    own = cells.agg(change="mean", sd="std", n="count").reset_index().assign(baseline=1)
    differences = group_differences(own, ["study"], "a")
    return {
        "Interval over replicates": spans_zero(intervals(rows.groupby("study"), "change")),
        "Interval over cells*": spans_zero(over_cells(own, ["study"], "change", [])),
        "Groups: `p`": samples(differences["p"]),
        "Groups: `p_robust`*": samples(differences["p_robust"]),
    }


STUDIES = [
    Study(
        "Effects of an experiment",
        analyse,
        20,
        nulls={
            "5 and 5 cells, all alike": partial(changes, between=(0, 0)),
            "5 and 5 cells that differ": changes,
            "2 and 2 cells that differ": partial(changes, sizes=(2, 2)),
            "3 and 15, the 3 with twice the SD": partial(changes, sizes=(3, 15), between=(2, 1)),
            "10 and 10, skewed": partial(changes, sizes=(10, 10), skewed=True),
        },
        effects={
            "1 SD in both groups of 5": partial(changes, means=(1, 1)),
            "2 SD in one group of 5": partial(changes, means=(0, 2)),
        },
    )
]
