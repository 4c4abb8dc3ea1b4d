"""Giving a cell a membrane."""

from __future__ import annotations

from typing import Any

from neurosculpt._checks import choice, number, several
from neurosculpt._defaults import CM, E_LEAK, RA, RM
from neurosculpt._errors import InputError
from neurosculpt.arbor import DENDRITIC
from neurosculpt.cell import (
    Cell,
    Membrane,
    Passive,
    electrotonic_length,
    has_points,
    load_mechanisms,
    one_edit,
    require_cell,
    unedited_arbor,
)
from neurosculpt.sculpt._zone import chosen_segments, recorded
from neurosculpt.sculpt.membranes._mainen import (
    MAINEN_PASSIVE,
    mainen_membranes,
    membrane_of,
    standard_axon,
)

_PASSIVE: dict[str, dict[str, Any]] = {
    "passive": {"rm": RM, "ra": RA, "cm": CM, "e_leak": E_LEAK},
    "mainen-1996": MAINEN_PASSIVE,
}


def set_membrane(
    cell: Cell,
    preset: str,
    *,
    rm: float | None = None,
    ra: float | None = None,
    cm: float | None = None,
    e_leak: float | None = None,
    celsius: float = 37.0,
    resolution: float | None = None,
    where: Any = None,
    region: str | None = None,
) -> None:
    """Replace the cell's membrane, so that a bare reconstruction can fire or a model cannot.

    Parameters
    ----------
    cell : Cell
        The cell to edit. Its own mechanisms are taken out until the edit is undone.
    preset : {"mainen-1996", "passive"}
        "mainen-1996" is the channel set of Mainen and Sejnowski 1996, with their standard axon in
        place of any other. Its first use compiles the channels, which needs a C/C++ compiler.
    rm, ra, cm, e_leak : float, optional
        Membrane resistance (Ω·cm²), axial resistivity (Ω·cm), capacitance (µF/cm²) and the leak's
        reversal potential (mV). The defaults are 20,000, 150, 1 and −65 for "passive", and 30,000,
        150, 0.75 and −70 for "mainen-1996".
    celsius : float
        The temperature of the channels. It is their own: NEURON's `celsius` is neither used nor
        changed.
    resolution : float, optional
        Divide the dendrites anew, into segments of a tenth of the length constant at this frequency
        in Hz (NEURON's d_lambda rule). A loaded cell has them for 1,000 Hz. With 100, firing is
        nearly the same and runs about three times as fast, but attenuation may be over 1% off.
    where : str, sections or list, optional
        Change only the sections that lie mostly there. Beside the words of `cut`, it takes "soma"
        and "axon".
    region : {"apical", "basal", "soma", "axon"}, optional
        Change only this region.

    Examples
    --------
    >>> cell = ns.example()
    >>> ns.set_membrane(cell, "passive", rm=40_000)
    >>> round(ns.time_constant(cell))
    40
    """
    given: dict[str, Any] = {"rm": rm, "ra": ra, "cm": cm, "e_leak": e_leak}
    given = {name: value for name, value in given.items() if value is not None}
    passive = Passive.checked(**_PASSIVE[choice("preset", preset, _PASSIVE)] | given)
    celsius = number("celsius", celsius, 0, 45, unit="°C")
    arbor, mainen = require_cell(cell).arbor, preset != "passive"
    chosen = [
        index for index, own in chosen_segments(cell, where, region).items() if own.mean() >= 0.5
    ]
    membranes: dict[str, Membrane] = dict.fromkeys(set(arbor.region), membrane_of(passive, {}))
    hertz = None if resolution is None else number("resolution", resolution, 1, 10_000, unit="Hz")
    new_axon = mainen and _names_axon(where, region)
    if mainen:
        if not cell.soma:
            raise InputError(f"{cell.name} has no soma, which this membrane and its axon need.")
        load_mechanisms("membrane")
        membranes = mainen_membranes(passive, celsius)
    arguments = {"preset": preset, **given} | ({"celsius": celsius} if mainen else {})
    arguments |= {"resolution": hertz, "region": region} | recorded(cell, where=where)
    with one_edit(cell, "set_membrane", arguments) as editor:
        regions = arbor.region
        editor.set_membranes({i: membranes[regions[i]] for i in chosen if regions[i] in membranes})
        if hertz is not None:
            editor.resegment(_segment_counts(cell, chosen, passive, hertz))
        if new_axon:
            area = sum(segment.area() for section in cell.soma for segment in section)
            editor.replace_axon(standard_axon(area, passive, celsius))


def _names_axon(where: Any, region: str | None) -> bool:
    words = (
        ["axon"] if where is None else [each for each in several(where) if isinstance(each, str)]
    )
    return region in (None, "axon") and "axon" in words


def _segment_counts(
    cell: Cell, chosen: list[int], passive: Passive, hertz: float
) -> dict[int, int]:
    """From the unedited anatomy, so that it does not matter which edits come first."""
    first, names = unedited_arbor(cell), cell.arbor.names
    old = {name: row for row, name in enumerate(first.names) if first.region[row] in DENDRITIC}
    counts = {}
    for index in chosen:
        if (row := old.get(names[index])) is not None and has_points(rows := first.points(row)):
            length = electrotonic_length(rows, passive.ra, passive.cm, passive.rm, hertz)
            counts[index] = int((length / 0.1 + 0.9) / 2) * 2 + 1
    return counts
