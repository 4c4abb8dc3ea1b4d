"""The tests of `compare`, on simulated values for each cell."""

from functools import partial

import numpy as np
import pandas as pd
from study import Study

from neurosculpt.studies.comparison._group_statistics import (
    adjusted,
    correlation,
    effect_size,
    every_test,
    within_groups,
)
from neurosculpt.studies.comparison._group_tables import GroupTests, factor_table

SHAPES = {
    "normal": lambda z: z,
    "skewed": lambda z: np.exp(0.7 * z),
    # As in an outer shell, which many cells do not reach.
    "counts": lambda z: np.maximum(np.round(1.5 * z + 0.5), 0),
}


def groups(rng, sizes, sd=(1, 1), shape="normal", shift=0.0):
    return [
        SHAPES[shape](rng.normal(mean, spread, size))
        for mean, spread, size in zip((0, shift), sd, sizes, strict=True)
    ]


def analyse_pair(pair, seed):
    p, g = {name: test["p"] for name, test in every_test(*pair).items()}, effect_size(*pair)
    return {
        **{f'`"{name}"`': p[name] for name in ("auto", "t", "welch", "rank-sum")},
        '`"robust"`*': p["robust"],
        "g's interval lacks 0": float(g["effect_lower"] <= 0 <= g["effect_upper"]),
    }


def measures(rng, true=0, **options):
    """Twenty independent measures, of which the first few are `true` differences of 3 SD."""
    return [groups(rng, shift=3 * (index < true), **options) for index in range(20)]


def analyse_measures(pairs, seed):
    tests = [every_test(*pair) for pair in pairs]
    p, robust = (np.array([each[name]["p"] for each in tests]) for name in ("auto", "robust"))
    return {
        "Unadjusted `p`": np.min(p),
        "`p_adjusted`": np.min(adjusted(p)),
        "`p_robust_adjusted`*": np.min(adjusted(robust)),
        'With `adjust="fdr"`*': np.min(adjusted(robust, "fdr")),
    }


def two_factors(rng, sizes, sd=(1, 1, 1, 1), shape="normal", means=(0, 0, 0, 0)):
    value = SHAPES[shape](rng.normal(np.repeat(means, sizes), np.repeat(sd, sizes)))
    labels = {"group": np.repeat(list("abab"), sizes), "kind": np.repeat(list("xxyy"), sizes)}
    keys = {"analysis": "own", "measure": "value", "region": "soma", "spine_corrected": False}
    return pd.DataFrame({**labels, **keys, "value": value})


def analyse_factors(values, seed):
    tests = GroupTests(("a", "b"), "robust", "holm", "kind", ("x", "y"))
    p = factor_table(values, tests).set_index("term")["p"]
    return {"Group*": p["group"], "Second factor*": p["kind"], "Interaction*": p["interaction"]}


def pairs_of_values(rng, shift=0.0, slope=0.0):
    group = np.repeat([0, 1], 6)
    x, noise = rng.normal(shift * group, 1, (2, len(group)))
    return x, slope * x + noise, group


def analyse_correlation(data, seed):
    return {"`p`": correlation(*data[:2])["p"], "`p_within_groups`*": within_groups(*data)[1]}


STUDIES = [
    Study(
        "Two groups of cells",
        analyse_pair,
        2000,
        nulls={
            "3 and 3 cells": partial(groups, sizes=(3, 3)),
            "10 and 10": partial(groups, sizes=(10, 10)),
            "3 and 15": partial(groups, sizes=(3, 15)),
            "6 and 18, the 6 with twice the SD": partial(groups, sizes=(6, 18), sd=(2, 1)),
            "6 and 18, the 18 with twice the SD": partial(groups, sizes=(6, 18), sd=(1, 2)),
            "3 and 15, the 3 with twice the SD": partial(groups, sizes=(3, 15), sd=(2, 1)),
            "5 and 5, one with three times the SD": partial(groups, sizes=(5, 5), sd=(3, 1)),
            "6 and 18, skewed": partial(groups, sizes=(6, 18), shape="skewed"),
            "6 and 18, counts with many ties": partial(groups, sizes=(6, 18), shape="counts"),
        },
        effects={
            "3 and 3, 3 SD apart": partial(groups, sizes=(3, 3), shift=3),
            "10 and 10, 1.3 SD apart": partial(groups, sizes=(10, 10), shift=1.3),
            "6 and 18, 1.3 SD apart": partial(groups, sizes=(6, 18), shift=1.3),
        },
    ),
    Study(
        "Twenty measures at once: any rejection",
        analyse_measures,
        1000,
        nulls={
            "6 and 6 cells": partial(measures, sizes=(6, 6)),
            "6 and 18, the 6 with twice the SD": partial(measures, sizes=(6, 18), sd=(2, 1)),
        },
        effects={"6 and 6, two measures differ": partial(measures, sizes=(6, 6), true=2)},
    ),
    Study(
        "Two factors",
        analyse_factors,
        1000,
        nulls={
            "4 cells of each kind": partial(two_factors, sizes=[4] * 4),
            "4 to 16 cells, the fewer the more varied": partial(
                two_factors, sizes=(4, 8, 12, 16), sd=(3, 2, 1, 1)
            ),
            "4 to 16 cells, skewed": partial(two_factors, sizes=(4, 8, 12, 16), shape="skewed"),
        },
        effects={
            "both factors add 1.5 SD": partial(two_factors, sizes=[6] * 4, means=(0, 1.5, 1.5, 3)),
            "one kind differs by 3 SD": partial(two_factors, sizes=[6] * 4, means=(0, 0, 0, 3)),
        },
    ),
    Study(
        "Correlations over 6 and 6 cells",
        analyse_correlation,
        3000,
        nulls={
            "no link": pairs_of_values,
            "no link, but groups 2 SD apart in both": partial(pairs_of_values, shift=2),
        },
        effects={"a slope of 1": partial(pairs_of_values, slope=1)},
    ),
]
