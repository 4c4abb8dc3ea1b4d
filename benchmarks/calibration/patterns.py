"""Simulated positions of spines along one branch, drawn without the product's own samplers."""

import numpy as np


def uniform(rng, count, length):
    return rng.uniform(0, length, count)


def gradient(rng, count, length):
    """The density rises in a straight line from nothing."""
    return length * np.sqrt(rng.random(count))


def half_bare(rng, count, length):
    return rng.uniform(length / 2, length, count)


def tied(rng, count, length):
    """As tracing programs do, three spines in ten are moved to nodes half a µm apart."""
    position = uniform(rng, count, length)
    return np.where(
        rng.random(count) < 0.3, np.minimum(np.round(2 * position) / 2, length), position
    )


def clumps(size, spread):
    """Groups of `size` spines, with a standard deviation of `spread` µm."""

    def draw(rng, count, length):
        centres = np.repeat(uniform(rng, -(-count // size), length), size)[:count]
        return (centres + rng.normal(0, spread, count)) % length

    return draw
