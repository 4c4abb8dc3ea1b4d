"""Units, type codes and sizes that are a file's own."""

import io
import json

import numpy as np
import pandas as pd
import pytest

import neurosculpt as ns
from neurosculpt.cell._sets import members_of
from neurosculpt.cli._cell_sets import open_cells
from neurosculpt.cli._loading import Loading
from neurosculpt.io.morphologies._morphology import read_morphology
from tests.io.samples import (
    ASC,
    MBF,
    ROWS,
    TOTALS,
    changed,
    read,
    soma_area,
    swc,
    told,
    totals,
    write,
)
from tests.support import command

# Voxels of 0.25 by 0.25 by 0.5 µm, radii in nm, and codes in another order.
CODES = {1: 3, 2: 0, 3: 1, 4: 2}
VOXELS = swc([(i, CODES[t], 4 * x, 4 * y, 2 * z, 1000 * r, p) for i, t, x, y, z, r, p in ROWS])
OWN = {
    "types": {3: "soma", 0: "axon", 1: "basal", 2: "apical"},
    "scale": (0.25, 0.25, 0.5),
    "radius_scale": 0.001,
}


def same(arbor, other):
    return arbor.names == other.names and np.allclose(
        np.column_stack([arbor.xyz, arbor.diam]), np.column_stack([other.xyz, other.diam])
    )


@pytest.mark.parametrize(
    "options",
    [OWN, json.loads(json.dumps(OWN)), OWN | {"types": "3=soma, 0:Axon 1=basal;2=apical"}],
)
def test_voxels_radii_and_codes_of_a_files_own(tmp_path, options):
    arbor, said = read(tmp_path, VOXELS, **options)
    assert same(arbor, read(tmp_path, swc())[0]) and not said


def test_without_them_such_a_file_is_not_read_in_silence(tmp_path):
    assert "types=" in read(tmp_path, VOXELS)[1]
    said = read(tmp_path, VOXELS, **OWN | {"radius_scale": None})[1]
    assert "unit of x and y, 0.25 µm" in said and "median diameter of 250" in said


def test_a_file_whose_points_all_have_type_1(tmp_path):
    text = swc(changed(1, dict.fromkeys(range(14), 1)))
    assert "name them with types=" in read(tmp_path, text)[1]
    assert totals(read(tmp_path, text, types={1: "basal"})[0]) == (0, 65 + 33 + 20 + 3 * 5, 3)


@pytest.mark.parametrize("text", [swc(), ASC, MBF])
def test_every_format_takes_them(tmp_path, text):
    plain = read(tmp_path, text)[0]
    arbor, said = read(tmp_path, text, scale=[1, 1, 2], radius_scale=3, types={3: "apical"})
    assert totals(arbor) == (103, 0, 2) and not said
    assert arbor.diam[2:] == pytest.approx(3 * plain.diam[2:])


def test_a_radius_scale_replaces_the_unit_in_a_header(tmp_path):
    rows = swc([(*row[:5], row[5] * 1000, row[6]) for row in ROWS])
    arbor = read(tmp_path, f"id type x_um y_um z_um radius_nm parent\n{rows}", radius_scale=0.002)[
        0
    ]
    assert soma_area(arbor) == pytest.approx(256 * np.pi)


def test_points_may_be_spines_or_be_ignored(tmp_path):
    twigs = [(20, 7, 1, 25, 0, 0.1, 3), (21, 7, 2, 25, 0, 0.3, 20), (22, 7, 1, -25, 0, 0.2, 13)]
    cilium = [(30, 8, 0, 0, 5, 0.1, 1), (31, 3, 0, 0, 15, 0.1, 30)]
    path = write(tmp_path, swc(changed(1, {5: 7}) + twigs + cilium))
    cell, said = told(read_morphology, path, types={7: "spine", 8: "ignore"})
    assert totals(cell.arbor) == TOTALS
    assert cell.spines.x.tolist() == pytest.approx([10 / 15, 0.5])
    assert cell.spines[["length_um", "head_diameter_um"]].iloc[1].tolist() == [2, 0.6]
    assert "1 spine on the soma or axon" in said and "1 point that grew from ignored" in said


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"types": {1: "dendrite"}}, "choose 'soma' or"),
        ({"types": {"one": "soma"}}, "a key of types"),
        ({"types": {1: "soma", "1": "axon"}}, "twice"),
        ({"types": "1 is soma"}, "1=basal,3=soma"),
        ({"types": ["soma"]}, "does not pair"),
        ({"types": {1: "ignore"}}, "ignores the root"),
        ({"scale": (1, 2)}, "three for x, y and z"),
        ({"scale": (1, 0, 1)}, "not positive"),
        ({"radius_scale": (1, 1, 1)}, "not a finite number"),
    ],
)
def test_mistakes(tmp_path, options, words):
    with pytest.raises(ns.InputError, match=words):
        read(tmp_path, swc(), **options)


