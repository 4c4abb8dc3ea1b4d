"""The part of the dendrites that an edit acts on: a region and a range of distances."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from neurosculpt._checks import choice, number
from neurosculpt._errors import InputError
from neurosculpt._types import Bools, Floats
from neurosculpt.arbor import (
    DISTANCES,
    Arbor,
    Places,
    chosen_regions,
    cut_into_shells,
    distance_of,
    extent,
)


@dataclass(frozen=True)
class Zone:
    """The dendrites of `regions` from `near` up to, but not including, `far` µm from the soma."""

    regions: tuple[str, ...]
    near: float
    far: float
    distance: str

    def holds(self, places: Places) -> Bools:
        """Which of the places lie in the zone."""
        away = distance_of(places, self.distance)
        return np.isin(places.region, self.regions) & (away >= self.near) & (away < self.far)

    def pieces(self, arbor: Arbor) -> tuple[Places, Floats]:
        """Where each straight piece of dendrite in the zone starts, and its length."""
        cut = cut_into_shells(arbor, np.array([self.near, self.far]), self.distance)
        inside = (cut.shell == 0) & (cut.stop > cut.start)
        inside &= np.isin(arbor.edges.region[cut.edge], self.regions)
        return Places(arbor, cut.edge, cut.start)[inside], (cut.stop - cut.start)[inside]


def choose_zone(arbor: Arbor, region: str | None, between: Any, distance: str) -> Zone:
    """The zone that an edit's arguments stand for. It must hold some dendrite."""
    zone = Zone(
        chosen_regions(arbor, region), *_range(between), choice("distance", distance, DISTANCES)
    )
    if not len(zone.pieces(arbor)[0]):
        raise InputError(
            f"between={between!r} holds no {' or '.join(zone.regions)} dendrite; the cell reaches "
            f"a {distance} distance of {extent(arbor, distance):,.0f} µm. Choose another range."
        )
    return zone


def _range(between: Any) -> tuple[float, float]:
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
