"""Loading against NEURON's Import3d. Run as a script, it shows how loading scales with size."""

from __future__ import annotations

import gc
import time
import tracemalloc
from pathlib import Path
from typing import Any

import numpy as np
from harness import Benchmark, Race, reference_data
from plain_neuron import Imported, enlarged, scratch

import neurosculpt as ns


def _same_membrane(ours: Any, theirs: Any) -> None:
    areas = [sum(seg.area() for sec in cell.all for seg in sec) for cell in (ours, theirs)]
    np.testing.assert_allclose(*areas, rtol=1e-5)


def _load(size: int) -> Race:
    path = enlarged(reference_data() / "macaque" / "Aug3a.swc", size)
    return Race(lambda: ns.load(path), lambda: Imported(path, hertz=100), _same_membrane)


BENCHMARKS = [Benchmark("Load Aug3a.swc", "Import3d, with a passive membrane and nseg", 4, _load)]


def _simulated_files(points: int, shape: str) -> tuple[Path, Path]:
    """A tree that forks every 50 points, one chain, or a comb in which every link is a section.

    It has as many spines as points.
    """
    rng = np.random.default_rng(0)
    index = np.arange(points)
    parent = index - 1
    if shape == "tree":
        parent[50::50] = (index[50::50] // 50 - 1) // 2 * 50 + 49
    elif shape == "comb":
        parent[3::2] -= 1
    heading = rng.normal(0, 0.3, (points // 50 + 1, 3)) + np.array([0.5, 0, 0])
    xyz = np.zeros((points, 3))
    for point in index[1:]:
        xyz[point] = xyz[parent[point]] + heading[point // 50]
    radius = np.where(index, rng.uniform(0.4, 0.6, points), 5)
    rows = [index + 1, np.where(index, 3, 1), *xyz.T, radius, parent + (index > 0)]
    cell, spines = (Path(scratch().name, name) for name in ("simulated.swc", "spines.csv"))
    np.savetxt(cell, np.column_stack(rows), fmt="%d %d %.3f %.3f %.3f %g %d")
    heads = xyz + rng.uniform(-1, 1, xyz.shape)
    np.savetxt(spines, heads, fmt="%.3f", delimiter=",", header="x,y,z", comments="")
    return cell, spines


def _cost(files: tuple[Path, Path]) -> tuple[float, float]:
    """The least CPU time in s of three loads, and the peak of Python's allocations in MB."""
    seconds = []
    for _ in range(3):
        gc.collect()
        start = time.process_time()
        ns.load(*files)
        seconds.append(time.process_time() - start)
    tracemalloc.start()
    ns.load(*files)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return min(seconds), peak / 1e6


def main() -> None:
    print("shape  points and spines  CPU time (s)  peak memory (MB)")
    for shape, fewest in (("tree", 10_000), ("chain", 10_000), ("comb", 2_000)):
        for points in (fewest, 10 * fewest):
            seconds, megabytes = _cost(_simulated_files(points, shape))
            print(f"{shape:5}  {points:17,}  {seconds:12.3f}  {megabytes:16.1f}")


if __name__ == "__main__":
    main()
