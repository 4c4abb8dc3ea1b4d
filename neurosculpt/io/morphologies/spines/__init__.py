"""Spines and synapses, placed on a tree."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.io.morphologies.spines._spines import (
        place_own_spines,
        place_spines,
        saved_spines,
    )

export(__name__)
