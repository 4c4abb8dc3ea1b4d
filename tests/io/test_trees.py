"""The right tree: pieces on their parents, one cell of several, and stacks of outlines."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from neurosculpt import InputError
from neurosculpt.io.morphologies._morphology import read_morphology
from tests.io.samples import (
    ASC,
    ROWS,
    SOMA,
    TOTALS,
    TREES,
    changed,
    read,
    soma_area,
    swc,
    told,
    totals,
    write,
)


def in_pieces(cut):
    """The sample, in which each of these points hangs from a loose copy of its parent."""
    copies = [(100 + point, *ROWS[ROWS[point - 1][6] - 1][1:6], -1) for point in cut]
    return changed(6, {point: 100 + point for point in cut}) + copies


@given(st.sets(st.integers(2, 13), min_size=1), st.sampled_from([4, 100]))
def test_pieces_join_their_parents_whatever_the_size_of_the_soma(tmp_path, cut, radius):
    rows = [(*row[:5], radius, row[6]) if row[1] == 1 else row for row in in_pieces(cut)]
    arbor = read(tmp_path, swc(rows))[0]
    assert totals(arbor) == TOTALS and (arbor.branches.parent < 0).sum() == 2
    assert arbor.branches.path.max() == 40


def test_many_pieces_at_one_fork(tmp_path):
    pieces = [
        row
        for i in range(20, 80, 2)
        for row in ((i, 4, 0, 45, 0, 1, -1), (i + 1, 4, 0, 45, i, 1, i))
    ]
    arbor = read(tmp_path, swc(ROWS + pieces))[0]
    assert totals(arbor)[2] == 2 and arbor.branches.children.max() == 32


@pytest.mark.parametrize("radius", [4, 100])
def test_pieces_that_start_between_two_points(tmp_path, radius):
    pieces = [(20, 4, 0, 17, 0, 1, -1), (21, 4, 0, 17, 7, 1, 20)]
    pieces += [(22, 4, 0, 11, 0, 1, -1), (23, 4, 0, 11, 9, 1, 22)]
    arbor, said = read(tmp_path, swc(changed(5, {1: radius}) + pieces))
    assert totals(arbor) == (81, 33, 4) and "joined to other neurite 2 trees" in said
    assert sorted(set(arbor.branches.path)) == pytest.approx([0, 6, 12, 15, 40])


def test_stems_that_start_together_stay_stems(tmp_path):
    stem = [(20, 3, 5, 0, 0, 1, -1), (21, 3, 5, 0, 0.5, 1, 20), (22, 3, 5, 0, 9, 1, 21)]
    assert totals(read(tmp_path, swc(changed(6, {8: -1}) + stem))[0]) == (65, 42, 2)
    assert totals(read(tmp_path, ASC + "((Dendrite) (5 0 0 1) (5 0 9 1))")[0]) == (65, 42, 2)


def test_a_piece_in_an_asc_file(tmp_path):
    arbor, said = read(tmp_path, ASC + "((Apical) (0 25 0 1) (0 25 9 1))")
    assert totals(arbor) == (74, 33, 3) and "joined to other neurite 1 tree" in said


def asc_cell(x, z=0):
    outline = "".join(f"({x + a} {b} {z} 0.1)" for a, b in [(4, 0), (0, 4), (-4, 0), (0, -4)])
    tree = f"({x} -5 {z} 1) <({x} -5 {z + 1} 1)> ({x} -45 {z} 1)"
    return f'("CellBody" (CellBody) {outline})\n((Dendrite) {tree})\n'


@pytest.mark.parametrize("place", [(-200, 0), (-14, 0), (-8.5, 0), (0, 60)])
def test_the_first_of_two_cells_alone_is_loaded(tmp_path, place):
    first = ASC.replace("(0 25 0 2)", "(0 25 0 2) <(1 25 0 1)>")
    cell, said = told(read_morphology, write(tmp_path, first + asc_cell(*place)))
    assert totals(cell.arbor) == TOTALS and cell.spines.y_um.tolist() == [25]
    assert soma_area(cell.arbor) == soma_area(read(tmp_path, ASC)[0])
    assert "holds 2 cells" in said and "1 tree with 40.0 µm" in said and "\n" not in said
    assert totals(read(tmp_path, asc_cell(*place) + first)[0]) == (0, 40, 0)


def test_a_neighbours_outline_takes_no_trees(tmp_path):
    outline = asc_cell(90).partition("\n")[0]
    arbor, said = read(tmp_path, outline + ASC + "((Axon) (95 0 0 1) (99 0 0 1))")
    assert totals(arbor) == TOTALS and (arbor.region == "axon").sum() == 2
    assert "left out 1 soma outline" in said


@pytest.mark.parametrize("x", [-18, -150])
@pytest.mark.parametrize("stem_parent", [20, -1])
def test_a_second_cell_in_swc_is_not_grafted_on(tmp_path, x, stem_parent):
    other = [(20, 1, x, 0, 0, 5, -1), (21, 3, x, 6, 0, 1, 20), (22, 3, -9, 9, 0, 1, 21)]
    other += [(23, 3, x - 6, 0, 0, 1, stem_parent), (24, 3, x - 30, 0, 0, 1, 23)]
    arbor, said = read(tmp_path, swc(ROWS + other))
    assert totals(arbor) == TOTALS and soma_area(arbor) == pytest.approx(64 * np.pi)
    assert "holds 2 cells" in said and "\n" not in said


ON_STUB = changed(6, {8: 12}, changed(1, dict.fromkeys(range(8, 12), 31)))
OFF_STUB = (65, round(33 + 50**0.5, 4), 2)


def test_types_named_in_a_comment(tmp_path):
    names = "# DOMAIN_NAMES 1:soma 2:axon 31:basal 41:trunk 42:tuft 11:perisomatic\n"
    rows = changed(1, {2: 41, 3: 41, 4: 41, 5: 42, 6: 42, 7: 42}, ON_STUB)
    arbor, said = read(tmp_path, names + swc(rows))
    assert (totals(arbor), said) == (OFF_STUB, "")
    assert totals(read(tmp_path, names + swc(rows), types={42: "basal"})[0])[0] == 40


def test_custom_types_on_the_axon(tmp_path):
    arbor, said = read(tmp_path, swc(ON_STUB))
    assert totals(arbor) == OFF_STUB and "4 points of type 31 counted as basal" in said
    myelin = [(20, 7, 0, -35, 0, 1, 13), (21, 8, 0, -45, 0, 1, 20), (22, 7, 9, -35, 0, 1, 20)]
    arbor, said = read(tmp_path, swc(ROWS + myelin))
    assert totals(arbor) == TOTALS and "took the type of the axon" in said


def ring(radius, z, start=0.0, stop=1.0, tilt=0.0):
    angles = 2 * np.pi * np.linspace(start, stop, 16, endpoint=False)
    places = [(radius * np.cos(a), 1.2 * radius * np.sin(a)) for a in angles]
    return "".join(f"({x:.3f} {y:.3f} {z + tilt * x:.3f} 0.1)\n" for x, y in places)


@pytest.mark.parametrize("tilt", [0, 0.02])
def test_outlines_in_one_block_are_a_stack(tmp_path, tilt):
    rings = [ring(radius, z, tilt=tilt) for radius, z in ((3, -4), (6, -2), (7, 0), (4, 3))]
    apart = read(tmp_path, "".join(f"((CellBody) {each})" for each in rings) + TREES)[0]
    arbor, said = read(tmp_path, f"((CellBody) {''.join(rings)})" + TREES)
    assert soma_area(arbor) == pytest.approx(soma_area(apart)) and not said


def test_one_outline_at_several_depths_is_no_stack(tmp_path):
    arcs = "".join(
        ring(6, z, start, start + 0.25) for z, start in ((0, 0), (1, 0.25), (1.1, 0.5), (0.1, 0.75))
    )
    flat = read(tmp_path, f"((CellBody) {ring(6, 0)})" + TREES)[0]
    arbor = read(tmp_path, f"((CellBody) {arcs})" + TREES)[0]
    assert soma_area(arbor) == pytest.approx(soma_area(flat), rel=0.05)


def test_an_outline_alone_is_refused(tmp_path):
    with pytest.raises(InputError, match="a soma outline but no tree"):
        read(tmp_path, SOMA, "cell.asc")


def test_markers_that_are_named_as_spines(tmp_path):
    def marker(name, *points):
        return f'(Dot (Color Red) (Name "{name}") {" ".join(f"({p} 0.3)" for p in points)})'

    inside = marker("Thin spine", "1 15 0", "1 35 0") + marker("Bouton", "1 9 0")
    text = ASC.replace("(0 25 0 2)", "(0 25 0 2)" + inside)
    text = text.replace("(0 -25 0 1)", "(0 -25 0 1)" + marker("Spines", "4 -4 0"))
    text += marker("Mushroom", "12.5 1 0") + marker("no spine", "9 1 0") + marker("SPINE", "0 99 0")
    cell, said = told(read_morphology, write(tmp_path, text))
    assert cell.spines.type.tolist() == ["thin", "thin", "mushroom"]
    assert cell.spines.x.tolist() == [0.25, 0.75, 0.5]
    for words in ("4 markers named 'Thin spine', ", "1 spine on the axon", "1 spine of 4"):
        assert words in said
