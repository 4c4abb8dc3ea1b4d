"""A connectome's table of synapses: the inputs of one cell, each with its partner and kind."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from neurosculpt._errors import InputError, counted, warn
from neurosculpt._types import Bools
from neurosculpt.arbor import SHAFT
from neurosculpt.io._headers import key
from neurosculpt.io._numbers import whole_number
from neurosculpt.io.tables._tables import name_of
from neurosculpt.io.tables._words import names_spine_type, spine_types, truth_of

# As CAVE, neuPrint, navis, CATMAID and FlyWire name them. The first that a table has counts.
_PRE = ("pre_pt_root_id", "pre_root_id", "bodyId_pre", "body_pre", "pre_id", "pre_seg_id")
_POST = ("post_pt_root_id", "post_root_id", "bodyId_post", "body_post", "post_id", "post_seg_id")
_PARTNER = ("partner", "partner_id", *_PRE)
_KIND = (
    *("kind", "partner_type", "cell_type_pre", "pre_cell_type", "type_pre", "pre_type"),
    *("synapse_type", "nt_type", "top_nt", "neurotransmitter", "transmitter"),
)
_DIRECTION = ("type", "prepost", "direction", "synapse_type", "relation", "kind")
_TARGET = ("tag", "target", "target_structure", "compartment", "post_compartment", "structure")
_SIGNS = ("connector_id", "synapse_id", "prepost", *_PRE, *_POST)

_INPUTS = {"post", "postsynaptic", "postsynapse", "postsynapticto", "input", "incoming", "afferent"}
_OUTPUTS = {"pre", "presynaptic", "presynapse", "presynapticto", "output", "outgoing", "efferent"}
_OUTPUTS |= {"gapjunction", "abutting"}
_TARGETS = {
    **dict.fromkeys(("spine", "spinehead", "spineneck", "head", "neck"), "spine"),
    **dict.fromkeys(("shaft", "dendriticshaft", "dendriteshaft"), SHAFT),
    **dict.fromkeys(("soma", "somatic", "axon", "ais"), "elsewhere"),
}
# Spreadsheets keep 15 digits, and floats not many more.
_EXACT_BELOW = 10**15


def inputs_only(table: pd.DataFrame) -> tuple[pd.DataFrame, bool]:
    """The inputs on the dendrites, and whether this is a table of synapses at all.

    Those on the shaft get the `type` "shaft". The columns `partner` and `kind` are added if the
    table has them under any name.
    """
    headers = [key(header) for header in table.attrs["headers"].values()]
    is_synapses = _first(table, _SIGNS) is not None or any(
        header.startswith(("ctrpt", "postpt")) for header in headers
    )
    outputs, says_direction = _outputs_by_words(table, is_synapses)
    outputs |= _outputs_by_ids(table)
    if len(table) and outputs.all():
        raise InputError(
            f"{name_of(table)} has only output (presynaptic) synapses, which are no spines of this "
            "cell. Give the table of its inputs, in which it is the postsynaptic partner."
        )
    if outputs.any():
        warn(
            f"{name_of(table)}: left out {counted(int(outputs.sum()), 'output synapse')}, where "
            f"the cell is presynaptic, and kept {counted(int((~outputs).sum()), 'input')}."
        )
    is_synapses |= says_direction
    table = _with_targets(table[~outputs].copy(), is_synapses)
    if is_synapses and "partner" not in table and (name := _first(table, _PARTNER)):
        table["partner"] = _partners(table, name)
    kinds = [name for name in _all(table, _KIND) if not set(_words(table[name])) <= _INPUTS]
    if is_synapses and "kind" not in table and kinds:
        table["kind"] = table[kinds[0]]
    return table, is_synapses


def _first(table: pd.DataFrame, names: Iterable[str]) -> Any:
    return next(iter(_all(table, names)), None)


def _all(table: pd.DataFrame, names: Iterable[str]) -> list[Any]:
    columns = {key(column): column for column in table.columns}
    return [columns[key(name)] for name in names if key(name) in columns]


def _words(column: pd.Series) -> pd.Series:
    texts = column.astype(object).where(column.notna(), "").map(str)
    return texts.map({text: key(text.removesuffix(".0")) for text in set(texts)})


def _outputs_by_words(table: pd.DataFrame, is_synapses: bool) -> tuple[Bools, bool]:
    """The rows that a column calls outputs, and whether any column speaks of that."""
    outputs, said = np.zeros(len(table), dtype=bool), False
    for name in _all(table, _DIRECTION):
        words = _words(table[name])
        is_coded = key(name) == "prepost" or (name == "type" and _first(table, ["connector_id"]))
        if is_coded and set(words) <= set("0123"):
            # CATMAID's codes. The last two are for contacts that are no chemical synapses.
            words = words.map({"0": "pre", "1": "post", "2": "gapjunction", "3": "abutting"})
        # Beside a word such as "other", "input" is the user's own label.
        others = set(words) - _INPUTS - _OUTPUTS - set(_TARGETS) - {"", "unknown"}
        if not (is_synapses or all(map(names_spine_type, others)) or {"pre", "post"} <= set(words)):
            continue
        outputs |= words.isin(_OUTPUTS).to_numpy()
        said |= bool(words.isin(_INPUTS | _OUTPUTS).any())
        if name == "type":
            table["type"] = table["type"].astype(object).mask(words.isin(_INPUTS))
    if said and (own := _first(table, ["bodyId", "root_id"])) and table[own].nunique() > 1:
        raise _several_cells(table, own)
    return outputs, said


def _outputs_by_ids(table: pd.DataFrame) -> Bools:
    """The cell's own id is the one that stands on one side or the other of every synapse."""
    names = _first(table, _PRE), _first(table, _POST)
    if names[1] is None or table[names[1]].nunique() < 2:
        return np.zeros(len(table), dtype=bool)
    if names[0] is None:
        raise _several_cells(table, names[1])
    pre, post = (np.array(_ids(table[name]), dtype=object) for name in names)
    own = [each for each in {pre[0], post[0]} - {None} if ((pre == each) | (post == each)).all()]
    if len(own) != 1:
        raise _several_cells(table, names[1])
    return np.asarray(post != own[0], dtype=bool)


