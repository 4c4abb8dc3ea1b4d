"""How a somatic spike spreads into the dendrites (Kabaso et al. 2009, Appendix II)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from neurosculpt._checks import choice, positive, switch
from neurosculpt._errors import InputError
from neurosculpt._notebook import ShownAsTable
from neurosculpt._types import FilePath, Floats
from neurosculpt.arbor import Arbor
from neurosculpt.cell import Cell, simulates
from neurosculpt.electrotonic._change import SegmentMap
from neurosculpt.electrotonic._spike_spread import clamped_spread, evoked_spread
from neurosculpt.electrotonic._waveform import default_waveform
from neurosculpt.io import read_waveform

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PROFILED = ("path_distance_um", "length_um", "amplitude_mv")
_LONGEST_WAVEFORM_MS = 10_000.0


@dataclass(frozen=True, eq=False, repr=False)
class Backpropagation(SegmentMap, ShownAsTable):
    """What `backpropagation` found. An amplitude is the peak above the place's own rest, in mV.

    Attributes
    ----------
    summary : pandas.DataFrame
        Each `region`'s `nbp_area_mv`, which is the mean height of its profile. For an evoked spike,
        `failure_distance_um` is where the profile first falls below the limit, or NaN.
    profile : pandas.DataFrame
        The `amplitude_mv` against `path_distance_um`, averaged over the branches there.
    segments : pandas.DataFrame
        Each segment's `amplitude_mv`.
    waveform : pandas.DataFrame
        The spike at the soma: `t_ms` and `v_mv`.
    arbor : Arbor
        The anatomy that was measured.

    Examples
    --------
    >>> profile = ns.backpropagation(ns.example()).profile.query("region == 'apical'")
    >>> bool(profile["amplitude_mv"].iloc[0] > profile["amplitude_mv"].iloc[-1])
    True
    """

    summary: pd.DataFrame
    profile: pd.DataFrame
    segments: pd.DataFrame
    waveform: pd.DataFrame
    arbor: Arbor
    _evoked: bool = False
    _from_rest: bool = False

    def __repr__(self) -> str:
        return f"Backpropagation\n{self.summary.to_string(index=False)}"

    def plot(self, ax: Axes | None = None, **options: Any) -> Axes:
        """Draw the backpropagating spike.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.
        kind : {"profile", "map", "waveform"}
            The amplitude against path distance, with NBParea shaded; as colours on the cell; or the
            spike at the soma.
        region : {"apical", "basal"}, optional
            Draw only this region.
        view, limits : optional
            As in `plot_cell`, for a map.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> ax = ns.backpropagation(ns.example()).plot(region="apical")
        """
        from neurosculpt.electrotonic._figures import plot_backpropagation

        tables = self.summary, self.profile, self.segments, self.waveform
        return plot_backpropagation(*tables, self.arbor, ax, **options)

    def _columns(self) -> dict[str, str]:
        return {"amplitude_mv": "the spike's amplitude (mV)"}

    def _options(self) -> dict[str, Any]:
        if self._evoked:
            return {"evoked": True}
        spike = self.waveform.to_numpy()
        return {"evoked": False, "from_rest": self._from_rest, "waveform": spike - spike[0]}

    def _means(self, shares: Floats) -> dict[Any, float]:
        centre, length, amplitude = (self.segments[name].to_numpy() for name in _PROFILED)
        start, length, regions = (
            centre - length / 2,
            length * shares,
            self.arbor.region[self._places[0]],
        )
        return {
            ("nbp_area_mv", region, None): float(
                _profile(start[own], length[own], amplitude[own])[1].mean()
            )
            for region in self.arbor.regions
            if (own := (regions == region) & (length > 0)).any()
        }


@simulates
def backpropagation(
    cell: Cell,
    waveform: FilePath | pd.DataFrame | None = None,
    *,
    from_rest: bool = False,
    evoked: bool = False,
    fails_below: float = 20.0,
    method: str = "auto",
) -> Backpropagation:
    """Measure how far a somatic spike spreads into the dendrites.

    The soma is clamped to a spike, unless it is `evoked`. An active cell's channels take part.

    Parameters
    ----------
    cell : Cell
        The cell.
    waveform : path or pandas.DataFrame, optional
        A table of time (ms) and voltage (mV). The default is a simulated spike from −65 mV.
    from_rest : bool
        Shift the waveform so that it starts at the soma's resting voltage.
    evoked : bool
        Use the cell's own spike, set off by a brief pulse just above its threshold.
    fails_below : float
        The amplitude in mV under which an evoked spike counts as having failed.
    method : {"auto", "simulation"}
        A passive cell goes through the cable solver, unless "simulation" asks for a run of NEURON.

    Returns
    -------
    Backpropagation

    Examples
    --------
    >>> summary = ns.backpropagation(ns.example()).summary.set_index("region")
    >>> bool(summary["nbp_area_mv"]["basal"] > summary["nbp_area_mv"]["apical"])
    True
    """
    fails_below = positive("fails_below", fails_below, unit="mV")
    simulate = choice("method", method, ("auto", "simulation")) == "simulation"
    if switch("evoked", evoked):
        if waveform is not None:
            raise InputError("evoked=True uses the cell's own spike; leave out the waveform.")
        spread = evoked_spread(cell)
    else:
        spread = clamped_spread(cell, *_checked(waveform), from_rest, simulate)

    table, regions = (
        spread.segments.columns | {"amplitude_mv": spread.amplitude},
        spread.arbor.regions,
    )
    centre, length, amplitude = (table[name] for name in _PROFILED)
    profiles = [
        _profile((centre - length / 2)[own], length[own], amplitude[own])
        for own in (table["region"] == region for region in regions)
    ]
    summary = {"region": regions, "nbp_area_mv": [mean.mean() for _, mean in profiles]}
    if evoked:
        summary["failure_distance_um"] = [_failure(*each, fails_below) for each in profiles]
    distances, means = map(np.concatenate, zip(*profiles, strict=True))
    named = np.repeat(np.array(regions, dtype=object), [len(mean) for _, mean in profiles])
    return Backpropagation(
        summary=pd.DataFrame(summary),
        profile=pd.DataFrame(
            {"region": named, "path_distance_um": distances, "amplitude_mv": means}
        ),
        segments=pd.DataFrame(table),
        waveform=pd.DataFrame({"t_ms": spread.t, "v_mv": spread.v}),
        arbor=spread.arbor,
        _evoked=bool(evoked),
        _from_rest=bool(from_rest),
    )


def _checked(waveform: FilePath | pd.DataFrame | None) -> tuple[Floats, Floats]:
    t, v = default_waveform() if waveform is None else read_waveform(waveform)
    if t[-1] - t[0] > _LONGEST_WAVEFORM_MS:
        raise InputError(
            f"The waveform lasts {t[-1] - t[0]:,.0f} ms, over the limit of "
            f"{_LONGEST_WAVEFORM_MS:,.0f} ms; check that its time is in ms, and cut out the spike."
        )
    return t, v


def _failure(distance: Floats, amplitude: Floats, least: float) -> float:
    """Where the profile first falls below `least`."""
    return float(distance[amplitude < least][0]) if (amplitude < least).any() else math.nan


def _profile(near: Floats, length: Floats, amplitude: Floats) -> tuple[Floats, Floats]:
    """The amplitude averaged across branches, as exact means over equal bins of at most 1 µm."""
    ends = np.concatenate([near, near + length])
    order = np.argsort(ends, kind="stable")
    present = np.cumsum(np.repeat([1, -1], len(near))[order])[:-1]
    total = np.cumsum(np.concatenate([amplitude, -amplitude])[order])[:-1]
    # Distances at which the region has no dendrite do not count.
    covered = present > 0
    start, width = ends[order][:-1][covered], np.diff(ends[order])[covered]
    reach = np.append(0, width.cumsum())
    integral = np.append(0, (width * total[covered] / present[covered]).cumsum())
    bins = np.linspace(0, reach[-1], int(np.ceil(reach[-1])) + 1)
    middle = (bins[1:] + bins[:-1]) / 2
    stretch = np.searchsorted(reach, middle, side="right") - 1
    return start[stretch] + middle - reach[stretch], np.diff(
        np.interp(bins, reach, integral)
    ) / np.diff(bins)
