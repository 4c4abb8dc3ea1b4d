"""How a somatic spike spreads into the dendrites (Kabaso et al. 2009, Appendix II)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from neuron import h

from neurosculpt._errors import InputError, warn
from neurosculpt._types import FilePath, Floats, HocObject
from neurosculpt.arbor import Arbor
from neurosculpt.cell import OPEN_CIRCUIT, Cell, Probe, Rest, at_rest, find_site
from neurosculpt.electrotonic._segments import check_resolution, dendritic_segments
from neurosculpt.electrotonic._waveform import default_waveform
from neurosculpt.io import read_waveform

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DT_MS, _LONGEST_DT_MS = 0.005, 0.1
# The frequency by which nseg is judged: most of a spike's power lies below it.
_SPIKE_HZ = 500.0
_LONGEST_WAVEFORM_MS = 10_000.0
_LONGEST_WAIT_MS = 500.0


@dataclass(frozen=True, eq=False, repr=False)
class Backpropagation:
    """NBParea per region (`summary`), the mean amplitude against path distance (`profile`), each
    segment's amplitude (`segments`), the clamp's `waveform`, and the `arbor` that was measured.
    """

    summary: pd.DataFrame
    profile: pd.DataFrame
    segments: pd.DataFrame
    waveform: pd.DataFrame
    arbor: Arbor

    def __repr__(self) -> str:
        return f"Backpropagation\n{self.summary.to_string(index=False)}"

    def plot(self, ax: Axes | None = None, **options: Any) -> Axes:
        """Draw the profile with NBParea shaded, or with `kind="map"` the amplitude on the cell."""
        from neurosculpt.electrotonic._figures import plot_backpropagation

        tables = self.summary, self.profile, self.segments, self.waveform
        return plot_backpropagation(*tables, self.arbor, ax, **options)


def backpropagation(
    cell: Cell, waveform: FilePath | pd.DataFrame | None = None, *, from_rest: bool = False
) -> Backpropagation:
    """Clamp the soma to a spike, and take each segment's peak above its resting voltage.

    NBParea (mV) is the mean, over anatomical path distance, of the amplitude averaged across the
    branches at that distance. An active cell's channels take part. `waveform` is a table of time
    (ms) and voltage (mV); the default is a simulated spike from −65 mV. `from_rest=True` shifts
    it so that it starts at the soma's resting voltage.
    """
    t, v = default_waveform() if waveform is None else read_waveform(waveform)
    if t[-1] - t[0] > _LONGEST_WAVEFORM_MS:
        raise InputError(
            f"The waveform lasts {t[-1] - t[0]:,.0f} ms, over the limit of "
            f"{_LONGEST_WAVEFORM_MS:,.0f} ms; check that its time is in ms, and cut out the spike."
        )
    # With no duration the clamp acts only before time 0, so never in a run of the user's.
    clamp = h.SEClamp(find_site(cell, None))
    clamp.rs, clamp.dur1 = OPEN_CIRCUIT, 0
    with at_rest(cell, keep=[clamp], resets=False) as rest:
        segments = dendritic_segments(rest)
        check_resolution(rest, _SPIKE_HZ)
        v = _aligned(v, rest.reference.v, from_rest)
        amplitude = _peaks(
            rest,
            clamp,
            Probe([each for section in segments.sections for each in section]),
            t - t[0],
            v,
        )
    table = pd.DataFrame(segments.columns | {"amplitude_mv": amplitude})
    arbor = rest.snapshot.arbor
    profiles = [_profile(region, table[table["region"] == region]) for region in arbor.regions]
    areas = [profile["amplitude_mv"].mean() for profile in profiles]
    return Backpropagation(
        summary=pd.DataFrame({"region": arbor.regions, "nbp_area_mv": areas}),
        profile=pd.concat(profiles, ignore_index=True),
        segments=table,
        waveform=pd.DataFrame({"t_ms": t, "v_mv": v}),
        arbor=arbor,
    )


def _aligned(v: Floats, rest: float, from_rest: bool) -> Floats:
    if from_rest:
        return v + (rest - v[0])
    if abs(v[0] - rest) > 2:
        warn(
            f"The waveform starts at {v[0]:.1f} mV but the soma rests at {rest:.1f} mV, and the "
            "step between them counts as amplitude. from_rest=True shifts the waveform to rest."
        )
    return v


def _peaks(rest: Rest, clamp: HocObject, voltages: Probe, t: Floats, v: Floats) -> Floats:
    """Each segment's highest voltage above rest while the soma follows `v`."""
    resting, soma_rest = voltages().copy(), rest.reference.v
    peak = resting.copy()
    times = _time_grid(t, v) if rest.passive else np.arange(0, t[-1], _DT_MS)
    advance = rest.advance

    def follow(steps: list[float], commands: list[float]) -> None:
        for dt, command in zip(steps, commands, strict=True):
            h.dt, clamp.amp1 = dt, command
            advance()
            np.maximum(peak, voltages(), out=peak)

    try:
        clamp.rs = 1e-3
        steps = np.diff(times).tolist()
        follow(steps, np.interp(times[1:], t, v).tolist())
        # Far tips may peak after the waveform has ended.
        dt = steps[-1] if steps else _DT_MS
        count = round(1 / dt)
        for _ in range(round(_LONGEST_WAIT_MS)):
            before = peak.copy()
            follow([dt] * count, [soma_rest] * count)
            if (peak - before).max() < 1e-4:
                break
    finally:
        clamp.rs = OPEN_CIRCUIT
    return peak - resting


