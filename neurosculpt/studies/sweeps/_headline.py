"""The rows of an experiment's tables that a reader sees first."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from neurosculpt.arbor import DENDRITIC
from neurosculpt.studies.catalogue import ANALYSES, has_percent, label_of, without_unit
from neurosculpt.studies.sweeps._design import EDITED, Sweep
from neurosculpt.studies.sweeps._effects import keys_of, rows_with
from neurosculpt.studies.sweeps._factors import Factor


def strongest(design: Sweep) -> dict[str, Any]:
    """The treatment with each factor at its strongest, as the tables hold it."""
    levels = design.locate(design.pick(-1))[1].levels
    return dict(zip(design.columns, map(Factor.in_table, design.factors, levels), strict=True))


def main_rows(rows: pd.DataFrame) -> pd.DataFrame:
    """Without the frequencies, currents or rates between the lowest and the highest."""
    for axis in keys_of(rows)[2:]:
        rows = rows[~rows[axis].between(rows[axis].min(), rows[axis].max(), inclusive="neither")]
    return rows


def is_exact(design: Sweep, table: pd.DataFrame) -> bool:
    """Whether the table is of one cell and of edits that draw nothing, and so has no scatter."""
    return "variance_between" not in table and not any(each.random for each in design.factors)


def by_size(design: Sweep, effects: pd.DataFrame) -> pd.DataFrame:
    """The strongest treatment's changes, the most telling first, with whether each is `clear`.

    A change is clear if its interval leaves out zero. Signals come before the anatomy that was
    edited, and changes in per cent before those that have none.
    """
    rows = rows_with(effects, strongest(design) | {"condition": EDITED})
    rows = in_percent(rows[rows["change"].abs() > 0])
    bounds = rows[["lower_percent", "upper_percent"]].to_numpy()
    bounds = np.where(rows[["change_percent"]].isna(), rows[["lower", "upper"]], bounds)
    rows = rows.assign(
        clear=is_exact(design, effects) | (bounds.prod(axis=1) > 0),
        signal=~rows["measure"].isin(ANALYSES["morphometry"].measures),
        percent=rows["change_percent"].abs(),
        size=rows["change"].abs(),
    )
    order = ["signal", "clear", "percent", "size"]
    return rows.sort_values(order, ascending=False, kind="stable")


def in_percent(rows: pd.DataFrame) -> pd.DataFrame:
    """With blanks for the changes in per cent that mean nothing, such as those of a voltage."""
    rows = rows.copy()
    rows.loc[
        ~rows["measure"].map(has_percent).astype(bool), rows.filter(regex="_percent$").columns
    ] = np.nan
    return rows


def at_one_place(design: Sweep, table: pd.DataFrame, effects: pd.DataFrame) -> pd.DataFrame:
    """The rows at one frequency, current or rate: that of the largest change, if it has one."""
    lead = by_size(design, effects).head(1)
    for axis in keys_of(table)[2:]:
        if len(values := np.sort(effects[axis].dropna().unique())):
            usual = values[0 if axis == "frequency_hz" else len(values) // 2]
            table = table[table[axis].isna() | (table[axis] == [*lead[axis].dropna(), usual][0])]
    return table


def headline_rows(design: Sweep, table: pd.DataFrame, effects: pd.DataFrame) -> pd.DataFrame:
    """Of those, the strongest treatment's rows that have a change in per cent."""
    rows = rows_with(at_one_place(design, table, effects), strongest(design))
    return in_percent(rows).dropna(subset="change_percent")


def row_labels(rows: pd.DataFrame) -> list[str]:
    """Each row's measure for readers, such as "L_out at 100 Hz"."""
    along = rows[keys_of(rows)[2:]].to_dict("records")
    return [label_of(measure, **own) for measure, own in zip(rows["measure"], along, strict=True)]


def row_names(rows: pd.DataFrame) -> list[str]:
    """The same without the unit, and with the dendritic region, for changes in per cent."""
    return [
        f"{without_unit(label)}, {region}" if region in DENDRITIC else without_unit(label)
        for label, region in zip(row_labels(rows), rows["region"], strict=True)
    ]
