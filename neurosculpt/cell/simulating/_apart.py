"""Measures that run in a copy of the process, where the model holds what cannot be put back, or
lost dendrite that the copy can delete.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import partial, wraps
from typing import Any, TypeVar, cast

from neuron import h

from neurosculpt._errors import InputError, warn
from neurosculpt._types import Section
from neurosculpt.cell.core import Cell, idle_sections, require_cell
from neurosculpt.cell.live import (
    can_fork,
    delete,
    in_child,
    instances,
    is_child,
    is_passive,
    mechanisms,
    pointers_into,
    reaction_diffusion,
    refuse_multisplit,
    refuse_spread_network,
    tell_of_changes,
)
from neurosculpt.cell.simulating._settling import LAST_REST

_Measure = TypeVar("_Measure", bound=Callable[..., Any])
_THREADS = h.ParallelContext()
# Fewer segments than this take less time to simulate than a fork does.
_FEWEST_IDLE = 50
_alone = False


def simulates(measure: _Measure) -> _Measure:
    """Mark a function of a cell that runs NEURON. Its result must be fit for pickling."""

    @wraps(measure)
    def run(cell: Cell, *arguments: Any, **options: Any) -> Any:
        refuse_multisplit()
        tell_of_changes()
        work = partial(measure, require_cell(cell), *arguments, **options)
        if not can_fork() or _alone:
            return work()
        idle = _worth_deleting(cell)
        if not idle and (is_child() or not _cannot_be_put_back()):
            return work()
        refuse_spread_network()
        value, rest = in_child(partial(_without, idle, work))
        if rest:
            LAST_REST.clear()
            LAST_REST.update(rest)
        return value

    return cast(_Measure, run)


def refuse_what_cannot_be_put_back() -> None:
    """For a simulation in the user's own process, on a system that has no fork."""
    refuse_spread_network()
    if is_child() or can_fork():
        return
    if reaction_diffusion():
        raise InputError(
            "A measure would reset the concentrations of rxd, and this system cannot run it in a "
            "copy of the process. Measure before rxd is set up."
        )
    if _cannot_be_put_back():
        warn(
            "A measure moves on the streams of Random.play and drops a partition of threads, and "
            "this system cannot run it in a copy of the process. Set those again before your run."
        )


def _cannot_be_put_back() -> bool:
    """Played random streams draw at each step, and a change of threads drops their partition."""
    return bool(instances("Random") or reaction_diffusion() or _THREADS.nthread() > 1)


def _without(idle: list[Section], work: Callable[[], Any]) -> tuple[Any, dict[Any, Any]]:
    """In the child: the value, and any new rest, which spares the next measure its settling.

    A measure that calls another needs no further copy.
    """
    global _alone
    _alone, known = True, set(LAST_REST)
    delete(idle)
    return work(), {key: state for key, state in LAST_REST.items() if key not in known}


def _worth_deleting(cell: Cell) -> list[Section]:
    """Lost dendrite and other loaded cells, if simulating them would slow an active cell much."""
    if cell._ledger.rest is not None:
        return []
    own = cell._ledger.anchor.wholetree()
    idle = [] if sys.platform != "linux" or all(map(is_passive, own)) else idle_sections(cell)
    if sum(section.nseg for section in idle) < _FEWEST_IDLE:
        return []
    costs = [sum(each.nseg * len(mechanisms(each)) for each in part) for part in (idle, own)]
    if costs[0] < 0.1 * costs[1] or instances("LinearMechanism"):
        return []
    return [] if pointers_into(idle) or reaction_diffusion() else idle
