"""The Python side of `hoc/neurosculpt.hoc`: plain numbers, strings and Vectors in and out."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import Any

import pandas as pd

import neurosculpt
from neurosculpt._checks import choice
from neurosculpt._errors import InputError, InputWarning
from neurosculpt._shipped_files import shipped
from neurosculpt._types import HocObject
from neurosculpt.arbor import chosen_regions
from neurosculpt.cell import hold_in_place, input_files, run_hoc, section_list, vector
from neurosculpt.io import write_csv
from neurosculpt.studies import ANALYSES, EDITS, option_value, read_measures

ns: Any = neurosculpt
_MEASURE_CALLS = {call: text for each in ANALYSES.values() for call, text in each.hoc.items()}
_MEASURE_CALLS["measure"] = "length_um measure region"
_PASS_ON = """() { local i
    for i = 1, numarg() {
        if (argtype(i) == 0) { bridge.give($i) }
        if (argtype(i) == 1) { bridge.give($oi) }
        if (argtype(i) == 2) { bridge.give($si) }
    }
"""


def define_template() -> None:
    """Define HOC's `NeuroSculpt`, with a call for each record of the catalogue."""
    calls = [f'proc {name}{_PASS_ON}bridge.edit("{name}")\nedited()\n}}' for name in EDITS]
    calls += [
        f'func {name}{_PASS_ON}return checked(bridge.measure("{name}"))\n}}'
        for name in _MEASURE_CALLS
    ]
    text = (shipped("hoc") / "template.hoc.in").read_text()
    names = ", ".join([*EDITS, *_MEASURE_CALLS])
    run_hoc(text.replace("@NAMES", names).replace("@CALLS", "\n".join(calls)))


def _for_hoc(method: Callable[..., Any]) -> Callable[..., Any]:
    """Print warnings as single lines, and keep an error's message for HOC to stop with."""

    @wraps(method)
    def call(self: Bridge, *arguments: Any) -> Any:
        self.error = ""
        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = lambda message, *_, **__: print(f"NeuroSculpt: {message}")
            try:
                return method(self, *arguments)
            except InputError as error:
                self.error = str(error)
                return 0.0

    return call


class Bridge:
    """One `NeuroSculpt` object. An amount or seed of -1, and an empty region, mean none."""

    def __init__(self) -> None:
        self.error = ""
        self._model: Any = None
        self._result: HocObject = None
        self._options: dict[str, Any] = {}
        self._remodeling: Any = None
        self._given: list[Any] = []

    @_for_hoc
    def open(self, model: Any = None, spines: str | None = None) -> None:
        self._open(model, {"spines": spines})

    @_for_hoc
    def set_region(self, region: str, sections: Any) -> None:
        if self.cell.history:
            raise InputError("Set the regions before the first edit, or undo the edits first.")
        self._open(self._model, self._options | {region: sections})

    def give(self, argument: Any) -> None:
        """Take one argument of the next `edit` or `measure`. HOC cannot pass on a list of them."""
        self._given.append(argument)

    @_for_hoc
    def edit(self, name: str) -> None:
        record = EDITS[name]
        arguments = self._arguments(record.hoc.split())
        record.check(f"{name}()", arguments)
        made = record.function(self.cell, **arguments)
        if hasattr(made, "length_miss"):
            self._remodeling = made

    @_for_hoc
    def measure(self, call: str) -> float:
        """One number of an analysis. The call "measure" names its own."""
        usual, *order = _MEASURE_CALLS[call].split()
        options = self._arguments(order)
        # The options of rescue have the names by which other calls choose one number.
        measure = usual if call == "rescue" else options.pop("measure", usual)
        region = options.pop("region", None) if "region" in order else None
        if call in ANALYSES and call != "rescue":
            choice("measure", measure, ANALYSES[call].measures)
        if region is not None:
            chosen_regions(self.cell.arbor, region)
        asked = {call if call in ANALYSES else measure: options}
        readout = read_measures(asked).built_in[0]
        if measure in readout.measures:
            readout = replace(readout, measures=[measure])
        found = [v for key, v in readout.values(self.cell).items() if region in (None, key.region)]
        if len(found) != 1:
            raise InputError(
                f"{measure} gives {len(found)} numbers here; name one measure, its region, and one "
                'frequency or current, as in measure("l_in", "apical", "frequencies=100").'
            )
        return found[0]

    def _arguments(self, order: list[str]) -> dict[str, Any]:
        """The given arguments by name: first those in `order`, then any "name=value"."""
        given, self._given = self._given, []
        named = [each for each in given if isinstance(each, str) and re.match(r"\w+=", each)]
        plain = given[: len(given) - len(named)]
        if len(plain) > len(order):
            raise InputError(f'Give at most {", ".join(order)}, and then options as "name=value".')
        names = [each.partition("=")[0] for each in order]
        typed = [each.split("=", 1) for each in [*order, *named] if "=" in each]
        arguments = {name: option_value(text) for name, text in typed}
        for name, value in zip(names, plain, strict=False):
            if value != "" and not (value == -1 and name in ("amount", "seed")):
                arguments[name] = value
        return arguments

    @_for_hoc
    def undo(self) -> None:
        self.cell.undo()

    @_for_hoc
    def commit(self) -> None:
        self.cell.commit()

    @_for_hoc
    def save(self, path: str, spines: str | None = None) -> None:
        self.cell.save(path, spines)

    @_for_hoc
    def last_remodeling(self, name: str) -> float:
        if self._remodeling is None:
            raise InputError(f"{name}() tells of the last prune or grow, and there has been none.")
        return float(getattr(self._remodeling, name))

    @_for_hoc
    def sholl(
        self, region: str, step: float = 50, column: str = "length_um", distance: str = "radial"
    ) -> None:
        self._result = vector(self._column(ns.sholl(self.cell, step, distance), region, column))

    @_for_hoc
    def sections(self, region: str = "all") -> None:
        names = {"all": "all", "soma": "soma", "apical": "apic", "basal": "dend", "axon": "axon"}
        self._result = section_list(getattr(self.cell, names[choice("region", region, names)]))

    @_for_hoc
    def edits(self) -> float:
        return float(len(self.cell.history))

    @_for_hoc
    def locate(self, section: str, x: float) -> float:
        return (self.cell.locate(section, x) or (None, -1.0))[1]

    @_for_hoc
    def site(self, distance: float, region: str = "apical") -> float:
        self._result, x = self.cell.site(distance, region)
        return float(x)

    @_for_hoc
    def lesion_map(self, measure: str, path: str) -> None:
        write_csv(ns.lesion_map(self.cell, measure).branches, path, input_files(self.cell))

    @_for_hoc
    def view(self, path: str, values: str | None = None) -> None:
        ns.view(self.cell, values, path=path)

    def take(self) -> HocObject:
        """The object that the last call made. HOC fetches it once it knows that the call worked."""
        result, self._result = self._result, None
        return result

    def hold_in_place(self) -> None:
        """Keep the panel's Shape plot from moving the sections."""
        hold_in_place(self.cell)

    @_for_hoc
    def readings(self, frequency: float) -> None:
        """For the panel: input resistance, then length, L_out, L_in and NBParea of each region."""
        tables = [
            ns.morphometry(self.cell),
            ns.attenuation(self.cell, frequency).summary,
            ns.backpropagation(self.cell, from_rest=True).summary,
        ]
        table = pd.concat([each.set_index("region") for each in tables], axis=1)
        shown = table.reindex(["apical", "basal"])[["length_um", "l_out", "l_in", "nbp_area_mv"]]
        self._result = vector([ns.input_resistance(self.cell), *shown.to_numpy().ravel()])

    def _open(self, model: Any, options: dict[str, Any]) -> None:
        if isinstance(model, str) and not {"soma", "basal"}.isdisjoint(options):
            raise InputError("A file says which its soma and basal dendrites are; use set_apical.")
        self.cell = (ns.load if isinstance(model, str) else ns.wrap)(model, **options)
        self._model, self._options = self.cell if model is None else model, options

    def _column(self, table: pd.DataFrame, region: str, column: str) -> pd.Series:
        chosen_regions(self.cell.arbor, region)
        choice("column", column, list(table.columns.drop("region")))
        return table.loc[table["region"] == region, column]
