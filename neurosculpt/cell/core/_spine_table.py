"""A cell's spines: as they are kept, and as users see them."""

from __future__ import annotations

import numpy as np
import pandas as pd

from neurosculpt._types import Floats, Ints, Section
from neurosculpt.arbor import on_sections
from neurosculpt.cell.core._ledger import Ledger, Snapshot

# These follow from a spine's section and x, so a table's own columns of these names are renamed.
_DERIVED = (
    "spine_id",
    "region",
    "path_distance_um",
    "branch_order",
    "stem",
    "branch",
    "branch_position_um",
)


def with_spines(
    ledger: Ledger, sections: list[Section], section: Ints, x: Floats, columns: pd.DataFrame
) -> pd.DataFrame:
    """The kept table, with new spines at `x` on the sections with these indices."""
    new = columns.drop(columns=["section", "x"], errors="ignore").reset_index(drop=True)
    new = new.rename(columns={name: f"source_{name}" for name in _DERIVED})
    new = new.loc[:, ~new.columns.duplicated(keep="last")]
    kind = new.pop("type") if "type" in new else "unknown"
    front = {
        "spine_id": ledger.next_spine_id + np.arange(len(section)),
        "_owner": _keys(sections)[section],
        "x": x,
        "type": kind,
    }
    new = pd.concat([pd.DataFrame(front), new], axis=1)
    if ledger.spines.empty:
        return new
    table = pd.concat([ledger.spines, new], ignore_index=True)
    for name in table.columns:
        # A flag that only some of the spines have, such as `simulated`, is false for the others.
        kinds = [part[name].dtype for part in (ledger.spines, new) if name in part]
        if kinds == [bool]:
            table[name] = table[name].eq(True)
    return table


def add_placed_spines(ledger: Ledger, sections: list[Section], placed: pd.DataFrame) -> None:
    """Give a new cell the spines of a table whose `section` indexes `sections`."""
    section, x = placed["section"].to_numpy(np.int64), placed["x"].to_numpy(np.float64)
    ledger.spines = with_spines(ledger, sections, section, x, placed)
    ledger.next_spine_id += len(placed)


def owners(spines: pd.DataFrame, snapshot: Snapshot) -> Ints:
    """The index of each kept spine's section, or -1 if that is no longer part of the cell."""
    keys, wanted = _keys(snapshot.sections), spines["_owner"].to_numpy(dtype=np.int64)
    return pd.Index(keys).get_indexer(wanted).astype(np.int64)


def with_regions(ledger: Ledger, snapshot: Snapshot) -> tuple[pd.DataFrame, Ints]:
    """The cell's kept spines with just their `region` added, and their sections' indices.

    Both are shared, and not to be changed.
    """
    known = snapshot.spines.get(id(ledger.spines))
    if known is None:
        section = owners(ledger.spines, snapshot)
        spines = ledger.spines if (section >= 0).all() else ledger.spines[section >= 0]
        section = section[section >= 0]
        names, codes = np.unique(snapshot.arbor.region, return_inverse=True)
        region = pd.Categorical.from_codes(codes[section], names.tolist(), validate=False)
        known = ledger.spines, spines.assign(region=region), section
        snapshot.spines.clear()
        snapshot.spines[id(ledger.spines)] = known
    return known[1:]


def public_table(ledger: Ledger, snapshot: Snapshot) -> pd.DataFrame:
    """The table behind `cell.spines`."""
    arbor = snapshot.arbor
    section = owners(ledger.spines, snapshot)
    kept = ledger.spines[section >= 0].reset_index(drop=True)
    section = section[section >= 0]
    places = on_sections(arbor, section, kept["x"].to_numpy())
    front = {
        "spine_id": kept["spine_id"],
        "section": pd.Series(np.array(arbor.names, dtype=object)[section], dtype="str"),
        "x": kept["x"],
        "region": pd.Series(arbor.region.astype(object)[section], dtype="str"),
        "path_distance_um": places.path,
        "branch_order": arbor.branches.order[places.branch],
        "type": kept["type"],
        "stem": arbor.branches.stem[places.branch],
        "branch": places.branch,
        "branch_position_um": places.position,
    }
    own = kept.drop(columns=["spine_id", "_owner", "x", "type"])
    return pd.concat([pd.DataFrame(front), own], axis=1)


def _keys(sections: list[Section]) -> Ints:
    return np.fromiter(map(hash, sections), np.int64, len(sections))