def _several_cells(table: pd.DataFrame, column: Any) -> InputError:
    return InputError(
        f"{name_of(table)} has the synapses of {table[column].nunique():,} cells in its column "
        f"{column}. Give only the rows in which that is this cell's id."
    )


def _with_targets(table: pd.DataFrame, is_synapses: bool) -> pd.DataFrame:
    """Mark the synapses on shafts, and leave out those on the soma and the axon."""
    target = pd.Series(None, index=table.index, dtype=object)
    for name in _all(table, (*_TARGET, "type") if is_synapses else ()):
        target = target.where(target.notna(), _words(table[name]).map(_TARGETS))
    for name in _all(table, ("is_spine", "on_spine")):
        said = table[name].map(truth_of).map({True: "spine", False: SHAFT})
        target = target.where(target.notna(), said)
    types = table["type"].astype(object) if "type" in table else target.where(target == SHAFT)
    is_told = target.notna().any() or any(map(names_spine_type, set(spine_types(types))))
    if is_synapses and len(table) and not is_told:
        warn(
            f"{name_of(table)} does not say which of its {counted(len(table), 'input')} are on "
            "spines, so all count as spines and add membrane. Give those on the shaft the type "
            "'shaft'."
        )
    if (target == SHAFT).any():
        table["type"] = types.mask(target == SHAFT, SHAFT)
    if (elsewhere := target == "elsewhere").any():
        inputs = counted(int(elsewhere.sum()), "input")
        warn(f"{name_of(table)}: left out {inputs} that it places on the soma or the axon.")
    return table[~elsewhere].copy()


def _ids(column: pd.Series) -> list[Any]:
    """Whole numbers with every digit, names as they are, and None where there is neither."""
    cells = column.astype(object).where(column.notna(), None)
    return [cell if (number := whole_number(cell)) is None else number for cell in cells]


def _partners(table: pd.DataFrame, name: Any) -> pd.Series:
    ids = _ids(table[name])
    long = {each for each in ids if isinstance(each, int) and each >= _EXACT_BELOW}
    as_floats = any(isinstance(cell, float) and cell >= 2**53 for cell in table[name])
    if as_floats or (len(long) > 1 and not any(each % 1000 for each in long)):
        warn(
            f"{name_of(table)}: the ids in {name} have lost their last digits, as they do in a "
            "spreadsheet or among floats, so `partner` was left blank. Export the table again, "
            "and keep the ids as whole numbers or text."
        )
        ids = [None] * len(ids)
    return pd.Series(ids, index=table.index, dtype=object)


def with_exact_ids(table: pd.DataFrame) -> pd.DataFrame:
    """Long ids as Python's integers, since pandas makes floats of its own when a row lacks one."""
    for name, column in table.items():
        is_long = column.dtype.kind in "iu" and (column.abs() >= _EXACT_BELOW).any()
        if is_long or (name == "partner" and column.dtype.kind != "f"):
            table[name] = pd.Series(_ids(column), index=table.index, dtype=object)
    return table
