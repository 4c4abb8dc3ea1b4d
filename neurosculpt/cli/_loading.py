"""The options that say how to load a cell, declared once for every command that loads one."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable
from dataclasses import asdict, dataclass, is_dataclass
from functools import cache, wraps
from typing import TYPE_CHECKING, Annotated, Any, get_type_hints

import typer

from neurosculpt._defaults import CM, RA, RM
from neurosculpt._errors import InputError
from neurosculpt.cli._options import Apical, Spines, numbers

if TYPE_CHECKING:
    from pathlib import Path

    from neurosculpt.cell import Cell

AxisScales = Annotated[
    str, typer.Option(metavar="X[,Y,Z]", help="µm per unit of the files, or of each axis.")
]
RadiusScale = Annotated[
    float | None, typer.Option(help="µm per unit of the radii; default: that of x and y.")
]
# `clusters k` has a --types of its own, for types of spines.
PointTypes = Annotated[
    str | None,
    typer.Option(metavar="CODE=NAME", help="The file's type codes, as in 1=basal,3=soma."),
]


@dataclass(frozen=True)
class Membrane:
    """The passive membrane, as `load` takes it."""

    rm: Annotated[float, typer.Option(help="Membrane resistance in Ω·cm².")] = RM
    ra: Annotated[float, typer.Option(help="Axial resistivity in Ω·cm.")] = RA
    cm: Annotated[float, typer.Option(help="Membrane capacitance in µF/cm².")] = CM


@dataclass(frozen=True)
class Loading:
    """How to read a morphology and its table of spines, as it was typed."""

    spines: Spines = None
    columns: Annotated[
        str | None,
        typer.Option(metavar="NAME=HEADER", help="That table's own headers, as in x=Col,y=Row."),
    ] = None
    spine_scale: Annotated[
        str | None,
        typer.Option(metavar="X[,Y,Z]", help="µm per unit of that table; default: --scale."),
    ] = None
    max_spine_distance: Annotated[
        float, typer.Option(help="Leave out spines over this many µm from any dendrite.")
    ] = 5.0
    apical: Apical = None
    scale: AxisScales = "1.0"
    radius_scale: RadiusScale = None
    point_types: PointTypes = None

    @property
    def headers(self) -> dict[str, str] | None:
        """--columns as `columns=`. A header may hold commas."""
        if self.columns is None:
            return None
        headers = {}
        for pair in re.split(r",(?=\s*\w+\s*=)", self.columns):
            name, _, header = (part.strip() for part in pair.partition("="))
            if not name or not header or name.lower() in headers:
                raise InputError(
                    f"--columns {pair!r} is not NAME=HEADER, with each name once; write it as in "
                    "x=Col,y=Row."
                )
            headers[name.lower()] = header
        return headers

    def arguments(self, membrane: Membrane | None = None) -> dict[str, Any]:
        """The keyword arguments of `load`."""
        of_table = (self.columns, self.spine_scale, self.max_spine_distance)
        if self.spines is None and of_table != (None, None, Loading.max_spine_distance):
            raise InputError(
                "--columns, --spine-scale and --max-spine-distance describe one cell's table of "
                "spines; give it with --spines, or leave them out."
            )
        from neurosculpt.io import checked_types

        types = checked_types(self.point_types)
        return {
            "apical": self.apical,
            "scale": _scales("--scale", self.scale),
            "radius_scale": self.radius_scale,
            "types": {str(code): name for code, name in types.items()} or None,
            "columns": self.headers,
            "spine_scale": _scales("--spine-scale", self.spine_scale),
            "max_spine_distance": self.max_spine_distance,
            **(asdict(membrane) if membrane else {}),
        }

    def open(self, path: Path, membrane: Membrane | None = None) -> Cell:
        """Load the cell that a command names."""
        arguments = self.arguments(membrane)
        from neurosculpt.cell import load

        return load(path, self.spines, **arguments)


def _scales(option: str, text: str | None) -> float | list[float] | None:
    scales = None if text is None else numbers(option, text)
    return scales[0] if scales and len(scales) == 1 else scales


def with_loading(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options of its dataclass parameters, such as `Loading`, in their place."""
    groups: dict[str, Any] = {}
    parameters: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command, eval_str=True).parameters.items():
        if is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation
            parameters += _options_of(groups[name])
        else:
            parameters.append(parameter.replace(kind=parameter.KEYWORD_ONLY))

    @wraps(command)
    def run(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group(**{each.name: given.pop(each.name) for each in _options_of(group)})
        command(**given)

    # typer reads both.
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run


@cache
def _options_of(group: type) -> list[inspect.Parameter]:
    hints = get_type_hints(group, include_extras=True)
    return [
        inspect.Parameter(
            name, inspect.Parameter.KEYWORD_ONLY, default=getattr(group, name), annotation=hint
        )
        for name, hint in hints.items()
    ]
