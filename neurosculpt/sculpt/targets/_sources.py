"""The ways to come by a target."""

from __future__ import annotations

import os
from collections.abc import Mapping
from itertools import chain
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from neurosculpt._checks import choice, positive
from neurosculpt._errors import InputError, counted, warn
from neurosculpt._progress import track
from neurosculpt._types import FilePath, Floats
from neurosculpt.arbor import DENDRITIC, DISTANCES, Arbor, chosen_regions, even_bounds
from neurosculpt.cell import Member, groups_of, members_of
from neurosculpt.io import as_path, name_of, read_text
from neurosculpt.sculpt.targets._presets import (
    PRESETS,
    USUAL_STEP,
    ca3_stress,
    even_statistics,
    uniform,
)
from neurosculpt.sculpt.targets._shells import Shells
from neurosculpt.sculpt.targets._tables import read_rows, target_from_table, two_groups
from neurosculpt.sculpt.targets._target import Target

TargetLike: TypeAlias = FilePath | pd.DataFrame | Target
# Control and stressed length, then control and stressed branch points.
_FOUR_FILES = (".cd", ".sd", ".cb", ".sb")


def read_target(
    source: TargetLike,
    *,
    distance: str | None = None,
    step: float | None = None,
    control: str | None = None,
    treated: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> Target:
    """Read a target for `prune` or `grow`.

    Parameters
    ----------
    source : str, path or pandas.DataFrame
        "ca3-stress" or "uniform"; a table of changes or of group statistics; a list of two groups'
        cells; or one of the four files of Narayanan's program.
    distance : {"radial", "path"}, optional
        How its shells are measured; by default radially.
    step : float, optional
        The shells' width in µm, where the source gives no bounds; by default 50.
    control, treated : str, optional
        The names of the two groups in a table or a list.
    columns : dict, optional
        For any of our column names, the table's own header.

    Returns
    -------
    Target

    Examples
    --------
    >>> shells = {"r_inner_um": [0, 100], "r_outer_um": [100, 900], "length_change": [0, -0.5]}
    >>> ns.read_target(pd.DataFrame(shells), distance="path").distance
    'path'
    """
    if distance is not None:
        choice("distance", distance, DISTANCES)
    if not isinstance(source, str | os.PathLike | pd.DataFrame | Target):
        raise InputError(
            f"target={source!r} is not a target; give {' or '.join(map(repr, PRESETS))}, a file, "
            "a DataFrame or a Target."
        )
    width = USUAL_STEP if step is None else positive("step", step, unit="µm")
    for_tables = {"control": control, "treated": treated, "columns": columns}
    if isinstance(source, Target):
        other = None if distance == source.distance else distance
        _refuse_unused(f"the target {source.name}", distance=other, step=step, **for_tables)
        return source
    if isinstance(source, str) and source == "uniform":
        _refuse_unused("a preset", **for_tables)
        return uniform(width, distance or "radial")
    if isinstance(source, str) and source == "ca3-stress":
        _refuse_unused("the preset ca3-stress", step=step, **for_tables)
        return ca3_stress(distance or "radial")
    if not isinstance(source, pd.DataFrame):
        source = as_path(source)
        if files := _four_files(source):
            _refuse_unused("the four-file format", **for_tables)
            return _from_four_files(files, width, distance or "radial")
        if not os.path.exists(source):  # noqa: PTH110 (Path.exists raises on some bad names)
            raise InputError(
                f"The target {os.fspath(source)!r} is neither a preset nor a file; choose "
                f"{' or '.join(map(repr, PRESETS))}, or check the path."
            )
    table = read_rows(source, columns)
    inputs = () if isinstance(source, pd.DataFrame) else (Path(source),)
    if "morphology" in table and "r_inner_um" not in table:
        _refuse_unused("a list of cells", columns=columns)
        groups = _listed_groups(source, name_of(table), control, treated)
        return _measured(groups, width, distance or "radial", inputs)
    _refuse_unused("a table, which has its own shells", step=step)
    return target_from_table(table, inputs, distance, control, treated)


def measure_target(
    control: Any,
    treated: Any,
    *,
    step: float = USUAL_STEP,
    distance: str = "radial",
    apical: str | None = None,
    scale: float = 1.0,
) -> Target:
    """Make a target from two groups of cells: each shell's mean and sample SD in each group.

    A cell counts as 0 in the shells beyond its reach, and not at all in a region that it lacks.

    Parameters
    ----------
    control, treated : list
        Each group's cells, or their files.
    step : float
        The shells' width in µm.
    distance : {"radial", "path"}
        How the shells are measured.
    apical, scale : optional
        As in `load`, for the files.

    Returns
    -------
    Target

    Examples
    --------
    >>> cut = [ns.example(), ns.example()]
    >>> _ = [ns.cut(cell, where) for cell, where in zip(cut, ["tuft", "oblique"])]
    >>> ns.measure_target(["cell.swc", ns.example()], cut, step=100).distance
    'radial'
    """
    step, distance = positive("step", step, unit="µm"), choice("distance", distance, DISTANCES)
    groups = [members_of(group, apical=apical, scale=scale) for group in (control, treated)]
    return _measured(groups, step, distance, ())


def _measured(
    groups: list[list[Member]], step: float, distance: str, inputs: tuple[Path, ...]
) -> Target:
    arbors = [[member.arbor() for member in track(group, "Reading cells")] for group in groups]
    for arbor in chain(*arbors):
        chosen_regions(arbor, None)
    bounds = max((even_bounds(one, step, distance) for group in arbors for one in group), key=len)
    statistics = {}
    for region in DENDRITIC:
        having = [[arbor for arbor in group if region in arbor.regions] for group in arbors]
        lacking = sum(map(len, arbors)) - sum(map(len, having))
        if all(having):
            statistics[region] = _region_statistics(having, region, bounds, distance)
        if lacking and any(having):
            outcome = "are left out of its statistics" if all(having) else "leave it no target"
            warn(f"The {region} region is missing in {counted(lacking, 'cell')}; they {outcome}.")
    if not statistics:
        raise InputError("The two groups have no region in common; label them alike with apical=.")
    if single := sum(len(group) == 1 for group in groups):
        warn(f"An SD of 0 is assumed for {counted(single, 'group')} of a single cell.")
    files = [file for member in chain(*groups) for file in member.files]
    name = f"{len(groups[1])} treated against {counted(len(groups[0]), 'control cell')}"
    return Target(name, even_statistics(statistics, step), distance, _inputs=(*inputs, *files))


def _refuse_unused(what: str, **options: object) -> None:
    for name, value in options.items():
        if value is not None:
            raise InputError(f"{name}={value!r} does not apply to {what}; leave it out.")


def _four_files(path: Path) -> list[Path]:
    """The four files, if `path` is one of them or their common stem."""
    if path.suffix in _FOUR_FILES:
        return [path.with_suffix(suffix) for suffix in _FOUR_FILES]
    files = [Path(f"{path}{suffix}") for suffix in _FOUR_FILES]
    return files if not os.path.isfile(path) and any(map(os.path.isfile, files)) else []  # noqa: PTH113


def _from_four_files(files: list[Path], step: float, distance: str) -> Target:
    for path in files:
        if not path.is_file():
            raise InputError(
                f"{path} is missing; this format needs the four files {', '.join(_FOUR_FILES)} "
                "under one name."
            )
    rows = [_four_rows(path) for path in files]
    statistics = {}
    for first, region in zip((0, 2), DENDRITIC, strict=True):
        shells = len(rows[0][first])
        for path, lines in zip(files, rows, strict=True):
            if any(len(line) != shells for line in lines[first : first + 2]):
                raise InputError(
                    f"{path}: the {region} means and SDs must have {shells} values each, as the "
                    f"means in {files[0].name} do; give one for every shell."
                )
        statistics[region] = np.array([line for lines in rows for line in lines[first:][:2]]).T
    return Target(files[0].stem, even_statistics(statistics, step), distance, _inputs=tuple(files))


def _four_rows(path: Path) -> list[Floats]:
    rows = []
    for line_number, line in enumerate(read_text(path).splitlines(), 1):
        try:
            values = np.array([float(word) for word in line.split()])
        except ValueError:
            values = np.array([np.nan])
        if not (np.isfinite(values) & (values >= 0)).all():
            raise InputError(
                f"{path}, line {line_number}: means and SDs must be numbers and cannot be "
                "negative; give one of 0 or more for each shell, separated by spaces."
            )
        if len(values):
            rows.append(values)
    if len(rows) != 4:
        raise InputError(
            f"{path} has {counted(len(rows), 'row')}; give four: apical means, apical SDs, "
            "basal means and basal SDs."
        )
    return rows


def _listed_groups(
    source: FilePath | pd.DataFrame, name: str, control: str | None, treated: str | None
) -> list[list[Member]]:
    """The control and the treated cells in a list."""
    members = members_of(source)
    groups = groups_of(members)
    return [
        [member for member, group in zip(members, groups, strict=True) if group == chosen]
        for chosen in two_groups(list(dict.fromkeys(groups)), name, control, treated)
    ]


def _region_statistics(
    groups: list[list[Arbor]], region: str, bounds: Floats, distance: str
) -> Floats:
    """Rows for `even_statistics`, out to the last shell in which a control cell has dendrite."""
    count = len(bounds) - 1
    names = np.repeat(DENDRITIC, count)
    shells = Shells(names, np.tile(bounds[:-1], 2), np.tile(bounds[1:], 2), distance)
    contents = [[shells.contents(arbor) for arbor in group] for group in groups]
    columns = []
    for measure in ("length", "branch_points"):
        for group in contents:
            values = np.array([getattr(held, measure)[names == region] for held in group])
            columns += [values.mean(axis=0), values.std(axis=0, ddof=min(len(group) - 1, 1))]
    return np.array(columns).T[: np.flatnonzero(columns[0]).max(initial=0) + 1]
