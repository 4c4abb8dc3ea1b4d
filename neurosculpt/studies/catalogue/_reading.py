"""Reading a `measures` argument."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from typing import Any

from neurosculpt._checks import choice, several
from neurosculpt._errors import InputError
from neurosculpt._own_code import import_function
from neurosculpt.cell import Cell
from neurosculpt.studies.catalogue._analyses import ANALYSES
from neurosculpt.studies.catalogue._readouts import Readout, Readouts
from neurosculpt.studies.catalogue._records import AnalysisRecord
from neurosculpt.studies.catalogue._stored import unwrapped


def read_measures(measures: Any, **shared: Any) -> Readouts:
    """Check a `measures` argument. The `shared` options go to each analysis that takes them."""
    asked: dict[tuple[str, str], tuple[set[str], dict[str, Any]]] = {}
    own: dict[str, Callable[[Cell], Any]] = {}
    for name, measure in _named(measures):
        if isinstance(measure, str) and ":" in measure:
            measure = import_function(measure)
        if callable(measure):
            own[_own_name(name, measure, own)] = measure
            continue
        what, prefix, options = measure, "", {}
        if isinstance(measure, Mapping):
            options = dict(measure)
            what, prefix = (options.pop("analysis"), name) if "analysis" in options else (name, "")
        record, names = _find(what)
        wanted, known = asked.setdefault((record.name, prefix), (set(), options))
        if options and known and options is not known:
            raise InputError(
                f"measures gives {record.name} two sets of options; give one a name of its own, as "
                f"in {{'second': {{'analysis': {what!r}, ...}}}}."
            )
        wanted.update(names)
        known.update(options)
    # Firing and drive both give a rate. Its name alone stands for the one that is asked for.
    if ("synaptic_drive", "") in asked and asked.get(("firing", "")) == ({"rate_hz"}, {}):
        asked["synaptic_drive", ""][0].update(asked.pop(("firing", ""))[0])
    if not asked and not own:
        raise InputError(f"measures is empty; name some of {', '.join(ANALYSES)}.")
    in_order = sorted(asked, key=lambda key: list(ANALYSES).index(key[0]))
    return Readouts([_readout(*key, *asked[key], shared) for key in in_order], own)


def _find(what: Any) -> tuple[AnalysisRecord, list[str]]:
    """The analysis and the measures that the name of either stands for."""
    found = {m: (each, [m]) for each in reversed(ANALYSES.values()) for m in each.measures}
    found |= {name: (each, list(each.measures)) for name, each in ANALYSES.items()}
    return found[choice("measures", what, [*ANALYSES, *sorted(found.keys() - ANALYSES.keys())])]


def _readout(
    analysis: str, name: str, wanted: set[str], given: dict[str, Any], shared: dict[str, Any]
) -> Readout:
    record = ANALYSES[analysis]
    options = {key: v for key, v in shared.items() if key in record.options and v is not None}
    options |= given
    record.check(f"measures[{name or analysis!r}]", options)
    for key, read in record.files.items():
        if options.get(key) is not None:
            options[key] = read(options[key])
    return Readout(analysis, [each for each in record.measures if each in wanted], options, name)


def _own_name(name: Any, function: Any, taken: Collection[str]) -> str:
    name = name or getattr(unwrapped(function), "__name__", "")
    if not isinstance(name, str) or name in ("", "<lambda>") or name in taken:
        raise InputError(
            "Each of your own measures needs a name of its own; give them in a dictionary, "
            'such as {"rate_hz": my_function}.'
        )
    return name


def _named(measures: Any) -> list[tuple[Any, Any]]:
    """Each measure, after the name that a dictionary gives it or None."""
    return [
        pair
        for each in several(measures)
        for pair in (
            each.items()
            if isinstance(each, Mapping)
            else _named(each)
            if isinstance(each, list | tuple)
            else [(None, each)]
        )
    ]
