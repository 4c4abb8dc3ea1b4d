"""Attenuation, backpropagation and a whole variant, against the usual plain-NEURON scripts."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from harness import Benchmark, Race, reference_data, within
from plain_neuron import Imported, enlarged, scratch
from scipy.spatial import cKDTree

import neurosculpt as ns
from neurosculpt.sculpt.pruning._pruner import _searches
from neurosculpt.sculpt.targets._target import _ratios

FREQUENCIES = (0, 100, 200, 300, 400, 500)
DT_MS = 0.005
ATTACHMENT = ["attach_x_um", "attach_y_um", "attach_z_um"]


def _aug3a(size: int) -> Any:
    return ns.load(enlarged(reference_data() / "macaque" / "Aug3a.swc", size))


def _per_segment_loop(
    soma: Any, regions: list[list[Any]], frequencies: Any, anatomy: Any = None
) -> np.ndarray:
    """Rows of L_out and L_in by region and frequency, with one computation for each segment."""
    from neuron import h

    h.finitialize(-65)
    impedance, rows = h.Impedance(), []
    for sections in regions:
        segments = [segment for section in sections for segment in section]
        lengths = [(anatomy or {}).get(each.sec, each.sec.L) / each.sec.nseg for each in segments]
        for frequency in frequencies:
            impedance.loc(soma)
            impedance.compute(frequency)
            l_in = [-np.log(impedance.ratio(segment)) for segment in segments]
            l_out = []
            for segment in segments:
                impedance.loc(segment)
                impedance.compute(frequency)
                l_out.append(-np.log(impedance.ratio(soma)))
            rows.append(np.average([l_out, l_in], axis=1, weights=lengths))
    return np.array(rows)


def _attenuation(size: int) -> Race:
    # The baseline's time grows with the square of the size, so the large cell has one frequency.
    cell, frequencies = _aug3a(size), FREQUENCIES if size == 1 else (100,)
    return Race(
        lambda: ns.attenuation(cell, frequencies).summary[["l_out", "l_in"]].to_numpy(),
        lambda: _per_segment_loop(cell.soma[0](0.5), [cell.apic, cell.dend], frequencies),
        within(1e-6),
    )


def _recorded_nbp_area(cell: Any, t: np.ndarray, v: np.ndarray) -> list[float]:
    from neuron import h

    soma = cell.soma[0](0.5)
    clamp, wave, times = h.SEClamp(soma), h.Vector(v), h.Vector(t)
    clamp.rs, clamp.dur1 = 1e-3, 1e9
    wave.play(clamp._ref_amp1, times, True)
    regions = [[each for section in part for each in section] for part in (cell.apic, cell.dend)]
    recordings = [[h.Vector().record(each._ref_v) for each in segments] for segments in regions]
    h.dt = DT_MS
    h.finitialize(-65)
    for _ in range(round(20 / DT_MS)):
        h.fadvance()
    areas = []
    for segments, traces in zip(regions, recordings, strict=True):
        amplitude = np.array([trace.max() + 65 for trace in traces])
        centre = np.array([h.distance(soma, each) for each in segments])
        half = np.array([each.sec.L / each.sec.nseg / 2 for each in segments])
        present = np.abs(np.arange(0.25, (centre + half).max(), 0.5)[:, None] - centre) <= half
        areas.append((present @ amplitude / present.sum(axis=1)).mean())
    return areas


def _backpropagation(size: int) -> Race:
    cell, path = _aug3a(size), reference_data() / "macaque" / "recorded-ap.csv"
    return Race(
        lambda: ns.backpropagation(cell, path).summary["nbp_area_mv"].to_numpy(),
        lambda: _recorded_nbp_area(cell, *np.loadtxt(path, delimiter=",", skiprows=1).T.copy()),
        within(0.01),
    )


def _variant(size: int) -> Race:
    """The baseline is given the pruned cell and its spines, and does not pay for the pruning."""
    frequencies = FREQUENCIES if size == 1 else (100,)
    cell = _aug3a(size)
    ns.add_spines(cell, 0.5, seed=1)
    path = Path(scratch().name) / "variant.swc"

    def ours() -> np.ndarray:
        # Each call must search anew, as a new replicate would.
        _searches.cache_clear()
        _ratios.cache_clear()
        with cell.trial():
            ns.prune(cell, "ca3-stress", amount=0.3, seed=1)
            ns.correct_for_spines(cell)
            return ns.attenuation(cell, frequencies).summary[["l_out", "l_in"]].to_numpy()

    with cell.trial():
        ns.prune(cell, "ca3-stress", amount=0.3, seed=1)
        cell.save(path, path.with_suffix(".csv"))
    rows, spines = np.loadtxt(path), pd.read_csv(path.with_suffix(".csv"))

    def baseline() -> np.ndarray:
        np.savetxt(path, rows, fmt="%d %d %.4f %.4f %.4f %.4f %d")
        model = Imported(path, hertz=1000)
        lengths = {section: section.L for section in model.all}
        for region, sections, area in (("apical", model.apic, 1.311), ("basal", model.dend, 1.714)):
            _fold(sections, spines.loc[spines["region"] == region, ATTACHMENT], area)
        return _per_segment_loop(model.soma[0](0.5), [model.apic, model.dend], frequencies, lengths)

    return Race(ours, baseline, within(0.01))


def _fold(sections: list[Any], spines: pd.DataFrame, area: float) -> None:
    """Stratford's correction, with each spine counted on the section of the nearest point."""
    from neuron import h

    points = [
        np.array(
            [[each.x3d(i), each.y3d(i), each.z3d(i), each.diam3d(i)] for i in range(each.n3d())]
        )
        for each in sections
    ]
    owner = np.repeat(np.arange(len(points)), [len(rows) for rows in points])
    nearest = cKDTree(np.vstack(points)[:, :3]).query(spines)[1]
    counts = np.bincount(owner[nearest], minlength=len(points))
    for section, rows, count in zip(sections, points, counts, strict=True):
        factor = 1 + count * area / sum(segment.area() for segment in section)
        scaled = rows * factor ** np.array([2 / 3, 2 / 3, 2 / 3, 1 / 3])
        h.pt3dadd(*map(h.Vector, scaled.T.copy()), sec=section)


BENCHMARKS = [
    Benchmark(
        "L_in and L_out of Aug3a at six frequencies",
        "one Impedance.compute per segment and frequency",
        40,
        _attenuation,
    ),
    Benchmark(
        "NBParea of Aug3a",
        "recording every segment for 20 ms at the same finest dt",
        3,
        _backpropagation,
    ),
    Benchmark(
        "One variant of Aug3a: prune, correct for spines, attenuation, undo",
        "saving it, Import3d, then the per-segment loop",
        15,
        _variant,
    ),
]
