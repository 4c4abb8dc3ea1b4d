"""The sample cell in Neurolucida's XML, SNT's traces, NeuroML and morph-spines, and packed."""

import gzip
import io
import re
import sys

import numpy as np
import pytest

import neurosculpt as ns
from neurosculpt.io import _text, _xml
from neurosculpt.io.morphologies._morphology import is_morphology, read_morphology
from tests.io.samples import (
    ASC,
    MBF,
    NEUROML,
    ROWS,
    TOTALS,
    TRACES,
    nml_group,
    placed,
    read,
    snt_path,
    soma_area,
    swc,
    told,
    totals,
    write,
)

FORMATS = {"mbf": MBF, "traces": TRACES, "neuroml": NEUROML}
SPELLINGS = {
    "plain": str,
    "latin-1": lambda text: text.encode("latin-1"),
    "utf-16 and crlf": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "marked and padded": lambda text: ("\n " + text).encode("utf-8-sig"),
    "decimal commas": lambda text: re.sub(r'(?<!n=)"(-?\d+)\.(\d+)"', r'"\1,\2"', text),
    "capitals": lambda text: re.sub(r"(</?[a-z]+|(?<!xml) [xyzd]=)", lambda m: m[0].upper(), text),
    "prefixed": lambda text: re.sub(r"<(/?)(?=[a-z])", r"<\1nl:", text),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("name", FORMATS)
def test_every_spelling_gives_the_neurites_of_the_swc(tmp_path, name):
    plain = read(tmp_path, swc())[0]
    for spelling, spell in SPELLINGS.items():
        arbor, said = read(tmp_path, spell(FORMATS[name]), "cell.txt")
        assert (arbor.names, said) == (plain.names, ""), spelling
        assert np.array_equal(arbor.xyz[2:], plain.xyz[2:]), spelling
        assert np.array_equal(arbor.diam[2:], plain.diam[2:]), spelling
    same_soma = read(tmp_path, ASC)[0] if name == "mbf" else plain
    assert soma_area(arbor) == pytest.approx(soma_area(same_soma))


def numbers(name, values):
    return f'<property name="{name}">{"".join(f"<n>{n}</n>" for n in values)}</property>'


def test_neurolucidas_spines(tmp_path):
    head = '<point x="2" y="15" z="0" d="0.5"/>'
    metrics = numbers("GeneratedMetrics", [1, 1.5, 0.5, 2, 15, 0, 0.25, 0.5, 1, -1, 0, 9, 1])
    backbone = numbers("Backbone", [2, 0, 15, 0, 1, 2, 15, 0, 0.5])
    spines = f'<spine classification="Stubby">{metrics}{backbone}{head}</spine>'
    spines += f'<spine classification="none">{head.replace("15", "26")}</spine>'
    other = '<varicosity><point x="9" y="9" z="9" d="1"/></varicosity>'
    other += '<marker name="Thin spines"><point x="1" y="35" z="0" d="1"/></marker>'
    text = MBF.replace('y="25" z="0" d="2"/>', f'y="25" z="0" d="2"/>{spines}{other}')
    text = text.replace("</tree>\n</mbf>", f"<spine>{head}</spine></tree></mbf>")
    text = text.replace("<tree", f'<contour name="Somatosensory">{head * 3}</contour><tree', 1)
    cell, said = told(read_morphology, write(tmp_path, text), scale=2)
    assert totals(cell.arbor) == (130, 66, 2) and "1 spine on the axon" in said
    assert cell.spines.type.tolist() == ["stubby", "unknown", "thin"]
    assert cell.spines.x.tolist() == [0.25, 0.5, 0.75]
    sizes = cell.spines[["head_diameter_um", "neck_diameter_um", "length_um", "area_um2"]]
    assert sizes.iloc[0].tolist() == pytest.approx([1, 0.5, 3, np.nan], nan_ok=True)


def with_paths(paths, text=TRACES):
    return text.replace("</tracings>", f"{paths}</tracings>")


def test_snt_uses_a_fitted_path_only_where_it_says_so(tmp_path):
    fitted = snt_path(9, [1], 'fittedversionof="2"', [(1, 4, 0, 45, 30, 0.5)])
    for used, apical in (("true", 85), ("false", 65)):
        text = TRACES.replace('id="2"', f'id="2" usefitted="{used}" fitted="9"')
        assert totals(read(tmp_path, with_paths(fitted, text))[0]) == (apical, 33, 2)


def test_snts_older_and_rarer_ways(tmp_path):
    rows = [(1, 4, 0, 25, 9, 0.5), (2, 4, 0, 25, 4, 0.5)]
    towards = snt_path(9, [1, 2], 'endson="1" endsindex="1"', rows)
    assert totals(read(tmp_path, with_paths(towards))[0]) == (74, 33, 3)
    voxels = TRACES.replace('xd="-8" yd="51" zd="0"', 'x="-32" y="204" z="0"')
    assert totals(read(tmp_path, voxels)[0]) == TOTALS
    arbor, said = read(tmp_path, with_paths(snt_path(9, [3, 7], 'frame="2"')))
    assert totals(arbor) == TOTALS and "left out 1 path of later" in said
    assert "counts 4 spines" in read(tmp_path, TRACES.replace('id="2"', 'id="2" spines="4"'))[1]
    assert "in pixels" in read(tmp_path, TRACES.replace("µm", "pixel"))[1]


def with_segment(inside, group=""):
    segment = f'<segment id="20">{inside}<distal x="0" y="10" z="7" diameter="1"/></segment>'
    return NEUROML.replace("</morphology>", f"{segment}{group}</morphology>")


def test_neuroml_segments_that_hang_midway_or_start_apart(tmp_path):
    group = '<segmentGroup id="tuft"><subTree><from segment="3"/></subTree></segmentGroup>'
    midway = '<parent segment="3" fractionAlong="0.25"/>'
    arbor = read(tmp_path, with_segment(midway, group))[0]
    assert totals(arbor) == (72, 33, 3) and 5 in arbor.branches.path
    apart = midway + '<proximal x="0" y="10" z="3" diameter="1"/>'
    assert totals(read(tmp_path, with_segment(apart, group))[0]) == (69, 33, 3)
    cell = read_morphology(write(tmp_path, with_segment(apart, nml_group("spines", [20]))))
    assert totals(cell.arbor) == TOTALS
    assert cell.spines[["x", "length_um"]].to_numpy().tolist() == [[0.125, 4]]


def cone(name, start, end, diam, **more):
    ends = (("proximal", start), ("distal", end))
    points = "".join(f'<{tag} x="{x}" y="{y}" z="0" diameter="{diam}"/>' for tag, (x, y) in ends)
    attributes = "".join(f' {key}="{value}"' for key, value in more.items())
    return f'<segment id="{name}"{attributes}>{points}</segment>'


def test_morphml_with_cables_and_a_soma_that_is_not_the_root(tmp_path):
    segments = [
        cone(0, (0, -30), (0, 0), 1, cable=0),
        cone(1, (0, 0), (0, 10), 8, parent=0, cable=1),
        cone(2, (0, 10), (0, 20), 2, parent=1, cable=2),
        cone(3, (0, 20), (0, 50), 2, parent=2, cable=2),
        cone(4, (0, 40), (12, 40), 1, parent=2, cable=3),
    ]
    cables = (
        '<cable id="0" name="axon[0]"/><cable id="1"><meta:group>soma_group</meta:group></cable>'
    )
    cables += (
        '<cable id="2" name="apic[0]"/><cable id="3" name="apic[1]" fract_along_parent="0.75"/>'
    )
    cell = f"<cell><segments>{''.join(segments)}</segments><cables>{cables}</cables></cell>"
    arbor, said = read(
        tmp_path, f'<morphml length_units="micron"><cells>{cell * 2}</cells></morphml>'
    )
    assert totals(arbor) == (52, 0, 1) and arbor.branches.path.max() == 30
    assert arbor.length[arbor.region == "axon"].sum() == 30
    assert soma_area(arbor) == pytest.approx(80 * np.pi) and "holds 2 cells" in said


def container(table, cells=("a",)):
    h5py = pytest.importorskip("h5py")
    with h5py.File(buffer := io.BytesIO(), "w") as file:
        for name in cells:
            soma = [[5, 0, 0, 0], [0, 4, 0, 0], [-5, 0, 0, 0], [0, -4, 0, 0]]
            rows = [[*ROWS[i][2:5], 2 * ROWS[i][5]] for i in (1, 2, 3, 11, 12)]
            file[f"morphology/{name}/points"] = np.array(soma + rows, dtype=float)
            file[f"morphology/{name}/structure"] = [[0, 1, -1], [4, 4, 0], [7, 2, 0]]
            for column, values in table.items():
                file[f"edges/{name}/{column}"] = values
    return buffer.getvalue()


COLUMNS = {
    **{"afferent_center_x": [0.0] * 3, "afferent_center_y": [15.0, 35, -20]},
    **{"afferent_center_z": [0.0] * 3, "spine_length": [1.0, 2, 3]},
}
BLOCKS = {
    "block0_items": np.array(list(COLUMNS), dtype="S"),
    "block0_values": np.array(list(COLUMNS.values())).T,
}


@pytest.mark.parametrize("table", [COLUMNS, BLOCKS])
def test_a_morph_spines_container(tmp_path, table):
    cell, said = told(read_morphology, write(tmp_path, container(table, "ab"), "cell.h5"))
    assert totals(cell.arbor) == (40, 0, 0)
    assert cell.spines[["x", "length_um"]].to_numpy().tolist() == [[0.25, 1], [0.75, 2]]
    assert "holds 2 cells" in said and "1 spine of 3 on the axon" in said


def test_containers_that_cannot_be_read(tmp_path, monkeypatch):
    h5py = pytest.importorskip("h5py")
    assert told(read_morphology, write(tmp_path, container({})))[0].spines is None
    linked = COLUMNS | {"spine_length": h5py.SoftLink("/morphology/a/points")}
    for table, words in ((linked, "is a link"), ({"spine_length": [1.0]}, "no afferent_center_x")):
        with pytest.raises(ns.InputError, match=words):
            read(tmp_path, container(table))
    data = container(COLUMNS)
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(ns.InputError, match=r"morph-spines.*neurosculpt\[formats\]"):
        read(tmp_path, data)


def test_gzip(tmp_path, monkeypatch):
    path = write(tmp_path, gzip.compress(swc().encode()), "Cell 1.swc.GZ")
    table = write(tmp_path, gzip.compress(b"x,y,z\n1,15,0\n"), "spines.csv.gz")
    cell = ns.load(path, table)
    assert (cell.name, totals(cell.arbor), len(cell.spines)) == ("Cell 1", TOTALS, 1)
    assert is_morphology(path) and not is_morphology(table)
    assert totals(read(tmp_path, gzip.compress(ASC.encode()), "cell.gz")[0]) == TOTALS
    with pytest.raises(ns.InputError, match="damaged or cut short"):
        read(tmp_path, path.read_bytes()[:-9])
    monkeypatch.setattr(_text, "MAX_UNPACKED_BYTES", 99)
    with pytest.raises(ns.InputError, match="unpacks to over the limit of 99"):
        read_morphology(path)


REFUSED = {
    "entity 'a'": '<!DOCTYPE mbf [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><mbf>&b;</mbf>',
    "entity 'other'": '<!DOCTYPE mbf [<!ENTITY other SYSTEM "spines.csv">]><mbf>&other;</mbf>',
    "entity 'c'": '<!DOCTYPE mbf SYSTEM "spines.csv"><mbf>&c;</mbf>',
    "10,000 levels": "<mbf>" + "<branch>" * 10_001,
    "a tag or a text of many megabytes": '<mbf a="' + "a" * 4_100_000,
    "a line of many megabytes": "1 " * 1_100_000,
    "line 8: the XML is damaged": MBF[: MBF.index('y="45"')],
    "line 7: <point> has y='2S'": MBF.replace('y="25"', 'y="2S"'),
    "<point> has z='nan'": MBF.replace('z="5"', 'z="nan"'),
    "outline but no tree": re.sub("<tree.*</tree>", "", MBF, flags=re.S),
    "starts with <svg>": "<svg/>",
    "path '7', which the file lacks": TRACES.replace('startson="3"', 'startson="7"'),
    "in a loop": TRACES.replace('id="3" swctype="3" startson="0"', 'id="3" startson="4"'),
    "repeats the id '3'": TRACES.replace('id="4"', 'id="3"'),
    "parent '77', which does not exist": NEUROML.replace(
        'parent segment="9"', 'parent segment="77"'
    ),
    "its own ancestor": NEUROML.replace('parent segment="3"', 'parent segment="5"'),
    "hangs at 2 of its parent": with_segment('<parent segment="3" fractionAlong="2"/>'),
    "without a morphology": '<neuroml><include href="cell.nml"/></neuroml>',
    "Neurolucida's binary.*as XML or ASC": b"\x04V3 DAT file" + bytes(60),
    "Amira.*SWC": "# AmiraMesh 3D ASCII 2.0\ndefine Lines 2\n@1\n1.5 2 3\n",
    "GENESIS": "// a cell\n*relative\nsoma none 0 0 0 20\ndend soma 30 0 0 2\n",
    "TREES.*swc_tree": b"MATLAB 5.0 MAT-file, Platform: x" + bytes(99) + b"IM\x0f",
    "KNOSSOS": '<?xml version="1.0"?>\n<things><thing id="1"/></things>',
    "Eutectic": "No. points 12\nNo. trees 1\n",
    "surface mesh": "v 1 2 3\nv 2 3 4\nv 0 1 1\nf 1 2 3\n",
    "an image": b"II*\x00" + bytes(range(99)),
    "JSON": '{"neurons": []}',
    "end its name in .hoc": gzip.compress(b"create soma\n"),
}


@pytest.mark.parametrize("words", REFUSED)
def test_refusals_name_the_format_or_the_fault(tmp_path, words):
    with pytest.raises(ns.InputError, match=f"cell.txt.*{words}"):
        read(tmp_path, REFUSED[words], "cell.txt")


def test_a_suffix_names_a_format_only_if_the_contents_cannot_be_read(tmp_path):
    assert totals(read(tmp_path, swc(), "cell.nrx")[0]) == TOTALS
    with pytest.raises(ns.InputError, match="an Imaris file"):
        read(tmp_path, "2\n0 -1 1.5 2 3 0.5 1\n1 0 2.5 2 3 1.5 1.5\n", "cell.ims")
    with pytest.raises(ns.InputError, match="is XML, not a table"):
        placed(tmp_path, MBF)


@pytest.mark.parametrize("limit", ["MAX_XML_BYTES", "MAX_ELEMENTS"])
def test_limits(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(_xml, limit, 9)
    with pytest.raises(ns.InputError, match="over the limit of 9"):
        read(tmp_path, MBF)


def test_branches_nest_deeper_than_python_recurses(tmp_path):
    forks = 1500
    point = '<point x="{}" y="{}" z="0" d="1"/>'.format
    comb = "".join(f"{point(i, 0)}<branch>{point(i, 2)}</branch><branch>" for i in range(forks))
    text = f'<mbf><tree type="Dendrite">{comb}{point(forks, 0)}{"</branch>" * forks}</tree></mbf>'
    assert totals(read(tmp_path, text)[0]) == (0, 3 * forks, forks)
