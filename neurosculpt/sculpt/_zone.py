"""The part of the dendrites that an edit acts on: a region, a range of distances and a `where`."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from neurosculpt._checks import choice, number
from neurosculpt._errors import InputError
from neurosculpt._types import Bools, Floats
from neurosculpt.arbor import (
    DENDRITIC,
    DISTANCES,
    Arbor,
    Marks,
    Places,
    chosen_regions,
    cut_into_shells,
    distance_of,
    extent,
)
from neurosculpt.cell import Cell, choose, require_cell, where_as_text


class NothingThere(InputError):
    """The place that an edit was to act on holds no dendrite."""


@dataclass(frozen=True, eq=False)
class Zone:
    """The chosen `edges` from `near` up to, but not including, `far` µm from the soma."""

    edges: Bools
    near: float
    far: float
    distance: str

    def holds(self, places: Places) -> Bools:
        """Which of the places lie in the zone."""
        away = distance_of(places, self.distance)
        return self.edges[places.edge] & (away >= self.near) & (away < self.far)

    def pieces(self, arbor: Arbor) -> tuple[Places, Floats]:
        """Where each straight piece of dendrite in the zone starts, and its length."""
        cut = cut_into_shells(arbor, np.array([self.near, self.far]), self.distance)
        inside = (cut.shell == 0) & (cut.stop > cut.start)
        inside &= self.edges[cut.edge]
        return Places(arbor, cut.edge, cut.start)[inside], (cut.stop - cut.start)[inside]


def chosen_edges(cell: Cell, region: str | None, where: Any, argument: str = "where") -> Bools:
    """The edges that lie both in `region` and in `where`. They must hold some dendrite."""
    arbor = require_cell(cell).arbor
    edges = np.isin(arbor.edges.region, chosen_regions(arbor, region))
    if where is not None:
        edges &= choose(cell, where, argument).edges
        if not arbor.edges.length[edges].any():
            raise NothingThere(
                f"{argument}={where_as_text(cell, where)!r} holds no "
                f"{region or ''}{' ' * bool(region)}dendrite of {cell.name} as it is now; see "
                "ns.plot_cell(cell, 'parts')."
            )
    return edges


def choose_zone(cell: Cell, region: str | None, between: Any, distance: str, where: Any) -> Zone:
    """The zone that an edit's arguments stand for. It must hold some dendrite."""
    edges, arbor = chosen_edges(cell, region, where), cell.arbor
    zone = Zone(edges, *checked_range(between), choice("distance", distance, DISTANCES))
    if not len(zone.pieces(arbor)[0]):
        kinds = "chosen" if where is not None else " or ".join(chosen_regions(arbor, region))
        raise NothingThere(
            f"between={between!r} holds no {kinds} dendrite; the cell reaches a {distance} "
            f"distance of {extent(arbor, distance):,.0f} µm. Choose another range."
        )
    return zone


def recorded(cell: Cell, **wheres: Any) -> dict[str, Any]:
    """Those of these `where` arguments that are given, for the history."""
    return {name: where_as_text(cell, each) for name, each in wheres.items() if each is not None}


def checked_range(between: Any) -> tuple[float, float]:
    if between is None:
        return 0.0, math.inf
    try:
        near, far = between
    except (TypeError, ValueError):
        raise InputError(
            f"between={between!r} is not a range; give two distances in µm, such as (100, 250), "
            "or (100, None) for all beyond 100 µm."
        ) from None
    near = 0.0 if near is None else number("between[0]", near, 0, unit="µm")
    far = math.inf if far is None or far == math.inf else number("between[1]", far, unit="µm")
    if far <= near:
        raise InputError(f"between={between!r} is empty; give the nearer distance first.")
    return near, far


def chosen_segments(
    cell: Cell, where: Any, region: str | None, between: Any = None, distance: str = "path"
) -> dict[int, Floats]:
    """By section, the share of each segment (outwards) that the arguments choose, soma and axon
    too.

    Sections of which nothing is chosen are left out. A range of distances holds only dendrite.
    """
    arbor, sections = require_cell(cell).arbor, cell.all
    others = ~np.isin(arbor.region, DENDRITIC) & (between is None)
    if region is not None:
        others &= arbor.region == choice("region", region, (*DENDRITIC, "soma", "axon"))
    edges = np.isin(arbor.edges.region, DENDRITIC if region is None else region)
    if where is not None:
        chosen = choose(cell, where)
        edges, others = edges & chosen.edges, others & chosen.others
    shares = {index: np.ones(sections[index].nseg) for index in np.flatnonzero(others).tolist()}
    if between is None and edges.all():
        whole = np.flatnonzero(np.isin(arbor.region, DENDRITIC)).tolist()
        return shares | {index: np.ones(sections[index].nseg) for index in whole}
    zone = Zone(edges, *checked_range(between), choice("distance", distance, DISTANCES))
    marks = Marks.of_pieces(arbor, *zone.pieces(arbor))
    for index, name in enumerate(arbor.names):
        own = marks.shares(name, arbor.length[index], sections[index].nseg)
        shares |= {index: own} if own.any() else {}
    if not shares and "axon" not in (region, str(where)):
        raise NothingThere(
            f"where=, region= and between= leave nothing of {cell.name}; choose more widely."
        )
    return shares
