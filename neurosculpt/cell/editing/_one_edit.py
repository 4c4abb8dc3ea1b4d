"""The one way to change a cell: an edit that is made whole or not at all, and can be undone."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from neurosculpt._errors import InputError
from neurosculpt.cell.core import Cell, editor_of, require_cell
from neurosculpt.cell.editing._editor import Editor
from neurosculpt.cell.editing._fold import fold, unfold
from neurosculpt.cell.editing._sprouting import build_spine_sections
from neurosculpt.cell.live import (
    Edit,
    Journal,
    refuse_multisplit,
    refuse_reaction_diffusion,
    tell_of_changes,
    tell_of_stale_geometry,
    watch_parked,
)


@contextmanager
def one_edit(
    cell: Cell,
    name: str,
    arguments: Mapping[str, Any],
    seed: int | None = None,
    *,
    reshapes: bool = True,
) -> Iterator[Editor]:
    """One entry of `cell.history`. Inside, the sections have their anatomy, with no correction.

    An edit that never `reshapes` adds, removes or resizes no section.
    """
    with require_cell(cell)._ledger.shapes.alone():
        yield from _edit(cell, Edit(name, dict(arguments), seed), reshapes)


def _edit(cell: Cell, edit: Edit, reshapes: bool) -> Iterator[Editor]:
    ledger, journal, depth = cell._ledger, Journal(), len(cell._edits)
    sections = ledger.read().sections
    refuse_multisplit()
    tell_of_changes()
    if reshapes or ledger.correction:
        refuse_reaction_diffusion(cell.name, sections)
    if editor_of(sections) not in (None, cell):
        raise InputError(
            f"Another Cell has edits standing on {cell.name}, and its undo would damage the "
            "model. Edit through that Cell, or undo its edits first."
        )
    try:
        with ledger.shapes.during(journal):
            journal.on_undo(ledger.pin)
            journal.on_undo(ledger.go_back, ledger.last, ledger.read_in)
            ledger.rest = None
            unfold(journal, ledger)
            editor = Editor(journal, ledger, cell._wrapped)
            if not cell.history:
                cell._first_arbor = editor.arbor
            yield editor
            correction = ledger.correction
            if correction is not None and correction.method == "explicit":
                build_spine_sections(journal, ledger, correction)
                correction = correction.others
            if correction is not None:
                fold(journal, ledger, correction)
            ledger.pin()
        if not ledger.unwatched:
            watch_parked(journal, cell.name)
        if reshapes:
            tell_of_stale_geometry(cell.name, ledger.anchor)
        cell._edits.append((edit, journal))
    except BaseException:
        del cell._edits[depth:]
        journal.undo()
        raise


@contextmanager
def spines_unfolded(cell: Cell) -> Iterator[None]:
    """Take folded spines out for the user's own code, which should meet the anatomy and its own
    densities. They are folded in again afterwards, unless that code has made a correction itself.
    """
    correction = cell._ledger.correction
    folded = correction is not None and correction.method != "explicit"
    if folded:
        with one_edit(cell, "correct_for_spines", {}) as editor:
            editor.set_correction(None)
    yield
    if folded and cell._ledger.correction is None:
        with one_edit(cell, "correct_for_spines", {}) as editor:
            editor.set_correction(correction)
