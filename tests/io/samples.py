"""A small simulated cell in several formats, and ways to read what tests make of it."""

import warnings

import numpy as np

from neurosculpt.io.morphologies._morphology import read_morphology
from neurosculpt.io.morphologies.spines._spines import place_spines

# Every link is a whole number of µm: 65 apical, 33 basal and 20 of axon.
ROWS = [
    (1, 1, 0, 0, 0, 4, -1),
    (2, 4, 0, 5, 0, 1.25, 1),
    (3, 4, 0, 25, 0, 1, 2),
    (4, 4, 0, 45, 0, 0.75, 3),
    (5, 4, 6, 53, 0, 0.5, 4),
    (6, 4, 6, 53, 5, 0.25, 5),
    (7, 4, -8, 51, 0, 0.5, 4),
    (8, 3, 5, 0, 0, 1, 1),
    (9, 3, 20, 0, 0, 0.75, 8),
    (10, 3, 32, 5, 0, 0.5, 9),
    (11, 3, 23, -4, 0, 0.5, 9),
    (12, 2, 0, -5, 0, 0.5, 1),
    (13, 2, 0, -25, 0, 0.5, 12),
]
TOTALS = (65, 33, 2)

SOMA = """\
("CellBody"
 (Color Red)
 (CellBody)
 (5 0 0 0.1)
 (0 4 0 0.1)
 (-5 0 0 0.1)
 (0 -4 0 0.1)
)
"""
TREES = """\
( (Color RGB (0, 255, 64))
  (Apical)
  (0 5 0 2.5)  ; Root
  (0 25 0 2)
  (0 45 0 1.5)
  (
    (6 53 0 1)
    (6 53 5 0.5)
    Normal
  |
    (-8 51 0 1)
    Normal
  )  ; End of split
)
( (Dendrite)
  (5 0 0 2)
  (20 0 0 1.5)
  ( (32 5 0 1) | (23 -4 0 1) )
)
( (Axon)
  (0 -5 0 1)
  (0 -25 0 1)
)
"""
ASC = "; V3 text file\n(ImageCoords)\n" + SOMA + TREES


def swc(rows=ROWS, separator=" ", form=str):
    return "".join(separator.join(map(form, row)) + "\n" for row in rows)


def changed(column, values, rows=ROWS):
    """The rows with one column changed at some ids."""
    return [(*row[:column], values.get(row[0], row[column]), *row[column + 1 :]) for row in rows]


def write(folder, content, name="cell.swc"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def told(function, *arguments, **options):
    """A function's result, and its warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = function(*arguments, **options)
    return result, "\n".join(str(warning.message) for warning in caught)


def read(folder, content, name="cell.swc", **options):
    """The arbor in a file with this content, and the warnings."""
    morphology, said = told(read_morphology, write(folder, content, name), **options)
    return morphology.arbor, said


def totals(arbor):
    """Apical length, basal length and branch points."""
    edges = arbor.edges
    lengths = (round(edges.length[edges.region == r].sum(), 4) for r in ("apical", "basal"))
    return (*lengths, np.count_nonzero(arbor.branches.children > 1))


def soma_area(arbor):
    return np.pi * arbor.length[0] * arbor.diam[0]


def _walk(point, visit):
    """`visit(row, texts of its children)`, from the tips of the sample up to this point."""
    return visit(ROWS[point - 1], [_walk(row[0], visit) for row in ROWS if row[6] == point])


def _mbf_branch(row, children):
    point = '<point x="{}" y="{}" z="{}" d="{}"/>\n'.format(*row[2:5], 2 * row[5])
    return point + "".join(f"<branch>{c}</branch>" if len(children) > 1 else c for c in children)


MBF = (
    '<?xml version="1.0" encoding="ISO-8859-1"?>\n'
    '<mbf version="4.0" xmlns="http://www.mbfbioscience.com/2007/neurolucida">\n'
    '<contour name="Soma 1" closed="true">\n'
    + "".join(
        f'<point x="{x}" y="{y}" z="0" d="0.1"/>' for x, y in [(5, 0), (0, 4), (-5, 0), (0, -4)]
    )
    + "</contour>\n"
    + "".join(
        f'<tree type="{kind}">\n{_walk(first, _mbf_branch)}</tree>\n'
        for kind, first in (("Apical Dendrite", 2), ("Dendrite", 8), ("Axon", 12))
    )
    + "</mbf>\n"
)


def snt_path(name, ids, extra="", rows=ROWS):
    points = "".join(
        '<point xd="{}" yd="{}" zd="{}" r="{}"/>\n'.format(*rows[i - 1][2:6]) for i in ids
    )
    return f'<path id="{name}" swctype="{rows[ids[0] - 1][1]}" {extra}>\n{points}</path>\n'


TRACES = (
    '<?xml version="1.0" encoding="UTF-8"?>\n'
    "<!DOCTYPE tracings [ <!ELEMENT path (point+)> <!ATTLIST path id CDATA #REQUIRED> ]>\n"
    '<tracings>\n<samplespacing x="0.25" y="0.25" z="1" units="µm"/>\n'
    + snt_path(0, [1])
    + snt_path(1, [2, 3, 4, 5, 6], 'startson="0" startsindex="0"')
    + snt_path(2, [7], 'startson="1" startx="0" starty="45" startz="0"')
    + snt_path(3, [8, 9, 10], 'startson="0" startsindex="0"')
    + snt_path(4, [11], 'startson="3" startsindex="1"')
    + snt_path(5, [12, 13], 'startson="0" startsx="0" startsy="0" startsz="0"')
    + "</tracings>\n"
)


def _nml_point(tag, point):
    row = ROWS[point - 1]
    return '<{} x="{}" y="{}" z="{}" diameter="{}"/>'.format(tag, *row[2:5], 2 * row[5])


def _nml_segment(point):
    """The link that ends at a point. The soma is a sphere, and a stem starts at its own point."""
    above = ROWS[point - 1][6]
    is_first = point == 1 or ROWS[above - 1][6] == 1
    parent = f'<parent segment="{1 if is_first else above}"/>' * (point > 1)
    start = _nml_point("proximal", max(above, 1)) * is_first
    return f'<segment id="{point}">{parent}{start}{_nml_point("distal", point)}</segment>\n'


def nml_group(name, ids, extra=""):
    members = "".join(f'<member segment="{each}"/>' for each in ids)
    return f'<segmentGroup id="{name}" {extra}>{members}</segmentGroup>\n'


NEUROML = (
    '<neuroml xmlns="http://www.neuroml.org/schema/neuroml2">\n<cell id="c"><morphology id="m">\n'
    + "".join(map(_nml_segment, [1, 3, 4, 5, 6, 7, 9, 10, 11, 13]))
    + nml_group("body", [1], 'neuroLexId="GO:0043025"')
    + nml_group("axon_group", [13])
    + nml_group("dendrite_group", [3, 4, 5, 6, 7, 9, 10, 11])
    + nml_group("upper", [3, 4, 5, 6, 7])
    + '<segmentGroup id="apical_dends"><include segmentGroup="upper"/></segmentGroup>\n'
    + "</morphology></cell></neuroml>\n"
)


def placed(folder, source, name="spines.csv", cell=None, **options):
    """The spines that a table's text, a file or a DataFrame gives the sample, and the warnings."""
    morphology = told(read_morphology, write(folder, cell or swc()))[0]
    source = write(folder, source, name) if isinstance(source, str | bytes) else source
    return told(place_spines, source, morphology, **options)
