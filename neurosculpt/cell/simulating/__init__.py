"""Running NEURON for a measure, and leaving no trace of it."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.cell.simulating._globals import Globals, read_globals
    from neurosculpt.cell.simulating._rest import OPEN_CIRCUIT, SPIKE_MV, Probe, Rest, at_rest

export(__name__)
