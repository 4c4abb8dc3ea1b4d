"""Tables of synapses from connectomes, and synapses on the shaft."""

import re

import numpy as np
import pandas as pd
import pytest

import neurosculpt as ns
from neurosculpt.arbor._spine_shapes import on_shaft, spine_shapes
from neurosculpt.io.tables._words import truth_of
from tests.io.samples import ROWS, placed, swc, told, write

# Neighbouring ids that one float would stand for.
OWN, A, B = (864691135000000001 + step for step in range(3))
XYZ = np.array([[1, 15, 0], [1, 35, 0], [12.5, 1, 0], [1, 25, 0]])
VOXEL = (0.004, 0.004, 0.04)
VOXELS = np.round(XYZ / VOXEL).astype(int)
SIDES = {"pre": [A, B, A, OWN], "post": [OWN, OWN, OWN, B]}
KINDS = ["23P", "BC", "23P", "5P"]
CAVE = pd.DataFrame(
    {
        **{f"{side}_pt_root_id": ids for side, ids in SIDES.items()},
        "pre_pt_position": list(VOXELS + 9000),
        "ctr_pt_position": list(VOXELS),
        "cell_type_pre": KINDS,
        "tag": ["spine", "shaft", "spine", "spine"],
    }
)


def axes(form, values=VOXELS):
    return {form.format(axis): values[:, at] for at, axis in enumerate("xyz")}


UNPLACED = CAVE.drop(columns="ctr_pt_position")
NAVIS = pd.DataFrame({"connector_id": range(4), **axes("{}"), "partner_id": SIDES["pre"]})
TABLES = {
    "cave": CAVE,
    "cave as text": CAVE.to_csv(),
    "cave in capitals": CAVE.to_csv(sep=";").upper().encode("utf-16"),
    "cave's lists": CAVE.assign(ctr_pt_position=[str(list(row)) for row in VOXELS]).to_csv(),
    "cave's ids with points": re.sub(r"(\d{18})", r"\1.0", CAVE.to_csv()),
    "cave split": UNPLACED.assign(**axes("ctr_pt_position_{}")).to_csv(),
    "neuprint's connections": pd.DataFrame(
        {**{f"bodyId_{s}": ids for s, ids in SIDES.items()}, **axes("{}_pre", VOXELS + 9000)}
        | axes("{}_post")
    ).to_csv(),
    "navis": NAVIS.assign(type=["post"] * 3 + ["pre"]).to_csv(),
    "catmaid's codes": NAVIS.assign(type=[1, 1, 1, 0]),
    "prepost": NAVIS.assign(prepost=[1, 1, 1, 0]).to_csv(),
    "direction": NAVIS.assign(Direction=["Input"] * 3 + ["Output"]).to_csv(),
}


@pytest.mark.parametrize("name", TABLES)
def test_inputs_alone_are_kept_with_their_partners(tmp_path, name):
    spines, said = placed(tmp_path, TABLES[name], scale=VOXEL)
    assert spines.x.tolist() == pytest.approx([0.25, 0.75, 0.5])
    assert spines.partner.tolist() == [A, B, A] and "left out 1 output synapse" in said
    if name.startswith("cave"):
        assert spines.type.tolist() == ["unknown", "shaft", "unknown"] and "\n" not in said
        assert spines.kind.tolist() == KINDS[:3]
    else:
        assert set(spines.type) == {"unknown"} and "all count as spines" in said


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (CAVE.assign(post_pt_root_id=[OWN, A, B, 7]), "synapses of 4 cells"),
        (NAVIS.assign(type="post", bodyId=[1, 1, 2, 2]), "synapses of 2 cells"),
        (CAVE.assign(pre_pt_root_id=OWN, post_pt_root_id=[A, B, A, B]), "only output"),
        (UNPLACED.assign(ctr_pt_position=["[1 2 3]"] * 3 + ["[1 2]"]), "row 4: '1 2' in column"),
    ],
)
def test_refusals(tmp_path, table, words):
    with pytest.raises(ns.InputError, match=words):
        placed(tmp_path, table, scale=VOXEL)


