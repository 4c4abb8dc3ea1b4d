import numpy as np
import pytest

from neurosculpt import InputError
from neurosculpt.io.morphologies._morphology import read_morphology
from neurosculpt.io.morphologies._writing import write_morphology
from neurosculpt.io.morphologies.formats import _brackets
from tests.io.samples import ASC, SOMA, TOTALS, TREES, read, soma_area, told, totals, write

MARKER = '(FilledCircle (Color RGB (1, 2, 3)) (Name "a ) ; b") (1 2 3 0.5) (4 5 6))\n'
SPELLINGS = {
    "plain": ASC,
    "utf-16 and cr": ASC.replace("\n", "\r").encode("utf-16"),
    "lower case": ASC.lower(),
    "markers": MARKER + ASC.replace("(0 25 0 2)", "(0 25 0 2)" + MARKER).replace("|", MARKER + "|"),
    "marker before a daughter": ASC.replace("(6 53 0 1)", MARKER + "(6 53 0 1)"),
    "outline": ASC + '("Pia" (Closed) (0 90 0 1) (9 90 0 1) (9 99 0 1))',
    "text": ASC + '( (Color Red) (Font "Arial" 12) (1 2 3 1) "layer 5")',
    "sections": '(Sections S1 "a.DAT" 3 100 0\n S2 "b" 103 100 0)\n' + ASC.replace(" 2)", " 2 S1)"),
    "properties": ASC.replace("(Apical)", '(Apical) (GUID "9C") (Set "a b") (Resolution 0.07)'),
    "thumbnail": "(Thumbnail 64 64 0x00ff 0xffff)\n" + ASC,
    "endings": ASC.replace("Normal", "Incomplete " + MARKER),
    "soma merely named": ASC.replace("(CellBody)", "(Closed)").replace("CellBody", "Soma 1"),
    "soma merely tagged": ASC.replace('"CellBody"', '"Contour 4"'),
    "soma last": TREES + SOMA,
    "commas": ASC.replace("(0 25 0 2)", "(0, 25, 0, 2),"),
    "decimal commas": ASC.replace(".", ","),
    "empty daughter": ASC.replace("(32 5 0 1) |", "Normal | (32 5 0 1) | |"),
    "fork point repeated": ASC.replace("(6 53 0 1)", "(0 45 0 1) (6 53 0 1)"),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_spellings_give_the_same_cell_without_a_word(tmp_path, name):
    clean = read(tmp_path, ASC, "cell.asc")[0]
    arbor, said = read(tmp_path, SPELLINGS[name], "cell.txt")
    assert (totals(arbor), said) == (TOTALS, "")
    assert np.array_equal(arbor.xyz, clean.xyz) and np.array_equal(arbor.diam, clean.diam)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (ASC.replace("(Dendrite)", ""), "1 tree of no type"),
        (TREES, "3 trees were joined"),
        (ASC + '("CellBody" (90 0 0 1) (95 0 0 1) (95 5 0 1))', "left out 1 soma outline"),
        (ASC + "((Axon) (200 0 0 1) (210 0 0 1))", "1 tree that began far"),
        (ASC.replace("(0 25 0 2)", "(0 25 0)"), "1 point had no radius"),
    ],
)
def test_assumptions_are_told(tmp_path, text, words):
    arbor, said = read(tmp_path, text, "cell.asc")
    assert totals(arbor) == TOTALS and words in said


def test_a_soma_of_one_point_is_a_sphere(tmp_path):
    arbor = read(tmp_path, "((CellBody) (0 0 0 8))" + TREES, "cell.asc")[0]
    assert soma_area(arbor) == pytest.approx(64 * np.pi)


