import textwrap

import numpy as np
import pandas as pd
import pytest
from neuron import h

import neurosculpt as ns
from neurosculpt import _shipped_files
from neurosculpt.cell.building._passive import estimated_segments
from neurosculpt.cell.live._forms import Passive
from tests.cell.models import describe
from tests.support import command, random_cell

GEOMETRY = """
    create soma, dend[2], apical_trunk, spine_head
    connect apical_trunk(0), soma(0.5)
    connect dend[0](0), soma(0)
    connect dend[1](1), dend[0](0.5)
    connect spine_head(0), apical_trunk(0.25)
    soma { pt3dadd(-5, 0, 0, 10)  pt3dadd(5, 0, 0, 10) }
    proc points() { for i = 1, fscan() pt3dadd(fscan(), fscan(), fscan(), fscan()) }
    apical_trunk points()
    2
    0 5 0 2
    0 105 0 1
    dend[0] { L = 60  diam = 1 }
    dend[1] { L = 25  diam = 0.5 }
    spine_head { L = 1  diam = 0.5 }
"""


def write(path, text):
    path.write_text(textwrap.dedent(text))
    return path


@pytest.fixture
def swc(tmp_path):
    rows = ["1 1 0 0 0 5 -1", "2 4 0 5 0 1 1", "3 4 0 305 0 1 2", "4 3 5 0 0 1 1", "5 3 55 0 0 1 4"]
    return write(tmp_path / "zelle ü.swc", "\n".join([*rows, "6 2 0 -5 0 1 1", "7 2 0 -9 0 1 6"]))


def test_sections_have_neurons_names_and_the_membrane_asked_for(swc):
    cell = ns.load(swc, rm=10_000, ra=100, cm=2, e_leak=-70)
    names = [each[0].name() for each in (cell.soma, cell.apic, cell.dend, cell.axon)]
    assert names == [f"zelle _.{kind}[0]" for kind in ("soma", "apic", "dend", "axon")]
    trunk = cell.section("apic[0]")
    assert (trunk.g_pas, trunk.Ra, trunk.cm, trunk.e_pas) == (1e-4, 100, 2, -70)
    assert cell.soma[0](0.5).area() == pytest.approx(4 * np.pi * 25)
    h.load_file("stdlib.hoc")
    assert 0.9 < 10 * trunk.L / h.lambda_f(1000, sec=trunk) / trunk.nseg <= 1.05
    assert repr(cell) == "<Cell zelle ü: 300 µm apical, 50 µm basal, 0 spines>"


@pytest.mark.parametrize("option", ["rm", "ra", "cm", "scale"])
def test_a_membrane_that_cannot_be_is_refused(swc, option):
    with pytest.raises(ns.InputError, match=f"{option}=0 is not positive"):
        ns.load(swc, **{option: 0})


def test_spines_keep_their_ids_and_places_and_the_users_columns(swc):
    table = pd.DataFrame({"x": 1.0, "y": [255, 35, 105], "z": 0.0, "region": list("abc")})
    cell = ns.load(swc, table)
    ns.prune(cell, "uniform", amount=0.5, region="apical", seed=1)
    ns.add_spines(cell, 0.02, region="basal", seed=1)
    spines = cell.spines
    assert spines["spine_id"].tolist() == [1, 2, 3]
    assert spines["path_distance_um"][:2].tolist() == pytest.approx([30, 100])
    assert spines["x"][:2].tolist() == pytest.approx([0.2, 2 / 3])
    assert spines["source_region"][:2].tolist() == ["b", "c"]
    assert spines["simulated"].tolist() == [False, False, True]


def test_a_saved_cell_is_its_anatomy_with_its_spines(tmp_path):
    cell = random_cell(7, mid_section=True)
    ns.add_spines(cell, 0.2, seed=1)
    ns.prune(cell, "uniform", amount=0.2, seed=1)
    ns.correct_for_spines(cell)
    cell.save(tmp_path / "cell.swc", tmp_path / "spines.csv")
    again = ns.load(tmp_path / "cell.swc", tmp_path / "spines.csv")
    pd.testing.assert_frame_equal(ns.sholl(again, 20), ns.sholl(cell, 20), atol=1e-3)
    with pytest.raises(ns.InputError, match="never replaced"):
        again.save(tmp_path / "other.swc", tmp_path / "spines.csv")
    assert not (tmp_path / "other.swc").exists()