@pytest.mark.parametrize("ids", [[float(A)] * 4, [A - 2, A + 998, A - 2, A + 1998]])
def test_ids_that_have_lost_digits_name_no_partner(tmp_path, ids):
    spines, said = placed(tmp_path, NAVIS.assign(partner_id=ids).to_csv(), scale=VOXEL)
    assert spines.partner.isna().all() and "lost their last digits" in said


def test_headers_and_labels_of_the_users_own(tmp_path):
    table = pd.DataFrame({"spot (nm)": ["1000; 15000; 0"], "type": "input", "Position Y": 99})
    spines = placed(tmp_path, table, columns={"xyz": "spot (nm)"})[0]
    assert spines.x.tolist() == [0.25]
    table = pd.DataFrame({**axes("{}2", XYZ), **axes("Position {}", XYZ + 2)})
    table["type"] = ["input", "other", "input", "other"]
    spines, said = placed(tmp_path, table, columns={axis: f"{axis}2" for axis in "xyz"})
    assert spines.x[0] == 0.25 and spines.type[0] == "input" and not said


# An axon that passes 3 µm from the basal dendrite.
CROSSED = swc([*ROWS, (20, 2, 14, -3, 0, 0.25, 12), (21, 2, 14, -3, 20, 0.25, 20)])


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        ("node\n9\n20\n3\n", 2),
        ("node,x,y,z\n9,20,1,0\n20,14,-1,0\n3,1,25,0\n", 2),
        ("node,x,y,z\n21,20,1,0\n13,14,-1,0\n3,1,25,0\n", 3),
        ("synapse_id,x,y,z\n1,20,1,0\n2,14,-2.7,0\n3,1,25,0\n4,0,3,3\n", 2),
        ("x,y,z\n20,1,0\n14,-2.7,0\n1,25,0\n", 3),
    ],
)
def test_rows_on_the_axon_or_the_soma_are_not_moved_to_a_dendrite(tmp_path, text, kept):
    spines, said = placed(tmp_path, text, cell=CROSSED)
    assert len(spines) == kept and ("on the axon" in said) == (kept < text.count("\n") - 1)


def test_a_shaft_synapse_is_an_input_but_no_spine(tmp_path):
    path = write(tmp_path, swc())
    cell = told(ns.load, path, CAVE.assign(head_diameter_um=0.5), spine_scale=VOXEL)[0]
    without = ns.load(path, pd.DataFrame(axes("{}", XYZ[[0, 2]])).assign(head_diameter_um=0.5))
    assert on_shaft(cell.spines).tolist() == [False, True, False]
    for area in ("representative", "measured"):
        shapes = spine_shapes(cell.spines, area)
        assert shapes.area[1] == shapes.volume[1] == 0 < shapes.area[0]
        pd.testing.assert_frame_equal(*(ns.morphometry(c, area=area) for c in (cell, without)))
    pd.testing.assert_frame_equal(ns.sholl(cell, 10), ns.sholl(without, 10))


def test_ids_stay_exact_beside_added_spines_and_in_a_saved_table(tmp_path):
    cell = told(ns.load, write(tmp_path, swc()), CAVE, spine_scale=VOXEL)[0]
    ns.add_spines(cell, 0.05, seed=1)
    cell.save(tmp_path / "new.swc", tmp_path / "new.csv")
    again, said = told(ns.load, tmp_path / "new.swc", tmp_path / "new.csv")
    for spines in (cell.spines, again.spines):
        for column in ("partner", "pre_pt_root_id"):
            mask = spines[column] == A
            assert mask.dtype == bool and np.flatnonzero(mask).tolist() == [0, 2]
        assert len(spines) > 3 and on_shaft(spines).sum() == 1 and not said


def test_words_for_true_and_false():
    assert {truth_of(each) for each in (True, np.True_, 1, 1.0, "1.0", " Yes", "WAHR")} == {True}
    assert {truth_of(each) for each in (False, 0, "0", "0,0", "no", "Faux")} == {False}
    assert {truth_of(each) for each in (None, np.nan, pd.NA, 2, "", "10", "maybe")} == {None}
