"""Targets from the user's own tables: changes given directly, or the statistics of two groups."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from neurosculpt._defaults import MAX_GROWTH
from neurosculpt._errors import InputError, counted, warn
from neurosculpt._types import FilePath
from neurosculpt.arbor import DENDRITIC, DISTANCES
from neurosculpt.io import read_table, where
from neurosculpt.sculpt.targets._target import CHANGES, MEASURES, SHELL, STATISTICS, Target

_CONTROL_NAMES = ("control", "ctrl", "sham", "vehicle", "untreated", "wt", "wild type", "young")
_KINDS = ("mean", "sd", "sem")
_NUMBERS = {
    "r_inner_um": ("r_inner", "inner_um", "inner", "from_um", "start_um"),
    "r_outer_um": ("r_outer", "outer_um", "outer", "to_um", "end_um"),
    "length_change": (),
    "branch_point_change": ("branch_points_change",),
    "n": ("cells", "n_cells"),
    **{
        f"length_{kind}_um": (f"length_{kind}", f"length_um_{kind}", f"{kind}_length_um")
        for kind in _KINDS
    },
    **{
        f"branch_points_{kind}": (f"branch_point_{kind}", f"{kind}_branch_points")
        for kind in _KINDS
    },
}
_TEXT = {
    "region": (),
    "group": ("condition", "treatment"),
    "distance": (),
    "morphology": ("morphology_file", "swc", "file", "path"),
}
_SPELLINGS = {name: (name, *others) for name, others in {**_TEXT, **_NUMBERS}.items()}


def read_rows(source: FilePath | pd.DataFrame, columns: Mapping[str, str] | None) -> pd.DataFrame:
    """A target's table under our column names, not yet checked."""
    return read_table(source, "target", columns=_SPELLINGS, numeric=tuple(_NUMBERS), rename=columns)


def target_from_table(
    table: pd.DataFrame,
    inputs: tuple[Path, ...],
    distance: str | None,
    control: str | None,
    treated: str | None,
) -> Target:
    """Check what `read_rows` gave, whichever kind it is."""
    name = inputs[0].name if inputs else "table"
    if not set(SHELL[1:]) <= set(table):
        raise InputError(
            f"The target {name} needs the columns r_inner_um and r_outer_um, the bounds of each "
            f"shell, and has {', '.join(map(str, table.columns))[:300]}. Add them, or name yours "
            "with columns=."
        )
    origins = [where(table, row) for row in range(len(table))]
    table = table.filter(list(_SPELLINGS)).assign(origin=origins)
    table.attrs = {}
    any_region = "region" not in table
    table = _with_regions(table)
    _check_bounds(table)
    distance = _distance(table, distance)
    if "length_change" in table:
        if control is not None or treated is not None:
            raise InputError(f"The target {name} gives changes; leave out control= and treated=.")
        table = _changes(table)
    elif {"group", "length_mean_um"} <= set(table):
        table = _statistics(table, name, control, treated)
    else:
        raise InputError(
            f"The target {name} needs the column length_change, or else group, length_mean_um and "
            "length_sd_um (or length_sem_um and n). Add them, or name yours with columns=."
        )
    origin = table.pop("origin")
    return Target(
        name, table, distance, _any_region=any_region, _inputs=inputs, _origins=tuple(origin)
    )


def _refuse(table: pd.DataFrame, wrong: pd.Series, column: str, remedy: str) -> None:
    """Name the first row that is `wrong`, if there is one."""
    if wrong.any():
        row = table[wrong.to_numpy()].iloc[0]
        value = row[column]
        shown = "blank" if pd.isna(value) else f"{value:g}" if column in _NUMBERS else repr(value)
        raise InputError(f"{row['origin']}: {column} is {shown}; {remedy}.")


def _lower(column: pd.Series) -> pd.Series:
    return column.astype(str).str.strip().str.lower()


def _with_regions(table: pd.DataFrame) -> pd.DataFrame:
    if "region" not in table:
        return pd.concat([table.assign(region=region) for region in DENDRITIC], ignore_index=True)
    region = _lower(table["region"])
    _refuse(table, ~region.isin(DENDRITIC), "region", "give apical or basal")
    return table.assign(region=region)


def _check_bounds(table: pd.DataFrame) -> None:
    inner, outer = table["r_inner_um"], table["r_outer_um"]
    _refuse(table, ~(inner >= 0), "r_inner_um", "give 0 µm or more")
    _refuse(table, ~(outer > inner), "r_outer_um", "give a distance above r_inner_um")


def _distance(table: pd.DataFrame, given: str | None) -> str:
    if "distance" not in table:
        return given or "radial"
    stated = _lower(table["distance"])
    _refuse(table, ~stated.isin(DISTANCES), "distance", "give radial or path")
    distance = given or stated.iloc[0]
    reason = f"distance={given!r} was asked for" if given else f"the first row has {distance!r}"
    _refuse(table, stated != distance, "distance", f"{reason}, so make them agree")
    return distance


