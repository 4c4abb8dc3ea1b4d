"""Bare tables of spine positions along branches."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from neurosculpt._checks import positive
from neurosculpt._errors import InputError, counted, warn
from neurosculpt._types import Bools, FilePath, Floats, Ints
from neurosculpt.clustering.base._line_checks import END_SLACK
from neurosculpt.clustering.base._spiny_branches import LENGTH, POSITION, SpinyBranches, as_words
from neurosculpt.io import (
    CELL_COLUMNS,
    is_morphology,
    read_table,
    spine_types,
    split_unit,
    truth_of,
    where,
)

Lengths: TypeAlias = float | Mapping[Any, float] | None

_COLUMNS = {
    "cell": ("cell", "cell_id", "neuron", "neuron_id"),
    "branch": (
        "branch",
        "branch_id",
        "segment",
        "segment_id",
        "dendrite",
        "dendrite_id",
        "section",
    ),
    POSITION: (POSITION, "position_um", "position", "positions", "pos"),
    LENGTH: (LENGTH, "branch_length", "segment_length", "dendrite_length", "length_um", "length"),
    "branch_class": ("branch_class", "class"),
    "region": ("region",),
    "type": ("type", "spine_type", "shape"),
}


def is_position_table(source: Any) -> bool:
    """Whether `source` is a path or a DataFrame that is neither a morphology nor a list of them."""
    if not isinstance(source, pd.DataFrame | str | os.PathLike):
        return False
    if is_morphology(source):
        return False
    known = {POSITION: _COLUMNS[POSITION], **CELL_COLUMNS}
    found = read_table(source, "table of positions", columns=known).attrs["headers"]
    return POSITION in found or not {"morphology", "spines"} <= set(found)


def read_positions(
    source: pd.DataFrame | FilePath, length: Lengths, columns: Mapping[str, str] | None
) -> SpinyBranches:
    """The branches of a table with a row per spine. A length that is not given is NaN."""
    # With length= given, a column called "length" is free to be the spine's own.
    wanted = {name: usual for name, usual in _COLUMNS.items() if name != LENGTH or length is None}
    spines = read_table(
        source,
        "table of positions",
        columns=wanted,
        required=(POSITION,),
        numeric=[name for name in (POSITION, LENGTH) if name in wanted],
        rename=columns,
    )
    if "branch" not in spines:
        _tell_single_branch(spines)
        spines["branch"] = 0
    keys = [name for name in ("cell", "branch") if name in spines]
    for name in keys:
        words = as_words(spines[name], lower=False)
        _refuse(spines, words.isna().to_numpy(), f"no {name}", "Fill it in or remove the row")
        if pd.api.types.is_string_dtype(spines[name]):
            spines[name] = words
    missing = ~np.isfinite(spines[POSITION].to_numpy())
    _refuse(spines, missing, "a missing position", "Fill it in or remove the row")

    row = spines.groupby(keys, sort=False, observed=True).ngroup().to_numpy(dtype=np.int64)
    spines = _tidied(spines, row)
    data = SpinyBranches(spines[keys].drop_duplicates().reset_index(drop=True), spines, row)
    if "region" in spines:
        data.branches["region"] = data.per_branch(data.spines["region"])
    named = next((name for name in ("branch_class", "region") if name in spines), None)
    data.branches["branch_class"] = (
        data.per_branch(data.spines[named]).fillna("other") if named else "all"
    )
    data.branches["length_um"] = _lengths(data, length)
    _check_on_branch(data)
    return data


def _tidied(spines: pd.DataFrame, row: Ints) -> pd.DataFrame:
    """Labels in one spelling, and a "length" that varies along a branch left to be the spine's."""
    for name in {"region", "branch_class"} & set(spines):
        spines[name] = as_words(spines[name], lower=name == "region")
    if "type" in spines:
        spines["type"] = spine_types(spines["type"])
    header = spines.attrs["headers"].get(LENGTH, "")
    if split_unit(header)[0] == "length" and spines[LENGTH].groupby(row).nunique().max() > 1:
        return spines.rename(columns={LENGTH: "length_um"})
    return spines


def _tell_single_branch(spines: pd.DataFrame) -> None:
    """Say so if a column that was not recognised could be the one that names the branches."""
    candidates = [
        str(name)
        for name in spines.columns.difference(list(_COLUMNS), sort=False)
        if 1 < spines[name].nunique() <= len(spines) / 3
        and None in map(truth_of, spines[name].dropna().unique())
    ]
    if candidates:
        warn(
            f"The table has no column 'branch', so its {counted(len(spines), 'spine')} are taken "
            f"to lie on one. If {candidates[0]!r} names the branches, say so with "
            f"columns={{'branch': {candidates[0]!r}}}."
        )


def _refuse(spines: pd.DataFrame, bad: Bools, what: str, remedy: str) -> None:
    if bad.any():
        raise InputError(
            f"{where(spines, int(bad.argmax()))}: the spine has {what} "
            f"({counted(int(bad.sum()), 'such row')} in all). {remedy}."
        )


def _lengths(data: SpinyBranches, length: Lengths) -> Floats:
    if isinstance(length, Mapping | pd.Series):
        # A file's branch 1 is read as the text "1".
        given = {_as_key(name): value for name, value in length.items()}
        keys = [_as_key(name) for name in data.branches[data.keys].itertuples(index=False)]
        if absent := [key for key in keys if key not in given]:
            raise InputError(f"length= has no entry for branch {absent[0]}; give one for each.")
        return np.array([positive(f"length[{key}]", given[key], unit="µm") for key in keys])
    if length is not None:
        return np.full(len(data.branches), positive("length", length, unit="µm"))
    if LENGTH not in data.spines or data.spines[LENGTH].isna().all():
        return np.full(len(data.branches), np.nan)
    lengths = data.per_branch(data.spines[LENGTH]).to_numpy(dtype=np.float64)
    bad = ~(np.isfinite(lengths) & (lengths > 0))[data.row]
    _refuse(data.spines, bad, "no positive branch length", "Give it in µm")
    return lengths


def _as_key(name: object) -> str:
    """A branch's name, or its cell's and its own, as text."""
    return ", ".join(map(str, name)) if isinstance(name, tuple) else str(name)


def _check_on_branch(data: SpinyBranches) -> None:
    position, length = data.position, data.branches["length_um"].to_numpy()[data.row]
    off = ((position < -END_SLACK) & np.isfinite(length)) | (position > length + END_SLACK)
    first = off.argmax()
    _refuse(
        data.spines,
        off,
        f"the position {position[first]:.10g}, off its branch of length {length[first]:.10g}",
        "Measure positions in µm from the branch's start",
    )