@pytest.mark.parametrize(
    ("unit", "factor", "words"),
    [
        ("nm", 1000, "converted"),
        ("millimeter", 0.001, "converted"),
        *((name, 1, "") for name in ("µm", "microns", "\\u00B5m", "?m")),
        *((name, 1, "in pixels or another unit") for name in ("pixel", "inches", "? units")),
    ],
)
def test_the_unit_line_of_snt(tmp_path, unit, factor, words):
    rows = [(i, t, *(value * factor for value in place), p) for i, t, *place, p in ROWS]
    top = f"# All positions and radii in {unit}\n# Voxel separation (x,y,z): 0.5, 0.5, 2.0\n"
    arbor, said = read(tmp_path, top + swc(rows))
    assert totals(arbor) == TOTALS and words in said and bool(words) == bool(said)


LONG = [(i, 3, i, 0, 0, 0.5 + 0.5 * (i % 9 == 0), i - 1) for i in range(2, 200)]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (changed(5, dict.fromkeys(range(2, 14), 1)), "2 µm at 8 of 8 points, so the radii may be"),
        (ROWS[:1] + LONG, "diameter of 1 or 2 µm"),
        ([ROWS[0], *((*row[:5], row[5] / 1000, row[6]) for row in ROWS[1:])], "radius_scale="),
        (changed(5, {1: 100}), "a sphere 200 µm wide"),
        (changed(5, {1: 1}), "a sphere 2 µm wide"),
        (changed(5, {1: 35}), ""),
        (changed(5, {2: 1, 3: 1})[:3], ""),
    ],
)
def test_sizes_that_were_hardly_measured_are_pointed_out(tmp_path, rows, words):
    said = read(tmp_path, swc(rows))[1]
    assert words in said and bool(words) == bool(said)


def test_options_of_the_commands(tmp_path):
    options = ["--scale", "0.25,0.25,0.5", "--radius-scale", 0.001]
    options += ["--point-types", "3=soma,0=axon,1=basal,2=apical"]
    status, out, err = command("check", write(tmp_path, VOXELS), *options)
    row = pd.read_csv(io.StringIO(out)).iloc[0]
    assert (status, err, row.apical_length_um) == (0, "", 65)
    assert row.soma_area_um2 == pytest.approx(64 * np.pi)


def test_columns_of_a_list_of_cells(tmp_path):
    write(tmp_path, VOXELS, "voxels.swc")
    write(tmp_path, "x,y,z\n10,150,0\n", "spines.csv")
    listed = write(
        tmp_path,
        "morphology;spines;Scale;Radius scale;types;spine_scale\ncell.swc;;;;;\n"
        "voxels.swc;spines.csv;0,25 0,25 0,5;0,001;3=soma 0=axon 1=basal 2=apical;0,1\n",
        "cells.csv",
    )
    plain = read(tmp_path, swc())[0]
    members = members_of(listed, scale=1.0)
    assert all(same(member.arbor(), plain) and not member.labels for member in members)
    assert members[1].open().spines.path_distance_um.tolist() == [10]
    assert json.loads(json.dumps(members[1].options)) == members[1].options

    table = open_cells(listed, Loading(scale="1,1,2", point_types="3=apical"))[0]
    assert [totals(member.arbor()) for member in members_of(table)] == [(103, 0, 2), TOTALS]
    for column, value in (("scale", "1 2"), ("radius_scale", "1 1 1"), ("types", "soma")):
        with pytest.raises(ns.InputError, match=f"row 1: the {column} is not"):
            members_of(pd.DataFrame({"morphology": ["cell.swc"], column: [value]}))
