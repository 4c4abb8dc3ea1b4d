"""An experiment on several cells: an ordinary one on each, and then their tables together."""

from __future__ import annotations

import gc
import hashlib
import re
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from neurosculpt._errors import InputError, counted, one_line
from neurosculpt.cell import Member, groups_of, is_cell_list
from neurosculpt.studies.catalogue import Context, read_measures
from neurosculpt.studies.sweeps._assembling import SEVERAL, combine
from neurosculpt.studies.sweeps._design import Sweep, derived_seed
from neurosculpt.studies.sweeps._folder import (
    CELLS,
    LOG,
    FolderError,
    different_experiment,
    locked,
    refuse_links,
    saved_manifest,
    write_manifest,
)
from neurosculpt.studies.sweeps._manifest import first_difference, make_manifest
from neurosculpt.studies.sweeps._one_cell import USUAL_MEASURES, Plan, run_on_cell
from neurosculpt.studies.sweeps._result import Experiment


def is_several(cells: Any) -> bool:
    """Whether the first argument of `experiment` is a set of cells, if only of one."""
    return isinstance(cells, Mapping | list | tuple | set | Iterator) or is_cell_list(cells)


def run_on_cells(plan: Plan, members: list[Member], seed: int, folder: Path | None) -> Experiment:
    """A cell that cannot be read or measured costs only itself."""
    grouped = any("group" in member.labels for member in members)
    entries = [
        _entry(member, group, seed)
        for member, group in zip(
            members, groups_of(members) if grouped else [None] * len(members), strict=True
        )
    ]
    about = {"kind": SEVERAL, "name": counted(len(members), "cell"), "members": entries}
    usual = USUAL_MEASURES if plan.measures is None else plan.measures
    measures = plan.stored(read_measures(usual, **plan.shared))
    parts: dict[str, Experiment] = {}
    manifest: dict[str, Any] = {}

    def begun(design: Sweep) -> None:
        """The folder is taken once a cell has shown that the arguments are sound."""
        shared = replace(design, seed=seed, seeds=[[]] * design.replicates, spine_correction=None)
        if not manifest:
            manifest.update(make_manifest(about, shared.to_json(), measures))
            if folder is not None:
                stack.enter_context(locked(folder, LOG))
                if (saved := saved_manifest(folder)) and (
                    differs := first_difference(saved, manifest)
                ):
                    raise different_experiment(folder, differs)
                write_manifest(folder, manifest)

    with ExitStack() as stack:
        for member, entry in zip(members, entries, strict=True):
            own = folder and folder / CELLS / entry["folder"]
            if folder is not None:
                refuse_links(folder / CELLS, entry["folder"])
            try:
                parts[member.name] = run_on_cell(
                    plan, member, Context(entry["seed"], True), own, begun
                )
            except FolderError:
                raise
            except InputError as error:
                entry["error"] = one_line(error)
            # A builder's model must be gone before the next is built.
            gc.collect()
        if not parts:
            raise InputError(f"No cell gave results. {members[0].name}: {entries[0]['error']}")
        if folder is not None:
            write_manifest(folder, manifest)
    return combine(manifest, parts, folder)


def _entry(member: Member, group: str | None, seed: int) -> dict[str, Any]:
    """Each cell has random draws of its own, or the cells would not be independent.

    They follow from a file's contents, or a live cell's name, and so not from the other cells.
    """
    identity, name = member.name, member.name
    if member.kind == "file":
        with suppress(OSError):
            name = re.sub(r" \(\d+\)$", "", name)
            identity = f"{name} {hashlib.sha256(member.files[0].read_bytes()).hexdigest()}"
    own = derived_seed(seed, identity)
    plain = re.sub(r"[^A-Za-z0-9_-]+", "_", member.name)[:40]
    return {
        "cell": member.name,
        "group": group,
        "seed": own,
        "folder": f"{plain}-{own:012x}",
        "error": None,
    }
