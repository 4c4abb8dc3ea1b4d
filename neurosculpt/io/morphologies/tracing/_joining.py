"""One tree, rooted at the soma, from however many trees a file holds."""

from __future__ import annotations

from collections.abc import Sequence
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
from neurosculpt.io.morphologies.tracing._outlines import separate_outlines, somata_of
from neurosculpt.io.morphologies.tracing._pieces import BRANCH_REACH, STEM_REACH, join_pieces
from neurosculpt.io.morphologies.tracing._soma import Soma, soma_of_contours

# Points of type 1 that are narrower, in µm, are not taken for the soma of another cell.
_SMALLEST_SOMA = 5.0


def one_tree(nodes: Nodes, source: object, notes: list[str]) -> Nodes:
    """The cell without stray pieces. Each part of its soma is a root or hangs from soma."""
    nodes, other_somata = _rooted_at_soma(nodes, source, notes)
    if (nodes.parent < 0).sum() == 1:
        return nodes
    at_soma = nodes.kind == SOMA
    if at_soma.any():
        at_soma = _gap(nodes, at_soma, np.arange(len(nodes))) <= BRANCH_REACH
    nodes = _without_other_cells(join_pieces(nodes, at_soma, source), other_somata, source)
    nodes = _join_stems(nodes, source)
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


def first_cell(
    nodes: Nodes, outlines: Sequence[Floats], source: object, *, has_pieces: bool
) -> tuple[Nodes, Soma | None, Nodes]:
    """Of trees and soma outlines that stand apart: the first cell's trees, its soma, and the rest.

    A soma is a cell's if a tree starts near it. Each tree belongs to the nearest such soma.
    """
    somata = somata_of([each for rows in outlines for each in separate_outlines(rows)], source)
    points = [np.concatenate(soma)[:, :3] for soma in somata]
    at_soma, roots = np.ones(len(nodes), dtype=bool), np.flatnonzero(nodes.parent < 0)
    if somata:
        at_soma[roots] = _nearest_soma(nodes.xyz[roots], points)[1] <= STEM_REACH
    nodes = join_pieces(nodes, at_soma, source) if has_pieces else nodes
    nothing, roots = nodes.take(np.arange(0)), np.flatnonzero(nodes.parent < 0)
    if len(somata) < 2 or not len(roots):
        return nodes, soma_of_contours(somata[0]) if somata else None, nothing
    nearest, distance = _nearest_soma(nodes.xyz[roots], points)
    cells = _somata_with_trees(nearest, distance, nodes.kind[roots] != AXON)
    owner = np.zeros(len(nodes), dtype=np.int64)
    owner[roots] = _nearest_soma(nodes.xyz[roots], [points[cell] for cell in cells])[0]
    own = owner[roots_of(nodes)] == 0
    if len(cells) > 1:
        warn(
            f"{source} holds {len(cells):,} cells, and the first alone was loaded: left out "
            f"{counted(int(owner[roots].astype(bool).sum()), 'tree')} with "
            f"{nodes.link_length[~own].sum():,.1f} µm of neurite. Give each cell its own file."
        )
    if bare := sum(len(soma) for index, soma in enumerate(somata) if index not in cells):
        warn(f"{source}: left out {counted(bare, 'soma outline')} from which no dendrite starts.")
    soma = soma_of_contours(somata[cells[0]])
    return nodes.take(np.flatnonzero(own)), soma, nodes.take(np.flatnonzero(~own))


def _nearest_soma(xyz: Floats, somata: Sequence[Floats]) -> tuple[Ints, Floats]:
    """For each place, the soma whose points or centre are nearest, and the distance."""
    from scipy.spatial import KDTree

    points = [np.vstack([soma, soma.mean(axis=0)]) for soma in somata]
    distance, point = KDTree(np.concatenate(points)).query(xyz)
    return np.repeat(np.arange(len(points)), list(map(len, points)))[point], distance


def _somata_with_trees(nearest: Ints, distance: Floats, is_dendrite: Bools) -> list[int]:
    """Pieces of axon pass by other cells' outlines, so dendrites decide if there are any."""
    for trees in (is_dendrite & (distance <= STEM_REACH), distance <= STEM_REACH):
        if trees.any():
            return list(np.unique(nearest[trees]).tolist())
    return [int(nearest[distance.argmin()])]


