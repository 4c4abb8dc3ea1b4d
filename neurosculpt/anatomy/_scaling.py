"""How mass, cross-section, branching and taper scale with distance (Kabaso et al. 2009)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from neurosculpt._checks import number, positive
from neurosculpt._errors import InputError
from neurosculpt._notebook import ShownAsTable
from neurosculpt._types import Floats, Ints
from neurosculpt.anatomy._crossings import disc_area, slice_at
from neurosculpt.anatomy._zones import EXPONENTS, LEAST_RATIO, ZONES, find_zones
from neurosculpt.arbor import (
    Arbor,
    Pieces,
    Places,
    chosen_regions,
    cone_volume,
    even_bounds,
    spine_shapes,
)
from neurosculpt.cell import Cell, anatomy

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PLANE_SPACING_UM = 0.71
MAX_ERROR = 0.3
_LEAST_WINDOW = 0.9
_LEAST_PLANES = 10
# The paper asks that all four plots look straight. This is the most that any may bow: the root mean
# square gap between its best line and its best parabola, in natural log units.
_MAX_BOW = 0.2


@dataclass(frozen=True, eq=False, repr=False)
class Scaling(ShownAsTable):
    """Scaling exponents, and the curves to which they were fitted.

    Attributes
    ----------
    summary : pandas.DataFrame
        A row for each `region` and `zone`: its `start_um` and `end_um`, the exponents `d_m`, `d_a`,
        `d_n` and `d_t`, and the `error`. In a zone that is not `fitted` the exponents and the error
        are NaN, and `note` says why.
    profile : pandas.DataFrame
        For each `region` and `path_distance_um`: the `volume_um3` up to there, and the `crossings`
        with their total `cross_section_um2` and `mean_cross_section_um2`.
    arbor : Arbor
        The anatomy that was measured.

    Examples
    --------
    >>> ns.scaling_exponents(ns.example(), region="basal").summary["zone"].tolist()
    ['proximal', 'medial']
    """

    summary: pd.DataFrame
    profile: pd.DataFrame
    arbor: Arbor

    def __repr__(self) -> str:
        table = self.summary.drop(columns="fitted").round(2).to_string(index=False, na_rep="-")
        return f"Scaling exponents\n{table}"

    def plot(self, ax: Axes | None = None, **options: Any) -> Axes:
        """Draw the zones of one region. Those that were not fitted are hatched.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.
        kind : {"fit", "dendrogram"}
            The log-log curve of one exponent with its fitted lines, or the zones on a dendrogram.
        exponent : {"d_n", "d_m", "d_a", "d_t"}
            The exponent whose curve is drawn.
        region : {"apical", "basal"}, optional
            By default the first of the summary.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> ns.scaling_exponents(ns.example(), region="basal").plot(exponent="d_n").get_ylabel()
        'Branches'
        """
        from neurosculpt.anatomy._figures import plot_scaling

        return plot_scaling(self.summary, self.profile, self.arbor, ax, **options)


def scaling_exponents(
    cell: Cell,
    *,
    spine_heads: bool = True,
    area: str = "representative",
    region: str | None = None,
    proximal: tuple[float, float] | None = None,
    medial: tuple[float, float] | None = None,
) -> Scaling:
    """How volume, cross-section, branching and taper scale with path distance.

    The exponents (Kabaso et al. 2009, eqs. A1.1 to A1.5) are slopes on log-log axes: d_M of the
    volume so far, d_A of the total cross-section, d_N of the number of branches and d_T of the
    cross-section per branch. Of the windows that cover 90% of a zone, the one with the least error
    (eq. 1) is fitted. A zone that is too short, is not straight or has an error of 0.3 is not.

    Parameters
    ----------
    cell : Cell
        The cell to measure.
    spine_heads : bool
        Whether the spines' heads add to volume and cross-section.
    area : {"representative", "measured"}
        Whether heads have the paper's dimensions, or their own where the table gives them.
    region : {"apical", "basal"}, optional
        By default each that the cell has.
    proximal, medial : (float, float), optional
        The start and the end of a zone, in µm of path distance. By default the proximal zone is
        where the number of branches rises, and the medial zone is its plateau.

    Returns
    -------
    Scaling
        The exponents of each region and zone, which have no unit, and the curves behind them.

    Examples
    --------
    >>> result = ns.scaling_exponents(ns.example(), region="basal")
    >>> result.summary["d_n"].round(1).tolist()
    [0.4, 0.1]
    """
    arbor, spines = anatomy(cell)
    given = [_checked_zone("proximal", proximal), _checked_zone("medial", medial)]
    profiles, rows = [], []
    for name in chosen_regions(arbor, region):
        heads = spines[(spines["region"] == name) & bool(spine_heads)]
        profile = _profile(arbor, name, heads, area)
        profiles.append(profile)
        for zone, own, found in zip(ZONES, given, _zones(profile), strict=True):
            rows.append({"region": name, "zone": zone, **_fit(profile, *(own or found))})
    columns = ["region", "zone", "start_um", "end_um", *EXPONENTS, "error", "fitted", "note"]
    return Scaling(
        pd.DataFrame(rows, columns=columns), pd.concat(profiles, ignore_index=True), arbor
    )


def _checked_zone(name: str, zone: tuple[float, float] | None) -> tuple[float, float] | None:
    if zone is None:
        return None
    if not isinstance(zone, tuple | list | np.ndarray) or len(zone) != 2:
        raise InputError(f"{name}={zone!r} is not a zone; give its start and end in µm: (10, 80).")
    start, end = number(f"{name}[0]", zone[0], 0, unit="µm"), positive(f"{name}[1]", zone[1])
    if end <= start:
        raise InputError(f"{name}={zone!r} does not end beyond its start; give (start, end) in µm.")
    return start, end


def _profile(arbor: Arbor, region: str, spines: pd.DataFrame, area: str) -> pd.DataFrame:
    """The four quantities on each plane that the region's dendrites cross."""
    planes = even_bounds(arbor, PLANE_SPACING_UM, "path")[1:]
    pieces, places, plane = slice_at(arbor, planes, "path")
    here = places.region == region
    count = np.bincount(plane[here], minlength=len(planes))
    shafts = np.bincount(plane[here], disc_area(places.diam[here]), len(planes))
    head_section, head_volume = _heads(planes, spines, area)
    profile = {
        "path_distance_um": planes,
        "volume_um3": _volume_within(arbor, region, pieces, len(planes)) + head_volume,
        "cross_section_um2": shafts + head_section,
        "crossings": count,
        "mean_cross_section_um2": (shafts + head_section) / np.maximum(count, 1),
    }
    return pd.DataFrame({"region": region, **profile})[shafts > 0]


