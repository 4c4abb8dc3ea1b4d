"""Tracings and their spines: a module for each format, and the repairs that all share."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.io.morphologies._assembly import scaled_spines
    from neurosculpt.io.morphologies._inspection import Inspection, inspect, inspection_table
    from neurosculpt.io.morphologies._morphology import HOC_SUFFIXES, is_morphology, read_morphology
    from neurosculpt.io.morphologies._writing import write_cell, write_morphology
    from neurosculpt.io.morphologies.spines import place_spines
    from neurosculpt.io.morphologies.tracing import (
        Morphology,
        microns_per_unit,
        soma_of_arbor,
        tell_doubtful_diameters,
        tell_doubtful_soma,
    )

export(__name__)