def as_stems(nodes: Nodes, soma: Soma | None, source: object) -> Nodes:
    """All these trees as the stems of one cell, which is what they stand for in ASC and H5."""
    roots = nodes.parent < 0
    if soma is None:
        first = int(roots.argmax())
        further = roots & (np.arange(len(nodes)) > first)
        if further.any():
            warn(f"{source}: its {roots.sum():,} trees were joined at the first one's root.")
        return replace(nodes, parent=np.where(further, first, nodes.parent), stem=further)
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


def _rooted_at_soma(nodes: Nodes, source: object, notes: list[str]) -> tuple[Nodes, Ints]:
    """Choose the soma, make it the root, and take the label from "soma" that lies elsewhere.

    Also gives a point of each soma that is another cell's.
    """
    is_soma = nodes.kind == SOMA
    if not is_soma.any():
        return nodes, np.arange(0)
    top = is_soma & ((nodes.parent < 0) | ~is_soma[nodes.above])
    part, root, tops = nearest_marked(nodes.above, top), roots_of(nodes), np.flatnonzero(top)
    size = np.bincount(part[is_soma], np.abs(nodes.diam[is_soma]) ** 2 + 1e-9)[tops]
    main = tops[np.lexsort((-size, -np.bincount(root)[root[tops]]))[0]]
    # Further parts count if they are roots beside the first, as the outlines of a stack are.
    gap, apart = _gap(nodes, is_soma & (part == main), tops), root[tops] != root[main]
    width = _widths(nodes, np.flatnonzero(is_soma), part)
    beside = np.linalg.norm(nodes.xyz[tops] - nodes.xyz[main], axis=1) > width[main]
    other = apart & (width[tops] >= _SMALLEST_SOMA) & (gap > BRANCH_REACH)
    other &= np.isin(root[tops], root[~is_soma])
    other &= (gap > STEM_REACH) | (beside & (width[tops] >= width[main] / 2))
    near = apart & ~other & (gap <= STEM_REACH) & (nodes.parent[tops] < 0)
    false = is_soma & ~np.isin(part, tops[(tops == main) | near])
    if (stray := false & ~np.isin(part, tops[other])).any():
        warn(
            f"{source}: {counted(int(stray.sum()), 'point')} of type 1 (soma), such as "
            f"{nodes.id[stray][0]}, lay apart from the soma and did not count towards it."
        )
    parent, wired = nodes.parent.copy(), nodes.wired
    if parent[main] >= 0:
        notes.append("The soma was not the root; the tree was rooted at it.")
        reroot(parent, int(main))
        # A link without membrane is now noted at its other end.
        wired = np.where(parent != nodes.parent, wired[parent] & (parent >= 0), wired)
    kind = np.where(false, 0, nodes.kind)
    return replace(nodes, parent=parent, wired=wired, kind=kind), tops[other]


def _widths(nodes: Nodes, points: Ints, part: Ints) -> Floats:
    """At each part's first point, the greatest diameter of the part or distance within it."""
    across = np.linalg.norm(nodes.xyz[points] - nodes.xyz[part[points]], axis=1)
    width = np.zeros(len(nodes))
    np.maximum.at(width, part[points], np.maximum(across, nodes.diam[points]))
    return width


def _without_other_cells(nodes: Nodes, somata: Ints, source: object) -> Nodes:
    """Leave out the trees that hold these somata, or start nearer to one than to the cell's own."""
    root, is_soma = roots_of(nodes), nodes.kind == SOMA
    somata = somata[~is_soma[root[somata]]]
    if not len(somata):
        return nodes
    loose = np.flatnonzero((nodes.parent < 0) & ~is_soma)
    places = [nodes.xyz[is_soma], *nodes.xyz[somata, None]]
    nearest, distance = _nearest_soma(nodes.xyz[loose], places)
    theirs = (nearest > 0) & (distance <= STEM_REACH + nodes.diam[somata].max() / 2)
    gone = np.isin(root, np.append(root[somata], loose[theirs]))
    warn(
        f"{source} holds {len(np.unique(root[somata])) + 1:,} cells, and the one of most points "
        f"alone was loaded: left out {nodes.link_length[gone].sum():,.1f} µm of neurite, around "
        f"the soma at point {nodes.id[somata[0]]}. Give each cell its own file."
    )
    return nodes.take(np.flatnonzero(~gone))


def _gap(nodes: Nodes, soma: Bools, points: Ints) -> Floats:
    """How far points lie outside the sphere that holds the soma."""
    centre = nodes.xyz[soma].mean(axis=0)
    radius = (np.linalg.norm(nodes.xyz[soma] - centre, axis=1) + nodes.diam[soma] / 2).max()
    return np.asarray(np.linalg.norm(nodes.xyz[points] - centre, axis=1) - radius)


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
