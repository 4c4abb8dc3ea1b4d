"""The options that make a loaded reconstruction a model: its channels, its spines and its fit."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from neurosculpt._errors import InputError
from neurosculpt.cli._loading import Loading, Membrane
from neurosculpt.cli._options import account_for_spines, numbers
from neurosculpt.studies import EDITS

if TYPE_CHECKING:
    from neurosculpt.cell import Cell


@dataclass(frozen=True)
class Model:
    """The edits that describe the model, as they were typed."""

    preset: Annotated[
        str | None,
        typer.Option("--membrane", help="mainen-1996 gives the cell channels and an axon."),
    ] = None
    spines_per_um: Annotated[
        float | None, typer.Option(help="Correct for spines of this density, without a table.")
    ] = None
    fit: Annotated[
        str | None,
        typer.Option(metavar="MΩ[,MS]", help="Fit a recorded input resistance and time constant."),
    ] = None

    def edits(self, membrane: Membrane, correction: str | None, area: str) -> dict[str, Any]:
        """As the `edits` of `experiment`."""
        edits: dict[str, Any] = {}
        if self.preset is not None:
            # A preset has passive values of its own, which only those that were typed replace.
            typed = asdict(membrane).items() - asdict(Membrane()).items()
            edits["set_membrane"] = {"preset": self.preset, **dict(sorted(typed))}
        if self.spines_per_um is not None:
            method = "geometry" if correction in (None, "auto") else correction
            edits["correct_for_spines"] = {
                "method": method,
                "area": spine_size(area),
                "spines_per_um": self.spines_per_um,
            }
        if self.fit is not None:
            if len(recorded := numbers("--fit", self.fit)) > 2:
                raise InputError("--fit takes an input resistance and a time constant: 150,25.")
            names = ("input_resistance", "time_constant")
            edits["fit_membrane"] = dict(zip(names, recorded, strict=False))
        return edits

    def open(
        self,
        path: Path,
        loading: Loading,
        membrane: Membrane,
        correction: str | None = None,
        area: str = "representative",
    ) -> tuple[Cell, str]:
        """The cell, ready to be measured, and the method by which its spines count."""
        cell, edits = loading.open(path, membrane), self.edits(membrane, correction, area)
        fit = edits.pop("fit_membrane", None)
        for name, arguments in edits.items():
            EDITS[name].function(cell, **arguments)
        if self.spines_per_um is None:
            method = account_for_spines(cell, correction, spine_size(area))
        else:
            method = edits["correct_for_spines"]["method"]
        if fit is not None:
            EDITS["fit_membrane"].function(cell, **fit)
        return cell, method


def spine_size(text: str) -> Any:
    """--spine-area as `area=`: a word, or a number of µm²."""
    return text if text.isalpha() else numbers("--spine-area", text)[0]
