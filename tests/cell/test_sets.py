"""Every call that takes several cells takes them in the same ways, and names them alike."""

import pandas as pd
import pytest

import neurosculpt as ns
from neurosculpt.arbor._places import on_branches
from neurosculpt.cell._sets import members_of
from tests.support import random_cell

pytestmark = pytest.mark.filterwarnings("ignore::neurosculpt.InputWarning")


@pytest.fixture(scope="module")
def listed(tmp_path_factory):
    """Four cells whose files have one name, with tables of spines under unusual headers."""
    folder, rows = tmp_path_factory.mktemp("cells"), []
    for seed in range(4):
        cell, own = random_cell(seed), folder / str(seed)
        ns.add_spines(cell, 0.5, seed=seed)
        cell.save(own / "cell.swc")
        spines = cell.spines
        places = on_branches(cell.arbor, spines["branch"], spines["branch_position_um"])
        pd.DataFrame(places.xyz, columns=list(COLUMNS.values())).to_csv(own / "spines.csv")
        rows.append((str(own / "cell.swc"), str(own / "spines.csv"), "ab"[seed // 2]))
    return pd.DataFrame(rows, columns=["morphology", "spines", "group"])


COLUMNS = {"x": "Right", "y": "Up", "z": "Deep"}
NAMES = ["cell", "cell (2)", "cell (3)", "cell (4)"]


def test_a_list_a_dictionary_and_live_cells_give_the_same_comparison(listed):
    files = listed.groupby("group")["morphology"].agg(list).to_dict()
    live = {group: list(map(ns.load, own)) for group, own in files.items()}
    first, *others = (
        ns.compare(cells, measures=["length_um", "input_resistance"]).values
        for cells in (listed.drop(columns="spines"), files, live)
    )
    assert first["cell"].unique().tolist() == NAMES
    for other in others:
        pd.testing.assert_frame_equal(other, first)
    assert [cell.history for own in live.values() for cell in own] == [[]] * 4


def test_the_c_score_takes_the_columns_of_listed_spines(listed):
    result = ns.spine_clusters(listed, columns=COLUMNS, simulations=10, seed=1)
    counts = result.branches.groupby("cell", sort=False)["spines"].sum()
    assert counts.index.tolist() == NAMES
    assert counts.tolist() == [len(pd.read_csv(path)) for path in listed["spines"]]


def test_a_target_is_measured_on_hoc_files(tmp_path):
    for name, length in (("long", 80), ("short", 60)):
        (tmp_path / f"{name}.hoc").write_text(
            "create soma, dend\nsoma { pt3dadd(-5,0,0,10) pt3dadd(5,0,0,10) }\n"
            f"dend {{ pt3dadd(0,10,0,1) pt3dadd(0,{length},0,1) }}\nconnect dend(0), soma(0.5)\n"
        )
    target = ns.measure_target([tmp_path / "long.hoc"], [tmp_path / "short.hoc"])
    assert target.changes("means")["length_change"].tolist() == pytest.approx([0, -2 / 3])


def test_names_stay_distinct_when_one_looks_numbered():
    members = members_of(["a.swc", "a (2).swc", "x/a.swc"])
    assert [member.name for member in members] == ["a", "a (2)", "a (3)"]


@pytest.mark.parametrize(
    ("cells", "message"),
    [([], "No cells"), ({"a": [3]}, "int is not a cell"), (["a.swc", "b.swc"], "a names no group")],
)
def test_bad_sets(cells, message):
    with pytest.raises(ns.InputError, match=message):
        ns.compare(cells)
