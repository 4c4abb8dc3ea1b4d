"""Spines and synapses, placed on a tree."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.io.morphologies.spines._spines import place_spines, write_spines

export(__name__)
