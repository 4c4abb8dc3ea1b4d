"""K functions: a simulation against plain numpy, and whole tests on all cores against one."""

from __future__ import annotations

import warnings

import numpy as np
import pandas as pd
from harness import Benchmark, Race, reference_data

import neurosculpt as ns
from neurosculpt.clustering.base._stems import stem_of
from neurosculpt.clustering.k._curves import StemK
from neurosculpt.clustering.k._intensity import Even
from neurosculpt.clustering.k._options import default_distances


def load(folder, morphology, spines):
    with warnings.catch_warnings(action="ignore", category=ns.InputWarning):
        return ns.load(reference_data() / folder / morphology, reference_data() / folder / spines)


def dendrite():
    return load("trees", "dendrite.swc", "dendrite-spines.csv")


class MatrixK:
    """Ang's K from the matrix of distances. What depends on the tree alone is computed once."""

    def __init__(self, stem, r):
        self.stem, self.r = stem, r
        ends = stem.path + stem.length
        count = len(ends)
        lineage = np.eye(count, dtype=bool)
        for branch in range(1, count):
            lineage[branch] |= lineage[stem.parent[branch]]
        # The path distance at which the ways to two branches part.
        self.parting = np.array([(ends * (lineage & row)).max(axis=1) for row in lineage])
        # Each fork or tip, the root among them, changes m by its degree − 2.
        self.vertex_branch, self.vertex_path = np.append(np.arange(count), 0), np.append(ends, 0)
        self.change = np.append(np.bincount(stem.parent[1:], minlength=count) - 1, -1)

    def distances(self, branch, path, other_branch, other_path):
        shared = np.minimum(self.parting[branch][:, other_branch], path[:, None])
        return path[:, None] + other_path - 2 * np.minimum(shared, other_path)

    def __call__(self, branch, position):
        r, n, path = self.r, len(branch), self.stem.path[branch] + position
        apart = self.distances(branch, path, branch, path)
        to_vertex = self.distances(branch, path, self.vertex_branch, self.vertex_path)
        order = np.argsort(to_vertex, axis=1)
        to_vertex = np.take_along_axis(to_vertex, order, axis=1)
        m = 2 + np.pad(self.change[order].cumsum(axis=1), ((0, 0), (1, 0)))
        passed = np.array([np.searchsorted(*rows) for rows in zip(to_vertex, apart, strict=True)])
        counted = (apart > 1e-9) & (apart < r[-1])
        weight = 1 / np.take_along_axis(m, passed, axis=1)[counted]
        sums = np.bincount((apart[counted] / r[1]).astype(int) + 1, weight, minlength=len(r))
        return sums.cumsum() * self.stem.total_length / (n * (n - 1))


def simulation(size):
    """One thread each. At size 10 there are ten times the spines on the same tree."""
    cell = dendrite()
    stem, root = stem_of(cell.arbor, 0)
    r, null, spines = default_distances(cell.arbor, stem, root), Even(stem), len(cell.spines) * size
    branch, position = null.draw(1, spines, np.random.default_rng(0))
    problem, matrix = StemK(stem, branch[0], position[0], r, True, null), MatrixK(stem, r)
    ours, theirs = (32, 8) if size == 1 else (8, 1)

    def baseline():
        patterns = null.draw(theirs, spines, np.random.default_rng(1))
        return np.array([matrix(*pattern) for pattern in zip(*patterns, strict=True)])

    def check(fast, plain):
        np.testing.assert_allclose(fast[:theirs, 0], plain, rtol=0, atol=1e-6)

    return Race(
        lambda: problem.simulated(ours, np.random.default_rng(1)), baseline, check, ours, theirs
    )


def whole_test(cell, **options):
    def run(workers):
        with warnings.catch_warnings(action="ignore", category=ns.InputWarning):
            return ns.k_function(cell, seed=1, workers=workers, **options)

    def check(threaded, single):
        pd.testing.assert_frame_equal(threaded.curves, single.curves, check_exact=True)
        pd.testing.assert_frame_equal(threaded.summary, single.summary, check_exact=True)
        return f"{threaded.summary['spines'].sum():,} spines"

    return Race(lambda: run(None), lambda: run(1), check)


BENCHMARKS = [
    Benchmark(
        "A K simulation on dendrite.swc", "Plain numpy on the matrix of distances", 25, simulation
    ),
    Benchmark(
        "999 K simulations on dendrite.swc",
        "The same on one thread",
        None,
        lambda size: whole_test(dendrite()),
        sizes=(1,),
    ),
    Benchmark(
        "999 K simulations on the apical tree of Aug3a",
        "The same on one thread",
        None,
        lambda size: whole_test(load("macaque", "Aug3a.swc", "Aug3a-spines.txt"), region="apical"),
        sizes=(1,),
    ),
]
