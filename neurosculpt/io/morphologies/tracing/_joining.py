"""One tree, rooted at the soma, from however many trees a file holds."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from neurosculpt._errors import InputError, counted, warn
from neurosculpt._types import Bools, Floats, Ints
from neurosculpt.io.morphologies.tracing._nodes import (
    AXON,
    SOMA,
    Nodes,
    nearest_marked,
    reroot,
    roots_of,
)
from neurosculpt.io.morphologies.tracing._soma import Soma

# How far from the soma's surface a separately traced stem may start, in µm.
STEM_REACH = 20.0
# How close to a point of another tree a separately traced branch must start, in µm.
BRANCH_REACH = 1.0


def one_tree(nodes: Nodes, source: object, notes: list[str]) -> Nodes:
    """The cell without stray pieces. Each part of its soma is a root or hangs from soma."""
    nodes = _rooted_at_soma(nodes, source, notes)
    if (nodes.parent < 0).sum() == 1:
        return nodes
    nodes = _join_stems(_join_branches(nodes, source), source)
    root, length = roots_of(nodes), nodes.link_length
    dendrite = np.where(nodes.kind == AXON, 0, length)
    if (nodes.kind == SOMA).any():
        kept = nodes.kind[root] == SOMA
    else:
        kept = (
            root == root[np.bincount(root, dendrite if dendrite.any() else length)[root].argmax()]
        )
    if not kept.all():
        pieces = counted(len(np.unique(root[~kept])), "detached piece")
        lost = f"{pieces} with {length[~kept].sum():,.1f} µm of neurite"
        first = f"the first starts at point {nodes.id[root[~kept][0]]}"
        if dendrite.any() and not dendrite[kept].any():
            raise InputError(
                f"{source}: no dendrite starts within {STEM_REACH:g} µm of the soma, which leaves "
                f"{lost}; {first}. Give each stem a parent in the soma, or check scale=."
            )
        warn(f"{source}: left out {lost}, and kept {length[kept].sum():,.1f} µm; {first}.")
    return nodes.take(np.flatnonzero(kept))


def as_stems(nodes: Nodes, soma: Soma | None, source: object) -> Nodes:
    """All the trees of an ASC or H5 file as the stems of one cell, which is what they stand for."""
    roots = nodes.parent < 0
    if soma is None:
        further = roots & (np.arange(len(nodes)) > 0)
        if further.any():
            warn(f"{source}: its {roots.sum():,} trees were joined at the first one's root.")
        return replace(nodes, parent=np.where(further, 0, nodes.parent), stem=further)
    gap = np.linalg.norm(nodes.xyz[roots] - soma.centre, axis=1) - soma.diam
    if (gap > STEM_REACH).any():
        warn(
            f"{source}: joined to the soma {counted(int((gap > STEM_REACH).sum()), 'tree')} that "
            f"began far from it (up to {gap.max() + soma.diam:,.0f} µm from its centre)."
        )
    return Nodes(
        id=np.append(0, nodes.id),
        kind=np.append(SOMA, nodes.kind),
        xyz=np.vstack([soma.centre, nodes.xyz]),
        diam=np.append(soma.diam, nodes.diam),
        parent=np.append(-1, nodes.parent + 1),
        wired=np.append(False, nodes.wired),
        stem=np.append(False, nodes.stem),
    )


def _rooted_at_soma(nodes: Nodes, source: object, notes: list[str]) -> Nodes:
    """Choose the soma, make it the root, and take the label from "soma" that lies elsewhere."""
    is_soma = nodes.kind == SOMA
    if not is_soma.any():
        return nodes
    top = is_soma & ((nodes.parent < 0) | ~is_soma[nodes.above])
    part, root, tops = nearest_marked(nodes.above, top), roots_of(nodes), np.flatnonzero(top)
    size = np.bincount(part[is_soma], np.abs(nodes.diam[is_soma]) ** 2 + 1e-9)[tops]
    main = tops[np.lexsort((-size, -np.bincount(root)[root[tops]]))[0]]
    # Further parts count if they are roots beside the first, as the outlines of a stack are.
    near = _gap(nodes, is_soma & (part == main), tops) <= STEM_REACH
    parts = tops[(tops == main) | (near & (nodes.parent[tops] < 0) & (root[tops] != root[main]))]
    false = is_soma & ~np.isin(part, parts)
    if false.any():
        warn(
            f"{source}: {counted(int(false.sum()), 'point')} of type 1 (soma), such as "
            f"{nodes.id[false][0]}, lay apart from the soma and did not count towards it."
        )
    parent = nodes.parent.copy()
    if parent[main] >= 0:
        notes.append("The soma was not the root; the tree was rooted at it.")
        reroot(parent, int(main))
    return replace(nodes, parent=parent, kind=np.where(false, 0, nodes.kind))


def _gap(nodes: Nodes, soma: Bools, points: Ints) -> Floats:
    """How far points lie outside the sphere that holds the soma."""
    centre = nodes.xyz[soma].mean(axis=0)
    radius = (np.linalg.norm(nodes.xyz[soma] - centre, axis=1) + nodes.diam[soma] / 2).max()
    return np.asarray(np.linalg.norm(nodes.xyz[points] - centre, axis=1) - radius)


def _join_branches(nodes: Nodes, source: object) -> Nodes:
    """Hang each tree that starts on another's neurite from the nearest point of that."""
    from scipy.spatial import KDTree

    loose = np.flatnonzero((nodes.parent < 0) & (nodes.kind != SOMA))
    if (nodes.kind == SOMA).any():
        # Stems that start together at the soma are not branches of one another.
        loose = loose[_gap(nodes, nodes.kind == SOMA, loose) > BRANCH_REACH]
    targets = np.flatnonzero(nodes.kind != SOMA)
    if not len(loose):
        return nodes
    distances, found = KDTree(nodes.xyz[targets]).query(
        nodes.xyz[loose], k=16, distance_upper_bound=BRANCH_REACH
    )
    root, parent = roots_of(nodes), nodes.parent.copy()
    joined_to: dict[int, int] = {}
    for point, distance, near in zip(loose.tolist(), distances, found, strict=True):
        for target in targets[near[np.isfinite(distance)]].tolist():
            tree = _final(joined_to, int(root[target]))
            if tree != point:
                parent[point], joined_to[point] = target, tree
                break
    if joined_to:
        warn(
            f"{source}: joined to other neurite {counted(len(joined_to), 'tree')} that had no "
            f"parent but began within {BRANCH_REACH:g} µm of one of its points."
        )
    return replace(nodes, parent=parent)


