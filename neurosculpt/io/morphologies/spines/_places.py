"""Where the rows of a spine table lie, by each of the ways in which a table can say so."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from neurosculpt._errors import InputError
from neurosculpt._types import Bools, Floats, Ints
from neurosculpt.arbor import DENDRITIC, Arbor, Places, nearest, on_branches, on_sections
from neurosculpt.io._numbers import whole_number
from neurosculpt.io.morphologies.tracing import Nodes
from neurosculpt.io.tables import name_of, where

# Two statements of one place agree if they are this close.
SAME_UM = 0.05


@dataclass(frozen=True, eq=False)
class Found:
    """A place for each row, and the µm by which the row misses it.

    `miss` is NaN where the row does not say where it lies, and infinite where it names something
    that is not among the cell's dendrites.
    """

    places: Places
    miss: Floats

    def unless(self, rows: Bools, other: Found) -> Found:
        """These places, but `other`'s in some rows."""
        edge = np.where(rows, other.places.edge, self.places.edge)
        offset = np.where(rows, other.places.offset, self.places.offset)
        return Found(Places(self.places.arbor, edge, offset), np.where(rows, other.miss, self.miss))


def nowhere(arbor: Arbor, rows: int) -> Found:
    return Found(Places(arbor, np.zeros(rows, np.int64), np.zeros(rows)), np.full(rows, np.nan))


def by_coordinates(arbor: Arbor, xyz: Floats, reach: float) -> Found:
    """The nearest places on the dendrites."""
    found = nowhere(arbor, len(xyz))
    edge, offset = found.places.edge, found.places.offset
    given = np.isfinite(xyz).all(axis=1)
    if given.any():
        places, found.miss[given] = nearest(arbor, xyz[given], reach)
        edge[given], offset[given] = places.edge, places.offset
    return found


def by_section(arbor: Arbor, names: pd.Series, at: Floats, *, microns: bool = False) -> Found:
    """Places at NEURON's x on named sections, or at so many `microns` from their 0 ends."""
    section = _section_indices(arbor, names)
    known = (section >= 0) & np.isin(arbor.region[section], DENDRITIC)
    section = np.where(known, section, arbor.edges.section[0])
    length = arbor.length[section]
    x = np.nan_to_num(at / np.maximum(length, 1e-12) if microns else at)
    places = on_sections(arbor, section, np.clip(x, 0, 1))
    miss = np.where(known, np.abs(x - np.clip(x, 0, 1)) * length, np.inf)
    return Found(places, np.where(names.isna().to_numpy() | np.isnan(at), np.nan, miss))


def by_branch(arbor: Arbor, branches: pd.Series, position: Floats) -> Found:
    """Places so many µm along branches, which are numbered as in `cell.spines` or are sections."""
    branch, whole = _whole_numbers(branches)
    if not whole.any():
        return by_section(arbor, branches, position, microns=True)
    known = whole & (branch >= 0) & (branch < len(arbor.branches.length))
    branch = np.where(known, branch, 0)
    inside = np.clip(np.nan_to_num(position), 0, arbor.branches.length[branch])
    miss = np.where(known, np.abs(position - inside), np.inf)
    blank = branches.isna().to_numpy() | np.isnan(position)
    return Found(on_branches(arbor, branch, inside), np.where(blank, np.nan, miss))


def by_node(arbor: Arbor, nodes: Nodes | None, table: pd.DataFrame, reach: float) -> Found:
    """Places at SWC points, or `node_offset` of the way from them to their parents."""
    if nodes is None:
        raise InputError(
            f"{name_of(table)} gives SWC node ids, but the cell was not read from SWC; give x, y "
            "and z, or section and x."
        )
    point, known = named_points(nodes, table["node"])
    xyz = np.where(known[:, None], nodes.xyz[point], np.nan)
    if "node_offset" in table:
        # NeuronStudio writes -1 where it has no offset.
        table["node_offset"] = table["node_offset"].replace(-1, np.nan)
        check_fractions(table, "node_offset", "the way from the node to its parent")
        offset = table["node_offset"].fillna(0).to_numpy()
        xyz += offset[:, None] * (nodes.xyz[nodes.above[point]] - xyz)
    found = by_coordinates(arbor, xyz, reach)
    found.miss[~known & table["node"].notna().to_numpy()] = np.inf
    return found


def named_points(nodes: Nodes, column: pd.Series) -> tuple[Ints, Bools]:
    """The points with these ids, and which of the ids the file has."""
    ids, whole = _whole_numbers(column)
    point = np.minimum(np.searchsorted(nodes.id, ids), len(nodes) - 1)
    return point, whole & (nodes.id[point] == ids)


def check_fractions(table: pd.DataFrame, column: str, of: str) -> None:
    """Refuse values outside 0 to 1."""
    outside = (np.abs(table[column].to_numpy() - 0.5) > 0.5 + 1e-6).nonzero()[0]
    if len(outside):
        raise InputError(
            f"{where(table, outside[0])}: {table.attrs['headers'][column]} is "
            f"{table[column].iloc[outside[0]]:g}, but as a share of {of} it must be from 0 to 1. "
            "Correct it, or give x, y and z."
        )


def _section_indices(arbor: Arbor, names: pd.Series) -> Ints:
    """Each name's section, or -1. The cell's name, letter case and an index of 0 are optional."""
    exact = {name: index for index, name in enumerate(arbor.names)}
    loose: dict[str, int] = {}
    for name, index in exact.items():
        loose[_short(name)] = -1 if _short(name) in loose else index
    texts = [str(name).strip() for name in names]
    found = {text: exact.get(text, loose.get(_short(text), -1)) for text in set(texts)}
    return np.array([found[text] for text in texts], dtype=np.int64)


def _short(name: str) -> str:
    name = name.rpartition(".")[2].casefold().replace(" ", "")
    return re.sub(r"_?(?<!\d)(\d+)$", r"[\1]", name).removesuffix("[0]")


def _whole_numbers(column: pd.Series) -> tuple[Ints, Bools]:
    """A column's whole numbers with every digit kept, and which cells hold one."""
    numbers = [whole_number(value) for value in column]
    return (
        np.array([number or 0 for number in numbers], dtype=np.int64),
        np.array([number is not None for number in numbers], dtype=bool),
    )
