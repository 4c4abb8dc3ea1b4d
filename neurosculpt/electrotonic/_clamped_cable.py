"""A passive cell under a somatic clamp, stepped in time as NEURON would step it."""

from __future__ import annotations

import numpy as np

from neurosculpt._kernels import kernel
from neurosculpt._types import Floats, Ints
from neurosculpt.electrotonic._cable import Cable

# The series conductance of the clamp in µS.
CLAMP_US = 1e3


class ClampedCable:
    """The voltages above rest at some `nodes`, while the node `soma` follows a command."""

    def __init__(self, cable: Cable, soma: int, nodes: Ints) -> None:
        self._cable, self._soma, self._nodes = cable, soma, nodes
        self._diagonal = cable.diagonal.copy()
        self._diagonal[soma] += CLAMP_US
        self._voltage, self._peak = np.zeros((2, len(cable.parent)))

    def follow(self, steps: Floats, commands: Floats) -> Floats:
        """Take these steps, each to its command above rest. Returns the nodes' peaks so far."""
        cable = self._cable
        tree = cable.parent, cable.axial, cable.capacitance, self._diagonal
        _step(*tree, self._soma, steps, commands, self._voltage, self._peak)
        return self._peak[self._nodes]


@kernel(error_model="numpy")
def _step(
    parent: Ints,
    axial: Floats,
    capacitance: Floats,
    diagonal: Floats,
    soma: int,
    steps: Floats,
    commands: Floats,
    voltage: Floats,
    peak: Floats,
) -> None:
    """Backward Euler steps in place. The tree is eliminated anew only when the step changes."""
    size, dt = len(parent), 0.0
    inverse = np.empty(size)
    for index in range(len(steps)):
        if abs(steps[index] - dt) > 1e-12:
            dt = steps[index]
            for node in range(size):
                inverse[node] = diagonal[node] + capacitance[node] / dt
            for node in range(size - 1, 0, -1):
                inverse[node] = 1 / inverse[node]
                inverse[parent[node]] -= axial[node] * axial[node] * inverse[node]
            inverse[0] = 1 / inverse[0]
        for node in range(size):
            voltage[node] *= capacitance[node] / dt
        voltage[soma] += CLAMP_US * commands[index]
        for node in range(size - 1, 0, -1):
            voltage[parent[node]] += axial[node] * inverse[node] * voltage[node]
        voltage[0] *= inverse[0]
        for node in range(1, size):
            voltage[node] = inverse[node] * (voltage[node] + axial[node] * voltage[parent[node]])
            if voltage[node] > peak[node]:
                peak[node] = voltage[node]
