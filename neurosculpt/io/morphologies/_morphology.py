"""Morphology files, to and from an `Arbor`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from neurosculpt._checks import positive
from neurosculpt._errors import InputError, counted, warn
from neurosculpt._types import FilePath, Floats
from neurosculpt.arbor import Arbor, on_branches, with_apical
from neurosculpt.io._output import check_not_input, whole_file
from neurosculpt.io._text import as_path, decode, read_bytes
from neurosculpt.io.morphologies.formats import asc_text, parse_swc, swc_text, take_apart
from neurosculpt.io.morphologies.spines import place_spines, write_spines
from neurosculpt.io.morphologies.tracing import (
    SOMA,
    Morphology,
    Nodes,
    Soma,
    as_stems,
    check_microns,
    microns_per_unit,
    one_tree,
    outline_of,
    parents_first,
    section_names,
    soma_of_arbor,
    soma_of_contours,
    soma_of_points,
    to_arbor,
    to_nodes,
    with_diameters,
    with_known_types,
    without_stubs,
)
from neurosculpt.io.tables import ATTACH, OWN

# Files with these suffixes are programs, and reading one runs it.
HOC_SUFFIXES = (".hoc", ".nrn")
MORPHOLOGY_SUFFIXES = (".swc", ".asc", ".h5", *HOC_SUFFIXES)


def read_morphology(path: FilePath, *, apical: str | None = None, scale: float = 1.0) -> Morphology:
    """Read SWC, Neurolucida ASC or H5. `scale` is µm per unit of the file."""
    path, scale = as_path(path, "morphology"), positive("scale", scale, 1e9, unit="µm per unit")
    data = read_bytes(path)
    if data.startswith(b"\x89HDF") or path.suffix.lower() == ".h5":
        morphology = _read_h5(data, path, scale)
    else:
        text = decode(data, path)[0]
        morphology = (_read_asc if _is_asc(text, path) else _read_swc)(text, path, scale)
    if not morphology.arbor.regions:
        warn(f"{path} has no dendrites; check the types of its points.")
    if apical is None:
        return morphology
    arbor = with_apical(morphology.arbor, apical)
    return replace(morphology, arbor=replace(arbor, names=section_names(arbor.region.tolist())))


def write_morphology(
    arbor: Arbor, path: FilePath, *, inputs: Iterable[FilePath | None] = ()
) -> None:
    """Write SWC, ASC or H5, as the suffix says. The soma keeps its centre and its area."""
    path = as_path(path)
    suffix = path.suffix.lower()
    if suffix not in (".swc", ".asc", ".h5"):
        raise InputError(f"Cannot tell a format from the name {path}; end it in .swc, .asc or .h5.")
    nodes, soma = to_nodes(arbor), soma_of_arbor(arbor)
    outline = None if soma is None else outline_of(soma)
    with whole_file(path, inputs) as draft:
        if suffix == ".swc":
            draft.write_bytes(swc_text(nodes).encode())
        elif suffix == ".asc":
            draft.write_bytes(asc_text(to_arbor(nodes, soma, path), outline, path).encode())
        else:
            from neurosculpt.io.morphologies.formats import write_h5

            write_h5(to_arbor(nodes, soma, path), outline, draft)


def write_cell(
    arbor: Arbor,
    spines: pd.DataFrame,
    path: FilePath,
    spines_path: FilePath | None,
    inputs: Sequence[FilePath],
) -> None:
    """Write a cell's anatomy, and its table of spines if there is a path for that."""
    if spines_path is not None:
        check_not_input(spines_path, inputs)
        if Path(spines_path).absolute() == Path(path).absolute():
            raise InputError(f"{path} cannot hold both the cell and its spines; name two files.")
    write_morphology(arbor, path, inputs=inputs)
    if spines_path is not None:
        places = on_branches(arbor, spines["branch"], spines["branch_position_um"])
        write_spines(places, spines, spines_path, inputs=inputs)


def _is_asc(text: str, path: Path) -> bool:
    """Tell by the contents, since files are misnamed, and where those don't say, by the suffix."""
    top = text[:20_000]
    if top.lstrip().startswith("<"):
        raise InputError(
            f"{path} is XML or a web page, not a tracing that can be read; export or download the "
            "cell as SWC or Neurolucida ASC."
        )
    if re.search(r'^[ \t]*\([ \t]*(?:[("]|-?\d|ImageCoords)', top, re.MULTILINE):
        return True
    return path.suffix.lower() == ".asc" and not re.search(r"^[ \t]*\d+[ \t]+\d", top, re.MULTILINE)


