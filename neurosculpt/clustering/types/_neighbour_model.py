"""Types for simulated spines, drawn from a fitted model of neighbours' types."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from neurosculpt._kernels import kernel
from neurosculpt._types import Floats, Ints, Strings
from neurosculpt.arbor import Places
from neurosculpt.clustering.base import nearest_neighbours

_SWEEPS = 40
_RATE = 0.15
# A count of pairs. It keeps the tuning from chasing the noise of a few spines.
_DAMPING = 50


@dataclass(frozen=True, eq=False, repr=False)
class NeighbourModel:
    """How a spine's type depends on its neighbours'. Give it to `add_spines` as `types=`.

    Attributes
    ----------
    types : tuple of str
        The names of the types.
    frequencies : numpy.ndarray
        The share of each.
    effects : numpy.ndarray
        `effects[i, a, b]` is what a neighbour of rank i + 1 and type a adds to the log odds of type
        b.

    Examples
    --------
    >>> ns.NeighbourModel(("mushroom", "thin"), np.array([0.3, 0.7]), np.zeros((3, 2, 2)))
    <NeighbourModel: 30% mushroom, 70% thin>
    """

    types: tuple[str, ...]
    frequencies: Floats
    effects: Floats

    def __repr__(self) -> str:
        shares = zip(self.types, self.frequencies, strict=True)
        return f"<NeighbourModel: {', '.join(f'{share:.0%} {name}' for name, share in shares)}>"

    def draw_types(self, places: Places, rng: np.random.Generator) -> Strings:
        """Draw types by Gibbs sampling: each sweep redraws every type given its neighbours'.

        Between sweeps the sampler is tuned, for two reasons. The fitted intercepts belong to a
        balanced sample, not to the types' `frequencies`. And a spine also shapes the spines whose
        neighbour it is, which would make a fit to the drawn types differ from this one.

        Parameters
        ----------
        places : Places
            Where the new spines lie, as `add_spines` passes them.
        rng : numpy.random.Generator
            The source of chance.

        Returns
        -------
        numpy.ndarray of str
            A type for each place.

        Examples
        --------
        >>> shares, effects = np.array([0.3, 0.7]), np.zeros((3, 2, 2))
        >>> model = ns.NeighbourModel(("mushroom", "thin"), shares, effects)
        >>> sorted(set(ns.add_spines(ns.example(), 0.01, types=model, seed=1)["type"]))
        ['mushroom', 'thin']
        """
        present = np.flatnonzero(self.frequencies > 0)
        frequencies, wanted = self.frequencies[present], self.effects[:, present][..., present]
        types = rng.choice(len(present), size=len(places), p=frequencies)
        if len(places):
            neighbours = nearest_neighbours(places)[0]
            effects, intercepts = wanted.copy(), np.log(frequencies)
            for _ in range(_SWEEPS):
                # Centred, so that a missing neighbour acts as an average one.
                effects -= (frequencies @ effects)[:, None]
                order, uniform = rng.permutation(len(types)), rng.random(len(types))
                shares = _sweep(types, neighbours, effects, intercepts, order, uniform)
                intercepts += np.log(frequencies / shares) / 2
                effects += _RATE * _shortfall(types, neighbours, wanted, frequencies)
        return np.array(self.types)[present[types]]


def _shortfall(types: Ints, neighbours: Ints, effects: Floats, frequencies: Floats) -> Floats:
    """By about how much a regression on these types would fall short of `effects`."""
    indicators = np.eye(len(frequencies))[types]
    design = np.where(neighbours[..., None] < 0, 0, indicators[neighbours] - frequencies)
    odds = softmax(np.tensordot(design, effects), axis=1)
    # Scale the columns in turn with the rows, to find the intercepts that fit these types.
    for _ in range(5):
        odds *= (indicators.sum(axis=0) + 0.5) / (odds.sum(axis=0) + 0.5)
        odds /= odds.sum(axis=1, keepdims=True)
    pairs = len(types) * np.outer(frequencies, frequencies)
    return np.tensordot(design, odds - indicators, (0, 0)) / (pairs + _DAMPING)


@kernel(nogil=True)
def _sweep(
    types: Ints, neighbours: Ints, effects: Floats, intercepts: Floats, order: Ints, uniform: Floats
) -> Floats:
    """Redraw each type in place. Returns the mean probability that each type had."""
    shares = np.zeros(len(intercepts))
    for spine in order:
        log_odds = intercepts.copy()
        for rank, neighbour in enumerate(neighbours[spine]):
            if neighbour >= 0:
                log_odds += effects[rank, types[neighbour]]
        odds = np.exp(log_odds - log_odds.max())
        running = odds.cumsum()
        types[spine] = np.searchsorted(running, uniform[spine] * running[-1], side="right")
        shares += odds / running[-1]
    return shares / len(types)
