"""ASC trees and H5 files, through MorphIO."""

from __future__ import annotations

import os
import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import morphio
import numpy as np

from neurosculpt._errors import InputError, counted
from neurosculpt._types import Floats
from neurosculpt.arbor import Arbor
from neurosculpt.io.morphologies.tracing import KINDS, SOMA, Nodes, Tracing, check_size

# More bytes than the soma and the headers take.
_H5_OVERHEAD = 16_000
_FAILURES = (morphio.MorphioError, RuntimeError, ValueError, IndexError, MemoryError)


def read_asc_trees(text: str, continues: Sequence[bool], path: Path) -> Nodes:
    """The points of plain ASC trees. One that `continues` hangs from the tip at which it starts."""
    try:
        cell = morphio.Morphology(text, "asc", warning_handler=morphio.WarningHandlerCollector())
    except _FAILURES as error:
        raise _unreadable(path, "ASC", error) from error
    nodes = _to_nodes(cell, path)
    if not any(continues):
        return nodes
    parent = nodes.parent.copy()
    tips: dict[bytes, list[int]] = {}
    for tip in np.flatnonzero(nodes.children == 0)[::-1].tolist():
        tips.setdefault(nodes.xyz[tip].tobytes(), []).append(tip)
    for root in np.flatnonzero(parent < 0)[list(continues)].tolist():
        here = tips.get(nodes.xyz[root].tobytes())
        if not here:
            here = np.flatnonzero((nodes.xyz[:root] == nodes.xyz[root]).all(axis=1)).tolist()
        parent[root] = here.pop()
    return replace(nodes, parent=parent)


def read_h5(data: bytes, path: Path) -> Tracing:
    """The neurites and the soma of a file in the H5 format, version 1."""
    # MorphIO goes by the suffix, and takes only some of the names that a file may have.
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "cell.h5")
        copy.write_bytes(data)
        try:
            with _silenced():
                cell = morphio.Morphology(copy, warning_handler=morphio.WarningHandlerCollector())
            soma = np.column_stack([cell.soma.points.reshape(-1, 3), cell.soma.diameters])
            nodes = _to_nodes(cell, path)
        except InputError:
            raise
        except _FAILURES as error:
            raise _unreadable(path, "H5", str(error).replace(str(copy), path.name)) from error
    if not all(np.isfinite(values).all() for values in (soma, nodes.xyz, nodes.diam)):
        raise InputError(f"{path} has points that are not finite numbers; export it again.")
    notes = [f"H5 with {counted(int((nodes.parent < 0).sum()), 'tree')}."]
    return Tracing(nodes, notes, [soma.astype(np.float64)] if len(soma) else [])


def write_h5(arbor: Arbor, outline: Floats | None, path: Path) -> None:
    """Write an arbor whose sections hang from their parents' ends, with its soma as `outline`."""
    # After a failed write HDF5 crashes the process as it ends, so the room is tried out first.
    with path.open("wb") as file:
        file.write(os.urandom(16 * len(arbor.diam) + 12 * len(arbor.names) + _H5_OVERHEAD))
        file.flush()
        os.fsync(file.fileno())
    try:
        with _silenced():
            cell = _to_morphio(arbor, outline)
            cell.write(path)
            is_whole = _holds(path, cell)
    except _FAILURES as error:
        raise OSError(_one_line(error)) from error
    if not is_whole:
        raise OSError("it came out incomplete, as when a disk is full")


def _holds(path: Path, cell: Any) -> bool:
    """HDF5 writes most of a file as it closes it, and MorphIO does not hear if that fails."""
    try:
        found = morphio.Morphology(path, warning_handler=morphio.WarningHandlerCollector())
    except _FAILURES:
        return False
    meant = cell.as_immutable()
    parts = ("points", "diameters", "section_offsets", "section_types")
    return (
        all(np.array_equal(getattr(found, part), getattr(meant, part)) for part in parts)
        and np.array_equal(found.soma.points, meant.soma.points)
        and found.connectivity == meant.connectivity
    )


def _to_morphio(arbor: Arbor, outline: Floats | None) -> Any:
    cell = morphio.mut.Morphology()
    if outline is not None:
        cell.soma.points, cell.soma.diameters = outline, np.zeros(len(outline))
        cell.soma.type = morphio.SomaType.SOMA_SIMPLE_CONTOUR
    written: dict[int, Any] = {}
    for section in np.flatnonzero(arbor.region != "soma").tolist():
        rows = arbor.points(section)
        points = morphio.PointLevel(rows[:, :3].tolist(), rows[:, 3].tolist())
        kind = morphio.SectionType(KINDS[str(arbor.region[section])])
        parent = written.get(int(arbor.parent[section])) if arbor.attach[section] == 1 else None
        append = cell.append_root_section if parent is None else parent.append_section
        written[section] = append(points, kind)
    return cell


def _to_nodes(cell: Any, path: Path) -> Nodes:
    """Points of all sections. A first point stays, wired, unless it repeats its parent's last."""
    check_size(len(cell.diameters), path)
    rows = np.column_stack([cell.points.reshape(-1, 3), cell.diameters]).astype(np.float64)
    offsets = np.array(cell.section_offsets, dtype=np.int64)
    counts, first = np.diff(offsets), offsets[:-1]
    above = np.full(len(first), -1)
    for section, children in cell.connectivity.items():
        above[children] = section
    if (counts < 1).any() or counts.sum() != len(rows) or (above >= np.arange(len(above))).any():
        raise InputError(f"{path} has sections without points or out of order; export it again.")
    index, fork = np.arange(len(rows)), np.where(above < 0, -1, offsets[above + 1] - 1)
    parent = index - 1
    parent[first] = fork
    repeats = (above >= 0) & (counts > 1) & (rows[first] == rows[fork]).all(axis=1)
    parent[first[repeats] + 1] = fork[repeats]
    kind = np.repeat(np.array(cell.section_types, dtype=np.int64), counts)
    nodes = Nodes(
        id=index + 1,
        kind=np.where(kind == SOMA, 0, kind),
        xyz=rows[:, :3],
        diam=rows[:, 3],
        parent=parent,
        wired=np.isin(index, first),
        stem=np.zeros(len(rows), dtype=bool),
    )
    return nodes.take(np.delete(index, first[repeats]))


@contextmanager
def _silenced() -> Iterator[None]:
    """Keep MorphIO and HDF5 from writing their notes and stack traces to standard error."""
    try:
        kept = os.dup(2)
    except OSError:
        yield
        return
    try:
        with Path(os.devnull).open("w") as nothing:
            os.dup2(nothing.fileno(), 2)
        yield
    finally:
        os.dup2(kept, 2)
        os.close(kept)


def _unreadable(path: Path, kind: str, error: object) -> InputError:
    return InputError(
        f"{path} is not a readable {kind} morphology (MorphIO: {_one_line(error)}). Copy or export "
        "it again, or convert it to SWC."
    )


def _one_line(error: object) -> str:
    return " ".join(re.sub(r"\x1b\[[\d;]*m", "", str(error)).split())[:300]