def _in_order(table: pd.DataFrame) -> pd.DataFrame:
    """Shells by region and outwards, none overlapping."""
    table = table.sort_values(list(SHELL), kind="stable", ignore_index=True)
    earlier = table.shift()
    follows = table["region"] == earlier["region"]
    gap = (table["r_inner_um"] - earlier["r_outer_um"]).where(follows)
    for row in np.flatnonzero(gap < -1e-6)[:1]:
        first, second = table.iloc[row - 1], table.iloc[row]
        raise InputError(
            f"{second['origin']}: the {_shell_name(second)} overlaps the {_shell_name(first)} "
            f"({first['origin']}); give each distance once."
        )
    # Bounds that were computed may differ in their last digits, which is no gap.
    table["r_inner_um"] = table["r_inner_um"].mask(gap.abs() <= 1e-6, earlier["r_outer_um"])
    return table


def _shell_name(row: pd.Series) -> str:
    return f"{row['region']} shell {row['r_inner_um']:g}–{row['r_outer_um']:g} µm"


def _changes(table: pd.DataFrame) -> pd.DataFrame:
    table = table.reindex(columns=[*SHELL, *CHANGES, "origin"])
    _refuse(table, table["length_change"].isna(), "length_change", "give 0 for no change")
    for column in CHANGES:
        less = "no more than all can go, so give -1 or more, where -0.3 means 30% less"
        _refuse(table, table[column] < -1, column, less)
        more = f"give at most {MAX_GROWTH}, where 0.3 means 30% more"
        _refuse(table, table[column] > MAX_GROWTH, column, more)
    return _in_order(table)


def _statistics(
    table: pd.DataFrame, name: str, control: str | None, treated: str | None
) -> pd.DataFrame:
    """One row for each shell, with both groups' means and SDs."""
    _refuse(table, table["group"].isna(), "group", "give the group's name")
    table = table.assign(group=table["group"].astype(str).str.strip())
    groups = two_groups(list(table["group"].unique()), name, control, treated)
    sides = [_in_order(table[table["group"] == group]) for group in groups]
    for side, other, lacking in zip(sides, sides[::-1], groups[::-1], strict=True):
        shells = set(other[list(SHELL)].itertuples(index=False))
        for row, shell in enumerate(side[list(SHELL)].itertuples(index=False)):
            if shell not in shells:
                raise InputError(
                    f"{side['origin'][row]}: the group {lacking!r} has no "
                    f"{_shell_name(side.iloc[row])}; give both groups the same shells, with a "
                    "mean and SD of 0 where there is no dendrite."
                )
    result = sides[0][[*SHELL, "origin"]].copy()
    for measure in MEASURES:
        (control_mean, control_sd), (mean, sd) = (_mean_and_sd(side, measure) for side in sides)
        names = STATISTICS[measure]
        result[[*names[2:], *names[:2]]] = np.column_stack([control_mean, control_sd, mean, sd])
    follows = result["region"] == result["region"].shift()
    if gaps := int((result["r_inner_um"] > result["r_outer_um"].shift().where(follows, 0)).sum()):
        warn(f"The shells of {name} leave {counted(gaps, 'gap')}, where no change is wanted.")
    return result


def two_groups(
    groups: list[str], name: str, control: str | None, treated: str | None
) -> tuple[str, str]:
    """The control and the treated group. Their order in the table is never taken as a hint."""
    listed = ", ".join(map(repr, groups))
    for argument, group in (("control", control), ("treated", treated)):
        if group is not None and str(group) not in groups:
            raise InputError(
                f"{argument}={group!r} is not a group in {name}; choose from {listed}."
            )
    if len(groups) < 2:
        raise InputError(f"The target {name} has only the group {listed}; it needs two.")
    treated = None if treated is None else str(treated)
    others = [group for group in groups if group != treated]
    if control is None:
        likely = [group for group in others if group.lower() in _CONTROL_NAMES or len(others) == 1]
        if len(likely) != 1:
            raise InputError(
                f"The target {name} has the groups {listed}; say which is the control with "
                "control=, in read_target, or with --control."
            )
        control = likely[0]
    others = [group for group in groups if group != str(control) and treated in (None, group)]
    if len(others) != 1:
        raise InputError(
            f"The target {name} has the groups {listed}; say which one to compare with "
            f"{control!r} with treated=, in read_target, or with --treated."
        )
    return str(control), others[0]


def _mean_and_sd(table: pd.DataFrame, measure: str) -> tuple[pd.Series, pd.Series]:
    """One group's means and SDs. Those of branch points may be left out, and are then NaN."""
    mean, sd, sem = (f"{measure}_{kind}{'_um' if measure == 'length' else ''}" for kind in _KINDS)
    table = table.reindex(columns=["origin", mean, sd, sem, "n"])
    for column in (mean, sd, sem):
        _refuse(table, table[column] < 0, column, "it cannot be negative, so give 0 or more")
    given = table[mean].notna()
    _refuse(table, ~given & (measure == "length"), mean, "give the mean, or 0 for no dendrite")
    from_sem = given & table[sd].isna()
    _refuse(table, from_sem & table[sem].isna(), sd, f"give the SD, or {sem} and n")
    usable = table["n"] >= 1
    _refuse(table, from_sem & ~usable, "n", "an SEM needs the number of cells")
    return table[mean], table[sd].fillna(table[sem] * np.sqrt(table["n"].where(usable)))
