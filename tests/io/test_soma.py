"""Somata and dendrites against NEURON's own Import3d, which runs in a child process."""

import json

import numpy as np
import pytest

from neurosculpt.io.morphologies._morphology import read_morphology
from neurosculpt.io.morphologies._writing import write_morphology
from tests.io.samples import ROWS, TREES, read, soma_area, swc, told, write
from tests.support import random_arbor, run_python

IMPORT3D = """
import json, sys
from neuron import h
h.load_file("stdlib.hoc")
h.load_file("import3d.hoc")
class Cell: pass
areas = []
for path in sys.argv[1:]:
    reader = h.Import3d_SWC_read() if path.endswith("swc") else h.Import3d_Neurolucida3()
    reader.quiet = 1
    reader.input(path)
    cell = Cell()
    h.Import3d_GUI(reader, 0).instantiate(cell)
    parts = (cell.soma, getattr(cell, "dend", []) + getattr(cell, "apic", []))
    areas.append([sum(seg.area() for sec in part for seg in sec) for part in parts])
print("\\n" + json.dumps(areas))
"""


def import3d_areas(paths):
    return json.loads(run_python("-c", IMPORT3D, *paths).splitlines()[-1])


def with_soma(points, stems_first=False):
    """The sample's neurites on further soma points, given as (x, y, z, radius, parent)."""
    count, ours = len(points), ROWS[1:]
    if stems_first:
        more = [(14 + i, 1, *p[:4], 1 if p[4] == 1 else 12 + p[4]) for i, p in enumerate(points)]
        return swc([ROWS[0], *ours, *more])
    more = [(2 + i, 1, *point) for i, point in enumerate(points)]
    ours = [(row[0] + count, *row[1:6], 1 if row[6] == 1 else row[6] + count) for row in ours]
    return swc([ROWS[0], *more, *ours])


def outline(rng, z=0.0, size=1.0, tilt=0.0):
    angle = np.sort(rng.uniform(0, 2 * np.pi, 24)) * rng.choice([-1, 1])
    radius = size * rng.uniform(0.8, 1.2, 24)
    x, y = 11 * radius * np.cos(angle), 7 * radius * np.sin(angle) + 3 * np.cos(angle)
    points = "".join(
        f"({a:.2f} {b:.2f} {z + tilt * a:.2f} 0.1)\n" for a, b in zip(x, y, strict=True)
    )
    return f'("CellBody"\n(CellBody)\n{points})\n'


def test_somata_have_the_area_that_import3d_gives(tmp_path):
    rng = np.random.default_rng(1)
    chain = [(0, 2, 0, 3.5, 1), (0, 4, 1, 2, 2), (0, -3, 0, 2, 1), (1, -4, 0, 1, 4)]
    somata = [
        [],
        [(0, 3, 0, 2, 1)],
        [(0, -4, 0, 4, 1), (0, 4, 0, 4, 1)],
        [(0, -2, 0, 3, 1), (0, 3, 0, 2, 1)],
        chain,
        [*chain, (2, 2, 0, 1, 2)],
    ]
    texts = [with_soma(points) for points in somata] + [with_soma(chain, stems_first=True)]
    paths = [write(tmp_path, text, f"{i}.swc") for i, text in enumerate(texts)]
    texts = [outline(rng, tilt=tilt) for tilt in (0, 0, 0, 0, 0.1, 0.3)]
    texts.append("".join(outline(rng, z, size) for z, size in ((-4, 0.5), (0, 1), (3, 0.7))))
    paths += [write(tmp_path, text + TREES, f"{i}.asc") for i, text in enumerate(texts)]
    for path, (soma, _) in zip(paths, import3d_areas(paths), strict=True):
        assert soma_area(read_morphology(path).arbor) == pytest.approx(soma, rel=1e-5), path.name


def test_import3d_reads_what_is_written(tmp_path):
    arbor = random_arbor(3, mid_section=True)
    paths = [tmp_path / "cell.swc", tmp_path / "cell.asc"]
    for path in paths:
        write_morphology(arbor, path)
    for areas in import3d_areas(paths):
        assert areas == pytest.approx([soma_area(arbor), arbor.edges.area.sum()], rel=1e-5)


def test_real_somata(reference):
    names = ["ca3/CA3b4.swc", "files/soma_cylinders.swc", "files/asc_soma_stack.asc"]
    paths = [reference / name for name in names]
    paths += [path for path in (reference / "public").iterdir() if path.suffix in (".swc", ".asc")]
    for path, (soma, dendrites) in zip(paths, import3d_areas(paths), strict=True):
        arbor = told(read_morphology, path)[0].arbor
        assert soma_area(arbor) == pytest.approx(soma, rel=1e-5), path.name
        if path.suffix == ".asc":
            assert arbor.edges.area.sum() == pytest.approx(dendrites, rel=1e-5), path.name


def test_an_outline_in_swc(tmp_path):
    angle = np.linspace(0, 2 * np.pi, 40, endpoint=False)
    ring = [(i + 1, 1, 5 * np.cos(a), 5 * np.sin(a), 2, 0, i or -1) for i, a in enumerate(angle)]
    stem = [(41, 3, 9, 0, 0, 1, 1), (42, 3, 19, 0, 0, 1, 41)]
    arbor, said = read(tmp_path, swc(ring + stem))
    assert soma_area(arbor) == pytest.approx(100 * np.pi, rel=0.05) and not said
    assert arbor.centre == pytest.approx([0, 0, 2])
    thin = [(*row[:5], 0.1, row[6]) for row in ring]
    assert "look like an outline" in read(tmp_path, swc(thin + stem))[1]