def _volume_within(arbor: Arbor, region: str, pieces: Pieces, planes: int) -> Floats:
    start, stop = (Places(arbor, pieces.edge, at) for at in (pieces.start, pieces.stop))
    volume = cone_volume(pieces.stop - pieces.start, start.diam, stop.diam)
    slabs = np.bincount(pieces.shell, volume * (start.region == region), planes)
    return slabs.cumsum()[:planes].astype(float)


def _heads(planes: Floats, spines: pd.DataFrame, area: str) -> tuple[Floats, Floats]:
    """The cross-section on, and the volume within, each plane, of heads laid along the shafts."""
    shapes = spine_shapes(spines, area)
    middle, half = spines["path_distance_um"].to_numpy(dtype=float), shapes.head_length / 2
    # Each head is a step up in cross-section where it starts, and one down where it ends.
    at = np.concatenate([middle - half, middle + half])
    step = np.concatenate([disc_area(shapes.head_diameter), -disc_area(shapes.head_diameter)])
    section, moment = (
        np.bincount(np.searchsorted(planes, at), weights, len(planes)).cumsum()[: len(planes)]
        for weights in (step, step * at)
    )
    return section.astype(float), section * planes - moment


def _zones(profile: pd.DataFrame) -> list[tuple[float, float]]:
    if len(profile) < _LEAST_PLANES:
        return [(np.nan, np.nan)] * len(ZONES)
    return find_zones(*profile[["path_distance_um", "crossings"]].to_numpy().T)


def _fit(profile: pd.DataFrame, start: float, end: float) -> dict[str, Any]:
    """The row of the summary for one zone."""

    def not_fitted(why: str) -> dict[str, Any]:
        return {"start_um": start, "end_um": end, "fitted": False, "note": f"not fitted: {why}"}

    zone = profile[profile["path_distance_um"].between(start, end)]
    distance = zone["path_distance_um"].to_numpy()
    if len(zone) < _LEAST_PLANES or distance[-1] < LEAST_RATIO * distance[0]:
        return not_fitted("too short")
    first, last = _windows(distance)
    x, curves = np.log(distance), np.log(zone[list(EXPONENTS.values())].to_numpy(dtype=float))
    slopes = _slopes(x, curves, first, last)
    # Eq. 1 takes the ratio's magnitude, which would let d_M = -(d_A + 1) pass for d_M = d_A + 1.
    with np.errstate(divide="ignore", invalid="ignore"):
        error = 1 - slopes[:, 0] / (slopes[:, 1] + 1)
    best = np.argmin(np.nan_to_num(np.abs(error), nan=np.inf))
    window = slice(first[best], last[best] + 1)
    if not abs(error[best]) < MAX_ERROR:
        return not_fitted(f"error {error[best]:.2f}")
    if _bow(x[window], curves[window]) > _MAX_BOW:
        return not_fitted("not straight")
    return {
        "start_um": distance[first[best]],
        "end_um": distance[last[best]],
        # Rounded, or groups would be compared in the rounding errors of slopes that are 0.
        **dict(zip(EXPONENTS, slopes[best].round(12) + 0, strict=True)),
        "error": error[best],
        "fitted": True,
        "note": "",
    }


def _windows(distance: Floats) -> tuple[Ints, Ints]:
    """The first and last plane of each window that covers enough of the zone."""
    slack = int((1 - _LEAST_WINDOW) * (len(distance) - 1))
    trims = np.arange(0, slack + 1, 1 + slack // 300)
    before, after = np.nonzero(trims[:, None] + trims <= slack)
    return trims[before], len(distance) - 1 - trims[after]


def _slopes(x: Floats, curves: Floats, first: Ints, last: Ints) -> Floats:
    """The least-squares slope of each curve in each window."""
    x, y = (x - x.mean())[:, None], curves - curves.mean(axis=0)

    def mean(values: Floats) -> Floats:
        total = np.cumsum(values, axis=0)
        return (total[last] - total[first] + values[first]) / (last - first + 1)[:, None]

    return (mean(x * y) - mean(x) * mean(y)) / (mean(x * x) - mean(x) ** 2)


def _bow(x: Floats, curves: Floats) -> float:
    """How far the most bent of the curves bows away from a line. Mere scatter does not count."""
    quadratic_part = np.linalg.qr(np.vander(x - x.mean(), 3, increasing=True))[0][:, 2]
    return float(np.abs(quadratic_part @ curves).max() / np.sqrt(len(x)))


def exponents_by_region(summary: pd.DataFrame) -> pd.DataFrame:
    """A summary with a row for each region, and columns such as `proximal_d_m`."""
    wide = summary.pivot(index="region", columns="zone", values=list(EXPONENTS))
    return wide.set_axis([f"{zone}_{name}" for name, zone in wide], axis=1).reset_index()
