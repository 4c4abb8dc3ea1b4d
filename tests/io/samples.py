"""A small simulated cell in several formats, and ways to read what tests make of it."""

import warnings

import numpy as np

from neurosculpt.io.morphologies._morphology import read_morphology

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
