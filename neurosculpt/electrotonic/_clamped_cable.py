"""A passive cell under a somatic clamp, stepped in time as NEURON would step it."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from neurosculpt._kernels import kernel
from neurosculpt._types import Floats, Ints
from neurosculpt.electrotonic._cable import Cable

# The series conductance of the clamp in µS.
CLAMP_US = 1e3


class ClampedCable:
    """The voltages above rest at some `nodes`, while the node `soma` follows a command."""

    def __init__(self, cable: Cable, soma: int, nodes: Ints) -> None:
        # By depth, neighbours lie on different branches, so the processor overlaps their steps.
        order = cable.by_depth
        place = np.argsort(order)
        diagonal = cable.diagonal.copy()
        diagonal[soma] += CLAMP_US
        parent = place[cable.parent[order]].astype(np.uint64)
        self._tree = parent, cable.axial[order], cable.capacitance[order], diagonal[order]
        self._soma, self._nodes = place[soma], place[nodes]
        self._voltage, self._peak = np.zeros((2, len(order)))

    def follow(self, steps: Floats, commands: Floats) -> Floats:
        """Take these steps, each to its command above rest. Returns the nodes' peaks so far."""
        _step(*self._tree, self._soma, steps, commands, self._voltage, self._peak)
        return self._peak[self._nodes]


@kernel(error_model="numpy")
def _step(
    parent: NDArray[np.uint64],
    axial: Floats,
    capacitance: Floats,
    diagonal: Floats,
    soma: int,
    steps: Floats,
    commands: Floats,
    voltage: Floats,
    peak: Floats,
) -> None:
    """Backward Euler steps in place. The tree is eliminated anew only when the step changes.

    Indices are unsigned, which spares each the test for counting from the end.
    """
    size: Any = np.uint64(len(parent))
    dt, one = 0.0, np.uint64(1)
    inverse, passed, held = np.empty(size), np.empty(size), np.empty(size)
    for index in range(len(steps)):
        if abs(steps[index] - dt) > 1e-12:
            dt = steps[index]
            for node in range(size):
                held[node] = capacitance[node] / dt
                inverse[node] = diagonal[node] + held[node]
            for back in range(one, size):
                node = size - back
                inverse[node] = 1 / inverse[node]
                passed[node] = axial[node] * inverse[node]
                inverse[parent[node]] -= axial[node] * passed[node]
            inverse[0] = 1 / inverse[0]
        for node in range(size):
            voltage[node] *= held[node]
        voltage[soma] += CLAMP_US * commands[index]
        for back in range(one, size):
            node = size - back
            voltage[parent[node]] += passed[node] * voltage[node]
        voltage[0] *= inverse[0]
        for node in range(one, size):
            voltage[node] = inverse[node] * voltage[node] + passed[node] * voltage[parent[node]]
        for node in range(size):
            peak[node] = max(peak[node], voltage[node])
