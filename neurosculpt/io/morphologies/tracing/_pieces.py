"""Branches that were traced as trees of their own, put back on their parents."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from neurosculpt._errors import counted, warn
from neurosculpt._types import Bools, Floats, Ints
from neurosculpt.arbor import share
from neurosculpt.io.morphologies.tracing._nodes import (
    MAX_POINTS,
    SOMA,
    Nodes,
    nearest_marked,
    roots_of,
    with_points_on_links,
)

# How far from the soma's surface a separately traced stem may start, in µm.
STEM_REACH = 20.0
# How close to another tree a separately traced branch must start, in µm.
BRANCH_REACH = 1.0
# Points that are this close are one point, written twice.
_SAME_UM = 0.01
_NEIGHBOURS = 16


def join_pieces(nodes: Nodes, at_soma: Bools, source: object) -> Nodes:
    """Hang each tree that starts on another's neurite from the nearest place on that.

    Stems that start together are not branches of one another, so a root that is `at_soma` must
    start exactly on the other tree, or beside a tip or a distant part of it.
    """
    trees = int((nodes.parent < 0).sum())
    if trees < 2:
        return nodes
    nodes = _onto_links(_onto_points(nodes, at_soma), at_soma)
    if joined := trees - int((nodes.parent < 0).sum()):
        warn(
            f"{source}: joined to other neurite {counted(joined, 'tree')} that had no parent but "
            f"began within {BRANCH_REACH:g} µm of it."
        )
    return nodes


def _loose(nodes: Nodes) -> Ints:
    return np.flatnonzero((nodes.parent < 0) & (nodes.kind != SOMA))


def _onto_points(nodes: Nodes, at_soma: Bools) -> Nodes:
    loose = _loose(nodes)
    if not len(loose):
        return nodes
    inner = np.flatnonzero((nodes.parent >= 0) & (nodes.kind != SOMA))
    # Apart, or many pieces that start at one fork would find only one another.
    point, target, distance = np.hstack([_near(nodes, loose, among) for among in (inner, loose)])
    point, target = point.astype(np.int64), target.astype(np.int64)
    starts, is_tip = nodes.starts, nodes.children[target] == 0
    start = nearest_marked(nodes.above, starts)[target]
    outwards = np.linalg.norm(nodes.xyz[target] - nodes.xyz[start], axis=1)
    exactly = (distance <= _SAME_UM) & ((outwards > _SAME_UM) | (is_tip & starts[target]))
    far_out = outwards > np.where(is_tip, 2 * BRANCH_REACH, STEM_REACH)
    allowed = ~at_soma[point] | exactly | far_out
    order = np.lexsort((nodes.parent[target] < 0, distance.round(6), point))
    order = order[allowed[order]]
    return _hung(nodes, point[order], target[order])


def _near(nodes: Nodes, points: Ints, among: Ints) -> Floats:
    """Three rows: each of `points`, one of `among` that is within reach, and their distance."""
    from scipy.spatial import KDTree

    distance, found = KDTree(nodes.xyz[among]).query(
        nodes.xyz[points], k=_NEIGHBOURS, distance_upper_bound=BRANCH_REACH
    )
    row, column = np.nonzero(np.isfinite(distance))
    return np.array([points[row], among[found[row, column]], distance[row, column]])


def _onto_links(nodes: Nodes, at_soma: Bools) -> Nodes:
    """Where points are far apart, a branch may start between two of them."""
    from scipy.spatial import KDTree

    loose, length = _loose(nodes), nodes.link_length
    links = np.flatnonzero(length > BRANCH_REACH)
    if not len(loose) or not len(links):
        return nodes
    start, end = nodes.xyz[nodes.parent[links]], nodes.xyz[links]
    roots, balls = KDTree(nodes.xyz[loose]), ((start + end) / 2, length[links] / 2 + BRANCH_REACH)
    counts = roots.query_ball_point(*balls, return_length=True)
    # So many pairs are a tangle in the wrong units, and would fill the memory.
    if not 0 < counts.sum() <= MAX_POINTS:
        return nodes
    pair = np.repeat(np.arange(len(links)), counts)
    point, link = loose[np.concatenate(roots.query_ball_point(*balls)).astype(int)], links[pair]
    relative, direction = nodes.xyz[point] - start[pair], end[pair] - start[pair]
    along = share((relative * direction).sum(axis=1), length[link] ** 2)
    distance = np.linalg.norm(relative - along[:, None] * direction, axis=1)
    between = np.minimum(along, 1 - along) * length[link] > _SAME_UM
    near = distance <= np.where(at_soma[point], _SAME_UM, BRANCH_REACH)
    found = np.flatnonzero(between & near & (roots_of(nodes)[link] != point))
    found = found[np.argsort(distance[found], kind="stable")]
    found = found[np.unique(point[found], return_index=True)[1]]
    nodes, added = with_points_on_links(nodes, link[found], along[found])
    return _hung(nodes, point[found], added)


def _hung(nodes: Nodes, points: Ints, targets: Ints) -> Nodes:
    """Hang each root from the first of its targets that makes no loop."""
    root, parent = roots_of(nodes), nodes.parent.copy()
    joined_to: dict[int, int] = {}
    for point, target in zip(points.tolist(), targets.tolist(), strict=True):
        if point not in joined_to and (tree := _final(joined_to, int(root[target]))) != point:
            parent[point], joined_to[point] = target, tree
    return replace(nodes, parent=parent)


def _final(joined_to: dict[int, int], tree: int) -> int:
    """The tree that `tree` has become part of. Shortens the way there for the next search."""
    way = []
    while tree in joined_to:
        way.append(tree)
        tree = joined_to[tree]
    joined_to.update(dict.fromkeys(way, tree))
    return tree
