"""Ways of using NEURON under which an edit or a measure would go wrong without a sign."""

from __future__ import annotations

import ctypes
import gc
import os
import sys
from collections.abc import Collection
from functools import cache
from types import ModuleType

import neuron
from neuron import h

from neurosculpt._errors import InputError, warn
from neurosculpt._types import Section
from neurosculpt.cell.live._forking import can_fork, in_child
from neurosculpt.cell.live._instances import instances
from neurosculpt.cell.live._synapses import exists

_THREADS = h.ParallelContext()


def refuse_multisplit() -> None:
    """Multisplit cuts a cell into pieces that only the solver knows to be one."""
    if _multisplit_flag().value:
        raise InputError(
            "NEURON has split its cells into pieces (multisplit), so no cell is whole. Switch that "
            "off, as with ParallelComputeTool's multisplit(0), or wrap, edit and measure first."
        )


@cache
def _multisplit_flag() -> ctypes.c_int:
    """NEURON's own flag, which HOC does not show. A build that hides it counts as not split."""
    try:
        return neuron.nrn_dll_sym("nrn_multisplit_active_", ctypes.c_int)
    except Exception:
        return ctypes.c_int(0)


def refuse_spread_network() -> None:
    """Initialising one rank of a network waits for all the others."""
    if _THREADS.nhost() > 1 and any(each.srcgid() >= 0 for each in instances("NetCon")):
        raise InputError(
            "This process is one MPI rank of a network, and a simulation here would wait for ever "
            "for the others. Measure the cell before it is given a gid, or in a process of its own."
        )


def refuse_partition() -> None:
    """A lost branch becomes a tree of its own, which no thread of a partition would own."""
    if (
        _THREADS.nthread() > 1
        and can_fork()
        and in_child(_fails_with_a_new_tree, keep_threads=True)
    ):
        raise InputError(
            "The cells are dealt to threads by ParallelContext.partition, which has no place for "
            "lost dendrite. Clear it with pc.partition(), edit, call cell.commit(), and deal again."
        )


def _fails_with_a_new_tree() -> bool:
    # NEURON has no other way of telling that a partition is the user's.
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    sys.stderr = None
    tree = h.Section(name="probe")
    try:
        h.finitialize()
    except RuntimeError:
        return exists(tree)
    return False


def reaction_diffusion() -> ModuleType | None:
    """NEURON's rxd, if the model has any species."""
    species = sys.modules.get("neuron.rxd.species")
    alive = species is not None and any(each() is not None for each in species._all_species)
    return sys.modules["neuron.rxd"] if alive else None


def refuse_reaction_diffusion(name: str, sections: Collection[Section]) -> None:
    """rxd numbers its nodes once, and cannot follow sections that change, come or go."""
    regions = getattr(sys.modules.get("neuron.rxd.region"), "_all_regions", ())
    own = set(sections)
    if any(each() is not None and not own.isdisjoint(each().secs) for each in regions):
        raise InputError(
            f"{name} has rxd regions, whose nodes cannot follow a change of its sections. Edit the "
            "cell first and then set up rxd; in an experiment, set it up in after_edit=."
        )


def tell_of_stale_geometry(name: str, anchor: Section) -> None:
    """LFPy reads a cell's geometry once, and moves and turns only its own copy."""
    kind = getattr(sys.modules.get("LFPy"), "Cell", None)
    holders = [each for each in gc.get_objects() if issubclass(type(each), kind)] if kind else []
    if any(anchor in getattr(each, "allseclist", ()) for each in holders):
        warn(
            f"LFPy keeps its own copy of the geometry of {name}, which this edit has not changed, "
            "so its potentials and segment indices would be wrong. Call cell.commit(), and make a "
            "new LFPy.Cell and new probes on h.SectionList(cell.all), with delete_sections=False."
        )
