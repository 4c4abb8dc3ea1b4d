import numpy as np
import pandas as pd
import pytest

from neurosculpt import InputError
from neurosculpt.io.morphologies._morphology import read_morphology
from neurosculpt.io.morphologies.spines._spines import place_spines
from neurosculpt.io.morphologies.tracing._contents import Morphology
from tests.io.samples import changed, swc, told, totals, write

XYZ = np.array([[1, 15, 0], [6, 54, 5], [12.5, 0, 1]])
NEURONSTUDIO = """\
 ID AUTO X Y Z HEAD-DIAMETER NECK-DIAMETER MAX-DTS TYPE SWC-NODE-ID ATTACH-X ATTACH-Y ATTACH-Z
 0 N/A 9 22 0 0.5 N/A 2 stubby 999 0 15 0
 1 N/A 6 54 5 0.4 -1.#IND00 1 thin 999 6 53 5
 ID AUTO X Y Z HEAD-DIAMETER NECK-DIAMETER MAX-DTS TYPE SWC-NODE-ID ATTACH-X ATTACH-Y ATTACH-Z
 2 N/A 14 0 1 0.6 0.1 1 N/A 999 12.5 0 0
"""


@pytest.fixture
def place(tmp_path):
    morphology = read_morphology(write(tmp_path, swc()))

    def placed(source, **options):
        source = write(tmp_path, source, "spines.csv") if isinstance(source, str) else source
        return told(place_spines, source, morphology, **options)

    return placed


def frame(xyz, columns="xyz"):
    return pd.DataFrame(xyz, columns=list(columns))


@pytest.mark.parametrize(
    ("source", "options"),
    [
        (frame(XYZ), {}),
        (frame(XYZ, ["Position X [µm]", "Position Y [µm]", "Position Z [µm]"]), {}),
        (frame(XYZ, "abc"), {"columns": {"x": "a", "y": "b", "z": "c"}}),
        (frame(XYZ / [0.1, 0.1, 0.5]), {"scale": (0.1, 0.1, 0.5)}),
        (frame(XYZ * 1000, ["x_nm", "y_nm", "z_nm"]), {}),
        (frame(XYZ * 1000, ["x_nm", "y_nm", "z_nm"]), {"scale": 0.001}),
        (frame(XYZ).assign(section=[7, 7, 8], branch=[0, 0, 1], position=11), {}),
        (NEURONSTUDIO, {}),
        ("section,x\napic[0],0.25\ncell.apic[1],1\nDend,0.5\n", {}),
        ("sec,loc\napic_0,0.25\napic1,1\nModel[0].dend[0],0.5\n", {}),
        ("section,position_um\napic[0],10\napic[1],15\ndend[0],7.5\n", {}),
        ("branch,position\n0,10\n1.0,15\n3,7.5\n", {}),
        ("node_id,node_offset\n3,0.5\n6,-1\n9,0.5\n", {}),
        ("section,x,x_um,y_um,z_um\napic[0],0.25,1,17,0\nold,0,6,54,5\ndend[0],0.5,,,\n", {}),
    ],
)
def test_every_way_of_saying_where(place, source, options):
    spines = place(source, **options)[0]
    assert spines.section.tolist() == [1, 2, 4]
    assert spines.x.tolist() == pytest.approx([0.25, 1, 0.5])


def test_neuronstudio_columns(place):
    spines, said = place(NEURONSTUDIO)
    assert spines.type.tolist() == ["stubby", "thin", "unknown"] and not said
    assert spines.neck_diameter_um.tolist() == pytest.approx([np.nan, np.nan, 0.1], nan_ok=True)
    assert spines[["x_um", "head_diameter_um", "length_um"]].iloc[0].tolist() == [9, 0.5, 2]
    assert spines["SWC-NODE-ID"].tolist() == [999] * 3 and not spines.attrs


def test_the_users_columns_stay_with_their_rows(place):
    table = frame([[90, 0, 0], *XYZ, [1, np.nan, 0]]).assign(Dendrite=list("abcde"), on=True)
    spines, said = place(table)
    assert spines.Dendrite.tolist() == ["b", "c", "d"] and spines.on.dtype == bool
    assert "1 spine of 5 over 5 µm from any dendrite (up to 58.2 µm)" in said
    assert "1 spine of 5 without a whole position; the first is the spine table, row 5" in said
    assert len(place(table, max_distance=60)[0]) == 4


