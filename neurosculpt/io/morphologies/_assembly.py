"""From a tracing in any format to a cell: units, one tree, types, diameters, soma and spines."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from neurosculpt._errors import InputError, counted, warn
from neurosculpt._types import Floats
from neurosculpt.arbor import Arbor
from neurosculpt.io._conventions import Conventions
from neurosculpt.io.morphologies.spines import place_own_spines
from neurosculpt.io.morphologies.tracing import (
    SOMA,
    Morphology,
    Nodes,
    Soma,
    Tracing,
    as_stems,
    check_microns,
    first_cell,
    microns_per_unit,
    nearest_on_trees,
    one_tree,
    parents_first,
    soma_of_cones,
    soma_of_points,
    tell_doubtful_diameters,
    tell_doubtful_soma,
    to_arbor,
    with_diameters,
    with_known_types,
    with_named_types,
    without_ignored,
    without_spines,
    without_stubs,
)
from neurosculpt.io.tables import ATTACH, LENGTHS, OWN


def assemble(tracing: Tracing, given: Conventions, path: Path) -> Morphology:
    """The cell in µm. Each repair is told."""
    scale, across = microns_per_unit(given, path, tracing.unit, tracing.radius_ratio)
    nodes = with_named_types(tracing.nodes, {**tracing.types, **given.types}).scaled(scale, across)
    spines = None if tracing.spines is None else scaled_spines(tracing.spines, scale, across)
    notes = list(tracing.notes)
    if tracing.outlines is None:
        check_microns(nodes, path, vouched=tracing.unit == 1 and bool((scale == 1).all()))
        tree = one_tree(nodes, path, notes)
        soma = soma_of_cones(tree) if tracing.soma_is_cones else soma_of_points(tree, path)
    else:
        outlines = [rows * [*scale, across] for rows in tracing.outlines]
        tree, soma, spines = _around_outlines(nodes, outlines, spines, path, tracing.has_pieces)
    tree, twigs = without_spines(without_ignored(parents_first(tree), path, notes), path)
    arbor = _repaired(tree, soma, path, notes)
    tables = [table for table in (spines, twigs) if table is not None and len(table)]
    placed = place_own_spines(pd.concat(tables), arbor, path) if tables and arbor.regions else None
    return Morphology(arbor, placed, nodes if tracing.has_ids else None, tuple(notes))


def scaled_spines(spines: pd.DataFrame, scale: Floats, across: float) -> pd.DataFrame:
    """A file's own spines, with the factors for its coordinates and for its diameters."""
    along = float(scale[:2].mean())
    factors = dict(zip(OWN + ATTACH, np.tile(scale, 2).tolist(), strict=True))
    factors |= {name: across if "diameter" in name else along for name in LENGTHS}
    factors["area_um2"] = along * across
    return spines.assign(**{n: spines[n] * factor for n, factor in factors.items() if n in spines})


def _around_outlines(
    nodes: Nodes, outlines: list[Floats], spines: pd.DataFrame | None, path: Path, has_pieces: bool
) -> tuple[Nodes, Soma | None, pd.DataFrame | None]:
    """One cell's trees as the stems of its soma, and the spines that are not another cell's."""
    if (nodes.kind == SOMA).any():
        raise InputError(f"{path} has its soma as an outline, so types= cannot name one; omit it.")
    if not outlines and not len(nodes):
        raise InputError(f"{path} is empty of points; export it again.")
    own, soma, others = first_cell(nodes, outlines, path, has_pieces=has_pieces)
    if spines is not None and len(others):
        base, head = (spines.reindex(columns=names).to_numpy(float) for names in (ATTACH, OWN))
        xyz = np.nan_to_num(np.where(np.isfinite(base), base, head), posinf=0, neginf=0)
        spines = spines[nearest_on_trees(own, xyz) <= nearest_on_trees(others, xyz)]
    tree = as_stems(own, soma, path)
    check_microns(tree, path, vouched=False)
    return tree, soma, spines


def _repaired(tree: Nodes, soma: Soma | None, path: Path, notes: list[str]) -> Arbor:
    tree = with_known_types(without_stubs(tree, path), path, notes)
    has_radii = 2 * (tree.diam[tree.kind != SOMA] > 0).sum() > (tree.kind != SOMA).sum()
    tree = with_diameters(tree, path)
    repeated = int(((tree.link_length == 0) & ~tree.starts & (tree.kind != SOMA)).sum())
    if repeated:
        notes.append(f"{counted(repeated, 'point')} lay on the one before, adding no length.")
    if soma is None:
        if not tree.link_length.any():
            raise InputError(f"{path} has no soma and no length; check that it is complete.")
        warn(f"{path} has no soma, so distances are measured from its root, point {tree.id[0]}.")
    elif soma.diam < 1e-3:
        diam = float(tree.diam[tree.starts].max(initial=1))
        warn(f"{path}: the soma has no size, and was made {diam:.3g} µm wide, to fit its stems.")
        soma = replace(soma, area=np.pi * diam**2)
    else:
        tell_doubtful_soma(soma.area, path)
    if soma is not None:
        notes.append(f"The soma is {soma.traced_as}: {soma.area:,.1f} µm².")
    arbor = to_arbor(tree, soma, path)
    # Radii that had to be made up have been told of already.
    if has_radii:
        tell_doubtful_diameters(arbor, path)
    return arbor
