"""Running NEURON for a measure, and leaving no trace of it."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.cell.simulating._apart import simulates
    from neurosculpt.cell.simulating._globals import Globals, read_globals
    from neurosculpt.cell.simulating._rest import OPEN_CIRCUIT, Rest, at_rest
    from neurosculpt.cell.simulating._settling import SPIKE_MV, Probe

export(__name__)