def test_types(place):
    def types(*written):
        return place(frame(XYZ).assign(Class=written))[0].type.tolist()

    assert types(" Mushroom spine", "Filopodia", None) == ["mushroom", "filopodium", "unknown"]
    assert types("S", "M", "t") == ["stubby", "mushroom", "thin"]
    assert types("S", "M", "L") == ["s", "m", "l"]
    assert types(1.0, 2.0, np.nan) == ["1", "2", "unknown"]


def test_dimensions_follow_the_scale_unless_they_state_a_unit(place):
    table = frame(XYZ * 10).assign(head_diameter=5.0, neck_length_um=1.0, area=100.0)
    row = place(table, scale=0.1)[0].iloc[0]
    assert [row.head_diameter_um, row.neck_length_um, row.area_um2] == pytest.approx([0.5, 1, 1])


def test_a_flat_cell_needs_no_z(tmp_path):
    flat = read_morphology(write(tmp_path, swc(changed(4, {6: 0}))))
    assert place_spines(frame(XYZ[:1, :2], "xy"), flat).x.tolist() == [0.25]
    with pytest.raises(InputError, match="not read from SWC"):
        place_spines(pd.DataFrame({"node": [3]}), Morphology(flat.arbor))


@pytest.mark.parametrize(
    ("source", "options", "words"),
    [
        (frame([[0, 25, 30], [0, 25, 40], [0, 25, 0]]), {}, r"distance of 30\.0 µm.*spine_scale="),
        (frame(XYZ * 1000), {}, "does not fit"),
        (frame(np.vstack([XYZ, XYZ + 1]) / 1000), {"max_distance": 9}, "does not fit"),
        ("section,x\ndend[12],0.5\nsoma,0.5\n", {}, r"line 2 \(section dend\[12\]\)"),
        ("branch,position\n0,140\n", {}, r"100\.0 µm"),
        ("node\n77\n", {}, r"\(node 77\)"),
        ("section,x\ndend[0],12\n", {}, "line 2: x is 12.*from 0 to 1"),
        ("x,y\n1,15\n", {}, "no z"),
        ("a,b\n1,2\n", {}, "does not say where.*headers are: a, b"),
        ("x,y,z\n1,,\n", {}, "lack a part"),
        ("x,y,z\n", {}, "empty but for"),
        (frame(XYZ), {"scale": (1, 2)}, "three for x, y and z"),
        (frame(XYZ), {"scale": -1}, "not positive"),
    ],
)
def test_refusals(place, source, options, words):
    with pytest.raises(InputError, match=words):
        place(source, **options)


def test_real_cells_take_their_spines(reference):
    folder = reference / "macaque"
    counts = pd.read_csv(folder / "electrotonic.csv").groupby(["cell", "region"]).spines.max()
    for name in ("Aug3g", "May3i"):
        morphology = read_morphology(folder / f"{name}.swc")
        spines = told(place_spines, folder / f"{name}-spines.txt", morphology)[0]
        regions = pd.Series(morphology.arbor.region[spines.section]).value_counts()
        assert regions.to_dict() == counts[name].to_dict()
    with pytest.raises(InputError, match="does not fit"):
        place_spines(folder / "May3h-spines.txt", morphology)


def test_a_tree_as_neuronstudio_saves_it(reference):
    folder = reference / "macaque"
    morphology = read_morphology(folder / "May3h-apical-only.swc", apical="all")
    geometry = pd.read_csv(folder / "geometry.csv").set_index(["cell", "region"])
    length = geometry.length_um["May3h", "apical"]
    assert totals(morphology.arbor)[:2] == pytest.approx((length, 0), abs=0.01)
    assert len(told(place_spines, folder / "May3h-apical-only-spines.txt", morphology)[0]) == 3042


def test_spines_that_are_listed_twice_are_pointed_out(place):
    table, said = place("x,y,z\n1,15,0\n1,20,0\n1,15,0\n")
    assert len(table) == 3 and "1 spine of 3" in said and "line 4" in said
    assert not place("section,x\napic[0],0.5\napic[0],0.5\n")[1]


def test_head_diameters_in_nanometres(place):
    assert "If it is in nm" in place("x,y,z,head diameter\n1,15,0,500\n")[1]
    assert place("x,y,z,head diameter (nm)\n1,15,0,500\n")[0].head_diameter_um[0] == 0.5
