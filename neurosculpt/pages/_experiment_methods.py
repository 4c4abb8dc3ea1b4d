"""The methods section of the report on an experiment."""

from __future__ import annotations

from neurosculpt._errors import counted
from neurosculpt.pages import _methods
from neurosculpt.studies import Experiment, Factor, stored_analyses


def experiment_methods(result: Experiment, membrane: str) -> list[str]:
    """The model, the procedure and the measures. `membrane` describes that of the unedited cell."""
    design = result._design
    steps = _methods.in_order(
        [_methods.edit(each.edit, each.arguments | _levels(each)) for each in design.factors]
    )
    if design.after_edit:
        steps += (
            " The lost sections were then deleted, and the experimenter's function "
            f"{design.after_edit['function']} was run, on the unedited cell too."
        )
    control = (
        " Each variant's control changed the same length "
        f"{'in each region' if design.control == 'region' else 'of the whole cell'}, aiming at one "
        "share in all shells."
    )
    sample = (
        "the cells, each by the mean of its replicates" if result._by_cell else "the replicates"
    )
    procedure = (
        f"{steps}{_misses(result)} Every combination of levels was made in "
        f"{counted(design.replicates, 'replicate')} (seed {design.seed}), and a replicate kept its "
        f"random draws at all levels.{control * bool(design.control)} Effects are means of the "
        f"changes from the unedited cell, with Student's 95% intervals over {sample}, not adjusted "
        "for their number."
    )
    stored = result.manifest["measures"] | {"analyses": stored_analyses(result.manifest)}
    return [_model(result, membrane), procedure, _methods.measured(stored)]


def _levels(factor: Factor) -> dict[str, list[object]]:
    none = "none" if factor.kind.neutral is None else "the whole target"
    return {factor.kind.argument: [none if each is None else each for each in factor.levels]}


def _misses(result: Experiment) -> str:
    variants = result.results.drop_duplicates(result.results.filter(["cell", "variant"]).columns)
    misses = variants.groupby("condition")["length_miss"].median()
    texts = [f"{miss:.1%} in the {name} variants" for name, miss in misses.dropna().items()][::-1]
    missed = "Summed over the shells, the wanted change of length was missed by a median of"
    return f" {missed} {_methods.listed(texts)}." if texts else ""


def _model(result: Experiment, membrane: str) -> str:
    """Cells that were made alike are told of together."""
    setup = result._design.setup
    alike: dict[str, list[str]] = {}
    for part in result._by_cell.values() or [result]:
        about, correction = part.manifest["cell"], part._design.spine_correction
        if about["kind"] == "file":
            files = [entry for entry in (about["morphology"], about["spines"]) if entry]
            read = (f"{each['file']} (SHA-256 {each['sha256'][:12]}…)" for each in files)
            origin = f"read from {_methods.listed(read)}"
            made = (
                ""
                if any(e.edit == "set_membrane" for e in setup)
                else _methods.passive_membrane(about["load_options"])
            )
        else:
            origin = "built by the function" if about["kind"] == "builder" else "the live model"
            origin += f" {about['name']}"
            origin += f", after {_methods.listed(about['history'])}" if about["history"] else ""
            made, correction = "", correction or about["spine_correction"]
        made = made or membrane * (not result._by_cell)
        if correction or not any(
            each.edit == "correct_for_spines" for each in [*setup, *result._design.factors]
        ):
            made += f" {_methods.spine_correction(**correction or {})}"
        alike.setdefault(made.strip(), []).append(origin)
    sentences = [
        f"The {'cells were' if len(origins) > 1 else 'cell was'} {'; '.join(origins)}. {made}"
        for made, origins in alike.items()
    ]
    sentences.append(
        _methods.in_order([_methods.edit(each.edit, each.arguments) for each in setup])
    )
    return " ".join(filter(None, map(str.strip, sentences)))
