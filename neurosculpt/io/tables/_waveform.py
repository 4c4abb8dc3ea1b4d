"""A somatic voltage waveform from a table."""

from __future__ import annotations

import numpy as np
import pandas as pd

from neurosculpt._errors import InputError
from neurosculpt._types import FilePath, Floats
from neurosculpt.io._headers import unit_of
from neurosculpt.io.tables._tables import name_of, read_table, where

_COLUMNS = {
    "t_ms": ("time_ms", "t", "time", "times", "ms"),
    "v_mv": (
        *("voltage_mv", "vm_mv", "v", "vm", "voltage", "potential", "membrane_potential"),
        *("membrane_voltage", "v_soma", "soma_v", "mv"),
    ),
}


def read_waveform(source: FilePath | pd.DataFrame) -> tuple[Floats, Floats]:
    """Rising times in ms and voltages in mV. Two columns without headers are taken as those."""
    if isinstance(source, pd.DataFrame) and list(source.columns) == [0, 1]:
        source = source.set_axis(list(_COLUMNS), axis=1)
    names = tuple(_COLUMNS)
    table = read_table(
        source, "waveform", columns=_COLUMNS, required=names, numeric=names, unnamed=names
    )
    t, v = (table[name].to_numpy(dtype=np.float64, copy=True) for name in names)
    if len(t) < 2:
        raise InputError(f"{name_of(table)} has only one sample; give the whole waveform.")
    blank = np.isnan(t) | np.isnan(v)
    if blank.any():
        raise InputError(
            f"{where(table, int(blank.argmax()))}: the time or the voltage is missing; fill it in "
            "or remove the row."
        )
    if (t[1:] <= t[:-1]).any():
        row = int((t[1:] <= t[:-1]).argmax()) + 1
        raise InputError(
            f"{where(table, row)}: the time goes from {t[row - 1]:g} to {t[row]:g}; give one "
            "sweep, with times that rise from row to row."
        )
    _check_time(table, t)
    _check_voltage(table, v)
    return t, v


def _check_time(table: pd.DataFrame, t: Floats) -> None:
    header = table.attrs["headers"]["t_ms"]
    unit, duration = unit_of(header), float(t[-1]) - float(t[0])
    if unit not in (None, "ms", "s"):
        raise InputError(f"{name_of(table)}: {header!r} is not in ms; convert the times to ms.")
    # No spike is over in half a millisecond, and no recording takes a million samples a second.
    if unit == "s" or duration < 0.5 or (unit is None and duration / (len(t) - 1) < 5e-4):
        raise InputError(
            f"{name_of(table)}: {header!r} runs from {t[0]:g} to {t[-1]:g} and seems to be in "
            "seconds; multiply the times by 1000 to give ms, and head the column t_ms."
        )


def _check_voltage(table: pd.DataFrame, v: Floats) -> None:
    header = table.attrs["headers"]["v_mv"]
    unit, largest = unit_of(header), np.abs(v).max()
    runs = f"{name_of(table)}: {header!r} runs from {v.min():g} to {v.max():g}"
    if unit == "v" or 0 < largest < 1:
        raise InputError(
            f"{runs} and seems to be in volts; multiply the voltages by 1000 to give mV, and head "
            "the column v_mv."
        )
    if unit not in (None, "mv") or largest > 1000:
        raise InputError(f"{runs}, which is no membrane potential in mV; convert it to mV.")


def waveform_table(source: FilePath | pd.DataFrame) -> pd.DataFrame:
    """`read_waveform` as a table of `t_ms` and `v_mv`."""
    return pd.DataFrame(dict(zip(("t_ms", "v_mv"), read_waveform(source), strict=True)))
