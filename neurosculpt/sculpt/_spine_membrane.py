"""Spine membrane in the model: folded into the dendrites, or built as sections."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from neurosculpt._checks import choice, several
from neurosculpt._errors import InputError, counted, warn
from neurosculpt._types import Section
from neurosculpt.arbor import spine_shapes
from neurosculpt.cell import (
    LEAKS,
    Cell,
    Correction,
    Editor,
    is_wrapped,
    keeps_earlier_correction,
    leak,
    one_edit,
)


def correct_for_spines(
    cell: Cell,
    *,
    method: str = "geometry",
    area: str = "representative",
    densities: str | Iterable[str] = (),
) -> None:
    """Fold the spines' membrane into their dendrites (Kabaso et al. 2009, eq. 2 and 3).

    Each section has F = (shaft area + spine area) / shaft area. The method "geometry" multiplies
    its length by F^(2/3) and its diameter by F^(1/3), which gives the spines every channel of the
    shaft. "membrane" multiplies capacitance, leak and the named `densities` (such as "gnabar_hh")
    by F. `area` is "representative" or "measured". A correction replaces any earlier one, follows
    later edits, and leaves the anatomy as it is.
    """
    choice("method", method, ("geometry", "membrane"))
    named = tuple(several(densities))
    if named and method == "geometry":
        raise InputError("densities= is for method='membrane'; 'geometry' scales every channel.")
    arguments = {"method": method, "area": area} | ({"densities": named} if named else {})
    with one_edit(cell, "correct_for_spines", arguments) as editor:
        shafts = _shafts(cell, editor, area)
        if method == "membrane":
            _check_densities(shafts, named)
        editor.set_correction(Correction(method, area, named))


def build_spines(cell: Cell, *, area: str = "representative") -> None:
    """Give each spine a neck and a head section, with the membrane of its shaft.

    `area` is "representative" or "measured". The sections are named `spine_neck[id]` and
    `spine_head[id]`. They replace any spine correction, and follow later edits.
    """
    with one_edit(cell, "build_spines", {"area": area}) as editor:
        _shafts(cell, editor, area)
        editor.set_correction(Correction("explicit", area))


def _shafts(cell: Cell, editor: Editor, area: str) -> list[Section]:
    """The sections whose spines are to be accounted for, once it is clear that they can be."""
    spines, shafts = editor.foldable_spines()
    if spines.empty and editor.spines.empty:
        raise InputError(
            f"{cell.name} has no spines. Give a table with spines= (--spines on the command line), "
            "or place simulated ones with ns.add_spines."
        )
    if spines.empty:
        raise InputError(
            f"The spines of {cell.name} are sections of the model, so their membrane already "
            "counts; measure it as it is."
        )
    spine_shapes(spines, area)
    if keeps_earlier_correction(cell):
        raise InputError(
            f"{cell.name} still has the spine correction of an earlier Cell, and another would "
            "compound it. Keep the Cell that made a correction, or build the model again."
        )
    if is_wrapped(cell) and cell.soma:
        _warn_if_folded(shafts, cell.soma[0].cm)
    return shafts


def _warn_if_folded(shafts: list[Section], somatic_cm: float) -> None:
    cm = np.array([section.cm for section in shafts])
    if raised := int((cm > 1.25 * somatic_cm).sum()):
        warn(
            f"cm is up to {cm.max():g} µF/cm² in {counted(raised, 'spiny section')} and "
            f"{somatic_cm:g} in the soma. If the model already folds its spines into cm, they now "
            "count twice."
        )


def _check_densities(shafts: list[Section], densities: tuple[str, ...]) -> None:
    for name in densities:
        plain = isinstance(name, str) and "_" in name and not name.startswith("_")
        if not (plain and any(isinstance(getattr(s(0.5), name, None), float) for s in shafts)):
            raise InputError(
                f"densities= names {name!r}, which no spiny section has; give range variables "
                "with their suffix, such as 'gnabar_hh'."
            )
    if not densities and (leakless := sum(leak(section) is None for section in shafts)):
        warn(
            f"Found no leak ({', '.join(LEAKS)}) in {counted(leakless, 'spiny section')}, so only "
            "cm was scaled there. Name the leak in densities=."
        )
