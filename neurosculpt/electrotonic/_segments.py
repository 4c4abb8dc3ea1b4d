"""A cell's dendritic segments with their anatomy, and the sites that measures refer to."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from neurosculpt._errors import counted, warn
from neurosculpt._types import Floats, Section
from neurosculpt.arbor import DENDRITIC, Places, chosen_regions, cone_area, on_sections, ranges
from neurosculpt.cell import Rest

# Segments of this many length constants put the mean attenuations 1 to 2% off from 100 Hz up.
_COARSEST = 0.3


@dataclass(frozen=True, eq=False)
class Segments:
    """The dendritic `sections`, and `columns` of anatomy with a row for each of their segments."""

    sections: list[Section]
    columns: dict[str, NDArray[Any]]


def dendritic_segments(rest: Rest) -> Segments:
    """The segments, with the path distance of their centres and their anatomical size."""
    return rest.once(_segments)


def _segments(rest: Rest) -> Segments:
    arbor, sections = rest.snapshot.arbor, rest.snapshot.sections
    chosen_regions(arbor, None)
    dendrites = np.flatnonzero(np.isin(arbor.region, DENDRITIC))
    counts = np.array([sections[index].nseg for index in dendrites])
    section, nseg = np.repeat(dendrites, counts), np.repeat(counts, counts)
    number_in_section = ranges(np.zeros_like(counts), counts)
    x = (number_in_section + 0.5) / nseg
    start, stop = (on_sections(arbor, section, (number_in_section + end) / nseg) for end in (0, 1))
    columns = {
        "section": np.array(arbor.names, dtype=object)[section],
        "x": x,
        "region": arbor.region.astype(object)[section],
        "path_distance_um": (start.path + stop.path) / 2,
        "length_um": arbor.length[section] / nseg,
        "area_um2": np.abs(np.subtract(*_area_before(start, stop))),
    }
    return Segments([sections[index] for index in dendrites], columns)


def check_resolution(rest: Rest, frequency: float) -> Floats:
    """Warn of sections whose segments are too long, or too short, to be solved well.

    Returns the amount by which each section's segments raise its L_out at low frequencies: a sixth
    of the square of their length in length constants. It is 0 if the user has been warned already.
    """
    sections = rest.snapshot.sections
    leak, capacitance, resistance, length = rest.once(_middles)
    squares = (leak + 2e-6j * math.pi * frequency * capacitance) * resistance
    empty = [sections[index].name() for index in np.flatnonzero(length < 1e-7)]
    coarse = [sections[index].name() for index in np.flatnonzero(abs(squares) > _COARSEST**2)]
    if empty:
        warn(
            f"NEURON's rounding can spoil the result: {counted(len(empty), 'section')}, such as "
            f"{empty[0]}, of no length. Give each a length of 0.001 µm or more."
        )
    if coarse:
        warn(
            f"nseg is too coarse for {frequency:g} Hz in {counted(len(coarse), 'section')}, such "
            f"as {coarse[0]}, so the result may be over 1% off. Triple nseg there, or raise the "
            "resolution= of set_membrane."
        )
    return squares.real / 6 * (not coarse)


def _middles(rest: Rest) -> Floats:
    """The leak, capacitance and axial resistance of each section's middle segment, and its L."""
    rows = []
    for section in rest.snapshot.sections:
        middle, length = section(0.5), section.L
        area = 1e-2 * middle.area()
        leak = middle.g_pas if section.has_membrane("pas") else 0.0
        resistance = 4e-2 * section.Ra * length / section.nseg / (math.pi * middle.diam**2)
        rows.append((leak * area, middle.cm * area, resistance, length))
    return np.array(rows).T


def _area_before(*places: Places) -> list[Floats]:
    """The area of all edges before each place. A section's edges follow one another."""
    edges = places[0].arbor.edges
    before = np.append(0, edges.area.cumsum())
    return [
        before[each.edge] + cone_area(each.offset, edges.start_diam[each.edge], each.diam)
        for each in places
    ]
