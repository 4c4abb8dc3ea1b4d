"""What one synapse does from each place on the dendrites."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from neuron import h

from neurosculpt._checks import choice, number, positive, switch, whole
from neurosculpt._errors import counted, warn
from neurosculpt._notebook import ShownAsTable
from neurosculpt._types import Floats, HocObject
from neurosculpt.arbor import DENDRITIC, Arbor
from neurosculpt.cell import (
    OPEN_CIRCUIT,
    Cell,
    Rest,
    at_rest,
    centre_of,
    find_site,
    instances,
    is_passive,
    require_cell,
    simulates,
    spine_heads,
    unedited_arbor,
)
from neurosculpt.electrotonic import SegmentMap, check_resolution, dendritic_segments
from neurosculpt.physiology._conductances import Event
from neurosculpt.physiology._epsp_shapes import simulated, solved
from neurosculpt.physiology._layout import even_places

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLUMNS = {
    "epsp_soma_mv": "the EPSP at the soma (mV)",
    "epsp_local_mv": "the EPSP at the synapse (mV)",
    "rise_soma_ms": "its rise time at the soma (ms)",
    "half_width_soma_ms": "its half-width at the soma (ms)",
    "rise_local_ms": "its rise time at the synapse (ms)",
    "half_width_local_ms": "its half-width at the synapse (ms)",
}
_USUAL_SITES = 100


@dataclass(frozen=True, eq=False, repr=False)
class EpspMap(SegmentMap, ShownAsTable):
    """What `epsp_map` found. Peaks are from rest, and a rise time runs from 10% to 90% of the peak.

    Attributes
    ----------
    summary : pandas.DataFrame
        For each `region`, the means over its dendritic length of `epsp_soma_mv`, `epsp_local_mv`,
        `rise_soma_ms`, `half_width_soma_ms`, `rise_local_ms` and `half_width_local_ms`, and the
        number of `sites`.
    segments : pandas.DataFrame
        The same for each site, with its `section`, `x`, `region`, `path_distance_um` and the
        `length_um` that it stands for. `on_head` marks a synapse on an explicit spine's head, and
        `spiked` one that made the soma fire, which the means leave out.
    arbor : Arbor
        The anatomy that was measured.
    method : {"solver", "simulation"}
        How the EPSPs were found.
    sampled : bool
        Whether the sites are a sample, and not every segment.

    Examples
    --------
    >>> ns.epsp_map(ns.example())
    EPSPs of one synapse at each of ... segments, by the cable solver
    ...
    """

    summary: pd.DataFrame
    segments: pd.DataFrame
    arbor: Arbor
    method: str
    sampled: bool
    _synapse: tuple[Any, ...] = ()

    def __repr__(self) -> str:
        sites = "evenly spread sites" if self.sampled else "segments"
        way = "the cable solver" if self.method == "solver" else "simulation"
        table = self.summary.to_string(index=False, float_format="{:.4g}".format)
        return f"EPSPs of one synapse at each of {len(self.segments):,} {sites}, by {way}\n{table}"

    def plot(
        self,
        ax: Axes | None = None,
        *,
        kind: str = "distance",
        measure: str = "epsp_soma_mv",
        label: str | None = None,
        color: str | None = None,
        view: str = "xy",
        limits: tuple[float, float] | None = None,
    ) -> Axes:
        """Draw a measure against path distance, or as colours on the cell.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.
        kind : {"distance", "map"}
            Which of the two to draw. A sample leaves the sections that it missed grey.
        measure : str
            A measure of `segments`.
        label, color : str, optional
            For laying several results over one another against distance.
        view, limits : optional
            As in `plot_cell`, for a map.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> ax = ns.epsp_map(ns.example()).plot(kind="map", measure="epsp_local_mv")
        """
        from neurosculpt.drawing import draw_arbor, shading_from_table
        from neurosculpt.physiology._figures import plot_against_distance

        name = _COLUMNS[choice("measure", measure, _COLUMNS)].partition(" ")[2]
        if choice("kind", kind, ("distance", "map")) == "distance":
            return plot_against_distance(self.segments, measure, name, ax, label, color)
        shading = shading_from_table(self.arbor, self.segments, measure, label=name, limits=limits)
        return draw_arbor(self.arbor, ax, shading=shading, view=view)

    def _columns(self) -> dict[str, str]:
        return _COLUMNS

    def _options(self) -> dict[str, Any]:
        return {"synapse": self._synapse, "sites": self.sampled}

    def _extents(self) -> Floats:
        return self.segments["length_um"].to_numpy() * (not self.sampled)

    def _means(self, shares: Floats) -> dict[Any, float]:
        return _means(self.segments, shares)


@simulates
def epsp_map(
    cell: Cell,
    *,
    conductance: Any = None,
    weight: float = 1.0,
    reversal: float = 0.0,
    nmda: bool = False,
    sites: int | str | None = None,
    method: str = "auto",
) -> EpspMap:
    """Activate one synapse at each place in turn, and measure its EPSP there and at the soma.

    A passive cell is solved for all its segments at once. An active cell, or a synapse with NMDA,
    needs a simulation for each site, so an even sample of sites is taken. No compiler is needed.

    Parameters
    ----------
    cell : Cell
        The cell. Where a segment bears explicit spines, the synapse sits on the head of the one
        nearest its centre.
    conductance : table, optional
        Time in ms and conductance in nS, as a file, a DataFrame or an array. The default is an AMPA
        synapse of 0.73 nS that rises in 0.3 ms and decays in 1.8 ms (Eyal et al. 2018).
    weight : float
        Multiplies the conductance.
    reversal : float
        The synapse's reversal potential in mV. Below rest it gives IPSPs, with negative peaks.
    nmda : bool
        Add the NMDA conductance of the same paper, 1.31 nS with its magnesium block.
    sites : int or "all", optional
        How many sites to take on the unedited cell. They are the same places after any edit. The
        default is "all" for the solver, and 100 for simulation.
    method : {"auto", "simulation"}
        "simulation" also simulates a passive cell.

    Returns
    -------
    EpspMap

    Examples
    --------
    >>> summary = ns.epsp_map(ns.example()).summary
    >>> (summary["epsp_soma_mv"] < summary["epsp_local_mv"]).tolist()
    [True, True]
    """
    weight, reversal = (
        positive("weight", weight, 1000),
        number("reversal", reversal, -150, 100, unit="mV"),
    )
    event = Event.of(conductance, weight, reversal, switch("nmda", nmda))
    count = sites if sites in (None, "all") else whole("sites", sites, 1, 100_000)
    solvable = choice("method", method, ("auto", "simulation")) == "auto" and not nmda
    result = None
    if solvable and all(map(is_passive, require_cell(cell).all[0].wholetree())):
        with at_rest(cell, stepped=False, resets=False) as rest:
            if rest.passive and not instances("LinearMechanism"):
                table, places = _sites(cell, rest, count or "all")
                result = "solver", *solved(rest, places, event), np.zeros(len(places), dtype=bool)
    if result is None:
        count = count or _USUAL_SITES
        synapse = [h.SEClamp(find_site(cell, None))]
        synapse[0].dur1, synapse[0].rs = 0, OPEN_CIRCUIT
        try:
            with at_rest(cell, keep=synapse) as rest:
                table, places = _sites(cell, rest, count)
                result = "simulation", *simulated(rest, synapse[0], places, event)
        finally:
            synapse.clear()
    way, here, there, fired = result
    values = (there.peak, here.peak, there.rise, there.width, here.rise, here.width)
    segments = pd.DataFrame(table | dict(zip(_COLUMNS, values, strict=True)) | {"spiked": fired})
    if fired.any():
        warn(
            f"The soma fired for the synapse at {counted(int(fired.sum()), 'site')}, which the "
            "means leave out. Give a lower weight=, or block the sodium channels."
        )
    means, regions = _means(segments, np.ones(len(segments))), rest.snapshot.arbor.regions
    summary = pd.DataFrame(
        {"region": regions}
        | {n: [means.get((n, r, None), np.nan) for r in regions] for n in _COLUMNS}
    )
    summary["sites"] = [(segments["region"] == region).sum() for region in regions]
    synapse_used = event.t.tobytes(), event.g.tobytes(), reversal, nmda
    return EpspMap(
        summary, segments, rest.snapshot.arbor, way, count not in (None, "all"), synapse_used
    )


def _means(segments: pd.DataFrame, shares: Floats) -> dict[Any, float]:
    weights = segments["length_um"].to_numpy() * shares * ~segments["spiked"].to_numpy()
    regions, means = segments["region"].to_numpy(), {}
    for column in _COLUMNS:
        values = segments[column].to_numpy()
        for region in DENDRITIC:
            if (own := (regions == region) & (weights > 0) & np.isfinite(values)).any():
                means[column, region, None] = float(np.average(values[own], weights=weights[own]))
    return means


def _sites(cell: Cell, rest: Rest, count: Any) -> tuple[dict[str, Any], list[HocObject]]:
    """The sites' columns, and the live place of each synapse."""
    check_resolution(rest, 100)
    arbor, segments = rest.snapshot.arbor, dendritic_segments(rest)
    table: dict[str, Any] = segments.columns
    places = [segment for section in segments.sections for segment in section]
    if count != "all":
        sample = even_places(cell, unedited_arbor(cell).edges.length.sum() / count, 0.5)
        at = sample.places(arbor)
        table = {"section": np.array(arbor.names, dtype=object)[at.section], "x": at.x}
        table |= {"region": at.region.astype(object), "path_distance_um": at.path}
        table["length_um"] = np.full(len(at), unedited_arbor(cell).edges.length.sum() / count)
        places = [
            centre_of(rest.snapshot.sections[i], x) for i, x in zip(at.section, at.x, strict=True)
        ]
    heads = spine_heads(cell)
    nearest = [
        min(heads.get(place, ()), key=lambda pair: abs(pair[0] - place.x), default=None)
        for place in places
    ]
    on_heads = [
        place if pair is None else pair[1] for place, pair in zip(places, nearest, strict=True)
    ]
    return table | {
        "on_head": np.array([pair is not None for pair in nearest], dtype=bool)
    }, on_heads
