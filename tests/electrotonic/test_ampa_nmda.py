import numpy as np
import pytest
from neuron import h

from neurosculpt.cell.live._compiling import synapse_class


def dual_exponential(t, rise, decay):
    peak_time = rise * decay / (decay - rise) * np.log(decay / rise)

    def shape(t):
        return np.exp(-t / decay) - np.exp(-t / rise)

    return shape(t) / shape(peak_time)


@pytest.mark.parametrize(
    ("voltage", "magnesium"), [(-80, 1), (-40, 1), (20, 1), (-65, 0), (-65, 2)]
)
def test_time_course_and_block_match_their_formulas(voltage, magnesium):
    section = h.Section()
    # So large a capacitance holds the voltage.
    section.cm = 1e12
    synapse = synapse_class()(section(0.5))
    synapse.mg = magnesium
    netcon = h.NetCon(None, synapse, 0, 0, 2)
    h.dt = 0.025
    h.finitialize(voltage)
    netcon.event(0)
    rows = []
    for _ in range(2000):
        h.fadvance()
        rows.append((synapse.g_ampa, synapse.g_nmda, synapse.i))
    # A step's currents are those at its start.
    t = 0.025 * np.arange(2000)
    ampa = 2 * 0.73027e-3 * dual_exponential(t, 0.3, 1.8)
    nmda = 2 * 1.31038e-3 * dual_exponential(t, 8.019, 34.9884)
    nmda /= 1 + magnesium * 0.28011 * np.exp(-0.0765685 * voltage)
    wanted = np.column_stack([ampa, nmda, (ampa + nmda) * voltage])
    np.testing.assert_allclose(rows, wanted, rtol=1e-6, atol=1e-15)
