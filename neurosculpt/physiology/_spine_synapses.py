"""The soma's response to AMPA/NMDA synapses on chosen spines."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from neuron import h

from neurosculpt._errors import InputError
from neurosculpt._types import Floats, HocObject
from neurosculpt.cell import SPIKE_MV, Cell, Rest, at_rest, spine_sites, synapse_class


class Synapses:
    """Synapses on a resting cell. A response is in mV above rest, at the times 0, dt, 2 dt, ...

    Spines in one of NEURON's segments share a point process, since conductances add.
    """

    def __init__(
        self, rest: Rest, netcons: list[HocObject], site: dict[int, int], dt: float, steps: int
    ) -> None:
        self._rest, self._netcons, self._site = rest, netcons, site
        self._dt, self._steps = dt, steps
        self._responses: dict[tuple[tuple[int, ...], bool], Floats] = {}
        self._nmda_peak = netcons[0].syn().nmda_peak
        self._weight = netcons[0].weight[0]
        self._resting_mv = rest.reference.v

    def together(self, spine_ids: Iterable[int], *, nmda: bool = True) -> Floats:
        """The response to one event at all of these spines at time 0."""
        key = tuple(sorted(self._site[spine] for spine in spine_ids)), nmda
        if key not in self._responses:
            self._responses[key] = self._simulate(*key)
        return self._responses[key]

    def linear_sum(self, spine_ids: Iterable[int], *, nmda: bool = True) -> Floats:
        """The sum of the responses to each of these spines alone."""
        return np.sum([self.together([spine], nmda=nmda) for spine in spine_ids], axis=0)

    def spikes(self, response: Floats) -> bool:
        """Whether the soma fires an action potential in a response."""
        return not self._rest.passive and bool(self._resting_mv + response.max() > SPIKE_MV)

    def _simulate(self, sites: Sequence[int], nmda: bool) -> Floats:
        self._rest.reset()
        h.dt = self._dt
        for site, count in Counter(sites).items():
            netcon = self._netcons[site]
            netcon.syn().nmda_peak = self._nmda_peak * nmda
            netcon.weight[0] = self._weight * count
            netcon.event(h.t)
        soma, advance = self._rest.reference, self._rest.advance
        voltage = np.full(self._steps + 1, self._resting_mv)
        for step in range(1, self._steps + 1):
            advance()
            voltage[step] = soma.v
        if not np.isfinite(voltage).all():
            raise InputError(f"The simulation diverged with dt={self._dt:g} ms; give a shorter dt.")
        return voltage - self._resting_mv


@contextmanager
def synapses_on(
    cell: Cell, spine_ids: Sequence[int], *, weight: float, dt: float, steps: int
) -> Iterator[Synapses]:
    """Put a synapse on each spine, with `weight` times the published conductances, for a block.

    The user's stimuli are silent inside, and afterwards the model is as it was.
    """
    make_synapse = synapse_class()
    segments = spine_sites(cell, spine_ids)
    sites = {segment: index for index, segment in enumerate(dict.fromkeys(segments))}
    site = {spine: sites[segment] for spine, segment in zip(spine_ids, segments, strict=True)}
    processes = [make_synapse(segment) for segment in sites]
    netcons = [h.NetCon(None, process, 0, 0, weight) for process in processes]
    try:
        with at_rest(cell, keep=processes) as rest:
            yield Synapses(rest, netcons, site, dt, steps)
    finally:
        # Emptied by hand, because a traceback would keep them alive and in the model.
        netcons.clear()
        processes.clear()
