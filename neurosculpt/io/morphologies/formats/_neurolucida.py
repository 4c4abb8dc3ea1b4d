"""What Neurolucida's ASC and XML files have in common: spines, and markers that stand for them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from neurosculpt._errors import InputError, counted, warn
from neurosculpt.io._headers import key
from neurosculpt.io.tables import ATTACH, OWN, names_spine_type

_SPINE_WORD = re.compile(r"(?<![a-z])(?:dendritic[\s_-]*)?spines?(?![a-z])", re.I)
_DENIAL = re.compile(r"(?<![a-z])(?:no|non|not|without)(?![a-z])", re.I)


@dataclass
class Marks:
    """The spines of a file, and counts of what else it marks."""

    rows: list[dict[str, Any]] = field(default_factory=list)
    on_axon: int = 0
    markers: Counter[str] = field(default_factory=Counter)
    untyped_trees: int = 0
    skipped: int = 0

    def add_spine(
        self, base: Sequence[float], head: Sequence[float], kind: str | None, **sizes: float
    ) -> None:
        """`head` is x, y, z and a diameter, and `base` a place on the dendrite."""
        own = dict(zip((*OWN, "head_diameter_um"), head, strict=True))
        self.rows.append({**own, **dict(zip(ATTACH, base[:3], strict=True)), "type": kind, **sizes})

    def add_markers(self, name: str, points: Sequence[Sequence[float]], *, on_axon: bool) -> None:
        """Markers that `marks_spines`. Their diameter is the cursor's, and is not kept."""
        if on_axon:
            self.on_axon += len(points)
            return
        self.markers[name] += len(points)
        kind = _SPINE_WORD.sub("", name).strip(" _-:()") or None
        self.rows += [{**dict(zip(OWN, point[:3], strict=True)), "type": kind} for point in points]

    def finish(self, path: Path, notes: list[str]) -> pd.DataFrame | None:
        """Tell what was assumed or skipped, and give the spines."""
        if self.untyped_trees:
            trees = counted(self.untyped_trees, "tree")
            warn(f"{path}: {trees} of no type counted as basal dendrite.")
        if self.on_axon:
            warn(f"{path}: left out {counted(self.on_axon, 'spine')} on the axon.")
        if self.markers.total():
            names = ", ".join(repr(name[:40]) for name in list(self.markers)[:6])
            warn(f"{path}: took {counted(self.markers.total(), 'marker')} named {names} as spines.")
        if self.skipped:
            notes.append(
                f"Markers and outlines other than the soma's ({self.skipped:,}) were skipped."
            )
        return pd.DataFrame(self.rows) if self.rows else None


def marks_spines(name: str) -> bool:
    """Whether a marker's name, such as "Thin spine" or "Mushroom", says that it is a spine."""
    is_named = _SPINE_WORD.search(name) or names_spine_type(key(name).removesuffix("spine"))
    return bool(is_named) and not _DENIAL.search(name)


def no_trees(path: Path, has_soma: bool, remedy: str) -> InputError:
    """The refusal of a file without a single tree."""
    if has_soma:
        return InputError(
            f"{path} has a soma outline but no tree, and so no dendrite. Neurites that were drawn "
            "as outlines do not count; trace them as trees."
        )
    return InputError(f"{path} is empty of trees and of soma outlines; {remedy}.")
