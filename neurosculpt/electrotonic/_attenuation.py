"""Log voltage attenuation towards and away from the soma (Kabaso et al. 2009, Appendix II)."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from neurosculpt._checks import checked_frequencies, choice
from neurosculpt._defaults import FREQUENCIES
from neurosculpt._errors import warn
from neurosculpt._types import Floats
from neurosculpt.arbor import Arbor
from neurosculpt.cell import Cell, at_rest, find_site, simulates
from neurosculpt.electrotonic._change import SegmentMap
from neurosculpt.electrotonic._impedance import CHANNELS, respond
from neurosculpt.electrotonic._segments import check_resolution, dendritic_segments

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WEIGHTS = {"length": "length_um", "area": "area_um2"}
_NEGLIGIBLE_L = 1e-4


@dataclass(frozen=True, eq=False, repr=False)
class Attenuation(SegmentMap):
    """Mean L_out and L_in per region and frequency (`summary`), and each segment's (`segments`).

    `site` names the reference, and `channels` is "passive", or for an active cell "frozen" or
    "dynamic". `arbor` is the anatomy that was measured.
    """

    summary: pd.DataFrame
    segments: pd.DataFrame
    arbor: Arbor
    weight: str
    site: str
    channels: str

    def __repr__(self) -> str:
        membrane = CHANNELS.get(self.channels, "passive membrane")
        title = f"Attenuation about {self.site}, weighted by {self.weight}; {membrane}"
        return f"{title}\n{self.summary.to_string(index=False)}"

    def plot(self, ax: Axes | None = None, **options: Any) -> Axes:
        """Draw the attenuation against frequency or distance, or on the cell, as `kind` says."""
        from neurosculpt.electrotonic._figures import plot_attenuation

        return plot_attenuation(self.summary, self.segments, self.arbor, ax, **options)

    def _columns(self) -> dict[str, str]:
        return {"l_out": "$L_\\mathrm{out}$", "l_in": "$L_\\mathrm{in}$"}

    def _options(self) -> dict[str, Any]:
        return {"weight": self.weight, "frequencies": set(self.summary["frequency_hz"])}

    def _means(self, shares: Floats) -> dict[Any, float]:
        hertz = self.summary["frequency_hz"].unique().tolist()
        rows = slice(len(shares) // len(hertz))
        weights = (self.segments[_WEIGHTS[self.weight]].to_numpy() * shares)[rows]
        regions = self.arbor.region[self._places[0][rows]]
        means: dict[Any, float] = {}
        for measure in ("l_out", "l_in"):
            values = self.segments[measure].to_numpy().reshape(len(hertz), -1)
            for region in self.arbor.regions:
                if (own := weights * (regions == region)).any():
                    found = zip(hertz, (values @ own / own.sum()).tolist(), strict=True)
                    means |= {(measure, region, frequency): mean for frequency, mean in found}
        return means


@simulates
def attenuation(
    cell: Cell,
    frequencies: float | Iterable[float] = FREQUENCIES,
    weight: str = "length",
    *,
    site: Any = None,
    channels: str = "frozen",
) -> Attenuation:
    """L_out and L_in: ln of the voltage ratio from the soma to each segment, and back.

    The means weigh segments by anatomical "length" (eq. A2.6) or "area" (eq. A2.7). `frequencies`
    are in Hz. `site` replaces the soma as the reference: a segment, a (section name, x) pair, or
    "apical_trunk". An active cell is settled to rest, where its gates stay "frozen"; with
    `channels="dynamic"` they follow the signal.
    """
    hertz = checked_frequencies(frequencies)
    choice("weight", weight, _WEIGHTS)
    choice("channels", channels, CHANNELS)
    with at_rest(cell, stepped=False) as rest:
        place = rest.reference if site is None else find_site(cell, site)
        segments = dendritic_segments(rest)
        excess = check_resolution(rest, max(hertz))
        responses = list(respond(rest, place, segments.sections, hertz, channels))
    l_out = np.array([response.l_out for response in responses])
    l_in = np.array([response.l_in for response in responses])

    table, arbor = segments.columns, rest.snapshot.arbor
    means: list[tuple[str, float, float, float]] = []
    for region in arbor.regions:
        weights = table[_WEIGHTS[weight]] * (table["region"] == region)
        weights /= weights.sum()
        means += zip([region] * len(hertz), hertz, l_out @ weights, l_in @ weights, strict=True)
        _tell_if_too_high(arbor, region, excess, l_out @ weights)
    repeated = {name: np.tile(column, len(hertz)) for name, column in table.items()}
    found = {"frequency_hz": np.repeat(hertz, l_out.shape[1]), "l_out": l_out, "l_in": l_in}
    return Attenuation(
        summary=pd.DataFrame(means, columns=["region", "frequency_hz", "l_out", "l_in"]),
        segments=pd.DataFrame(repeated | {name: each.ravel() for name, each in found.items()}),
        arbor=arbor,
        weight=weight,
        site=str(place),
        channels="passive" if rest.passive else channels,
    )


def _tell_if_too_high(arbor: Arbor, region: str, excess: Floats, l_out: Floats) -> None:
    """A small L_out is off by more than a section's length constant would suggest."""
    error = np.average(excess, weights=arbor.length * (arbor.region == region))
    if error > max(0.01 * abs(l_out).min(), _NEGLIGIBLE_L):
        warn(
            f"nseg is too coarse for so small an attenuation: the {region} L_out of "
            f"{abs(l_out).min():.3g} may be about {error:.1g} too high. Triple nseg there."
        )
