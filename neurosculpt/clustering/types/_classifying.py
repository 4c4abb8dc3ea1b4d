"""Spine types: as a table gives them, or from the spines' dimensions by NeuronStudio's rule."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from neurosculpt._checks import positive, several
from neurosculpt._errors import InputError, counted, warn
from neurosculpt._types import FilePath, Floats, Strings
from neurosculpt.io import COLUMNS, read_table

MUSHROOM, THIN, STUBBY, UNKNOWN = "mushroom", "thin", "stubby", "unknown"
DIMENSIONS = {name: COLUMNS[name] for name in ("head_diameter_um", "neck_diameter_um", "length_um")}
# NeuronStudio's default thresholds; the last is in µm.
_NECK_RATIO, _ASPECT_RATIO, _MUSHROOM_HEAD = 1.1, 2.5, 0.35
_BLANKS = ("", "nan", "na", "n/a", "none", "<na>")
# Tables of neighbours' types grow with the cube of this.
_MOST_TYPES = 8


def classify_spines(
    spines: FilePath | pd.DataFrame,
    *,
    neck_ratio: float = _NECK_RATIO,
    aspect_ratio: float = _ASPECT_RATIO,
    mushroom_head: float = _MUSHROOM_HEAD,
) -> Strings:
    """Each spine's type by NeuronStudio's rule, as Jammalamadaka et al. 2013 state it.

    Parameters
    ----------
    spines : path or pandas.DataFrame
        A table with `head_diameter_um`, `neck_diameter_um` and `length_um`.
    neck_ratio : float
        A spine has a neck if its head is over so many times as wide as its neck.
    aspect_ratio : float
        A spine without a neck, or with a blank one, is stubby if its length is under so many head
        diameters. Otherwise it is thin.
    mushroom_head : float
        A spine with a neck is a mushroom if its head measures so many µm or more. Otherwise it is
        thin.

    Returns
    -------
    numpy.ndarray of str
        "mushroom", "thin" or "stubby"; or "unknown" if a dimension that decides it is missing.

    Examples
    --------
    >>> sizes = {"head_diameter_um": [0.5, 0.3, 0.5], "neck_diameter_um": [0.2, 0.2, 0.5]}
    >>> ns.classify_spines(pd.DataFrame(sizes).assign(length_um=1.0)).tolist()
    ['mushroom', 'thin', 'stubby']
    """
    thresholds = (
        positive("neck_ratio", neck_ratio),
        positive("aspect_ratio", aspect_ratio),
        positive("mushroom_head", mushroom_head, unit="µm"),
    )
    names = tuple(DIMENSIONS)
    table = read_table(spines, "spine table", columns=DIMENSIONS, required=names, numeric=names)
    return _by_rule(table, *thresholds)


def _by_rule(
    table: pd.DataFrame, neck_ratio: float, aspect_ratio: float, mushroom_head: float
) -> Strings:
    head, neck, length = (_measured(table[name]) for name in DIMENSIONS)
    necked = head / neck > neck_ratio
    return np.select(
        [
            necked & (head >= mushroom_head),
            necked | (length / head >= aspect_ratio),
            length / head < aspect_ratio,
        ],
        [MUSHROOM, THIN, STUBBY],
        UNKNOWN,
    )


def _measured(column: pd.Series) -> Floats:
    values = pd.to_numeric(column, errors="coerce").to_numpy(dtype=np.float64, na_value=np.nan)
    return np.where(np.isfinite(values) & (values > 0), values, np.nan)


def type_names(column: Iterable[object]) -> Strings:
    """Types as lower-case text, with "unknown" for every kind of blank."""
    names = (str(value).strip().lower() for value in column)
    return np.array([UNKNOWN if name in _BLANKS else name for name in names], dtype=str)


class TypeReader:
    """Reads the types of one table after another, and then tells once what it assumed."""

    def __init__(self, column: str = "type") -> None:
        self._column, self._classed, self._untyped = column, 0, 0

    def read(self, spines: pd.DataFrame) -> Strings:
        """The spines' own types. The rule fills in for those that have dimensions but no type."""
        types = type_names(spines.get(self._column, [UNKNOWN] * len(spines)))
        blank = int((types == UNKNOWN).sum())
        if blank and self._column == "type" and all(name in spines for name in DIMENSIONS):
            classed = _by_rule(spines, _NECK_RATIO, _ASPECT_RATIO, _MUSHROOM_HEAD)
            types = np.where(types == UNKNOWN, classed, types)
        left = int((types == UNKNOWN).sum())
        self._classed += blank - left
        self._untyped += left
        return types

    def tell(self) -> None:
        if self._classed:
            warn(
                f"NeuronStudio's rule classed {counted(self._classed, 'spine')} without a type "
                "from their dimensions."
            )
        if self._untyped:
            warn(f"Left out {counted(self._untyped, 'spine')} without a type.")


def chosen_types(found: Iterable[str], wanted: Any) -> list[str]:
    """The types to analyse: those `wanted`, which must occur, or all that do."""
    present = sorted({str(name) for name in found} - {UNKNOWN})
    if not present:
        raise InputError(
            "No spine has a type. Add a column 'type' to the spine table, or the columns "
            f"{', '.join(DIMENSIONS)}, from which types follow."
        )
    chosen = (
        present if wanted is None else list(dict.fromkeys(type_names(several(wanted)).tolist()))
    )
    if not chosen or set(chosen) - set(present):
        raise InputError(
            f"types={wanted!r} does not name types that the spines have; choose from "
            f"{', '.join(present)}."
        )
    if len(chosen) > _MOST_TYPES:
        raise InputError(
            f"There are {len(chosen):,} spine types, such as {', '.join(chosen[:3])}; name at "
            f"most {_MOST_TYPES} with types=."
        )
    return chosen
