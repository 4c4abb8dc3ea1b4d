"""Firing, and responses to synapses."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.physiology._drive import SynapticDrive, synaptic_drive
    from neurosculpt.physiology._epsp_map import EpspMap, epsp_map
    from neurosculpt.physiology._firing import Firing, firing, rheobase
    from neurosculpt.physiology._fitting import fit_membrane
    from neurosculpt.physiology._spine_synapses import Synapses, synapses_on

export(__name__)
