"""The tests of `spine_clusters`, on 60 branches of 15 to 90 spines."""

from functools import partial

import numpy as np
import pandas as pd
import patterns
from study import Study

import neurosculpt as ns

BRANCHES = 60


def branches(rng, pattern=patterns.uniform, unlike=False, plant=None):
    """With `unlike`, six cells differ in density and in their shares of mushroom spines."""
    density, share = rng.uniform(0.6, 1.8, BRANCHES), np.full(BRANCHES, 0.4)
    if unlike:
        density, share = (rng.uniform(*ends, 6).repeat(10) for ends in ((0.3, 2.5), (0.1, 0.7)))
    counts = rng.choice([15, 30, 60, 90], BRANCHES)
    draws = [pattern] * BRANCHES
    if plant:
        for branch in np.argsort(density)[-15:] if plant == "dense" else range(15):
            draws[branch] = patterns.clumps(3, 0.2)
            share[branch] += 0.3 * (plant == "mushrooms")
    length = counts / density
    position = [draw(rng, *each) for draw, *each in zip(draws, counts, length, strict=True)]
    branch = np.repeat(np.arange(BRANCHES), counts)
    kind = np.where(rng.random(len(branch)) < share[branch], "mushroom", "thin")
    columns = {"position_um": np.concatenate(position), "branch_length_um": length[branch]}
    return pd.DataFrame({"branch": branch, **columns, "type": kind})


def analyse(table, seed):
    plain = ns.spine_clusters(table.drop(columns="type"), simulations=1000, seed=seed)
    trimmed = ns.spine_clusters(table, simulations=1000, seed=seed, trim_ends=True)
    compared = pd.concat([trimmed.statistics, trimmed.type_densities])
    return {
        "Binomial `p`": plain.summary["p"],
        "With `trim_ends`*": trimmed.summary["p"],
        "High against sparse: `p`": compared["p"],
        "`p_selection`*": compared["p_selection"],
        "Density: χ²*": trimmed.density_tests["p"][0],
        "Density: regression*": trimmed.density_tests["p"][1],
    }


def clumped(size, spread):
    return partial(branches, pattern=patterns.clumps(size, spread))


STUDIES = [
    Study(
        "The C-score",
        analyse,
        300,
        nulls={
            "uniform spines": branches,
            "a gradient along each branch": partial(branches, pattern=patterns.gradient),
            "half of each branch bare": partial(branches, pattern=patterns.half_bare),
            "tied positions": partial(branches, pattern=patterns.tied),
            "cells that differ": partial(branches, unlike=True),
        },
        effects={
            "groups of 3": clumped(3, 0.2),
            "groups of 5": clumped(5, 0.3),
            "groups of 8": clumped(8, 0.5),
            "groups of 10": clumped(10, 1.0),
            "groups of 3 on the densest quarter": partial(branches, plant="dense"),
            "groups of 3 and more mushrooms on a quarter": partial(branches, plant="mushrooms"),
        },
    )
]
