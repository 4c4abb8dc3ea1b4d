"""An arbor as Neurolucida ASC text."""

from __future__ import annotations

import math
from collections import defaultdict
from pathlib import Path

import numpy as np

from neurosculpt._errors import InputError, counted, warn
from neurosculpt._types import Floats
from neurosculpt.arbor import Arbor
from neurosculpt.io.morphologies.formats._asc import OWN_FIRST_LINE, TREE_TAGS, point_text


def asc_text(arbor: Arbor, outline: Floats | None, path: Path) -> str:
    """An arbor whose sections hang from their parents' ends, with its soma as `outline`."""
    lines = [OWN_FIRST_LINE]
    if outline is not None:
        points = [point_text([*point, 0.1]) for point in outline.tolist()]
        lines += ['("CellBody"', "(CellBody)", *points, ")"]
    children = _children_in_trees(arbor, path)
    stack: list[int | str] = []
    for root in reversed(children[-1]):
        stack += [")", root, f"( ({TREE_TAGS[str(arbor.region[root])]})"]
    while stack:
        section = stack.pop()
        if isinstance(section, str):
            lines.append(section)
            continue
        lines += map(point_text, arbor.points(section).tolist())
        stack.append(")" if children[section] else "Normal")
        for index, child in reversed(list(enumerate(children[section]))):
            stack += [child, "(|"[index > 0]]
    return "\n".join(lines) + "\n"


def _children_in_trees(arbor: Arbor, path: Path) -> dict[int, list[int]]:
    """Each section's children, and the trees under -1. An ASC tree has one type and no gaps."""
    children, moved, gaps = defaultdict(list), 0, []
    for section in np.flatnonzero(arbor.region != "soma").tolist():
        parent = int(arbor.parent[section]) if arbor.attach[section] == 1 else -1
        if parent >= 0 and arbor.region[parent] != arbor.region[section]:
            if "axon" not in arbor.region[[parent, section]]:
                raise InputError(
                    f"Cannot write {path}: ASC has no tree that is part apical and part basal, as "
                    "one of this cell's is. Save it as .swc or .h5."
                )
            parent, moved = -1, moved + 1
        if parent >= 0:
            gaps.append(math.dist(arbor.points(section)[0, :3], arbor.points(parent)[-1, :3]))
        children[parent].append(section)
    if moved:
        warn(
            f"{path}: an ASC tree has one type, so {counted(moved, 'neurite')} that joined axon "
            "and dendrite will hang from the soma. SWC and H5 keep such a link."
        )
    if sum(gaps) > 0.01:
        warn(
            f"{path}: ASC has no gaps, so {sum(gaps):,.2f} µm between sections and their parents "
            "will be read as neurite. SWC and H5 keep the gaps."
        )
    return children
