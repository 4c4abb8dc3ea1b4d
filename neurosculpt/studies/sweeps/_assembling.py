"""An `Experiment` from its records, fresh or from its folder."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from neurosculpt._errors import InputError, counted
from neurosculpt._types import FilePath
from neurosculpt.cell import Cell, load
from neurosculpt.io import as_path, write_csv
from neurosculpt.studies.sweeps._across_cells import group_differences, over_cells
from neurosculpt.studies.sweeps._design import UNEDITED, Sweep
from neurosculpt.studies.sweeps._effects import (
    contrasts_table,
    effects_table,
    gather_warnings,
    keys_of,
    results_table,
    variant_table,
    warnings_by_cell,
)
from neurosculpt.studies.sweeps._folder import CELLS, LOG, TABLES, own_file, read_log
from neurosculpt.studies.sweeps._manifest import MANIFEST, damaged, read_manifest
from neurosculpt.studies.sweeps._result import Experiment
from neurosculpt.studies.sweeps._runner import Record

SEVERAL = "several"


def assemble(
    manifest: dict[str, Any],
    records: Mapping[int, Record],
    errors: Mapping[int, str],
    folder: Path | None,
) -> Experiment:
    """The tables, which depend on the records alone and not on the order in which they came."""
    design = Sweep.from_json(manifest["design"])
    missing = [variant for variant in design.variants if design.first_like(variant) not in records]
    failures = variant_table(design, missing)
    failures["error"] = [errors.get(design.first_like(each), "Not run yet.") for each in missing]
    warnings = gather_warnings(design, records)
    if missing:
        warnings.append(
            f"{counted(len(missing), 'variant')} of {len(design.variants):,} gave no results, so "
            f"the effects rest on the others; see the failures. Variant {missing[0]}: "
            f"{failures['error'][0]}"
        )
    results = results_table(design, records, kept=manifest["format_version"] > 1)
    tables = effects_table(design, results), contrasts_table(design, results)
    anatomies = {variant: record.anatomy for variant, record in records.items()}
    return Experiment(
        results,
        *tables,
        failures,
        tuple(warnings),
        manifest,
        folder,
        design,
        anatomies,
    )


def combine(
    manifest: dict[str, Any], parts: Mapping[str, Experiment], folder: Path | None
) -> Experiment:
    """The experiment on several cells, from those on each that has results."""
    design = Sweep.from_json(manifest["design"])
    cells = pd.DataFrame(manifest["cell"]["members"]).drop(columns="folder")
    cells = cells.drop(columns=["group"] * bool(cells["group"].isna().all()))
    labels = cells.filter(["cell", "group"])

    def stacked(name: str) -> pd.DataFrame:
        tables = [getattr(part, name).assign(cell=cell) for cell, part in parts.items()]
        return labels.merge(pd.concat(tables, ignore_index=True), on="cell")

    results, own_effects, own_contrasts = map(stacked, ("results", "effects", "contrasts"))
    by = [*design.columns, *keys_of(results)]
    lost = cells[cells["error"].notna()].drop(columns="seed")
    tables = {"cells": cells, "cell_effects": own_effects, "cell_contrasts": own_contrasts}
    if "group" in cells:
        tables["group_effects"] = over_cells(
            own_effects, ["group", "condition", *by], "change", ["mean"]
        )
        tables["group_differences"] = group_differences(
            own_effects, ["condition", *by], own_effects["group"].iloc[0]
        )
    warnings = [f"{row.cell} is left out: {row.error}" for row in lost.itertuples()]
    return Experiment(
        results,
        over_cells(own_effects, ["condition", *by], "change", ["mean"]),
        over_cells(own_contrasts, by, "difference", ["edited", "control"]),
        pd.concat([stacked("failures"), lost], ignore_index=True),
        (*warnings, *warnings_by_cell({cell: part.warnings for cell, part in parts.items()})),
        manifest,
        folder,
        design,
        _by_cell=dict(parts),
        **tables,
    )


def write_tables(result: Experiment, folder: Path) -> None:
    """Write each table that has rows, and remove any that an earlier attempt left."""
    for name in TABLES:
        table, path = pd.DataFrame(), own_file(folder / f"{name.replace('_', '-')}.csv")
        with suppress(InputError):
            if name != "shares" or len(result._design.factors) > 1:
                table = getattr(result, name)
        if name == "results" or not table.empty:
            write_csv(table, path)
        else:
            path.unlink(missing_ok=True)


def open_experiment(folder: FilePath) -> Experiment:
    """Open the experiment that is saved in a folder, as far as it has come. Nothing is run.

    Parameters
    ----------
    folder : path
        The `output` of `experiment`, from this release or any earlier one.

    Returns
    -------
    Experiment

    Examples
    --------
    >>> edits = {"scale_diameters": {"factor": [0.8]}}
    >>> _ = ns.experiment("cell.swc", edits, measures="area_um2", replicates=1, output="study")
    >>> ns.open_experiment("study").effects["change_percent"].round().tolist()
    [-20.0, -20.0]
    """
    path = as_path(folder, "folder")
    path = path.parent if path.name == MANIFEST else path
    manifest = read_manifest(path)
    if manifest["cell"].get("kind") == SEVERAL:
        return _open_several(path, manifest)
    records, errors = read_log(path)
    if UNEDITED not in records:
        raise InputError(f"{path / LOG} holds no results yet; run the experiment's command again.")
    try:
        about = manifest["cell"]
        reload = partial(_load_copy, path.absolute(), about) if about["kind"] == "file" else None
        return replace(assemble(manifest, records, errors, path), _reload=reload, _opened=True)
    except (KeyError, TypeError, ValueError) as error:
        raise damaged(path / MANIFEST, f"{type(error).__name__}: {error}") from error


def _open_several(path: Path, manifest: dict[str, Any]) -> Experiment:
    parts = {}
    try:
        for member in manifest["cell"]["members"]:
            try:
                parts[member["cell"]] = open_experiment(path / CELLS / Path(member["folder"]).name)
                member["error"] = None
            except InputError as error:
                begun = (path / CELLS / Path(member["folder"]).name / MANIFEST).exists()
                member["error"] = member["error"] or (str(error) if begun else "Not run yet.")
        if parts:
            return replace(combine(manifest, parts, path), _opened=True)
    except (KeyError, TypeError, ValueError) as error:
        raise damaged(path / MANIFEST, f"{type(error).__name__}: {error}") from error
    raise InputError(f"{path} holds no results yet; run the experiment's command again.")


def _load_copy(folder: Path, about: dict[str, Any]) -> Cell:
    morphology, spines = (_copy(folder, about[role]) for role in ("morphology", "spines"))
    cell = load(morphology, spines, **about["load_options"])
    cell.name = about["name"]
    return cell


def _copy(folder: Path, entry: dict[str, str] | None) -> Any:
    if entry is None:
        return None
    path = folder / "inputs" / Path(entry["copy"]).name
    if not path.is_file() or hashlib.sha256(path.read_bytes()).hexdigest() != entry["sha256"]:
        raise InputError(f"{path} is missing or has changed; copy {entry['file']} there again.")
    return path
