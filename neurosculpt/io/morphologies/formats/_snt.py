"""The .traces files of SNT and Simple Neurite Tracer: paths that each start on another."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from neurosculpt._errors import InputError, counted, warn
from neurosculpt._types import Floats
from neurosculpt.io._numbers import is_missing
from neurosculpt.io._xml import Element
from neurosculpt.io.morphologies.tracing import Tracing, named_unit, nodes_of, point_in_loop
from neurosculpt.io.tables import truth_of


@dataclass(frozen=True, eq=False)
class _Path:
    """A path's rows of x, y, z and diameter as it is used, and the places as they were traced."""

    element: Element
    rows: Floats
    traced: Floats
    # The index of its first point among those of all paths.
    first: int


def read_traces(root: Element) -> Tracing:
    """The paths under a <tracings> element."""
    spacing = root.first("samplespacing")
    paths = _paths(root, spacing)
    if not paths:
        raise InputError(f"{root.path} is empty of paths; trace and save the cell in SNT.")
    counts = [len(path.rows) for path in paths.values()]
    parent = np.arange(sum(counts)) - 1
    for path in paths.values():
        parent[path.first] = -1
        if path.element.get("startson"):
            parent[path.first] = _joint(path, "start", paths)
        elif path.element.get("endson"):
            last = path.first + len(path.rows) - 1
            parent[path.first : last] = np.arange(path.first, last) + 1
            parent[last] = _joint(path, "end", paths)
    kinds = [int(path.element.number("swctype", default=0.0)) for path in paths.values()]
    rows = np.concatenate([path.rows for path in paths.values()])
    nodes = nodes_of(rows, np.repeat(kinds, counts), parent, wired=False)
    if (point := point_in_loop(nodes)) is not None:
        path = [path for path in paths.values() if path.first <= point][-1]
        raise path.element.error("starts on its own branch, in a loop; disconnect it in SNT")
    _tell_unused([path.element for path in paths.values()], root)
    unit = named_unit(spacing.get("units")) if spacing and spacing.get("units") else np.nan
    return Tracing(nodes, [f"SNT traces with {counted(len(paths), 'path')}."], unit=unit)


def _paths(root: Element, spacing: Element | None) -> dict[str, _Path]:
    """The paths of the first frame by their ids, each as fitted if SNT uses it so."""
    elements: dict[str, Element] = {}
    for element in root.all("path"):
        if elements.setdefault(element.get("id"), element) is not element:
            raise element.error(f"repeats the id {element.get('id')!r}; give each its own")
    own = {
        name: element
        for name, element in elements.items()
        if not element.get("fittedversionof") and element.first("point")
    }
    frames = {name: element.number("frame", default=1.0) for name, element in own.items()}
    if len(set(frames.values())) > 1:
        earliest = min(frames.values())
        own = {name: own[name] for name in own if frames[name] == earliest}
        warn(
            f"{root.path} is a time series: read frame {earliest:g}, and left out "
            f"{counted(len(frames) - len(own), 'path')} of later ones."
        )
    paths, first = {}, 0
    for name, element in own.items():
        rows = traced = _rows(element, spacing)
        if truth_of(element.get("usefitted")):
            fitted = elements.get(element.get("fitted"))
            if fitted is None or fitted.get("fittedversionof") != name or not fitted.first("point"):
                raise element.error("uses a fitted path that the file lacks; save it again in SNT")
            rows = _rows(fitted, spacing)
        paths[name] = _Path(element, rows, traced[:, :3], first)
        first += len(rows)
    return paths


def _rows(path: Element, spacing: Element | None) -> Floats:
    rows = []
    for point in path.all("point"):
        if spacing is None or point.get("xd"):
            xyz = [point.number(f"{axis}d") for axis in "xyz"]
        else:
            # The oldest files have only the indices of voxels.
            xyz = [point.number(axis) * spacing.number(axis) for axis in "xyz"]
        radius = 0.0 if is_missing(point.get("r")) else point.number("r")
        rows.append([*xyz, 2 * radius])
    return np.array(rows)


def _joint(path: _Path, end: str, paths: dict[str, _Path]) -> int:
    """The point of another path at which this one has its "start" or its "end"."""
    element = path.element
    other = paths.get(element.get(f"{end}son"))
    if other is None:
        raise element.error(
            f"{end}s on the path {element.get(f'{end}son')[:20]!r}, which the file lacks; "
            "disconnect it in SNT"
        )
    # The specification has startsx, and SNT writes startx.
    if element.get(f"{end}sx", f"{end}x"):
        place = np.array([element.number(f"{end}s{axis}", f"{end}{axis}") for axis in "xyz"])
    elif 0 <= (index := int(element.number(f"{end}sindex", default=-1.0))) < len(other.traced):
        place = other.traced[index]
    else:
        place = path.rows[0 if end == "start" else -1, :3]
    return other.first + int(np.linalg.norm(other.rows[:, :3] - place, axis=1).argmin())


def _tell_unused(paths: list[Element], root: Element) -> None:
    if both := sum(bool(path.get("startson") and path.get("endson")) for path in paths):
        warn(
            f"{root.path}: {counted(both, 'path')} both started and ended on another, which would "
            "make a loop; the ends were left free."
        )
    if spines := int(sum(path.number("spines", default=0.0) for path in paths)):
        warn(
            f"{root.path} counts {counted(spines, 'spine')} but does not say where they lie; give "
            "their coordinates with spines= (--spines)."
        )
