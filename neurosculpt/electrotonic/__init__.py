"""Attenuation, input resistance, backpropagation and synaptic responses."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.electrotonic._attenuation import Attenuation, attenuation
    from neurosculpt.electrotonic._backpropagation import Backpropagation, backpropagation
    from neurosculpt.electrotonic._input_resistance import input_resistance
    from neurosculpt.electrotonic._time_constant import time_constant
    from neurosculpt.electrotonic._transform import Transform, morphoelectrotonic_transform
    from neurosculpt.electrotonic._waveform import plot_spectrum

export(__name__)
