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
from neurosculpt._notebook import ShownAsTable
from neurosculpt._types import Floats
from neurosculpt.arbor import Arbor
from neurosculpt.cell import Cell, at_rest, find_site, lasting_site, simulates
from neurosculpt.electrotonic._change import SegmentMap
from neurosculpt.electrotonic._impedance import CHANNELS, respond
from neurosculpt.electrotonic._segments import check_resolution, dendritic_segments

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WEIGHTS = {"length": "length_um", "area": "area_um2"}
_NEGLIGIBLE_L = 1e-4


@dataclass(frozen=True, eq=False, repr=False)
class Attenuation(SegmentMap, ShownAsTable):
    """What `attenuation` found. L has no unit: where it is 1, a signal has fallen to 37%.

    Attributes
    ----------
    summary : pandas.DataFrame
        The mean `l_out` and `l_in` for each `region` and `frequency_hz`.
    segments : pandas.DataFrame
        The same for each segment, with its `section`, `x`, `path_distance_um` and size.
    arbor : Arbor
        The anatomy that was measured.
    weight, site : str
        What the means are weighted by, and the place that signals go from and to.
    channels : {"passive", "frozen", "dynamic"}
        How an active cell's gates were treated.

    Examples
    --------
    >>> ns.attenuation(ns.example(), 0).summary["region"].tolist()
    ['apical', 'basal']
    """

    summary: pd.DataFrame
    segments: pd.DataFrame
    arbor: Arbor
    weight: str
    site: str
    channels: str
    # The site as a place of the unedited cell, or the rule that finds it.
    _place: tuple[str, float] = ("", 0.0)

    def __repr__(self) -> str:
        membrane = CHANNELS.get(self.channels, "passive membrane")
        title = f"Attenuation about {self.site}, weighted by {self.weight}; {membrane}"
        return f"{title}\n{self.summary.to_string(index=False)}"

    def plot(self, ax: Axes | None = None, **options: Any) -> Axes:
        """Draw the attenuation against distance or frequency, or on the cell.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.
        kind : {"distance", "normalised", "frequency", "map"}
            Each segment against its path distance, or against that distance as a share of the
            farthest tip beyond it; the means against frequency; or colours on the cell.
        direction : {"out", "in"}
            From the soma, or to it.
        frequency : float, optional
            In Hz; by default the lowest.
        region : {"apical", "basal"}, optional
            Draw only this region.
        label, color : str, optional
            For laying several results over one another.
        view, limits : optional
            As in `plot_cell`, for a map.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> ax = ns.attenuation(ns.example(), 100).plot(kind="map", direction="in")
        """
        from neurosculpt.electrotonic._figures import plot_attenuation

        return plot_attenuation(self.summary, self.segments, self.arbor, ax, **options)

    def _columns(self) -> dict[str, str]:
        return {"l_out": "$L_\\mathrm{out}$", "l_in": "$L_\\mathrm{in}$"}

    def _options(self) -> dict[str, Any]:
        options = {"weight": self.weight, "frequencies": set(self.summary["frequency_hz"])}
        # A cell may be given channels, or lose them, between the two results.
        gates = {} if self.channels == "passive" else {"channels": self.channels}
        return options | gates | {"site": self._place[0], "site's x": self._place[1]}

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
    """Measure how much a voltage fades between the soma and each place on the dendrites.

    L_out is the natural logarithm of the ratio of the voltages for a signal that leaves the soma,
    and L_in for one that travels to it (Kabaso et al. 2009).

    Parameters
    ----------
    cell : Cell
        The cell. An active one is first brought to rest.
    frequencies : float or list of float
        In Hz.
    weight : {"length", "area"}
        What a region's mean weighs its segments by.
    site : place, optional
        Measure from and to this place in place of the soma: a segment, a (section name, x) pair, a
        path distance in µm along the apical dendrite, or "apical_trunk".
    channels : {"frozen", "dynamic"}
        Whether an active cell's gates stay as they are at rest, or follow the signal as they do in
        a recording.

    Returns
    -------
    Attenuation

    Examples
    --------
    >>> summary = ns.attenuation(ns.example(), [0, 100]).summary
    >>> bool((summary["l_in"] > summary["l_out"]).all())
    True
    """
    hertz = checked_frequencies(frequencies)
    choice("weight", weight, _WEIGHTS)
    choice("channels", channels, CHANNELS)
    with at_rest(cell, stepped=False, resets=channels == "dynamic") as rest:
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
        _place=(site, 0.0) if str(site) == "apical_trunk" else lasting_site(cell, place),
    )


def _tell_if_too_high(arbor: Arbor, region: str, excess: Floats, l_out: Floats) -> None:
    """A small L_out is off by more than a section's length constant would suggest."""
    error = np.average(excess, weights=arbor.length * (arbor.region == region))
    if error > max(0.01 * abs(l_out).min(), _NEGLIGIBLE_L):
        warn(
            f"nseg is too coarse for so small an attenuation: the {region} L_out of "
            f"{abs(l_out).min():.3g} may be about {error:.1g} too high. Triple nseg there, or "
            "raise the resolution= of set_membrane."
        )
