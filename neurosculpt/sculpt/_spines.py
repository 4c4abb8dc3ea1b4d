"""Adding simulated spines, and taking spines away."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, Protocol, runtime_checkable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from neurosculpt._checks import number, resolve_seed, several
from neurosculpt._defaults import MAX_DENSITY
from neurosculpt._errors import InputError, warn
from neurosculpt._types import Floats, Strings
from neurosculpt.arbor import Places, on_branches, on_shaft
from neurosculpt.cell import Cell, correction_of, has_spine_sections, one_edit, require_cell
from neurosculpt.sculpt._streams import stream
from neurosculpt.sculpt._zone import choose_zone, recorded

MAX_SPINES = 5_000_000


@runtime_checkable
class TypeModel(Protocol):
    """Anything that can give spines their types, such as a fitted neighbour model."""

    def draw_types(self, places: Places, rng: np.random.Generator) -> ArrayLike: ...


def add_spines(
    cell: Cell,
    density: float,
    *,
    where: Any = None,
    region: str | None = None,
    between: tuple[float | None, float | None] | None = None,
    distance: str = "path",
    types: str | Mapping[str, float] | TypeModel | None = None,
    seed: int | None = None,
) -> pd.DataFrame:
    """Scatter simulated spines at random. They join any spines that are there already.

    Spines change no voltage until `correct_for_spines` or `build_spines` makes them count.

    Parameters
    ----------
    cell : Cell
        The cell to edit.
    density : float
        Spines per µm of the chosen dendrite.
    where, region, between, distance : optional
        Which dendrite gets them, as for `cut`; by default all.
    types : str, dict or model, optional
        One type's name, each type's share, or a fitted `NeighbourModel`.
    seed : int, optional
        Makes the places repeatable.

    Returns
    -------
    pandas.DataFrame
        The new rows of `cell.spines`.

    Examples
    --------
    >>> len(ns.add_spines(ns.example(), 0.1, region="basal", types="thin", seed=1))
    276
    """
    density = number("density", density, 0, MAX_DENSITY, unit="spines per µm")
    seed = resolve_seed(seed)
    arbor = require_cell(cell).arbor
    starts, lengths = choose_zone(cell, region, between, distance, where).pieces(arbor)
    count = round(density * lengths.sum())
    if count > MAX_SPINES:
        raise InputError(
            f"density={density:g} on {lengths.sum():,.0f} µm of dendrite would make {count:,} "
            f"spines, and the limit is {MAX_SPINES:,}; check that the cell is in µm."
        )
    places = _scatter(starts, lengths, count, stream(seed, "spine places"))
    drawn = _draw_types(types, places, stream(seed, "spine types"))
    arguments = {
        "density": density,
        "region": region,
        "between": between,
        "distance": distance,
        "types": dict(types) if isinstance(types, Mapping) else types,
    }
    with one_edit(
        cell, "add_spines", arguments | recorded(cell, where=where), seed, reshapes=False
    ) as editor:
        earlier = editor.spines["spine_id"]
        editor.add_spines(places, pd.DataFrame({"type": drawn, "simulated": True}))
    spines = cell.spines
    return spines[~spines["spine_id"].isin(earlier)].reset_index(drop=True)


def thin_spines(
    cell: Cell,
    fraction: float,
    *,
    where: Any = None,
    region: str | None = None,
    between: tuple[float | None, float | None] | None = None,
    distance: str = "path",
    types: str | Iterable[str] | None = None,
    seed: int | None = None,
) -> pd.DataFrame:
    """Remove a share of the spines at random. What goes at one share goes at any larger one.

    Parameters
    ----------
    cell : Cell
        The cell to edit.
    fraction : float
        The share, from 0 to 1, of the chosen spines.
    where, region, between, distance : optional
        Which dendrite loses them, as for `cut`; by default all.
    types : str or list of str, optional
        Thin only spines of these types. Shaft synapses stay unless "shaft" is named.
    seed : int, optional
        Makes the choice repeatable.

    Returns
    -------
    pandas.DataFrame
        The rows that the lost spines had in `cell.spines`.

    Examples
    --------
    >>> len(ns.thin_spines(ns.example(), 0.25, seed=1))
    1070
    """
    fraction = number("fraction", fraction, 0, 1)
    seed = resolve_seed(seed)
    arbor, spines = require_cell(cell).arbor, cell.spines
    zone = choose_zone(cell, region, between, distance, where)
    if spines.empty:
        raise InputError(
            "The cell has no spines to thin; load it with spines=, or call add_spines first."
        )
    chosen = zone.holds(on_branches(arbor, spines["branch"], spines["branch_position_um"]))
    names = None if types is None else _present_types(types, spines)
    chosen &= ~on_shaft(spines) if names is None else spines["type"].isin(names).to_numpy()
    if (correction := correction_of(cell)) and correction.spines_per_um is not None:
        warn(
            "The spine correction rests on spines_per_um and not on the table, so thinning leaves "
            "the membrane as it is. Call correct_for_spines(cell) to make the table count."
        )
    if not chosen.any():
        warn("No spine has the chosen region, distance and type, so none was removed.")
    # A spine's turn goes with its id, so the same ones go first however the cell was pruned.
    ids = spines["spine_id"].to_numpy(dtype=np.int64)[chosen]
    turn = stream(seed, "thinning").random(ids.max(initial=0) + 1)[ids]
    lost = ids[np.argsort(turn)[: round(fraction * len(ids))]]
    arguments = {
        "fraction": fraction,
        "region": region,
        "between": between,
        "distance": distance,
        "types": names,
    }
    with one_edit(
        cell,
        "thin_spines",
        arguments | recorded(cell, where=where),
        seed,
        reshapes=has_spine_sections(cell),
    ) as editor:
        editor.remove_spines(lost)
    return spines[spines["spine_id"].isin(lost)].reset_index(drop=True)


def _scatter(starts: Places, lengths: Floats, count: int, rng: np.random.Generator) -> Places:
    """Uniform places on pieces of dendrite, in the order of the pieces."""
    origins = np.cumsum(lengths) - lengths
    along = np.sort(rng.random(count)) * lengths.sum()
    piece = np.searchsorted(origins, along, side="right") - 1
    return Places(starts.arbor, starts.edge[piece], starts.offset[piece] + along - origins[piece])


def _draw_types(types: object, places: Places, rng: np.random.Generator) -> Strings:
    if types is None or isinstance(types, str):
        return np.full(len(places), _type_name("unknown" if types is None else types))
    if isinstance(types, TypeModel):
        drawn = np.asarray(types.draw_types(places, rng), dtype=str)
        if drawn.shape != (len(places),):
            raise InputError(
                f"types.draw_types gave {drawn.size:,} types for {len(places):,} places; "
                "it must give one for each."
            )
        return np.char.lower(drawn)
    if not isinstance(types, Mapping):
        raise InputError(
            f"types={types!r} is not understood; give a name, shares such as "
            "{'thin': 0.7, 'mushroom': 0.3}, or a model with a draw_types method."
        )
    shares = np.array([number(f"types[{name!r}]", share, 0) for name, share in types.items()])
    if shares.sum() == 0:
        raise InputError(f"types={types!r} has no positive share; give at least one.")
    return rng.choice([_type_name(name) for name in types], len(places), p=shares / shares.sum())


def _type_name(name: object) -> str:
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"types holds {name!r}, which is not a name; give one such as 'thin'.")
    return name.strip().lower()


def _present_types(types: str | Iterable[str], spines: pd.DataFrame) -> list[str]:
    names = [_type_name(name) for name in several(types)]
    present = sorted(set(spines["type"]))
    if absent := [name for name in names if name not in present]:
        raise InputError(
            f"types: the cell has no spines of type {absent[0]!r}; "
            f"choose from {', '.join(map(repr, present))}."
        )
    return names
