"""Spine membrane in the model: folded into the dendrites, or built as sections."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from neurosculpt._checks import choice, number, positive, several
from neurosculpt._defaults import MAX_DENSITY
from neurosculpt._errors import InputError, counted, warn
from neurosculpt._types import Section
from neurosculpt.arbor import SPINE_SIZES, Marks, chosen_regions, spine_shapes
from neurosculpt.cell import (
    LEAKS,
    OWN_PREFIX,
    Cell,
    Correction,
    Editor,
    correction_of,
    is_wrapped,
    keeps_earlier_correction,
    leak,
    mechanisms,
    one_edit,
)
from neurosculpt.sculpt._zone import choose_zone, recorded

_LARGEST_SPINE_UM2 = 100
_NO_CHANNELS = ("pas", "leak", "Leak", "extracellular")


def correct_for_spines(
    cell: Cell,
    *,
    method: str = "geometry",
    area: str | float = "representative",
    densities: str | Iterable[str] = (),
    spines_per_um: float | None = None,
    where: Any = None,
    region: str | None = None,
    between: tuple[float | None, float | None] | None = None,
) -> None:
    """Fold the membrane of the spines into their dendrites (Kabaso et al. 2009, eq. 2 and 3).

    Each section gets the factor F = (shaft area + spine area) / shaft area. A correction replaces
    any earlier one, follows later edits, and leaves `cell.arbor` as it is.

    Parameters
    ----------
    cell : Cell
        The cell to edit.
    method : {"geometry", "membrane"}
        "geometry" multiplies a section's length by F^(2/3) and its diameter by F^(1/3), which
        gives the spines every channel of the shaft. "membrane" multiplies its capacitance and its
        leak by F, and further densities only if they are named.
    area : {"representative", "measured"} or float
        The area of one spine: that of a typical macaque spine of its region, that which follows
        from the table's own dimensions, or a number of µm².
    densities : str or list of str
        For "membrane", the further range variables to multiply, such as "gnabar_hh". For
        "geometry", "all" says that you do want the shaft's channels in the spines.
    spines_per_um : float, optional
        A density of spines, to be used in place of a table.
    where, region, between : optional
        Count only the spines there. `between` is a range of path distances in µm.

    Examples
    --------
    >>> cell = ns.example()
    >>> bare = ns.input_resistance(cell)
    >>> ns.correct_for_spines(cell, spines_per_um=1.0, area=0.83)
    >>> ns.input_resistance(cell) < bare
    True
    """
    choice("method", method, ("geometry", "membrane"))
    named = tuple(several(densities))
    if named and (named == ("all",)) != (method == "geometry"):
        raise InputError(
            "densities= names channels for method='membrane'; 'geometry' scales every channel, "
            "and takes only densities='all'."
        )
    if not isinstance(area, str):
        area = positive("area", area, _LARGEST_SPINE_UM2, unit="µm²")
    arguments = {"method": method, "area": area} | ({"densities": named} if named else {})
    if spines_per_um is not None:
        spines_per_um = number("spines_per_um", spines_per_um, 0, MAX_DENSITY)
        arguments["spines_per_um"] = spines_per_um
        if area == "measured":
            raise InputError("area='measured' needs a table; with spines_per_um give a number.")
    only, place = _only(cell, where, region, between)
    with one_edit(cell, "correct_for_spines", arguments | place) as editor:
        shafts = _shafts(cell, editor, area, by_density=spines_per_um is not None)
        if method == "membrane":
            _check_densities(shafts, named)
        elif not named:
            _warn_if_active(shafts)
        scaled = named if method == "membrane" else ()
        editor.set_correction(Correction(method, area, scaled, spines_per_um, only))


def build_spines(
    cell: Cell,
    *,
    area: str = "representative",
    where: Any = None,
    region: str | None = None,
    between: tuple[float | None, float | None] | None = None,
) -> None:
    """Give each spine a neck and a head section, with the membrane of its shaft.

    The sections are named `spine_neck[id]` and `spine_head[id]`. They replace any spine correction,
    and follow later edits.

    Parameters
    ----------
    cell : Cell
        The cell to edit.
    area : {"representative", "measured"}
        Whether the spines have typical dimensions, or those in the table.
    where, region, between : optional
        Build only the spines there. If the cell is corrected for spines, the others stay folded
        in. `between` is a range of path distances in µm.

    Examples
    --------
    >>> cell = ns.example()
    >>> ns.correct_for_spines(cell)
    >>> ns.build_spines(cell, where="trunk", between=(0, 50))
    >>> cell.spine_correction
    'explicit'
    """
    only, place = _only(cell, where, region, between)
    choice("area", area, SPINE_SIZES)
    others = None if only is None else correction_of(cell)
    if others and others.method == "explicit":
        others = others.others
    if others and others.spines_per_um is not None:
        raise InputError(
            "The cell is corrected by spines_per_um, so spines that are built beside that would "
            "count twice. Call correct_for_spines(cell) to use the table first."
        )
    with one_edit(cell, "build_spines", {"area": area} | place) as editor:
        _shafts(cell, editor, area)
        editor.set_correction(Correction("explicit", area, only=only, others=others))


def _only(
    cell: Cell, where: Any, region: str | None, between: Any
) -> tuple[Marks | None, dict[str, Any]]:
    """The dendrite that a correction is kept to, and the arguments that say so."""
    given = {"region": region, "between": between}
    given = {name: value for name, value in given.items() if value is not None}
    if where is None and not given:
        return None, {}
    zone = choose_zone(cell, region, between, "path", where)
    return Marks.of_pieces(cell.arbor, *zone.pieces(cell.arbor)), given | recorded(
        cell, where=where
    )


def _shafts(
    cell: Cell, editor: Editor, area: str | float, by_density: bool = False
) -> list[Section]:
    """The sections whose spines are to be accounted for, once it is clear that they can be."""
    spines, shafts = editor.foldable_spines()
    if spines.empty and not editor.spines.empty:
        raise InputError(
            f"The spines of {cell.name} are sections of the model, so their membrane already "
            "counts; measure it as it is."
        )
    if by_density:
        chosen_regions(editor.arbor, None)
        spines, shafts = spines[:0], [*cell.apic, *cell.dend]
    elif spines.empty:
        raise InputError(
            f"{cell.name} has no spines. Give a table with spines= (--spines on the command line), "
            "give a density as spines_per_um=, or place simulated ones with ns.add_spines."
        )
    if isinstance(area, str) and area != "representative":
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


def _warn_if_active(shafts: list[Section]) -> None:
    """Mainen and Sejnowski's channels were tuned with their spines folded in this very way."""
    kinds = {name for section in shafts for name in mechanisms(section)}
    channels = sorted(
        n
        for n in kinds
        if n not in _NO_CHANNELS and not n.endswith("_ion") and not n.startswith(OWN_PREFIX)
    )
    if channels:
        warn(
            f"The geometric correction gives the spines every channel of their shaft "
            f"({', '.join(channels)}), which can make an active dendrite far more excitable. For "
            "passive spines use method='membrane'; to keep it so, say densities='all'."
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