def test_hoc_geometry_is_read_without_touching_the_callers_sections(tmp_path):
    h("create apical_trunk")
    try:
        ours = describe(h.apical_trunk)
        cell = ns.load(write(tmp_path / "cell.hoc", GEOMETRY))
        assert describe(h.apical_trunk) == ours
    finally:
        h.delete_section(sec=h.apical_trunk)
    assert ns.morphometry(cell)["length_um"].tolist() == pytest.approx([100, 85])
    assert cell.section("dend[1]").orientation() == 1
    assert cell.section("dend[1]").parentseg() == cell.section("dend[0]")(0.5)
    assert cell.spines["path_distance_um"].tolist() == [25]


def test_a_file_that_only_defines_a_template_gives_one_instance():
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(__file__.rpartition("test_load")[0])
        cell = ns.load("active_model.hoc")
    assert [len(each) for each in (cell.soma, cell.axon, cell.apic, cell.dend)] == [1, 1, 7, 6]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("create soma\nsoma {L = = 3}\n", r"syntax error.*line 2"),
        ("x = 1\n", "creates no sections"),
        ("quit()\n", "quit or crashed"),
    ],
)
def test_broken_hoc_is_refused_with_the_cause(tmp_path, text, words):
    with pytest.raises(ns.InputError, match=words):
        ns.load(write(tmp_path / "cell.nrn", text))


def test_hoc_that_never_ends_is_stopped(tmp_path, monkeypatch):
    monkeypatch.setenv("NEUROSCULPT_HOC_TIMEOUT", "1")
    with pytest.raises(ns.InputError, match="still running after 1 s"):
        ns.load(write(tmp_path / "cell.hoc", "while (1) {}\n"))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["missing.swc"], "missing.swc"),
        (["CELL", "--frequencies", "0,-5"], "frequency=-5"),
        (["CELL", "--frequencies", "low"], "list of numbers"),
        (["CELL", "--correction", "geometry"], "no spines"),
        (["CELL", "--correction", "twice"], "'twice'"),
        (["CELL", "-o", "CELL"], "give NAME.csv"),
    ],
)
def test_the_measure_command_refuses_in_one_line(swc, arguments, words):
    status, out, err = command("measure", *(swc if each == "CELL" else each for each in arguments))
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert words in err


def test_imaris_hoc_has_no_soma_and_its_name_is_only_a_name(tmp_path):
    write(tmp_path / "sections.hoc", "create filament_7[3]\n")
    text = """
        xopen("sections.hoc")
        filament_7[0] { pt3dadd(0, 0, 0, 1, 0)  pt3dadd(30, 0, 0, 0.5, 0) }
        filament_7[1] { pt3dadd(0, 0, 0, 3, 0)  pt3dadd(0, 0, 4, 2, 0) }
        filament_7[2] { pt3dadd(0, 0, 4, 2, 0)  pt3dadd(0, 20, 4, 1, 0) }
        connect filament_7[1](0.0), filament_7[0](0.0)
        connect filament_7[2](0.0), filament_7[1](1.0)
    """
    with pytest.warns(ns.InputWarning) as said:
        cell = ns.load(
            write(tmp_path / "célula $(HOME).hoc", text), scale=(1, 1, 2), radius_scale=2
        )
    row = ns.morphometry(cell).iloc[0]
    assert (row.length_um, row.stems, cell.soma, cell.arbor.diam.max()) == (58, 2, [], 6)
    assert "has no soma" in str(said[0].message)


def test_hoc_finds_the_interface_in_a_folder_with_spaces(tmp_path, monkeypatch):
    (folder := tmp_path / "My Project").mkdir()
    write(folder / "found_in_spaces.hoc", "found_in_spaces = 19\n")
    monkeypatch.setattr(_shipped_files, "shipped", lambda _: folder)
    monkeypatch.setenv("HOC_LIBRARY_PATH", str(tmp_path))
    _shipped_files.offer_to_hoc()
    assert h.load_file("found_in_spaces.hoc") and h.found_in_spaces == 19


def test_too_many_segments_are_refused_before_any_is_made(tmp_path):
    rows = [f"{i} 3 5 {i} 0 0.25 1\n{i + 1} 3 90000 {i} 0 0.2 {i}" for i in range(2, 400, 2)]
    before = set(h.allsec())
    with pytest.raises(ns.InputError, match="over the limit of 2,000,000") as refusal:
        ns.load(write(tmp_path / "long.swc", "\n".join(["1 1 0 0 0 5 -1", *rows, ""])))
    assert set(h.allsec()) <= before and "scale=" in str(refusal.value)


def test_the_limit_counts_the_segments_that_a_cell_gets(swc):
    cell = ns.load(swc, ra=90_000, cm=2)
    made = sum(section.nseg for section in cell.all)
    assert made > 1000
    assert abs(estimated_segments(cell.arbor, Passive(ra=90_000, cm=2)) - made) <= len(cell.all)
