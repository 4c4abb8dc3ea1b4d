"""A `Cell` on the model that a user already has."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
from neuron import h, hoc

from neurosculpt._checks import positive
from neurosculpt._errors import InputError, counted, warn
from neurosculpt._types import FilePath, Section
from neurosculpt.arbor import DENDRITIC, with_apical
from neurosculpt.cell.building._model_lists import sections_in
from neurosculpt.cell.building._regions import label_sections, tell_assumptions
from neurosculpt.cell.core import (
    SPINE,
    Cell,
    Ledger,
    add_placed_spines,
    editor_of,
    free_orphans,
    was_left_corrected,
)
from neurosculpt.cell.live import CellName, attributes, refuse_multisplit
from neurosculpt.io import Morphology, place_spines


def wrap(
    model: Any = None,
    spines: FilePath | pd.DataFrame | None = None,
    *,
    soma: Any = None,
    apical: Any = None,
    basal: Any = None,
    axon: Any = None,
    columns: Mapping[str, str] | None = None,
    spine_scale: float | Sequence[float] = 1.0,
    max_spine_distance: float = 5.0,
) -> Cell:
    """Make a `Cell` of the model that you already have. Wrapping changes nothing.

    Regions come from the model's lists, its names and its shape, and a warning says what was
    assumed. Wrapping a model again while a Cell has edits standing on it gives that Cell.

    Parameters
    ----------
    model : object, optional
        An instance of a HOC template, a Python cell object (also BluePyOpt's, LFPy's or NetPyNE's),
        or any one section of the tree. The default is the accessed section.
    spines : path or pandas.DataFrame, optional
        A table of spines, as for `load`.
    soma, apical, basal, axon : optional
        Say what belongs to a region, as a section, several, a SectionList or a pattern for names.
        `apical` may also be "all" or "longest".
    columns, spine_scale, max_spine_distance : optional
        As for `load`.

    Returns
    -------
    Cell

    Examples
    --------
    >>> from neuron import h
    >>> soma, dend = h.Section(name="soma"), h.Section(name="dend")
    >>> _ = dend.connect(soma)
    >>> ns.wrap(soma, soma=soma, basal=dend)
    <Cell ...: 100 µm basal, 0 spines>
    """
    refuse_multisplit()
    free_orphans()
    given = {"basal": basal, "apical": apical, "axon": axon, "soma": soma}
    given = {region: value for region, value in given.items() if value is not None}
    model, members = _find_tree(model)
    if (earlier := editor_of(members)) is not None:
        if spines is None and not given:
            return earlier
        if earlier._ledger.folds:
            raise InputError(
                f"{earlier.name} is corrected for spines through another Cell, which alone knows "
                "its anatomy. Go on with that Cell, or undo its correction first."
            )
    prefix = members[0].name().rpartition(".")[0]
    name = prefix or "model"
    ledger, ways = describe(members, model, given)
    ledger.owner = CellName(prefix) if prefix else None
    if spines is not None:
        snapshot = ledger.read()
        placed = place_spines(
            spines,
            Morphology(snapshot.arbor),
            columns=columns,
            scale=spine_scale,
            max_distance=positive("max_spine_distance", max_spine_distance, unit="µm"),
        )
        add_placed_spines(ledger, snapshot.sections, placed)
    tell_assumptions(name, ledger.labels, ways)
    if was_left_corrected(ledger.anchor):
        warn(f"{name} keeps the spine correction of an earlier Cell, which now counts as anatomy.")
    inputs = [spines] if isinstance(spines, str | os.PathLike) else []
    return Cell(ledger, name, wrapped=True, inputs=inputs)


def describe(
    members: list[Section], model: Any, given: dict[str, Any]
) -> tuple[Ledger, dict[Section, str]]:
    """The bookkeeping for one tree of sections, and the way in which each label was found."""
    rule = given.get("apical")
    by_rule = isinstance(rule, str) and rule in ("all", "longest")
    named = {region: given[region] for region in given if not (by_rule and region == "apical")}
    anchor, labels, ways = label_sections(members, model, named)
    ledger = Ledger(anchor, labels, owner=None, model=model)
    if by_rule:
        snapshot = ledger.read()
        regions = with_apical(snapshot.arbor, rule).region.tolist()
        labels.update(zip(snapshot.sections, regions, strict=True))
        ways.update({section: "argument" for section in labels if labels[section] in DENDRITIC})
    _take_spine_sections(ledger)
    return ledger, ways


def _find_tree(model: Any) -> tuple[Any, list[Section]]:
    """The cell object, if there is one, and its tree's sections in the order of their making."""
    if isinstance(model, Cell):
        model = model._ledger.anchor
    everything = list(h.allsec())
    if model is None or model is h:
        if not everything:
            raise InputError("NEURON has no sections to wrap; build the model first, or use load.")
        model = h.cas()
    model = _instance_within(model, everything)
    if seeds := sections_in(model):
        owner = seeds[0].cell()
        model = None if isinstance(owner, CellName) else owner
    else:
        seeds = [section for section in everything if _belongs(section, model)]
        seeds += [each for value in attributes(model).values() for each in sections_in(value)]
    if not seeds:
        raise InputError(
            f"Found no sections in {model!r}; give a HOC template instance, a Python cell object "
            "that holds its sections, or one section. For a file, use load."
        )
    trees = trees_of(seeds)
    somata = [tree for tree in trees if any("soma" in each.name().lower() for each in tree)]
    if len(somata) > 1:
        raise InputError(f"{model!r} holds {len(somata)} cells; give one, or one of its sections.")
    members = somata[0] if somata else max(trees, key=len)
    if apart := len(set(seeds) - members):
        warn(f"Left out {counted(apart, 'section')} of {model!r} not connected to the rest.")
    return model, [section for section in everything if section in members]


def _belongs(section: Section, model: Any) -> bool:
    owner = section.cell()
    both_hoc = isinstance(owner, hoc.HocObject) and isinstance(model, hoc.HocObject)
    return bool(owner == model) if both_hoc else owner is model


def _instance_within(model: Any, everything: list[Section]) -> Any:
    """The HOC cell that a framework's object holds, as in BluePyOpt's `icell`; else `model`."""
    held = attributes(model)
    if held.get("icell", True) is None:
        raise InputError(f"{type(model).__name__} has no sections; instantiate() it first.")
    cells = [
        value
        for value in held.values()
        if isinstance(value, hoc.HocObject) and any(_belongs(each, value) for each in everything)
    ]
    return cells[0] if len(cells) == 1 else model


def trees_of(seeds: list[Section]) -> list[set[Section]]:
    """The distinct trees that these sections are part of."""
    trees, seen = [], set[Section]()
    for section in seeds:
        if section not in seen:
            trees.append(set(section.wholetree()))
            seen |= trees[-1]
    return trees


def _take_spine_sections(ledger: Ledger) -> None:
    """Enter the spines that the model has as sections of their own into the table."""
    sections, built = [], {}
    rows: list[dict[str, float]] = []
    off_dendrites: Counter[str] = Counter()
    for section, label in ledger.labels.items():
        place = section.parentseg()
        if label != SPINE or place is None or ledger.labels[place.sec] == SPINE:
            continue
        if ledger.labels[place.sec] not in DENDRITIC:
            off_dendrites[ledger.labels[place.sec]] += 1
            continue
        built[len(rows)] = parts = tuple(section.subtree())
        rows.append({"section": len(rows), "x": place.x, **_dimensions(parts)})
        sections.append(place.sec)
    if rows:
        add_placed_spines(ledger, sections, pd.DataFrame(rows))
        ledger.spine_sections = built
    for region, count in off_dendrites.items():
        warn(f"{counted(count, 'spine')} on the {region} will be simulated but not listed.")


def _dimensions(parts: tuple[Section, ...]) -> dict[str, float]:
    neck, head = parts[0], parts[-1]
    sizes = {"head_length_um": head.L, "head_diameter_um": head.diam}
    if len(parts) > 1:
        sizes |= {"neck_length_um": neck.L, "neck_diameter_um": neck.diam}
    return sizes | {
        "length_um": sum(part.L for part in parts),
        "area_um2": sum(segment.area() for part in parts for segment in part),
    }
