"""Firing, and responses to synapses."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.physiology._conductances import conductance_table
    from neurosculpt.physiology._drive import SynapticDrive, synaptic_drive
    from neurosculpt.physiology._epsp_map import EpspMap, epsp_map
    from neurosculpt.physiology._factor_search import FactorSearch
    from neurosculpt.physiology._firing import (
        TIMES_RHEOBASE,
        Firing,
        firing,
        rheobase,
        usual_currents,
    )
    from neurosculpt.physiology._fitting import fit_membrane
    from neurosculpt.physiology._spine_synapses import Synapses, synapses_on

export(__name__)