def _final(joined_to: dict[int, int], tree: int) -> int:
    """The tree that `tree` has become part of. Shortens the way there for the next search."""
    way = []
    while tree in joined_to:
        way.append(tree)
        tree = joined_to[tree]
    joined_to.update(dict.fromkeys(way, tree))
    return tree


def _join_stems(nodes: Nodes, source: object) -> Nodes:
    """Hang from the soma each tree whose root, or else one of whose tips, lies near it."""
    is_soma = nodes.kind == SOMA
    if not is_soma.any():
        return nodes
    root, parent = roots_of(nodes), nodes.parent.copy()
    ends = np.flatnonzero(~is_soma[root] & ((parent < 0) | (nodes.children == 0)))
    gap = _gap(nodes, is_soma, ends)
    ends = ends[np.lexsort((gap, parent[ends] >= 0))]
    ends = ends[_gap(nodes, is_soma, ends) <= STEM_REACH]
    starts = ends[np.unique(root[ends], return_index=True)[1]]
    for point in starts.tolist():
        reroot(parent, point, int(is_soma.argmax()))
    if len(starts):
        warn(
            f"{source}: joined to the soma {counted(len(starts), 'tree')} that had no parent but "
            f"began within {STEM_REACH:g} µm of it."
        )
    return replace(nodes, parent=parent)