def _time_grid(t: Floats, v: Floats) -> Floats:
    """Fine steps while the waveform moves fast, growing with the time since it last did.

    A passive tree only smooths, so whatever peaks late also peaks slowly.
    """
    fine = np.arange(0, t[-1] + _DT_MS, _DT_MS)
    ahead, behind = np.interp(fine + 0.1, t, v), np.interp(fine - 0.1, t, v)
    fast = np.abs(ahead - behind) >= 0.25 * np.abs(ahead - behind).max()
    since = fine - np.maximum.accumulate(np.where(fast, fine, 0))
    dt = np.minimum(_DT_MS * (1 + 2 * since), _LONGEST_DT_MS)
    elapsed_steps = np.cumsum(_DT_MS / dt)
    return fine[np.diff(np.floor(elapsed_steps + 1e-6), prepend=-1) > 0]


def _profile(region: str, segments: pd.DataFrame) -> pd.DataFrame:
    """The amplitude averaged across branches, as exact means over equal bins of at most 1 µm."""
    centre, half = segments["path_distance_um"].to_numpy(), segments["length_um"].to_numpy() / 2
    amplitude = segments["amplitude_mv"].to_numpy()
    ends = np.concatenate([centre - half, centre + half])
    order = np.argsort(ends, kind="stable")
    present = np.cumsum(np.repeat([1, -1], len(centre))[order])[:-1]
    total = np.cumsum(np.concatenate([amplitude, -amplitude])[order])[:-1]
    # Distances at which the region has no dendrite do not count.
    covered = present > 0
    start, width = ends[order][:-1][covered], np.diff(ends[order])[covered]
    reach = np.append(0, width.cumsum())
    integral = np.append(0, (width * total[covered] / present[covered]).cumsum())
    bins = np.linspace(0, reach[-1], int(np.ceil(reach[-1])) + 1)
    middle = (bins[1:] + bins[:-1]) / 2
    stretch = np.searchsorted(reach, middle, side="right") - 1
    return pd.DataFrame(
        {
            "region": region,
            "path_distance_um": start[stretch] + middle - reach[stretch],
            "amplitude_mv": np.diff(np.interp(bins, reach, integral)) / np.diff(bins),
        }
    )
