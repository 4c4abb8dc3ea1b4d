"""Firing, and responses to synapses."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.physiology._spine_synapses import Synapses, synapses_on

export(__name__)
