"""An account of a morphology file: what was read, assumed and repaired."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from neurosculpt._errors import InputError, InputWarning, counted
from neurosculpt.arbor import Arbor, on_shaft
from neurosculpt.io.morphologies.spines import place_spines
from neurosculpt.io.morphologies.tracing import Morphology, soma_of_arbor

_LENGTHS = {region: f"{region}_length_um" for region in ("apical", "basal", "axon")}
_COUNTS = ("sections", "stems", "branch_points", "tips", "spines")


@dataclass(frozen=True)
class Inspection:
    """A file's totals, and what reading it said. A refused file has an `error` and no totals."""

    path: Path
    totals: dict[str, float] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    error: str | None = None

    @property
    def status(self) -> str:
        return "refused" if self.error else "warning" if self.warnings else "ok"

    @property
    def problems(self) -> list[str]:
        """The warnings and the error, one line each."""
        lines = [f"warning: {message}" for message in self.warnings]
        lines += [f"error: {self.error}"] * bool(self.error)
        return [" ".join(line.splitlines()) for line in lines]

    def __str__(self) -> str:
        lines = list(self.notes)
        if self.totals:
            lengths = (f"{name} {self.totals[key]:,.1f} µm" for name, key in _LENGTHS.items())
            counts = (counted(int(self.totals[key]), key[:-1].replace("_", " ")) for key in _COUNTS)
            lines += [f"Length: {', '.join(lengths)}.", f"{', '.join(counts)}."]
        return "\n  ".join([f"{self.path}: {self.status}", *lines, *self.problems])


def inspect(
    path: Path,
    read: Callable[..., Morphology],
    spines: Path | None,
    *,
    scale: float | Sequence[float] = 1.0,
    columns: Mapping[str, str] | None = None,
    spine_scale: float | Sequence[float] | None = None,
    max_spine_distance: float = 5.0,
    **options: Any,
) -> Inspection:
    """Read a morphology with `read` and its `options`, and place its `spines`, as `load` would."""
    totals: dict[str, float] = {}
    notes: tuple[str, ...] = ()
    error = None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        try:
            morphology = read(path, scale=scale, **options)
            notes, table = morphology.notes, morphology.spines
            if spines is not None:
                table = place_spines(
                    spines,
                    morphology,
                    columns=columns,
                    scale=scale if spine_scale is None else spine_scale,
                    max_distance=max_spine_distance,
                )
            shaft = np.zeros(0, dtype=bool) if table is None else on_shaft(table)
            totals = {**_totals(morphology.arbor), "spines": int((~shaft).sum())}
            if shaft.any():
                notes += (f"Synapses on the shaft ({shaft.sum():,}) are kept, but are no spines.",)
        except InputError as refusal:
            error = str(refusal)
    return Inspection(path, totals, notes, tuple(str(w.message) for w in caught), error)


def inspection_table(inspections: Iterable[Inspection]) -> pd.DataFrame:
    """A row for each file."""
    rows = [
        {
            "file": str(inspection.path),
            "status": inspection.status,
            **inspection.totals,
            "notes": " ".join(inspection.notes),
            "warnings": " ".join(inspection.warnings),
            "error": inspection.error or "",
        }
        for inspection in inspections
    ]
    totals = [*_LENGTHS.values(), "soma_area_um2", *_COUNTS]
    table = pd.DataFrame(rows, columns=["file", "status", *totals, "notes", "warnings", "error"])
    return table.astype(dict.fromkeys(_COUNTS, "Int64"))


def _totals(arbor: Arbor) -> dict[str, float]:
    soma, branches = soma_of_arbor(arbor), arbor.branches
    return {
        **{key: float(arbor.length[arbor.region == name].sum()) for name, key in _LENGTHS.items()},
        "soma_area_um2": 0.0 if soma is None else soma.area,
        "sections": len(arbor.names),
        "stems": int((branches.parent < 0).sum()),
        "branch_points": int((branches.children > 1).sum()),
        "tips": int((branches.children == 0).sum()),
    }
