"""The child process that runs a HOC geometry file and stores the anatomy that it builds."""

from __future__ import annotations

import os
import re
import shutil
import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from neuron import h

from neurosculpt._errors import InputError, InputWarning, counted, warn
from neurosculpt._types import Section
from neurosculpt.arbor import short_name
from neurosculpt.cell.building._wrap import describe, trees_of
from neurosculpt.cell.core import owners

# Length over diameter.
_SLENDEREST_SOMA = 8


def main() -> None:
    """Run the file named by the first argument, and write to the second."""
    path, report = map(Path, sys.argv[1:3])
    os.chdir(report.parent)
    h.load_file("stdrun.hoc")
    os.chdir(path.parent)
    if not _run(path, report.with_name("cell.hoc")):
        sys.exit(1)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        try:
            found = _anatomy(path)
        except InputError as error:
            found = {"error": str(error)}
    said = [str(each.message) for each in caught if each.category is InputWarning]
    np.savez(report, warnings=np.array(said, dtype=str), **found)


def _run(path: Path, copy: Path) -> bool:
    """HOC takes only ASCII, and reads $(...), quotation marks and backslashes in a name as code."""
    if re.fullmatch(r"[\w .,+()-]+", path.name, re.ASCII) and "$(" not in str(path):
        return bool(h.load_file(1, path.name))
    shutil.copyfile(path, copy)
    # Unlike load_file, xopen stays in this folder, where the file's own includes are.
    return bool(h.xopen(os.fsencode(copy)))


def _anatomy(path: Path) -> dict[str, Any]:
    instance = None if any(True for _ in h.allsec()) else _instantiate(path)
    everything = list(h.allsec())
    if not everything:
        raise InputError("it creates no sections. Give the file that holds the cell's geometry.")
    largest = max(trees_of(everything), key=len)
    if apart := len(everything) - len(largest):
        warn(f"Left out {counted(apart, 'section')} of {path.name} outside its largest tree.")
    members = [section for section in everything if section in largest]
    ledger, ways = describe(members, instance or members[0].cell(), {})
    if ways[ledger.anchor] == "size" and _may_be_soma(ledger.anchor):
        warn(f"Took {ledger.anchor.name()}, the thickest section of {path.name}, as the soma.")
    elif ways[ledger.anchor] == "size":
        root = next(section for section in members if section.parentseg() is None)
        ledger.labels[ledger.anchor], ledger.anchor = "basal", root
        ledger.forget_deleted()
        warn(f"{path.name} has no soma, so distances are measured from its root, in {root.name()}.")
    snapshot = ledger.read()
    arbor = snapshot.arbor
    rows = np.column_stack([arbor.xyz, arbor.diam])
    rows[:, 0] = np.where(np.isnan(rows[:, 1]), arbor.arc, rows[:, 0])
    spines = ledger.spines.drop(columns=["spine_id", "_owner", "type"])
    spines["section"] = owners(ledger.spines, snapshot)
    return {
        "names": [short_name(name) for name in arbor.names],
        "parent": arbor.parent,
        "attach": arbor.attach,
        "region": arbor.region,
        "backwards": arbor.backwards,
        "offsets": arbor.offsets,
        "rows": rows,
        "spines": spines.to_numpy(dtype=float),
        "spine_columns": list(spines.columns),
    }


def _may_be_soma(section: Section) -> bool:
    """Imaris exports filaments without a soma, and no soma is as slender as a dendrite."""
    is_filament = re.match(r"filament_\d", short_name(section.name()))
    return not is_filament and _SLENDEREST_SOMA * max(each.diam for each in section) >= section.L


def _instantiate(path: Path) -> Any:
    """An instance of the last template in a file that only defines templates."""
    templates = re.findall(rb"^\s*begintemplate\s+(\w+)", path.read_bytes(), flags=re.MULTILINE)
    if not templates:
        return None
    name = templates[-1].decode()
    try:
        return getattr(h, name)()
    except (RuntimeError, AttributeError):
        raise InputError(
            f"its template {name} cannot be made without arguments or other files. Make the "
            "instance yourself and use wrap."
        ) from None
