"""HOC geometry files. Such a file is a program, so a child process runs it and reports back."""

from __future__ import annotations

import os
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from neurosculpt._checks import positive
from neurosculpt._errors import InputError, counted, warn
from neurosculpt._interpreter import python_executable
from neurosculpt._types import FilePath
from neurosculpt.arbor import make_arbor, with_apical
from neurosculpt.io import (
    Conventions,
    Morphology,
    as_path,
    microns_per_unit,
    read_bytes,
    scaled_spines,
    soma_of_arbor,
    tell_doubtful_diameters,
    tell_doubtful_soma,
)

_TIME_LIMIT_S = 60.0


def read_geometry_file(
    path: FilePath,
    *,
    apical: str | None = None,
    scale: float | Sequence[float] = 1.0,
    radius_scale: float | None = None,
    types: Mapping[Any, str] | str | None = None,
    quiet: bool = False,
) -> Morphology:
    """The anatomy that a `.hoc` or `.nrn` file builds, with its own section names."""
    path, given = as_path(path), Conventions.checked(scale, radius_scale, types)
    if given.types:
        raise InputError(f"{path} is HOC, which has no type codes; leave out types=, or use wrap.")
    read_bytes(path)
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder) / "cell.npz"
        _run(path, report)
        with np.load(report) as stored:
            found = dict(stored)
    if "error" in found:
        raise InputError(f"{path}: {found['error']}")
    scales, across = microns_per_unit(given, path)
    if np.ptp(scales) and np.isnan(found["rows"][:, 1]).any():
        raise InputError(f"{path} has sections without 3-D points, so give one scale=, not three.")
    rows = found["rows"] * [*scales, across]
    if not (np.isfinite(rows[:, [0, 3]]).all() and (rows[:, 3] > 0).all()):
        bad = int((~(rows[:, 3] > 0) | ~np.isfinite(rows[:, 0])).sum())
        raise InputError(
            f"{path} has {counted(bad, 'point')} with no place or diameter; mend them."
        )
    arbor = make_arbor(
        found["names"].tolist(),
        found["parent"],
        found["attach"],
        found["region"],
        np.split(rows, found["offsets"][1:-1]),
        backwards=found["backwards"] & (found["parent"] >= 0),
    )
    morphology = Morphology(with_apical(arbor, apical), notes=("HOC, run in a child process.",))
    if not quiet:
        for message in found["warnings"].tolist():
            warn(message)
        tell_doubtful_diameters(arbor, path)
        if (soma := soma_of_arbor(arbor)) is not None:
            tell_doubtful_soma(soma.area, path)
        if apical is None and "apical" not in arbor.regions:
            warn(f"Nothing in {path} marks a dendrite as apical; if one is, say so with apical=.")
    if len(found["spines"]):
        spines = pd.DataFrame(found["spines"], columns=found["spine_columns"])
        spines = scaled_spines(spines, scales, across)
        return replace(morphology, spines=spines.astype({"section": int}))
    return morphology


def _run(path: Path, report: Path) -> None:
    limit = _time_limit()
    package_home = str(Path(__file__).parents[3])
    start = (
        f"import sys; sys.path.append({package_home!r}); import {__package__}._geometry_child as c"
    )
    try:
        done = subprocess.run(
            [python_executable(), "-P", "-c", f"{start}; c.main()", path.absolute(), report],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=limit,
            env=os.environ | {"NEURON_MODULE_OPTIONS": "-nogui", "NEURON_INIT_MPI": "0"},
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise InputError(
            f"{path} was still running after {limit:g} s. Give a file that only builds the "
            "sections, or allow more seconds with the environment variable NEUROSCULPT_HOC_TIMEOUT."
        ) from None
    if not report.exists():
        lines = [line.strip() for line in done.stderr.decode(errors="replace").splitlines()]
        first = next((at for at, line in enumerate(lines) if line.startswith("NEURON:")), None)
        said = lines[-1:] if first is None else lines[first : first + 3]
        raise InputError(
            f"NEURON could not run {path} ({' '.join(said) or 'it quit or crashed'}). "
            "Mend the file, or build the model yourself and use wrap."
        )


def _time_limit() -> float:
    text = os.environ.get("NEUROSCULPT_HOC_TIMEOUT", str(_TIME_LIMIT_S))
    try:
        return positive("NEUROSCULPT_HOC_TIMEOUT", float(text), unit="seconds")
    except ValueError:
        raise InputError(f"NEUROSCULPT_HOC_TIMEOUT={text!r} is not a number of seconds.") from None
