"""What a morphology file holds."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from neurosculpt.arbor import Arbor
from neurosculpt.io.morphologies.tracing._nodes import Nodes


@dataclass(frozen=True, eq=False)
class Morphology:
    """What a file holds.

    `spines` are its own, as `place_spines` gives them. `nodes` are an SWC file's points in µm, by
    rising id. `notes` say how it was read, where that needs no warning.
    """

    arbor: Arbor
    spines: pd.DataFrame | None = None
    nodes: Nodes | None = None
    notes: tuple[str, ...] = ()
