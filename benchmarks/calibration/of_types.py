"""The tests of `spine_type_models`, on cells with eight branches of 40 spines."""

from functools import partial

import numpy as np
import pandas as pd
import patterns
from scipy.special import softmax
from study import Study

import neurosculpt as ns

TYPES, BRANCHES, SPINES, LENGTH = np.array(["mushroom", "stubby", "thin"]), 8, 40, 50.0


def spines(rng, cells=(5, 5), spread=(0, 0), branch_sd=0, pattern=patterns.uniform, **planted):
    """A ready table. `spread` is each group's SD of its cells' log odds of the types.

    What is `planted` adds to the log odds of thin spines: in the second `group`, for each `order`,
    `along` a branch from end to end, or in `patches`.
    """
    group = np.repeat([0, 1], cells)[:, None, None]
    shape = (len(group), BRANCHES, SPINES)
    position = np.sort([pattern(rng, SPINES, LENGTH) for _ in range(len(group) * BRANCHES)])
    position = position.reshape(shape)
    order = rng.integers(1, 4, (*shape[:2], 1))
    odds = np.zeros((*shape, 3)) + rng.normal(0, branch_sd, (*shape[:2], 1, 3))
    odds += rng.normal(0, np.take(spread, group)[..., None], (len(group), 1, 1, 3))
    causes = {"group": group, "order": order, "along": position / LENGTH}
    causes["patches"] = np.sign(position % 10 - 5)
    odds[..., 2] += sum(size * causes[name] for name, size in planted.items())
    kind = TYPES[
        (rng.random((*shape, 1)) > softmax(odds, axis=-1).cumsum(axis=-1)[..., :2]).sum(-1)
    ]
    cell, branch, index = np.indices(shape)
    columns = {"cell": cell, "group": group, "branch": branch, "bo": order, "type": kind}
    columns["spine_id"] = branch * SPINES + index
    apart = np.abs(position[..., None] - position[..., None, :]) + 1e9 * np.eye(SPINES)
    for rank, nearest in enumerate(np.moveaxis(apart.argsort(kind="stable"), -1, 0)[:3], 1):
        columns[f"n{rank}"] = np.take_along_axis(kind, nearest, -1)
        columns[f"n{rank}_id"] = branch * SPINES + nearest
    return pd.DataFrame({name: np.broadcast_to(v, shape).ravel() for name, v in columns.items()})


def analyse_cells(table, seed):
    result = ns.spine_type_models(table, permutations=0, seed=seed)
    tests = result.chi_square.set_index("feature")
    full, coefficients = result.loglinear_full, result.coefficients
    return {
        "Group: χ² `p`": tests["p"]["group"],
        "AIC takes group:type": float("group:type" not in result.summary["formula"][0]),
        "Full model's `p`": full.loc[full["term"] == "group:type", "p"],
        "Regression's `p`": coefficients.loc[coefficients["term"] == "group", "p"],
        "Group: `p_cells`*": tests["p_cells"]["group"],
        "Order: χ² `p`": tests["p"]["bo"],
        "Order: `p_cells`*": tests["p_cells"]["bo"],
        "Group against order: χ² `p`": result.associations["p"],
    }


def analyse_neighbours(table, seed):
    result = ns.spine_type_models(table.drop(columns=["group", "bo"]), permutations=99, seed=seed)
    tests, slopes = result.chi_square, result.coefficients.query("term != 'intercept'")
    return {
        "χ² `p`": tests["p"],
        # Now and then a type is too rare for the regression to be fitted.
        "Regression's `p`": slopes["p"] if len(slopes) else np.full(12, np.nan),
        "`p_permutation`": tests["p_permutation"],
        "`p_within_branch`*": tests["p_within_branch"],
    }


unlike = partial(spines, spread=(0.3, 0.3))
two_cells = partial(spines, cells=(1, 1))
STUDIES = [
    Study(
        "Spine type by group and branch order",
        analyse_cells,
        240,
        nulls={
            "5 and 5 cells, all alike": spines,
            "5 and 5 cells that differ": unlike,
            "3 and 3 cells that differ": partial(unlike, cells=(3, 3)),
            "4 cells that differ more than the other 12": partial(
                spines, cells=(4, 12), spread=(0.6, 0.2)
            ),
            "branches that differ, with gradients": partial(unlike, branch_sd=0.4, along=1),
        },
        effects={
            "more thin spines in one group": partial(unlike, group=1),
            "more thin spines at higher orders": partial(unlike, order=0.3),
        },
    ),
    Study(
        "Spine type by the neighbours' types",
        analyse_neighbours,
        400,
        nulls={
            "types at random": two_cells,
            "cells that differ": partial(two_cells, spread=(0.6, 0.6)),
            "branches that differ": partial(two_cells, branch_sd=0.6),
            "thin spines rising from 33% to 58% along each branch": partial(two_cells, along=1),
            "tied positions": partial(two_cells, pattern=patterns.tied),
        },
        effects={"patches of thin spines": partial(two_cells, patches=1.2)},
    ),
]
