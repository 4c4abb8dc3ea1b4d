"""What analyses fix on a study's unedited cell, so that all its variants are measured alike."""

from __future__ import annotations

from importlib import import_module
from typing import Any

from neurosculpt import cell as cells
from neurosculpt import physiology
from neurosculpt._errors import InputError, warn
from neurosculpt.studies.catalogue._records import Context, Prepared


def tell_of_frozen_gates(cell: Any, options: dict[str, Any], _: Context) -> Prepared:
    """The default input resistance is not the one that an experimenter would record."""
    by_default = "channels" not in options and options.get("method", "impedance") == "impedance"
    if by_default and not all(map(cells.is_passive, cell.all)):
        warn(
            f"{cell.name} is active, and its input resistance is taken with the gates frozen, "
            "which can be far from what current steps give. For the recorded kind, ask for "
            "{'input_resistance': {'channels': 'dynamic'}} (--set "
            "input_resistance.channels=dynamic); to keep this one, say 'frozen'."
        )
    return Prepared(options)


def choose_currents(cell: Any, options: dict[str, Any], context: Context) -> Prepared:
    """Without given currents, several cells share the multiples of their own rheobases."""
    if options.get("currents") is not None:
        return Prepared(options)
    same = {
        name: options[name] for name in ("duration", "site", "holding", "dt") if name in options
    }
    least = physiology.rheobase(cell, **same)
    currents = physiology.usual_currents(least, cell)
    if not context.among_others:
        return Prepared(options | {"currents": currents})
    if least == 0:
        raise InputError(
            f"{cell.name} fires by itself, so it has no rheobase; give firing its currents."
        )
    places = dict(zip(currents, physiology.TIMES_RHEOBASE, strict=True))
    return Prepared(options | {"currents": currents}, "times_rheobase", places)


def fix_seed(_: Any, options: dict[str, Any], context: Context) -> Prepared:
    """All variants get the same trains."""
    return Prepared(options | {"seed": context.seed} if options.get("seed") is None else options)


def fix_goal(cell: Any, options: dict[str, Any], context: Context) -> Prepared:
    """A rescue brings a measure back to that of the study's unedited cell."""
    # By name, since a rescue itself reads the catalogue.
    return Prepared(
        import_module("neurosculpt.studies.causes._rescue").with_goal(cell, options, context)
    )
