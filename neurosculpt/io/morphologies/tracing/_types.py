"""What the points' type codes stand for. Parents come before their children here."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from neurosculpt._errors import InputError, counted, warn
from neurosculpt._types import Bools, Ints
from neurosculpt.io.morphologies.tracing._nodes import (
    AXON,
    BASAL,
    KINDS,
    REGIONS,
    SOMA,
    Nodes,
    nearest_marked,
)
from neurosculpt.io.tables import ATTACH, OWN

_FORK, _TIP = 5, 6
# Codes that no file can hold.
SPINE, _IGNORED = -(2**62), -(2**62) - 1
_CODES = {**KINDS, "spine": SPINE, "ignore": _IGNORED}
# How far along the axon, in µm, a dendrite may be found to leave it.
_AXON_STUB = 20.0


def with_named_types(nodes: Nodes, types: Mapping[int, str]) -> Nodes:
    """The points with the codes of `types=` replaced by the standard ones."""
    kind = nodes.kind.copy()
    for code, name in types.items():
        kind[nodes.kind == code] = _CODES[name]
    return replace(nodes, kind=kind)


def without_ignored(nodes: Nodes, source: object, notes: list[str]) -> Nodes:
    """Leave out the points that `types=` says to ignore, and all that grows from them."""
    ignored = nodes.kind == _IGNORED
    if not ignored.any():
        return nodes
    gone = ignored[nearest_marked(nodes.above, ignored)]
    if gone.all():
        raise InputError(f"{source}: types= ignores the root, and so all; give it another name.")
    notes.append(f"As types= asked, {counted(int(ignored.sum()), 'point')} were ignored.")
    if beyond := int((gone & ~ignored).sum()):
        warn(f"{source}: left out {counted(beyond, 'point')} that grew from ignored ones.")
    return nodes.take(np.flatnonzero(~gone))


def without_spines(nodes: Nodes, source: object) -> tuple[Nodes, pd.DataFrame | None]:
    """Take the twigs of spine points out of the tree, and give a row for each.

    A spine point with neurite beyond it stays, and marks the place of a spine.
    """
    is_spine = nodes.kind == SPINE
    if not is_spine.any():
        return nodes, None
    twig = is_spine & (nodes.parent >= 0) & ~_leads_to(nodes, ~is_spine)
    first = twig & ~twig[nodes.above]
    spine = np.where(twig, nearest_marked(nodes.above, first), np.arange(len(nodes)))[is_spine]
    points = pd.DataFrame(nodes.xyz[is_spine], columns=OWN).assign(
        length_um=np.where(twig, nodes.link_length, np.nan)[is_spine],
        head_diameter_um=np.where(twig & (nodes.diam > 0), nodes.diam, np.nan)[is_spine],
    )
    table = points.groupby(spine).last()
    table["length_um"] = points["length_um"].groupby(spine).sum(min_count=1)
    base = np.where(twig, nodes.above, np.arange(len(nodes)))[table.index]
    table[list(ATTACH)] = nodes.xyz[base]
    shaft = nodes.kind[nearest_marked(nodes.above, ~is_spine)]
    elsewhere = np.isin(shaft[base], (SOMA, AXON))
    if elsewhere.any():
        warn(f"{source}: left out {counted(int(elsewhere.sum()), 'spine')} on the soma or axon.")
    kind = np.where(is_spine & np.isin(shaft, (SOMA, SPINE)), BASAL, shaft)
    return replace(nodes, kind=kind).take(np.flatnonzero(~twig)), table[~elsewhere]


def _leads_to(nodes: Nodes, marked: Bools) -> Bools:
    """The points that are marked, or have a marked one beyond them."""
    leads, parents = marked.tolist(), nodes.above.tolist()
    for point in reversed(range(len(leads))):
        leads[parents[point]] |= leads[point]
    return np.array(leads, dtype=bool)


def with_known_types(nodes: Nodes, source: object, notes: list[str]) -> Nodes:
    """Give other types than 1 to 4 their parent's, and call them basal where that is the soma."""
    known, children = np.isin(nodes.kind, list(REGIONS)), nodes.children
    marker = ((nodes.kind == _FORK) & (children > 1)) | ((nodes.kind == _TIP) & (children == 0))
    inherited = nodes.kind[nearest_marked(nodes.above, known)]
    off_axon = _dendrites_on_axon(nodes, ~known & ~marker, inherited)
    undefined = ~known & ((inherited == SOMA) | ~np.isin(inherited, list(REGIONS)))
    kind = np.where(undefined | off_axon, BASAL, inherited)
    # A neurite's first point has no link, so its type must not make a region of no length.
    first = nodes.starts & (children > 0)
    below = np.flatnonzero(first[nodes.above] & (nodes.parent >= 0) & ~nodes.stem)
    first[nodes.parent[below][kind[below] == kind[nodes.parent[below]]]] = False
    below = below[first[nodes.parent[below]] & ~nodes.wired[below]][::-1]
    kind[nodes.parent[below]] = kind[below]

    if marker.any():
        notes.append(
            f"Forks of type 5 and tips of type 6 ({marker.sum():,}) took their neurite's type."
        )
    inside = ~known & ~undefined & ~off_axon
    for points, outcome in (
        (undefined & (kind == BASAL), "counted as basal dendrite; use apical= if some is apical"),
        (off_axon, "counted as basal dendrite that leaves the axon"),
        (inside & (kind != AXON), "took the type of the dendrite they lie in"),
        (inside & (kind == AXON), "took the type of the axon they lie in"),
    ):
        points = points & ~marker
        if points.any():
            types = ", ".join(map(str, np.unique(nodes.kind[points])[:8]))
            warn(
                f"{source}: {counted(int(points.sum()), 'point')} of type {types} {outcome}. "
                "Say what a type stands for with types= (--point-types)."
            )
    return replace(nodes, kind=kind)


def _dendrites_on_axon(nodes: Nodes, custom: Bools, inherited: Ints) -> Bools:
    """Trees of custom types that grow from the axon, hold no axon, and seem to be dendrites.

    Either their type is that of dendrites elsewhere, or the axon goes on without them near its
    start. Myelin and the like, which continue the axon, stay axon.
    """
    on_axon = (inherited == AXON) & (nodes.kind != AXON)
    if not (custom & on_axon).any():
        return np.zeros(len(nodes), dtype=bool)
    is_axon, above = nodes.kind == AXON, nodes.above
    beyond = on_axon & ~_leads_to(nodes, is_axon)
    first = beyond & ~beyond[above]
    tree = nearest_marked(above, first)
    # Type 0 says nothing, wherever else it is used.
    shared = custom & np.isin(nodes.kind, nodes.kind[custom & ~on_axon & (nodes.kind != 0)])
    start = nearest_marked(above, nodes.starts)[above]
    near = np.linalg.norm(nodes.xyz[above] - nodes.xyz[start], axis=1) <= _AXON_STUB
    beside = first & near & np.isin(above, nodes.parent[~beyond & (inherited == AXON)])
    chosen = np.isin(tree, tree[shared & beyond]) | beside[tree]
    return beyond & chosen & np.isin(tree, tree[custom & beyond])
