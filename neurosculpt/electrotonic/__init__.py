"""Attenuation, input resistance, backpropagation and synaptic responses."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.electrotonic._attenuation import Attenuation, attenuation
    from neurosculpt.electrotonic._backpropagation import Backpropagation, backpropagation
    from neurosculpt.electrotonic._cable import Cable, cable_of
    from neurosculpt.electrotonic._change import (
        SegmentMap,
        change_by_place,
        computed_frequency,
        kept_means,
        round_limit,
        shared_lengths,
    )
    from neurosculpt.electrotonic._current_clamp import (
        SPIKE_THRESHOLD_MV,
        CurrentClamp,
        current_clamp,
        require_active,
        run,
        spike_times,
        spontaneous_rate,
    )
    from neurosculpt.electrotonic._input_resistance import input_resistance, resistances_without
    from neurosculpt.electrotonic._segments import check_resolution, dendritic_segments
    from neurosculpt.electrotonic._time_constant import time_constant
    from neurosculpt.electrotonic._transform import Transform, morphoelectrotonic_transform
    from neurosculpt.electrotonic._waveform import plot_spectrum

export(__name__)
