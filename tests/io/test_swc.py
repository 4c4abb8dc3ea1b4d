import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from neurosculpt import InputError, load
from neurosculpt.io import _text
from neurosculpt.io.morphologies._morphology import read_morphology
from neurosculpt.io.morphologies.tracing import _nodes, _sections
from tests.io.samples import ROWS, TOTALS, changed, read, soma_area, swc, told, totals, write


def renumbered(new_id, root=-1):
    return [(new_id(i), *rest, root if p < 0 else new_id(p)) for i, *rest, p in ROWS]


def times(factor):
    return [(i, t, *(value * factor for value in place), p) for i, t, *place, p in ROWS]


def reordered(header, columns, separator=","):
    return header + "\n" + swc([[row[c] for c in columns] for row in ROWS], separator)


SPELLINGS = {
    **{code: ("# 5 µm\n" + swc()).encode(code) for code in ("utf-8-sig", "utf-16", "cp1252")},
    **{code: swc().encode(code) for code in ("utf-16-le", "utf-16-be", "utf-32", "utf-32-be")},
    "japanese": ("# 細胞\n" + swc()).encode("cp932"),
    "cr": "# a\r" + swc().replace("\n", "\r"),
    "dos": swc(separator="\t").replace("\n", " \r\n") + "\x1a",
    "commas": swc(separator=","),
    "commas and blanks": swc(separator=", "),
    "spreadsheet": "3 May cell 2;;\n;;\n"
    + swc(separator=";").replace(".", ",").replace("\n", ";\n"),
    "decimal commas": swc(form=lambda value: f"{value:.2f}").replace(".", ","),
    "quoted": swc(separator=",", form=lambda value: f'"{value}"'),
    "floats": swc(form=lambda value: f"{value:.18E}"),
    "header": "N T X Y Z R P\n" + swc(),
    "header after a word": "# columns: id type x y z radius parent\n" + swc(),
    "header of other words": "nr kind x y z size up\n" + swc(),
    "other order": reordered("parent_id,z,y,x,node_id,radius,label", (6, 4, 3, 2, 0, 5, 1)),
    "other order in a comment": reordered("# id parent type x y z r", (0, 6, 1, 2, 3, 4, 5), " "),
    "diameters": "id type x y z diameter parent\n"
    + swc(changed(5, {r[0]: 2 * r[5] for r in ROWS})),
    "comments": swc().replace("\n", " # note\n\n  # more\n").rstrip(),
    "a wavelength": "# imaged at 488 nm, voxels of 80 nm\n" + swc(),
    "a former unit": "# original units: nm\n" + swc(),
    "further numbers": swc([(*row, 7, 0.5) for row in ROWS]),
    "further words": swc([(*row, "left side") for row in ROWS]),
    "from zero": swc(renumbered(lambda i: i - 1)),
    "root 0": swc(renumbered(lambda i: i, root=0)),
    "own parent": swc(renumbered(lambda i: i - 1, root=0)),
    "gaps": swc(renumbered(lambda i: 1000 + 7 * i)),
    "64-bit ids": swc(renumbered(lambda i: 864691135000000000 + i)),
    "backwards": swc(ROWS[::-1]),
    "forks and tips": swc(changed(1, {4: 5, 9: 5, 6: 6, 7: 6, 10: 6, 11: 6, 13: 6})),
    "first point mistyped": swc(changed(1, {2: 3})),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_spellings_give_the_same_cell_without_a_word(tmp_path, name):
    clean = read(tmp_path, swc())[0]
    arbor, said = read(tmp_path, SPELLINGS[name], "CELL.SWC")
    assert (totals(arbor), said) == (TOTALS, "")
    assert arbor.names == clean.names
    assert np.array_equal(arbor.xyz, clean.xyz) and np.array_equal(arbor.diam, clean.diam)


def test_sections_are_named_and_joined_as_in_neuron(tmp_path):
    arbor = read(tmp_path, swc())[0]
    assert (
        " ".join(arbor.names) == "soma[0] apic[0] apic[1] apic[2] dend[0] dend[1] dend[2] axon[0]"
    )
    assert arbor.parent.tolist() == [-1, 0, 1, 1, 0, 4, 4, 0]
    assert arbor.attach.tolist() == [0, 0.5, 1, 1, 0.5, 1, 1, 0.5]
    assert arbor.length.tolist() == [8, 40, 15, 10, 15, 13, 5, 20]
    assert arbor.points(3).tolist() == [[0, 45, 0, 1.5], [-8, 51, 0, 1]]


@given(st.permutations(range(1, 14)), st.permutations(range(13)), st.integers(1, 13))
def test_any_numbering_order_and_root_give_the_same_cell(tmp_path, ids, order, root):
    parent = {row[0]: row[6] for row in ROWS}
    below = -1
    while root > 0:
        parent[root], below, root = below, root, parent[root]
    new = {-1: -1, **dict(enumerate(ids, 1))}
    rows = [(new[row[0]], *row[1:6], new[parent[row[0]]]) for row in ROWS]
    arbor, said = read(tmp_path, swc([rows[index] for index in order]))
    assert (totals(arbor), said) == (TOTALS, "")
    assert sorted(arbor.length) == [5, 8, 10, 13, 15, 15, 20, 40]


STRAY = [(20, 3, 300, 0, 0, 1, -1), (21, 3, 320, 0, 0, 1, 20)]
FROM_TIP = changed(6, {8: 9, 9: 10, 10: -1})
REPAIRS = {
    "undefined": (changed(1, dict.fromkeys(range(8, 12), 0)), TOTALS, "4 points of type 0 counted"),
    "custom": (changed(1, {5: 7, 6: 7}), TOTALS, "2 points of type 7 took the type"),
    "false soma": (changed(1, {5: 1}), TOTALS, "1 point of type 1 (soma), such as 5"),
    "changing type": (changed(1, {2: 3, 3: 3}), (45, 53, 2), ""),
    "axon on dendrite": (changed(6, {12: 8}), TOTALS, ""),
    "stray": (ROWS + STRAY, TOTALS, "1 detached piece with 20.0 µm"),
    "second cell": (ROWS + changed(1, {20: 1}, STRAY), TOTALS, "1 detached piece"),
    "stems as roots": (changed(6, {2: -1, 8: -1, 12: -1}), TOTALS, "to the soma 3 trees"),
    "stem from its tip": (FROM_TIP, TOTALS, "to the soma 1 tree"),
    "branch as root": ([*changed(6, {7: 20}), (20, 4, 0, 45, 0, 1, -1)], TOTALS, "neurite 1 tree"),
    "stub": ([*ROWS, (20, 3, 0, 0, 9, 1, 1)], TOTALS, "1 stem of one point"),
    "repeated point": ([*changed(6, {4: 20}), (20, 4, 0, 25, 0, 1, 3)], TOTALS, ""),
    "repeated row": ([*ROWS, ROWS[4]], TOTALS, "1 row that only repeated"),
    "fork at a stem's start": ([*ROWS, (20, 3, 5, 0, 9, 1, 8)], (65, 42, 3), ""),
    "three daughters": ([*ROWS, (20, 3, 20, 0, 9, 1, 9)], (65, 42, 2), ""),
    "no soma": (changed(6, {2: -1})[1:7], (65, 0, 1), "has no soma"),
    "soma of no size": (changed(5, {1: 0}), TOTALS, "was made 2.5 µm wide"),
    "soma alone": (ROWS[:1], (0, 0, 0), "has no dendrites"),
}


@pytest.mark.parametrize("name", REPAIRS)
def test_repairs_are_told(tmp_path, name):
    rows, expected, words = REPAIRS[name]
    arbor, said = read(tmp_path, swc(rows))
    assert totals(arbor) == expected
    assert words in said and bool(words) == bool(said)


def test_missing_radii_come_from_the_same_neurite(tmp_path):
    arbor, said = read(tmp_path, swc(changed(5, {2: 0, 3: -1, 6: "NA", 12: 0, 13: 0})))
    assert arbor.points(1)[:, 3].tolist() == [1.5, 1.5, 1.5]
    assert arbor.points(2)[:, 3].tolist() == [1.5, 1, 1]
    assert arbor.points(7)[:, 3].tolist() == [1, 1]
    assert "5 points had no radius" in said and "1 µm where it has none (2)" in said


@pytest.mark.parametrize(
    ("header", "factor"),
    [
        ("# units: nm", 1000),
        ("# Coordinates are in nanometres.", 1000),
        ("# UNIT = NM", 1000),
        ('# Meta: {"id": 3, "units": "8 nanometer"}', 125),
        ("id,type,x (nm),y (nm),z (nm),radius (nm),parent", 1000),
        ("# units: mm", 0.001),
    ],
)
def test_stated_units_are_converted_once(tmp_path, header, factor):
    text = f"{header}\n{swc(times(factor))}"
    arbor, said = read(tmp_path, text)
    assert totals(arbor) == TOTALS and "converted" in said
    assert soma_area(arbor) == pytest.approx(64 * np.pi)
    assert totals(read(tmp_path, text, scale=1 / factor)[0]) == TOTALS


@pytest.mark.parametrize("factor", [1000, 0.001])
def test_unstated_units_need_a_scale(tmp_path, factor):
    with pytest.raises(InputError, match=f"scale={1 / factor:g}"):
        read(tmp_path, swc(times(factor)))
    assert totals(read(tmp_path, swc(times(factor)), scale=1 / factor)[0]) == TOTALS


BROKEN = {
    "line 8: point 8 is its own ancestor": swc(changed(6, {8: 10})),
    "line 5: point 5 is its own ancestor": swc(changed(6, {5: 5})),
    "line 6: point 6 has the parent 99": swc(changed(6, {6: 99})),
    "line 3: x is nan": swc(changed(2, {3: "nan"})),
    "line 3: y is '2o'": swc(changed(3, {3: "2o"})),
    "line 1: y is '2o'": swc(changed(3, {1: "2o"})),
    "line 4: parent is 2.5": swc(changed(6, {4: 2.5})),
    "line 13: .* has 5 values": swc()[:-8],
    "line 14: the id 5 is already used on line 5": swc([*ROWS, (5, 3, 1, 1, 1, 1, 1)]),
    "line 10: 14 numbers": swc().replace("9\n11", "9 11"),
    "line 2: 8 numbers": swc(separator=",").replace("1.25", "1,25"),
    "no dendrite starts within 20 µm": swc(ROWS[:1] + STRAY),
    "no soma and no length": swc(STRAY[:1]),
    "goes in spines=": "id,x,y,z,type\n1,2,3,4,5\n",
    "is empty;": "",
    "empty of points": "# only a comment\n",
    "compressed": b"\x1f\x8b\x08\x00",
    "web page": "<!DOCTYPE html><html>Not found</html>",
    "line 2: binary": b"1 1 0 0 0 1 -1\n\0\0\0\0 2",
}


@pytest.mark.parametrize("words", BROKEN)
def test_broken_files_are_refused_with_the_cause(tmp_path, words):
    with pytest.raises(InputError, match=f"cell.swc.*{words}"):
        read(tmp_path, BROKEN[words])


def test_a_file_cut_inside_its_last_number_is_suspected(tmp_path):
    rows = [(i, 3, i, 0, 0, 1, i - 1 or -1) for i in range(1, 40)]
    assert "cut short" in read(tmp_path, swc(rows)[:-2])[1]
    assert "cut short" not in read(tmp_path, swc(rows)[:-1])[1]


def test_bad_arguments(tmp_path):
    for path, words in ((tmp_path / "no.swc", "not exist"), (tmp_path, "folder"), (3, "as a path")):
        with pytest.raises(InputError, match=words):
            read_morphology(path)
    with pytest.raises(InputError, match="scale=0 is not positive"):
        read(tmp_path, swc(), scale=0)


@pytest.mark.parametrize(
    ("module", "limit"), [(_text, "MAX_BYTES"), (_nodes, "MAX_POINTS"), (_sections, "MAX_SECTIONS")]
)
def test_limits(tmp_path, monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 5)
    with pytest.raises(InputError, match="over the limit of 5"):
        read(tmp_path, swc())


def test_a_chain_of_more_points_than_a_neuron_section_holds(tmp_path):
    rows = [(i, 3, i / 8, 0, 0, 0.5, i - 1 or -1) for i in range(1, 40_002)]
    cell = load(write(tmp_path, swc([*rows, (40_002, 1, 5005, 0, 0, 4, 40_001)])))
    assert totals(cell.arbor) == (0, 5000, 0) and len(cell.arbor.branches.parent) == 1
    assert sum(section.L for section in cell.dend) == pytest.approx(5000)
    assert cell.dend[0].x3d(0) == 5000.125


def test_every_reference_file(reference):
    for folder in ("files", "public"):
        for row in pd.read_csv(reference / folder / "expected.csv").itertuples():
            path = reference / folder / row.file
            if getattr(row, "outcome", "") == "refuse":
                with pytest.raises(InputError, match=row.must_mention):
                    read_morphology(path)
                continue
            morphology, said = told(read_morphology, path)
            expected = (row.apical_length_um, row.basal_length_um, row.dendritic_branch_points)
            assert totals(morphology.arbor) == pytest.approx(expected, abs=0.05), row.file
            assert said or "warning" not in row.what_it_is, row.file


def test_a_misnamed_file_is_known_by_its_contents(tmp_path):
    assert totals(read_morphology(write(tmp_path, swc(), "cell.asc")).arbor) == TOTALS


def test_a_radius_may_have_a_unit_of_its_own(tmp_path):
    rows = swc([(*row[:5], row[5] * 1000, row[6]) for row in ROWS], ",")
    arbor, _ = read(tmp_path, "id,type,x_um,y_um,z_um,radius_nm,parent\n" + rows)
    assert totals(arbor) == TOTALS and soma_area(arbor) == pytest.approx(64 * np.pi)
    with pytest.raises(InputError, match="radii in nm"):
        read(tmp_path, "id,type,x,y,z,radius_nm,parent\n" + rows)


def test_the_index_that_pandas_writes(tmp_path):
    text = pd.DataFrame(ROWS, columns=["id", "type", "x", "y", "z", "radius", "parent"]).to_csv()
    assert totals(read(tmp_path, text)[0]) == TOTALS


@pytest.mark.parametrize("top", ["# units: pixels", "id type x_px y_px z_px radius_px parent"])
def test_pixels_are_not_taken_for_microns_in_silence(tmp_path, top):
    assert "in pixels" in read(tmp_path, f"{top}\n{swc()}")[1]
    arbor, said = read(tmp_path, f"{top}\n{swc()}", scale=2)
    assert totals(arbor) == (130, 66, 2) and not said
