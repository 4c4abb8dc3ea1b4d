"""Simulated trees, and distances on them by Dijkstra's method, for the statistics on trees."""

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from neurosculpt.arbor._arbor import make_arbor
from neurosculpt.cell.building._passive import cell_from_arbor
from neurosculpt.clustering.base._stems import Stem


def random_stem(rng, forks=6):
    """Forks of two or three, with one branch in four very short."""
    parent, tips = [-1], [0]
    for _ in range(forks):
        fork = tips.pop(rng.integers(len(tips)))
        for _ in range(rng.integers(2, 4)):
            tips.append(len(parent))
            parent.append(fork)
    short = rng.random(len(parent)) < 0.25
    length = np.where(
        short, 10 ** rng.uniform(-6, -1, len(parent)), rng.uniform(2, 30, len(parent))
    )
    return Stem(np.array(parent), length)


def graph_distances(stem, branch, position):
    """Distances among the vertices (the root, then each branch's end) and then the places."""
    vertices, links = len(stem.parent) + 1, []
    for index, (above, length) in enumerate(zip(stem.parent, stem.length, strict=True)):
        on = sorted(np.flatnonzero(branch == index), key=lambda spine: position[spine])
        nodes = [above + 1, *(vertices + spine for spine in on), index + 1]
        gaps = np.diff([0, *position[on], length])
        # A sparse matrix takes an exact 0 for no link.
        links += zip(nodes[:-1], nodes[1:], np.maximum(gaps, 1e-300), strict=True)
    first, second, gaps = map(np.array, zip(*links, strict=True))
    size = vertices + len(branch)
    return dijkstra(coo_array((gaps, (first, second)), shape=(size, size)).tocsr(), directed=False)


def spiny_line(positions, length=100.0, **columns):
    """A cell with one straight dendrite, traced at every tenth of its length."""
    along = np.linspace(0, length, 11)
    points = [
        np.array([[-10.0, 0, 0, 10], [0, 0, 0, 10]]),
        np.column_stack([along, 0 * along, 0 * along, np.ones(11)]),
    ]
    arbor = make_arbor(["soma[0]", "dend[0]"], [-1, 0], [0, 0.5], ["soma", "basal"], points)
    table = {"section": 1, "x": np.asarray(positions) / length, "type": "unknown", **columns}
    return cell_from_arbor(arbor, "line", pd.DataFrame(table))


def with_a_point_stem():
    """A stem of 100 µm with 50 spines, and one of next to no length with ten."""
    ends = [(-10, 0), (0, 100), (-10, -10.0001)]
    points = [np.array([[a, 0, 0, 1], [b, 0, 0, 1]], dtype=float) for a, b in ends]
    names, regions = ["soma[0]", "dend[0]", "dend[1]"], ["soma", "basal", "basal"]
    arbor = make_arbor(names, [-1, 0, 0], [0, 0.5, 0.5], regions, points)
    table = {"section": np.repeat([1, 2], [50, 10]), "x": np.random.default_rng(0).random(60)}
    return cell_from_arbor(arbor, "point", pd.DataFrame(table).assign(type="unknown"))
