"""A passive tree's input resistance by Rall's cable recursion, with no compartments."""

from __future__ import annotations

import math
from collections import defaultdict
from itertools import pairwise

import numpy as np

from neurosculpt._types import Floats, HocObject, Section
from neurosculpt.arbor import cone_area
from neurosculpt.cell import Variable, along, arcs, has_points, read_shape, read_values

# A place as its section and the share of that section's length from its connected end.
_Node = tuple[Section, float]


def analytic_input_resistance(sections: list[Section], site: HocObject) -> float:
    """MΩ at `site`, from the sealed tips inwards. Each cone is a uniform cable of its own area."""
    stops: dict[Section, set[float]] = defaultdict(lambda: {0.0, 1.0})
    for place in filter(None, [site, *(section.parentseg() for section in sections)]):
        stops[place.sec].add(along(place.sec, place.x))
    neighbours: dict[_Node, list[tuple[_Node, Floats]]] = defaultdict(list)
    for section in sections:
        shares = sorted(stops[section])
        for (start, stop), cables in zip(pairwise(shares), _cables(section, shares), strict=True):
            near, far = _node(section, start), _node(section, stop)
            neighbours[near].append((far, cables[::-1]))
            neighbours[far].append((near, cables))

    root = _node(site.sec, along(site.sec, site.x))
    outwards, seen = [(root, root, np.empty((0, 2)))], {root}
    for _, node, _ in outwards:
        ahead = [(node, other, cables) for other, cables in neighbours[node] if other not in seen]
        seen.update(other for _, other, _ in ahead)
        outwards += ahead
    load: dict[_Node, float] = defaultdict(float)
    for near, far, cables in reversed(outwards[1:]):
        load[near] += _seen_through(cables, load[far])
    return 1 / load[root]


def _node(section: Section, share: float) -> _Node:
    """A section's connected end is the same node as the place where it hangs."""
    while share == 0 and (place := section.parentseg()) is not None:
        section, share = place.sec, along(place.sec, place.x)
    return section, share


def _seen_through(cables: Floats, load: float) -> float:
    """The conductance (µS) of cables in a row, the first of which ends in `load`."""
    for resistance, conductance in cables.tolist():
        length = math.sqrt(resistance * conductance)
        shrink = math.tanh(length) / length if length else 1.0
        load = (load + conductance * shrink) / (1 + load * resistance * shrink)
    return load


def _cables(section: Section, shares: list[float]) -> list[Floats]:
    """Between each two of `shares`, rows of axial resistance (MΩ) and leak (µS), outwards."""
    rows = read_shape(section)
    rows = np.repeat(rows, 2, axis=0) if len(rows) == 1 else rows
    arc, diam = arcs(rows), rows[:, 3]
    cuts = np.array(shares[1:-1]) * arc[-1]
    extra = np.union1d(cuts, np.linspace(0, arc[-1], section.nseg + 1)[1:-1])
    extra = np.setdiff1d(extra, arc)
    before = np.searchsorted(arc, extra)
    arc, diam = np.insert(arc, before, extra), np.insert(diam, before, np.interp(extra, arc, diam))

    length, middle = np.diff(arc), (arc[1:] + arc[:-1]) / 2
    area = cone_area(length, diam[:-1], diam[1:]) * (has_points(rows) | (length > 0))
    leak = np.zeros(section.nseg)
    if section.has_membrane("pas"):
        leak = read_values(section, Variable("g_pas"))
    segment = np.minimum((middle / (arc[-1] or 1) * section.nseg).astype(int), section.nseg - 1)
    resistance = 4e-2 * section.Ra * length / (np.pi * diam[:-1] * diam[1:])
    cables = np.column_stack([resistance, 1e-2 * area * leak[segment]])
    return np.split(cables, np.searchsorted(middle, cuts))
