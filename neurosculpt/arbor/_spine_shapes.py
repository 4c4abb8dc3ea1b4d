"""Spines as a neck and a head, each a cylinder (Kabaso et al. 2009, Methods)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from neurosculpt._checks import choice
from neurosculpt._errors import InputError, counted, warn
from neurosculpt._types import Bools, Floats

# The `type` of a row of `cell.spines` that is a synapse on the shaft, and no spine.
SHAFT = "shaft"
SPINE_SIZES = ("representative", "measured")
# Neck length, neck diameter, head length and head diameter in µm: means of 233 apical and 190
# basal spines of a macaque layer 3 pyramidal cell.
_REPRESENTATIVE = {"apical": (0.44, 0.19, 0.71, 0.47), "basal": (0.54, 0.16, 0.82, 0.56)}
_DIMENSIONS = (
    "neck_length_um",
    "neck_diameter_um",
    "head_length_um",
    "head_diameter_um",
    "length_um",
    "area_um2",
)


@dataclass(frozen=True, eq=False)
class SpineShapes:
    """The dimensions of spines, in µm."""

    neck_length: Floats
    neck_diameter: Floats
    head_length: Floats
    head_diameter: Floats

    @property
    def area(self) -> Floats:
        """The side area of neck and head, in µm²."""
        return np.pi * (
            self.neck_length * self.neck_diameter + self.head_length * self.head_diameter
        )

    @property
    def head_volume(self) -> Floats:
        return np.pi / 4 * self.head_length * self.head_diameter**2

    @property
    def volume(self) -> Floats:
        return self.head_volume + np.pi / 4 * self.neck_length * self.neck_diameter**2


def on_shaft(spines: pd.DataFrame) -> Bools:
    """Which rows of `cell.spines` are synapses on the shaft, and so no spines."""
    if "type" not in spines:
        return np.zeros(len(spines), dtype=bool)
    return np.asarray(spines["type"].array.isin([SHAFT]), dtype=bool)


def spine_shapes(
    spines: pd.DataFrame, area: str = "representative", *, quiet: bool = False
) -> SpineShapes:
    """The shape of each row of `cell.spines`: its region's representative one, or as "measured".

    A measured head with no length is as long as it is wide, which gives it a sphere's area, but
    no longer than the spine's `length_um`; a neck with no length is the rest of that. A measured
    `area_um2` scales the shape to that area. Whatever is still missing is representative.
    A synapse on the shaft has no size.
    """
    is_spine = ~on_shaft(spines)
    apical = np.asarray(spines["region"].array == "apical", dtype=np.int64)
    usual = np.transpose([_REPRESENTATIVE["basal"], _REPRESENTATIVE["apical"]]).take(apical, axis=1)
    if choice("area", area, SPINE_SIZES) == "representative":
        return SpineShapes(*(usual * is_spine))

    table = spines.reindex(columns=_DIMENSIONS).apply(pd.to_numeric, errors="coerce")
    given = table.to_numpy(dtype=np.float64).T
    given = np.where(np.isfinite(given) & (given > 0), given, np.nan)
    neck_length, neck_diameter, head_length, head_diameter, length, own_area = given
    if not quiet:
        _tell_unmeasured(int((np.isnan(given).all(axis=0) & is_spine).sum()), int(is_spine.sum()))
    head_length = np.where(np.isnan(head_length), head_diameter, head_length)
    head_length = np.fmin(np.where(np.isnan(head_length), usual[2], head_length), length)
    neck_length = np.where(np.isnan(neck_length), length - head_length, neck_length)
    measured = np.array([neck_length, neck_diameter, head_length, head_diameter])
    filled = np.where(np.isnan(measured), usual, measured)
    to_own_area = np.nan_to_num(np.sqrt(own_area / SpineShapes(*filled).area), nan=1)
    return SpineShapes(*(filled * to_own_area * is_spine))


def _tell_unmeasured(unmeasured: int, total: int) -> None:
    if total and unmeasured == total:
        raise InputError(
            f"area='measured' needs spine dimensions, and the spines have none of the columns "
            f"{', '.join(_DIMENSIONS)}. Add them, or use area='representative'."
        )
    if unmeasured:
        warn(f"Representative dimensions stand in for {counted(unmeasured, 'unmeasured spine')}.")
