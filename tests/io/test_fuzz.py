"""Damaged files give a sound result or an InputError, and nothing else."""

import os
import random
import re
import warnings

import numpy as np
import pytest

from neurosculpt import InputError, InputWarning
from neurosculpt.io.morphologies._morphology import read_morphology
from neurosculpt.io.morphologies.spines._spines import place_spines
from neurosculpt.io.tables._waveform import read_waveform
from tests.io.samples import ASC, MBF, NEUROML, ROWS, TRACES, changed, swc, write

WORDS = [
    *("nan", "inf", "-inf", "1e308", "1e-320", "1e14", "-1", "0.5", "1,5", "1e", "13", "N/A"),
    *("9223372036854775807", "µm", "(nm)", "type", "section", "(CellBody)", "(Axon)", "<(1,1,1)>"),
    *"00112359()<>|\"',;#.-²٣xyz",
    *("", " ", "\t", "\n", "\r", "\0", "\x0c", "\u2028", "9" * 5000),
]
LOOSE = changed(6, {2: -1, 9: -1}, changed(1, {8: 1, 12: 1}, ROWS))
SAMPLES = {
    "plain.swc": swc(),
    "loose.swc": "# units: um\n# neurosculpt separate stems: 3\n" + swc(LOOSE),
    "marked.swc": "# neurosculpt no membrane to parent: 5 7\n" + swc(changed(1, {1: 3})),
    "header.swc": "id,type,x,y,z,radius,parent\n" + swc(changed(5, {1: 0}), ","),
    "cell.asc": ASC.replace("(0 25 0 2)", '(0 25 0 2) <(Class 1 "thin") (1 25 0 1)>'),
    "xyz.csv": "x,y,z,type,on,area\n1,15,0,thin,true,1\n6,54,5,,false,2\n12,0,1,m,true,3\n",
    "saved.csv": "section;x;branch;branch_position_um;path_distance_um\napic[0];0,25;0;10;10\n",
    "node.csv": "node node_offset id\n3 0.5 1\n6 0 2\n9 0.25 3\n",
    "imaris.csv": "Pt Position X,Pt Position Y,Pt Position Z,Unit,Category,Type,Time,ID\n"
    "0,45,0,um,Point,Dendrite Branch,1,1\n0,15,0,um,Point,Spine Attachment,1,2\n",
    "long.csv": "Variable,Value,Unit,Category,ID\n"
    + "".join(f"Spine Position {axis},{at},um,Spine,7\n" for axis, at in ("X1", "Y9", "Z0")),
    "explorer.csv": "Tree;Type;Base Coordinate;Diameter\n1;thin;(0, 15, 0);1\n;;;Average: 1\n",
    "cave.csv": "pre_pt_root_id,post_pt_root_id,ctr_pt_position,tag,type,node_id\n"
    "864691135000000001,5,[1 15 0],shaft,post,3\n5,6,[1 9 0],spine,pre,2\n7,5,[9 1 0],,post,8\n",
    "spike.txt": "t\tv\n0\t-65\n1\t30\n2\t-60\n",
}


def damaged(text, rng):
    parts = re.split(r"([\s,;()])", text)
    for _ in range(rng.choice([1, 1, 2, 5])):
        at, other = rng.randrange(len(parts)), rng.randrange(len(parts))
        parts[at] = rng.choice([rng.choice(WORDS), parts[other], parts[at] + rng.choice(WORDS)])
        if rng.random() < 0.1:
            parts[at:at] = parts[other : other + 15]
    data = bytearray("".join(parts).encode(rng.choice(["utf-8"] * 9 + ["utf-16"])))
    if data and rng.random() < 0.1:
        data[rng.randrange(len(data))] = rng.randrange(256)
    return bytes(data[: rng.randrange(len(data) + 1)] if rng.random() < 0.1 else data)


XML = {
    "mbf.xml": MBF.replace(
        "<branch>",
        '<spine classification="thin"><property name="Backbone"><n>1</n><n>0</n><n>9</n><n>0</n>'
        '<n>1</n></property><point x="1" y="9" z="0" d="1"/></spine>\n<branch>',
    ),
    "cell.traces": TRACES,
    "cell.nml": NEUROML.replace('<parent segment="9"', '<parent fractionAlong="0.5" segment="9"'),
}


def damaged_xml(text, rng):
    """Most random damage is not XML any more, so values and whole elements are changed too."""
    if rng.random() < 0.2:
        return damaged(text, rng)
    parts = re.split(r'((?<==")[^"]*|(?<=<n>)[^<]*)' if rng.random() < 0.7 else "(<[^<]*/>)", text)
    for _ in range(rng.choice([1, 2, 5])):
        other = parts[rng.randrange(1, len(parts), 2)]
        parts[rng.randrange(1, len(parts), 2)] = rng.choice([rng.choice(WORDS), other, other, ""])
    return "".join(parts).encode()


def read_and_examine(path, cell):
    if path.suffix == ".txt":
        assert np.isfinite(read_waveform(path)).all()
    elif path.suffix == ".csv":
        spines = place_spines(path, cell)
        assert spines.x.between(0, 1).all() and spines.section.between(1, 6).all()
    else:
        arbor = read_morphology(path).arbor
        assert np.isfinite(arbor.xyz).all() and (arbor.diam > 0).all()
        assert (arbor.parent < np.arange(len(arbor.parent))).all() and (arbor.parent[1:] >= 0).all()
        assert np.isfinite(arbor.edges.area).all()


@pytest.mark.parametrize("name", SAMPLES | XML)
def test_damaged_files(tmp_path, name):
    rounds = int(os.environ.get("NEUROSCULPT_FUZZ_ROUNDS", 60))
    rng, cell = random.Random(name), read_morphology(write(tmp_path, swc()))
    refused = 0
    for _ in range(rounds):
        data = damaged_xml(XML[name], rng) if name in XML else damaged(SAMPLES[name], rng)
        path = write(tmp_path, data, name)
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            warnings.simplefilter("ignore", InputWarning)
            try:
                read_and_examine(path, cell)
            except InputError as error:
                assert name in str(error)
                refused += 1
    assert 0 < refused < rounds