@pytest.mark.parametrize("scale", [1, 2])
def test_spines_stand_on_the_point_before_them(tmp_path, scale):
    text = ASC.replace("(0 25 0 2)", '(0 25 0 2) <(9 26 0 0.5)> <(Class 2 "Mushroom") (1 25 0 1)>')
    text = text.replace("(20 0 0 1.5)", "(20 0 0 1.5) <(22 1 0 0.25)>")
    text = text.replace("(0 -25 0 1)", "(0 -25 0 1) <(1 -25 0 1)>")
    morphology, said = told(read_morphology, write(tmp_path, text, "cell.asc"), scale=scale)
    spines = morphology.spines
    assert [morphology.arbor.names[i] for i in spines.section] == ["apic[0]", "apic[0]", "dend[0]"]
    assert spines.x.tolist() == [0.5, 0.5, 1]
    assert spines.type.tolist() == ["unknown", "mushroom", "unknown"]
    assert (spines.head_diameter_um / scale).tolist() == [0.5, 1, 0.25]
    assert (spines.x_um / scale).tolist() == [9, 1, 22]
    assert "left out 1 spine on the axon" in said


BROKEN = {
    "line 16: end of file": ASC[: ASC.index("    (6 53 0 1)")],
    r"line 34: '\)' closes no bracket": ASC + ")",
    "line 14: .* is not x, y, z": ASC.replace("(0 25 0 2)", "(0 2S 0 2)"),
    "line 14: 'nan' is not a number": ASC.replace("(0 25 0 2)", "(nan 25 0 2)"),
    "line 11: .* stray '0'": ASC.replace("(0 25 0 2)", "0 25 0 2"),
    "line 28: a point follows": ASC.replace("(23 -4 0 1) )", "(23 -4 0 1) ) (1 1 1 1)"),
    "quotation mark": ASC + '("Pia)',
    "empty of trees": "(ImageCoords)\n" + MARKER,
}


@pytest.mark.parametrize("words", BROKEN)
def test_broken_files_are_refused_with_the_cause(tmp_path, words):
    with pytest.raises(InputError, match=f"cell.asc.*{words}"):
        read(tmp_path, BROKEN[words], "cell.asc")


def test_the_limit_on_words(tmp_path, monkeypatch):
    monkeypatch.setattr(_brackets, "MAX_WORDS", 5)
    with pytest.raises(InputError, match="over the limit of 5 words"):
        read(tmp_path, ASC)


def test_a_tree_of_any_depth(tmp_path):
    forks = 3000
    comb = "".join(f"({i} 0 0 1) ( ({i} 2 0 {1 + i % 5}) |" for i in range(forks))
    text = f"{SOMA}((Dendrite) (-1 0 0 1) {comb} ({forks} 0 0 1) {')' * forks})"
    arbor, said = read(tmp_path, text, "cell.asc")
    assert (totals(arbor), said) == ((0, 3 * forks + 1, forks), "")
    assert arbor.branches.order.max() == forks + 1


def test_h5_is_known_by_its_contents_and_refused_when_damaged(tmp_path, capfd):
    write_morphology(read(tmp_path, ASC, "cell.asc")[0], tmp_path / "cell.h5")
    data = (tmp_path / "cell.h5").read_bytes()
    assert totals(read(tmp_path, data, "cell.hdf5")[0]) == TOTALS
    for damaged in (data[: len(data) // 2], b"plain text"):
        with pytest.raises(InputError, match=r"bad\.h5 is not a readable H5"):
            read(tmp_path, damaged, "bad.h5")
    assert capfd.readouterr() == ("", "")


def test_real_files(reference):
    assert len(read_morphology(reference / "files/asc_spines.asc").spines) == 4
    asc, said = told(read_morphology, reference / "public/bio_neuron-001.asc")
    h5 = read_morphology(reference / "public/bio_neuron-001.h5")
    assert "21 spines on the axon" in said
    assert asc.arbor.edges.area.sum() == pytest.approx(h5.arbor.edges.area.sum(), rel=1e-5)
    assert soma_area(asc.arbor) == pytest.approx(soma_area(h5.arbor), rel=1e-5)