def _read_swc(text: str, path: Path, scale: float) -> Morphology:
    nodes, stated = parse_swc(text, path)
    factor = microns_per_unit(scale, stated, path)
    nodes = nodes.scaled(factor)
    check_microns(nodes, path, vouched=stated == factor == 1)
    notes = [f"SWC with {counted(len(nodes), 'point')}."]
    tree = one_tree(nodes, path, notes)
    arbor = _assemble(tree, soma_of_points(tree, path), path, notes)
    return Morphology(arbor, nodes=nodes, notes=tuple(notes))


def _read_asc(text: str, path: Path, scale: float) -> Morphology:
    from neurosculpt.io.morphologies.formats import read_asc_trees

    tracing = take_apart(text, path)
    nodes = read_asc_trees(tracing.text, tracing.continues, path)
    notes = [f"Neurolucida ASC with {counted(tracing.continues.count(False), 'tree')}."]
    if tracing.skipped:
        notes.append(
            f"Markers and outlines other than the soma's ({tracing.skipped:,}) were skipped."
        )
    arbor = _assemble_trees(nodes, tracing.outlines, path, scale, notes)
    if tracing.axonal_spines:
        warn(f"{path}: left out {counted(tracing.axonal_spines, 'spine')} on the axon.")
    if not tracing.spines or not arbor.regions:
        return Morphology(arbor, notes=tuple(notes))
    base, head, kinds = zip(*tracing.spines, strict=True)
    # Rounded as MorphIO rounds the points, so that a base on a fork stays exactly on it.
    bases = np.array(base, dtype=np.float32)[:, :3]
    table = pd.DataFrame(
        np.column_stack([head, bases]) * scale,
        columns=[*OWN, "head_diameter_um", *ATTACH],
    )
    spines = place_spines(table.assign(type=kinds), Morphology(arbor))
    return Morphology(arbor, spines, notes=tuple(notes))


def _read_h5(data: bytes, path: Path, scale: float) -> Morphology:
    from neurosculpt.io.morphologies.formats import read_h5

    nodes, soma = read_h5(data, path)
    notes = [f"H5 with {counted(int((nodes.parent < 0).sum()), 'tree')}."]
    arbor = _assemble_trees(nodes, [soma] if len(soma) else [], path, scale, notes)
    return Morphology(arbor, notes=tuple(notes))


def _assemble_trees(
    nodes: Nodes, contours: list[Floats], path: Path, scale: float, notes: list[str]
) -> Arbor:
    nodes = nodes.scaled(scale)
    soma = soma_of_contours([rows * scale for rows in contours], nodes.xyz[nodes.parent < 0], path)
    if soma is None and not len(nodes):
        raise InputError(f"{path} is empty of points; export it again.")
    tree = as_stems(nodes, soma, path)
    check_microns(tree, path, vouched=False)
    return _assemble(tree, soma, path, notes)


def _assemble(tree: Nodes, soma: Soma | None, path: Path, notes: list[str]) -> Arbor:
    tree = without_stubs(parents_first(tree), path)
    tree = with_diameters(with_known_types(tree, path, notes), path)
    repeated = int(((tree.link_length == 0) & ~tree.starts & (tree.kind != SOMA)).sum())
    if repeated:
        notes.append(f"{counted(repeated, 'point')} lay on the one before, adding no length.")
    if soma is None:
        if not tree.link_length.any():
            raise InputError(f"{path} has no soma and no length; check that it is complete.")
        warn(f"{path} has no soma, so distances are measured from its root, point {tree.id[0]}.")
        return to_arbor(tree, None, path)
    if soma.diam < 1e-3:
        diam = float(tree.diam[tree.starts].max(initial=1))
        warn(f"{path}: the soma has no size, and was made {diam:.3g} µm wide, to fit its stems.")
        soma = replace(soma, area=np.pi * diam**2)
    notes.append(f"The soma is {soma.traced_as}: {soma.area:,.1f} µm².")
    return to_arbor(tree, soma, path)


def is_morphology(source: FilePath | pd.DataFrame) -> bool:
    """Whether a file is a reconstruction, and not a table."""
    in_memory = isinstance(source, pd.DataFrame)
    return not in_memory and Path(source).suffix.lower() in MORPHOLOGY_SUFFIXES
