"""Arguments and options that several commands share."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from neurosculpt._checks import choice
from neurosculpt._defaults import FREQUENCIES
from neurosculpt._errors import InputError
from neurosculpt.studies import ANALYSES, option_value

if TYPE_CHECKING:
    from neurosculpt.cell import Cell


def _table_file(path: Path | None) -> Path | None:
    """Refuse, before the work is done, a name that promises something other than CSV."""
    if path is None or str(path) == "-":
        return None
    if path.is_dir() or path.suffix.lower() not in ("", ".csv", ".txt"):
        raise InputError(f"-o {path}: this command writes one table as CSV; give NAME.csv.")
    return path


CellFile = Annotated[
    Path, typer.Argument(metavar="CELL", help="A tracing: SWC, ASC, XML, SNT, NeuroML, H5 or HOC.")
]
Spines = Annotated[Path | None, typer.Option("--spines", help="A table of the cell's spines.")]
Apical = Annotated[
    str | None,
    typer.Option("--apical", help="Which dendrites are apical: all, longest or a name pattern."),
]
Region = Annotated[str | None, typer.Option("--region", help="apical or basal; default: both.")]
Where = Annotated[
    str | None,
    typer.Option("--where", help="Only there: trunk, oblique, tuft, terminal or a name pattern."),
]
Seed = Annotated[int | None, typer.Option("--seed", help="Makes the random draws repeatable.")]
Output = Annotated[
    Path | None,
    typer.Option("-o", "--output", callback=_table_file, help="Write the table as CSV."),
]
Waveform = Annotated[
    Path | None,
    typer.Option("--waveform", help="A somatic spike: a table of time (ms) and voltage (mV)."),
]
Correction = Annotated[
    str | None,
    typer.Option(
        "--correction",
        help="How spines count: geometry (default, if there are any), membrane, explicit or none.",
    ),
]
SpineArea = Annotated[
    str, typer.Option("--spine-area", help="A spine's size: representative, measured, or µm².")
]
Frequencies = Annotated[str, typer.Option("--frequencies", metavar="A,B", help="In Hz.")]


def account_for_spines(cell: Cell, correction: str | None, area: str = "representative") -> str:
    """Apply `--correction`, and return the method that it stood for."""
    from neurosculpt.sculpt import build_spines, correct_for_spines

    method = correction or ("none" if cell.spines.empty else "geometry")
    if choice("--correction", method, ("geometry", "membrane", "explicit", "none")) == "explicit":
        build_spines(cell, area=area)
    elif method != "none":
        correct_for_spines(cell, method=method, area=area)
    return method


def numbers(option: str, text: str) -> list[float]:
    """The numbers in an option's value, such as "0,0.15,0.3"."""
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(
            f"{option} {text!r} is not a list of numbers; separate them with commas, as in 0,0.5."
        ) from None


USUAL_FREQUENCIES = ",".join(map(str, FREQUENCIES))


Measures = Annotated[
    str | None,
    typer.Option(
        "--measures",
        metavar="A,B",
        help=f"{', '.join(ANALYSES)}, single measures of theirs, or your own: module:function.",
    ),
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="NAME.OPTION=VALUE",
        help="An option of a measure or an edit, as in input_resistance.channels=dynamic.",
    ),
]


def typed_options(settings: list[str] | None) -> dict[str, dict[str, Any]]:
    """What each --set says, by the name of its measure or edit."""
    options: dict[str, dict[str, Any]] = {}
    for text in settings or ():
        if not (found := re.fullmatch(r"\s*([\w-]+)\.([\w-]+)\s*=(.*)", text)):
            raise InputError(
                f"--set {text!r} is not NAME.OPTION=VALUE, as in input_resistance.channels=dynamic."
            )
        name, option = (each.replace("-", "_") for each in found.group(1, 2))
        options.setdefault(name, {})[option] = option_value(found[3])
    return options


def chosen_measures(
    names: str | None, options: dict[str, dict[str, Any]], usual: Sequence[Any]
) -> list[Any] | None:
    """--measures and --set as a `measures` argument; None if neither is given."""
    if names is None and not options:
        return None
    chosen = list(usual) if names is None else [name.strip() for name in names.split(",")]
    owners = {m: each.name for each in reversed(ANALYSES.values()) for m in each.measures}
    for name, given in options.items():
        # Setting an analysis's option does not ask for those of its measures that were left out.
        own = (each for each in chosen if isinstance(each, str) and owners.get(each) == name)
        chosen.append({next(own, name): given})
    return chosen


def places(text: str | None) -> Any:
    """--where and its like as a `where=` argument."""
    return None if text is None else option_value(text)
