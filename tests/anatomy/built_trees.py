"""Simulated trees whose geometry is known exactly."""

import numpy as np

from neurosculpt.arbor._arbor import make_arbor
from neurosculpt.cell.building._passive import cell_from_arbor


def built_cell(*sections):
    """A soma at the origin, and sections given as (parent, region, rows of x, y, z, diameter)."""
    parents, regions, points = zip(
        (-1, "soma", [[-5, 0, 0, 10], [5, 0, 0, 10]]), *sections, strict=True
    )
    names = [f"part[{index}]" for index in range(len(parents))]
    attach = [0.5 if parent == 0 else 1.0 for parent in parents]
    points = [np.array(rows, dtype=float) for rows in points]
    return cell_from_arbor(make_arbor(names, parents, attach, regions, points), "simulated")


def power_law(x, corners, exponents):
    """A continuous curve that is 1 at the first corner, with a new exponent from each corner on."""
    turns = np.diff(exponents, prepend=0)
    bent = [turn * np.log(np.maximum(x / at, 1)) for at, turn in zip(corners, turns, strict=True)]
    return np.exp(np.sum(bent, axis=0) + exponents[0] * np.log(np.minimum(x / corners[0], 1)))


def scaling_cell(corners, d_n, d_a, end, first_count=4):
    """A basal tree whose branch count and total cross-section follow these power laws."""
    x = np.geomspace(0.01, end, 1500)
    count = np.maximum(np.round(first_count * power_law(x, corners, d_n)), 1).astype(int)
    diameter = np.sqrt(20 * power_law(x, corners, d_a) / count * 4 / np.pi)
    x[0] = 0
    sections, alive = [], [(0, 0)] * count[0]

    def close(index, stop):
        parent, start = alive.pop(index)
        span = np.arange(start, stop + 1)
        rows = np.column_stack([0 * span, 5 + x[span], 0 * span, diameter[span]])
        sections.append((parent, "basal", rows))
        return len(sections)

    for step in range(1, len(x) - 1):
        while len(alive) < count[step] and alive[0][1] < step:
            alive += [(close(0, step), step)] * 2
        while len(alive) > count[step]:
            close(0, step)
    while alive:
        close(0, len(x) - 1)
    return built_cell(*sections)
