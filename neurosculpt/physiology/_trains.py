"""Random numbers that belong to a synapse: they follow from the seed and its identity alone."""

from __future__ import annotations

import itertools

import numpy as np
from numpy.typing import NDArray

from neurosculpt._types import Floats, Ints

_GOLDEN = 0x9E3779B97F4A7C15


def chances(seed: int, identity: Ints, draw: int) -> Floats:
    """Each synapse's random number of this rank, between 0 and 1."""
    key = np.random.SeedSequence(seed).generate_state(1, np.uint64)
    state = _mixed(_mixed(identity.astype(np.uint64) ^ key) + np.uint64(draw * _GOLDEN % 2**64))
    return ((state >> np.uint64(11)).astype(np.float64) + 0.5) / 2**53


def poisson_events(seed: int, identity: Ints, rate: float, duration: float) -> tuple[Ints, Floats]:
    """Every event of trains of `rate` Hz over `duration` ms, in time order: its synapse and its
    time.

    A higher rate plays the same train faster.
    """
    synapse, time = np.arange(len(identity) * (rate > 0)), np.zeros(len(identity) * (rate > 0))
    synapses, times = [synapse[:0]], [time[:0]]
    for draw in itertools.count(1):
        time = time - np.log(chances(seed, identity[synapse], draw)) * 1000 / (rate or 1)
        synapse, time = synapse[time < duration], time[time < duration]
        if not len(synapse):
            break
        synapses.append(synapse)
        times.append(time)
    order = np.argsort(np.concatenate(times), kind="stable")
    return np.concatenate(synapses)[order], np.concatenate(times)[order]


def _mixed(state: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """The output function of SplitMix64 (Steele et al. 2014)."""
    state = (state ^ state >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ state >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return state ^ state >> np.uint64(31)
