"""The tests of `k_function`, on a cell with ten stems of 350 µm."""

import tempfile
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd
import patterns
from scipy import stats
from study import Study, samples

import neurosculpt as ns
from neurosculpt.clustering.k._q_values import benjamini_hochberg

STEMS = 10
# Each stem's branches, of which the first leaves the soma: the parent, and the length in µm.
TREE = ((-1, 30), (0, 40), (1, 70), (1, 90), (0, 120))
STARTS = (0, 30, 70, 70, 30)


@cache
def morphology():
    """The folder is kept for as long as its file is."""
    nodes = [(1, 1, 0, 0, 0, 5, -1)]
    for stem in range(STEMS):
        nodes.append((len(nodes) + 1, 3, 6, 0, 10 * stem, 0.5, 1))
        root = len(nodes)
        for index, (parent, length) in enumerate(TREE):
            _, _, x, y, z, *_ = nodes[root + parent]
            x, y = x + length * np.cos(index / 3), y + length * np.sin(index / 3)
            nodes.append((len(nodes) + 1, 3, x, y, z, 0.5, root + parent + 1))
    folder = tempfile.TemporaryDirectory()
    np.savetxt(Path(folder.name, "cell.swc"), nodes, "%d %d %.6f %.6f %.6f %g %d")
    return folder, Path(folder.name, "cell.swc"), np.array(nodes)[:, 2:5]


def cell(rng, pattern=patterns.uniform, profile=np.ones_like, unlike=False, patches=False):
    """Spines are drawn by `pattern`, and kept with the chance `profile(path distance)`."""
    _, path, nodes = morphology()
    places, thin = [], []
    for stem in range(STEMS):
        density, share = rng.uniform((0.2, 0.2), (1.2, 0.8)) if unlike else (0.6, 0.5)
        root = 1 + stem * (len(TREE) + 1)
        for index, (parent, length) in enumerate(TREE):
            position = pattern(rng, rng.poisson(density * length), length)
            position = position[rng.random(len(position)) < profile(STARTS[index] + position)]
            start, end = nodes[root + parent + 1], nodes[root + index + 1]
            places.append(start + position[:, None] / length * (end - start))
            chance = share + 0.3 * patches * np.sign(position % 10 - 5)
            thin.append(rng.random(len(position)) < chance)
    spines = pd.DataFrame(np.vstack(places), columns=["x_um", "y_um", "z_um"])
    spines["type"] = np.where(np.concatenate(thin), "thin", "mushroom")
    return ns.load(path, spines), profile


def analyse(data, seed):
    spiny, profile = data

    def k(r=10, simulations=19, **options):
        return ns.k_function(spiny, r, simulations=simulations, seed=seed, workers=1, **options)

    plain, crossed = k().summary, k(types="all").summary
    fitted = k(intensity="fit").summary
    return {
        "Default `r`": samples(k(None).summary["p"]),
        "`r=10`": samples(plain["p"]),
        "No correction": samples(k(correction="none").summary["p"]),
        "True `intensity`*": samples(k(intensity=lambda d: profile(d) + 1e-9).summary["p"]),
        '`intensity="fit"`*': samples(fitted["p"]),
        "Cross K*": crossed["p"].to_numpy().reshape(STEMS, -1),
        "`gradient_p`": samples(plain["gradient_p"]),
    }


def clumped(size, spread):
    return partial(cell, pattern=patterns.clumps(size, spread))


def analyse_many(p, seed):
    return {"`q`": ns.clustering.q_values(p).min(), "`p_adjusted`*": benjamini_hochberg(p).min()}


def p_values(rng, count, true=0):
    """The P of so many stems, of which some are `true` effects."""
    return stats.norm.sf(rng.normal(size=count) + 3 * (np.arange(count) < true))


STUDIES = [
    Study(
        "K, on each stem",
        analyse,
        80,
        nulls={
            "uniform spines": cell,
            "a gradient": partial(cell, profile=lambda path: 0.3 + 0.7 * path / 160),
            "bare near the soma": partial(cell, profile=lambda d: np.clip((d - 15) / 40, 0, 1)),
            "tied positions": partial(cell, pattern=patterns.tied),
            "stems that differ": partial(cell, unlike=True),
        },
        effects={
            "groups of 3": clumped(3, 0.2),
            "groups of 8": clumped(8, 0.5),
            "groups of 10": clumped(10, 1.0),
            "patches of one type": partial(cell, patches=True),
        },
    ),
    Study(
        "K's adjustment for many stems: any rejection",
        analyse_many,
        10_000,
        nulls={f"{count} stems": partial(p_values, count=count) for count in (10, 50, 500)},
        effects={"5 of 50 stems": partial(p_values, count=50, true=5)},
    ),
]
