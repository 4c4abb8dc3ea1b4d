"""Checks of an installed neurosculpt: its files, and the compilation of its synapse."""

import os
from pathlib import Path

import neurosculpt as ns

package = Path(ns.__file__).parent
assert package.parent.name == "site-packages", f"{package} is not an installed copy"
assert (package / "py.typed").is_file()

cell = ns.example()
spines = cell.spines
branch = spines[spines["branch"] == spines["branch"].mode()[0]].sort_values("branch_position_um")
inputs = spines.index.isin(branch.index[40:48])
summary = ns.cluster_gain(cell, inputs, shuffles=0, duration=40, dt=0.1, seed=1).summary
assert summary["gain"].item() > summary["gain_without_nmda"].item() > 0
assert list(Path(os.environ["NEUROSCULPT_CACHE"]).rglob("*nrnmech*"))
print("The synapse compiled and ran.")
