"""Measures that run in a copy of the process, where the model holds what cannot be put back."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial, wraps
from typing import Any, TypeVar, cast

from neuron import h

from neurosculpt._errors import InputError, warn
from neurosculpt.cell.core import Cell, require_cell
from neurosculpt.cell.live import (
    can_fork,
    in_child,
    instances,
    is_child,
    reaction_diffusion,
    refuse_multisplit,
    refuse_spread_network,
    tell_of_changes,
)

_Measure = TypeVar("_Measure", bound=Callable[..., Any])
_THREADS = h.ParallelContext()


def simulates(measure: _Measure) -> _Measure:
    """Mark a function of a cell that runs NEURON. Its result must be fit for pickling."""

    @wraps(measure)
    def run(cell: Cell, *arguments: Any, **options: Any) -> Any:
        refuse_multisplit()
        tell_of_changes()
        if can_fork() and not is_child() and _cannot_be_put_back():
            refuse_spread_network()
            return in_child(partial(measure, require_cell(cell), *arguments, **options))
        return measure(cell, *arguments, **options)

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
