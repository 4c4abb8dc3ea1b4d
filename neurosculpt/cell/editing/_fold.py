"""Spine membrane folded into the dendrites (Kabaso et al. 2009, eq. 2 and 3), and taken out."""

from __future__ import annotations

import numpy as np
import pandas as pd

from neurosculpt._types import Floats, Section
from neurosculpt.arbor import DENDRITIC
from neurosculpt.cell.core import Correction, Fold, Ledger, Snapshot, scaled, with_regions
from neurosculpt.cell.live import (
    Journal,
    Variable,
    exists,
    read_shape,
    read_values,
    reshape,
    set_values,
)

# A section's leak is the first of these that it has.
LEAKS = ("g_pas", "g_leak", "gbar_leak", "gmax_leak", "gl_leak", "g_Leak", "gl_hh")


def leak(section: Section) -> str | None:
    return next((name for name in LEAKS if hasattr(section(0.5), name)), None)


def fold(journal: Journal, ledger: Ledger, correction: Correction) -> None:
    """Fold the spines that have no sections of their own into an uncorrected cell."""
    snapshot = ledger.read()
    edges, count = snapshot.arbor.edges, len(snapshot.sections)
    shaft = np.bincount(edges.section, edges.area, count)
    factors = 1 + _spine_areas(ledger, snapshot, correction) / np.where(shaft, shaft, np.inf)
    folds = {}
    for live, rows, factor in zip(
        snapshot.sections, snapshot.shapes, factors.tolist(), strict=True
    ):
        if correction.method == "geometry":
            folds[live] = _fold_geometry(journal, live, rows, factor)
        elif factor > 1:
            folds[live] = _fold_membrane(journal, live, correction.densities, factor)
    journal.assign(ledger, "folds", folds)


def unfold(journal: Journal, ledger: Ledger) -> None:
    """Give the sections their anatomy and their own densities back."""
    live = set(ledger.anchor.wholetree()) if ledger.folds else set()
    for section, done in ledger.folds.items():
        if section not in live:
            continue
        if done.shape is not None:
            _restore_anatomy(journal, section, done)
        for variable, (found, written) in done.values.items():
            if hasattr(section(0.5), variable.name):
                now = read_values(section, variable)
                untouched = np.array_equal(now, written)
                set_values(journal, section, variable, found if untouched else now / done.factor)
    if ledger.folds:
        ledger.outdate()
    journal.assign(ledger, "folds", {})


def _spine_areas(ledger: Ledger, snapshot: Snapshot, correction: Correction) -> Floats:
    """The spine membrane that each section is to take up, in µm²."""
    arbor = snapshot.arbor
    if correction.spines_per_um is not None:
        length = correction.only.chosen_lengths(arbor) if correction.only else arbor.length
        area = correction.areas(pd.DataFrame({"region": arbor.region, "type": "unknown"}))
        return correction.spines_per_um * area * length * np.isin(arbor.region, DENDRITIC)
    spines, section = with_regions(ledger, snapshot)
    area = correction.areas(spines) * correction.covers(arbor, section, spines["x"].to_numpy())
    if ledger.spine_sections:
        area[spines["spine_id"].isin(list(ledger.spine_sections))] = 0
    return np.bincount(section, area, len(arbor.names)).astype(float)


def _restore_anatomy(journal: Journal, section: Section, done: Fold) -> None:
    if exists(section):
        rows = read_shape(section)
        anatomy = done.anatomy(rows)
        if anatomy.tobytes() != rows.tobytes():
            reshape(journal, section, rows, anatomy)


def _fold_geometry(journal: Journal, section: Section, rows: Floats, factor: float) -> Fold:
    if factor == 1:
        unchanged = Fold(factor, (rows, rows), {})
        journal.on_undo(_restore_anatomy, Journal(), section, unchanged)
        return unchanged
    return Fold(factor, (rows, reshape(journal, section, rows, scaled(rows, factor))), {})


def _fold_membrane(
    journal: Journal, section: Section, densities: tuple[str, ...], factor: float
) -> Fold:
    values = {}
    for name in dict.fromkeys(("cm", leak(section), *densities)):
        if name is not None and hasattr(section(0.5), name):
            found = read_values(section, Variable(name))
            set_values(journal, section, Variable(name), found * factor)
            values[Variable(name)] = found, found * factor
    return Fold(factor, None, values)
