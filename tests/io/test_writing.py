from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import neurosculpt as ns
from neurosculpt.arbor._arbor import make_arbor
from neurosculpt.arbor._places import on_branches, on_sections
from neurosculpt.arbor._shells import cut_into_shells
from neurosculpt.io._output import write_csv
from neurosculpt.io.morphologies._morphology import read_morphology
from neurosculpt.io.morphologies._writing import write_morphology
from neurosculpt.io.morphologies.spines._spines import place_spines, saved_spines
from tests.io.samples import changed, read, soma_area, swc, told, totals, write
from tests.support import random_arbor


def awkward_arbor(seed):
    """Sections of any region and length, hung anywhere, with or without gaps and a soma."""
    rng = np.random.default_rng(seed)
    parent, attach, region, points = [], [], [], []
    somata = rng.integers(0, 3)
    for index in range(12):
        above = int(rng.integers(index)) if index else -1
        at = float(rng.choice([0, 1, 1, 0.5, rng.random()])) if index else 0.0
        first = np.append(rng.normal(0, 9, 3), rng.uniform(0.5, 3))
        if index and rng.random() < 0.7:
            rows = points[above]
            arc = np.append(0, np.linalg.norm(np.diff(rows[:, :3], axis=0), axis=1).cumsum())
            first = np.array([np.interp(at * arc[-1], arc, column) for column in rows.T])
        reach = 0 if index > somata and rng.random() < 0.15 else 12
        steps = rng.normal(0, 1, (rng.integers(1, 4), 4)) * [reach, reach, reach, 0]
        points.append(np.vstack([first, first + steps.cumsum(axis=0)]))
        kinds = ["basal", "apical"] + ["axon"] * int(index != somata)
        region.append("soma" if index < somata else rng.choice(kinds))
        parent.append(above)
        attach.append(at)
    return make_arbor([f"s{i}" for i in range(12)], parent, attach, region, points)


def measures(arbor):
    """Length in each radial and path shell by region, then area, volume and topology."""
    found = []
    for distance in ("radial", "path"):
        pieces = cut_into_shells(arbor, np.arange(0, 400, 7.3), distance)
        cell = 2 * pieces.shell + (arbor.edges.region[pieces.edge] == "apical")
        found += np.bincount(cell, pieces.stop - pieces.start, 120).tolist()
    branches = arbor.branches
    found += [arbor.edges.area.sum(), arbor.edges.volume.sum(), *arbor.centre]
    return found + sorted(branches.children) + sorted(branches.order)


def saved(arbor, path):
    told(write_morphology, arbor, path)
    return told(read_morphology, path)[0]


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_swc_holds_any_arbor_and_its_spines(tmp_path, seed):
    arbor = awkward_arbor(seed)
    again = saved(arbor, tmp_path / "cell.swc")
    assert measures(again.arbor) == pytest.approx(measures(arbor), abs=1e-8)

    rng = np.random.default_rng(seed)
    branch = rng.integers(len(arbor.branches.length), size=30)
    places = on_branches(arbor, branch, rng.choice([0, 0.3, 1], 30) * arbor.branches.length[branch])
    table = pd.DataFrame({"path_distance_um": places.path, "mark": range(30)})
    write_csv(saved_spines(places, table), tmp_path / "spines.csv")
    spines, said = told(place_spines, tmp_path / "spines.csv", again)
    back = on_sections(again.arbor, spines.section, spines.x)
    assert spines.mark.tolist() == list(range(30)) and not said
    assert back.xyz == pytest.approx(places.xyz) and back.path == pytest.approx(places.path)
    assert back.branch.tolist() == branch.tolist()


@given(st.integers(0, 10**6))
def test_h5_holds_any_arbor(tmp_path, seed):
    arbor = awkward_arbor(seed)
    again = saved(arbor, tmp_path / "cell.h5").arbor
    assert measures(again) == pytest.approx(measures(arbor), abs=2e-3, rel=1e-5)


@pytest.mark.parametrize("suffix", [".swc", ".ASC", ".h5"])
@pytest.mark.parametrize("seed", range(3))
def test_ordinary_cells_come_back_without_a_word(tmp_path, suffix, seed):
    arbor, path = random_arbor(seed, mid_section=True), tmp_path / f"cell{suffix}"
    assert told(write_morphology, arbor, path)[1] == ""
    again, said = told(read_morphology, path)
    assert measures(again.arbor) == pytest.approx(measures(arbor), abs=1e-3, rel=1e-5)
    assert soma_area(again.arbor) == pytest.approx(100 * np.pi, rel=1e-5) and not said


def test_a_soma_of_several_sections_keeps_its_area(tmp_path):
    rows = [
        [[0, 0, 0, 4], [6, 0, 0, 4]],
        [[6, 0, 0, 2], [9, 0, 0, 2]],
        [[9, 0, 0, 1], [30, 0, 0, 1]],
    ]
    arbor = make_arbor(
        "abc", [-1, 0, 1], [0, 1, 1], ["soma", "soma", "basal"], np.array(rows, float)
    )
    again = saved(arbor, tmp_path / "cell.swc").arbor
    assert soma_area(again) == pytest.approx(30 * np.pi) and again.centre[0] == 5.25


