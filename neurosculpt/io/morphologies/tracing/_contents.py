"""What a morphology file holds: as its format gives it, and once it is a cell."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from neurosculpt._types import Floats
from neurosculpt.arbor import Arbor
from neurosculpt.io.morphologies.tracing._nodes import Nodes


@dataclass(frozen=True, eq=False)
class Tracing:
    """A file's contents in its own units and type codes, before any repair."""

    nodes: Nodes
    notes: list[str]
    # Rows of x, y, z and diameter, in formats whose soma stands apart from the trees. In the others
    # this is None, and the soma is among the points.
    outlines: list[Floats] | None = None
    # Whether, in those formats, a tree may be a branch of another that was traced apart from it.
    has_pieces: bool = False
    # Whether the soma's points are the ends of cones, whatever Import3d would make of them.
    soma_is_cones: bool = False
    # Under the column names of `cell.spines`.
    spines: pd.DataFrame | None = None
    # The µm per unit that the file states, and the unit of its radii as a multiple of that.
    unit: float | None = None
    radius_ratio: float = 1.0
    # What the file says that its type codes stand for, as in `types=`.
    types: Mapping[int, str] = field(default_factory=dict)
    # Whether the points' ids are the file's own, by which a table may name them.
    has_ids: bool = False


@dataclass(frozen=True, eq=False)
class Morphology:
    """The cell in a file.

    `spines` are its own, as `place_spines` gives them. `nodes` are an SWC file's points in µm, by
    rising id. `notes` say how it was read, where that needs no warning.
    """

    arbor: Arbor
    spines: pd.DataFrame | None = None
    nodes: Nodes | None = None
    notes: tuple[str, ...] = ()
