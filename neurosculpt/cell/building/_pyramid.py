"""The reconstruction that ships with NEURON."""

from __future__ import annotations

from functools import cache
from pathlib import Path

from neuron import h

from neurosculpt.arbor import Arbor
from neurosculpt.cell.building._geometry_file import read_geometry_file
from neurosculpt.cell.building._passive import cell_from_arbor
from neurosculpt.cell.core import Cell


def load_pyramid() -> Cell:
    """The reconstructed pyramidal cell that ships with NEURON, without spines."""
    return cell_from_arbor(_pyramid(), "pyramid")


@cache
def _pyramid() -> Arbor:
    path = Path(h.neuronhome()) / "demo" / "pyramid.nrn"
    return read_geometry_file(path, apical="dendrite_1*", quiet=True).arbor