def test_what_asc_cannot_hold_is_told(tmp_path):
    path = tmp_path / "cell.asc"
    said = told(write_morphology, read(tmp_path, swc(changed(6, {12: 9})))[0], path)[1]
    assert "1 neurite that joined axon and dendrite" in said
    gap = "# neurosculpt no membrane to parent: 5\n" + swc()
    assert "10.00 µm between sections" in told(write_morphology, read(tmp_path, gap)[0], path)[1]
    before = path.read_bytes()
    with pytest.raises(ns.InputError, match="part apical and part basal"):
        write_morphology(read(tmp_path, swc(changed(1, {7: 3})))[0], path)
    assert path.read_bytes() == before


def test_sections_without_points(tmp_path):
    placed = np.array([[0.0, 0, 0, 2], [10, 0, 0, 2]])
    points = [placed, placed, placed * [1, np.nan, np.nan, 1]]

    def arbor(last):
        return make_arbor("abc", [-1, 0, 0], [0, 1, 1], ["soma", "basal", last], points)

    with pytest.raises(ns.InputError, match=r"needs 3-D points.*such as c"):
        write_morphology(arbor("basal"), tmp_path / "cell.swc")
    assert not list(tmp_path.iterdir())
    assert "1 axon section" in told(write_morphology, arbor("axon"), tmp_path / "cell.swc")[1]
    assert totals(read_morphology(tmp_path / "cell.swc").arbor) == (0, 10, 0)


def test_unknown_suffixes_and_inputs_are_refused(tmp_path):
    path = write(tmp_path, swc())
    arbor = read_morphology(path).arbor
    with pytest.raises(ns.InputError, match=r"end it in \.swc"):
        write_morphology(arbor, tmp_path / "cell.txt")
    with pytest.raises(ns.InputError, match="never replaced"):
        write_morphology(arbor, path, inputs=[path])


def test_a_pruned_cell_and_its_spines_come_back(tmp_path):
    cell = ns.example()
    told(ns.prune, cell, "ca3-stress", amount=0.3, seed=1)
    cell.save(tmp_path / "cell.swc", spines=tmp_path / "spines.csv")
    again, said = told(ns.load, tmp_path / "cell.swc", tmp_path / "spines.csv")
    assert not said
    pd.testing.assert_frame_equal(ns.sholl(again), ns.sholl(cell), atol=1e-3)
    kept = ["region", "path_distance_um", "branch_order", "branch", "type", "simulated"]
    pd.testing.assert_frame_equal(again.spines[kept], cell.spines[kept], atol=1e-3)
    # The user's own copy has the section names of the cell before it was saved.
    stale, said = told(ns.load, tmp_path / "cell.swc", cell.spines)
    pd.testing.assert_frame_equal(stale.spines[kept], cell.spines[kept], atol=1e-3)
    assert "their branch positions or coordinates were used" in said


def test_a_cell_without_spines_saves_a_table_that_loads(tmp_path):
    cell = ns.load(write(tmp_path, swc()))
    cell.save(tmp_path / "out.swc", spines=tmp_path / "spines.csv")
    assert ns.load(tmp_path / "out.swc", tmp_path / "spines.csv").spines.empty


@pytest.mark.parametrize("suffix", [".swc", ".asc", ".h5"])
def test_a_soma_and_an_axon_that_have_only_lengths_and_diameters(tmp_path, monkeypatch, suffix):
    def cylinders(length, *diams):
        along = np.repeat(np.linspace(0, length, len(diams) + 1), 2)[1:-1]
        return np.column_stack([along, along * np.nan, along * np.nan, np.repeat(diams, 2)])

    dendrite = np.array([[3.0, 9, 1, 2], [3, 49, 1, 1]])
    axon = [cylinders(10, 4, 3, 1), *(cylinders(1 + 99 * (i % 2), 1 + i % 2, 1) for i in range(11))]
    parent, region = [-1, 0, 0, *range(2, 13)], ["soma", "basal"] + ["axon"] * 12
    points = [cylinders(20, 10, 10), dendrite, *axon]
    arbor = make_arbor(list("abcdefghijklmn"), parent, [0, 0.5, 0.5] + [1] * 11, region, points)
    with monkeypatch.context() as patch:
        patch.setattr(type(arbor), "centre", np.array([3.0, 2, 1]))
        assert "12 axon sections" in told(write_morphology, arbor, tmp_path / f"a{suffix}")[1]
    again = read_morphology(tmp_path / f"a{suffix}").arbor
    assert soma_area(again) == pytest.approx(200 * np.pi, rel=1e-5)
    assert again.centre == pytest.approx([3, 2, 1], abs=1e-5) and totals(again) == (0, 40, 0)
    edges = replace(again, region=np.where(again.region == "axon", "basal", "soma")).edges
    assert edges.length.sum() == pytest.approx(516)
    assert edges.area.sum() == pytest.approx(np.pi * (80 / 3 + 6 + 5 * 150), rel=1e-5)
