"""A finished experiment, fresh or opened from its folder."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from neurosculpt._checks import whole
from neurosculpt._errors import InputError, counted
from neurosculpt._types import FilePath
from neurosculpt.cell import Cell, load, require_cell
from neurosculpt.io import as_path
from neurosculpt.studies.sweeps import _effects
from neurosculpt.studies.sweeps._design import UNEDITED, Sweep
from neurosculpt.studies.sweeps._folder import LOG, read_log
from neurosculpt.studies.sweeps._manifest import MANIFEST, damaged, read_manifest
from neurosculpt.studies.sweeps._runner import Record, anatomy_of, same_anatomy

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Experiment:
    """The outcome of `experiment`.

    `results` has a row for each variant and measure. `effects` gives each treatment's mean change
    from the unedited cell, and `contrasts` its mean difference from the matched control, with 95%
    intervals. `failures` lists the variants that have no results. `manifest` says how all was made.
    """

    results: pd.DataFrame
    effects: pd.DataFrame
    contrasts: pd.DataFrame
    failures: pd.DataFrame
    warnings: tuple[str, ...]
    manifest: dict[str, Any]
    folder: Path | None
    _design: Sweep
    _anatomies: dict[int, list[float]]
    # The caller's own cell, if there is one to borrow, and the way to load a file anew.
    _live: Cell | None = None
    _reload: Callable[[], Cell] | None = None
    _opened: bool = False

    def __repr__(self) -> str:
        design = self._design
        factors = " × ".join(
            f"{factor.name} ({counted(len(factor.levels), 'level')})" for factor in design.factors
        )
        failed = f", {len(self.failures):,} without results" * (not self.failures.empty)
        return (
            f"<Experiment on {self.manifest['cell']['name']}: {factors}"
            f"{' with control' * design.control}, {counted(design.replicates, 'replicate')}, "
            f"{counted(len(design.variants), 'variant')}{failed}; seed {design.seed}>"
        )

    def plot(self, ax: Axes | None = None, **options: Any) -> Axes:
        """Draw a dose-response curve; choose it with `measure`, `frequency` and `factor`."""
        from neurosculpt.studies.sweeps._figures import plot_dose_response

        return plot_dose_response(self._design, self.effects, self.results, ax, **options)

    def rebuild(self, variant: int, cell: Cell | None = None) -> Cell:
        """The variant with this number in `results`, as a live cell; 0 is the unedited one.

        An experiment on a file loads it anew. One on a `Cell` or a builder needs the unedited
        `cell`, and edits it in place, undoably. The anatomy is checked against the saved one.
        """
        design = self._design
        variant = whole("variant", variant, 0, len(design.variants))
        if cell is None and self._reload is None:
            raise InputError(
                "This experiment ran on a live model, which its folder does not hold; give the "
                "unedited Cell, as in rebuild(variant, cell)."
            )
        cell = self._reload() if cell is None and self._reload else require_cell(cell)
        if not same_anatomy(anatomy_of(cell), self._anatomies[UNEDITED]):
            raise InputError(f"{cell.name} is not this experiment's unedited cell; give that one.")
        edits = len(cell.history)
        try:
            design.apply(cell, variant)
            self._check(variant, cell)
        except BaseException:
            while len(cell.history) > edits:
                cell.undo()
            raise
        return cell

    def _check(self, variant: int, cell: Cell) -> None:
        saved = self._anatomies.get(variant and self._design.first_like(variant))
        if saved and not same_anatomy(anatomy_of(cell), saved):
            versions = ", ".join(map(" ".join, self.manifest["software"].items()))
            raise InputError(
                f"Variant {variant} does not come out as it did in the experiment; rebuild it with "
                f"the software that made it: {versions}."
            )


def assemble(
    manifest: dict[str, Any],
    records: Mapping[int, Record],
    errors: Mapping[int, str],
    folder: Path | None,
    live: Cell | None = None,
    reload: Callable[[], Cell] | None = None,
) -> Experiment:
    """The tables, which depend on the records alone and not on the order in which they came."""
    design = Sweep.from_json(manifest["design"])
    missing = [variant for variant in design.variants if design.first_like(variant) not in records]
    failures = _effects.variant_table(design, missing)
    failures["error"] = [errors.get(design.first_like(each), "Not run yet.") for each in missing]
    warnings = _effects.gather_warnings(design, records)
    if missing:
        warnings.append(
            f"{counted(len(missing), 'variant')} of {len(design.variants):,} gave no results, so "
            f"the effects rest on the others; see the failures. Variant {missing[0]}: "
            f"{failures['error'][0]}"
        )
    results = _effects.results_table(design, records)
    tables = _effects.effects_table(design, results), _effects.contrasts_table(design, results)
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
        live,
        reload,
    )


def open_experiment(folder: FilePath) -> Experiment:
    """The experiment saved in a folder, as far as it has come. Nothing is run."""
    path = as_path(folder, "folder")
    path = path.parent if path.name == MANIFEST else path
    manifest = read_manifest(path)
    records, errors = read_log(path)
    if UNEDITED not in records:
        raise InputError(f"{path / LOG} holds no results yet; run the experiment's command again.")
    try:
        about = manifest["cell"]
        reload = partial(_load_copy, path.absolute(), about) if about["kind"] == "file" else None
        return replace(assemble(manifest, records, errors, path, reload=reload), _opened=True)
    except (KeyError, TypeError, ValueError) as error:
        raise damaged(path / MANIFEST, f"{type(error).__name__}: {error}") from error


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
