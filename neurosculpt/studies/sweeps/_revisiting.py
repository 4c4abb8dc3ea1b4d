"""Making some of a finished experiment's variants again, exactly as they were measured."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from neurosculpt._errors import InputError, noting_warnings
from neurosculpt.cell import Cell, fingerprint
from neurosculpt.io import HOC_SUFFIXES
from neurosculpt.studies.catalogue import Readouts
from neurosculpt.studies.sweeps._result import Experiment
from neurosculpt.studies.sweeps._runner import Runner


@contextmanager
def revisiting(result: Experiment) -> Iterator[Callable[[int, Callable[[Cell], Any]], Any]]:
    """A function that gives the value of some work on a variant, by its number.

    An experiment that was opened from its folder lacks the user's own step after the edits.
    """
    runner = Runner(result._design, Readouts([], {}), result._after_edit, result._reload)

    def on(variant: int, work: Callable[[Cell], Any]) -> Any:
        def checked(cell: Cell, anatomy: list[float], _: object) -> Any:
            result._check(variant, anatomy)
            return work(cell)

        # The experiment has told of its own warnings already.
        with noting_warnings():
            return runner.within(variant, checked)

    cell = _unedited_cell(result)
    with cell.trial():
        with noting_warnings():
            runner.start(cell)
        yield on


def _unedited_cell(result: Experiment) -> Cell:
    about = result.manifest["cell"]
    if result._live is not None:
        if fingerprint(result._live) != about["sha256"]:
            raise InputError("The cell has changed since the experiment; undo that first.")
        return result._live
    if result._reload is None:
        raise InputError("The experiment ran on a live model; give its result to ns.report.")
    if (
        result._opened
        and Path(about["morphology"]["copy"].removesuffix(".gz")).suffix.lower() in HOC_SUFFIXES
    ):
        raise InputError(
            "Its morphology is a HOC program, which a report on a saved folder does not run; "
            "repeat the experiment's command."
        )
    with noting_warnings():
        return result._reload()
