"""A target as a saved experiment holds it."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import pandas as pd

from neurosculpt.sculpt import Target


def encode_target(target: Target) -> dict[str, Any]:
    table = target.table.astype(object).where(target.table.notna(), None)
    return {
        # A path would tie the experiment to one working folder.
        "name": Path(target.name).name,
        "distance": target.distance,
        "uniform": target._uniform,
        "any_region": target._any_region,
        "table": table.to_dict("list"),
    }


def decode_target(stored: dict[str, Any]) -> Target:
    table = pd.DataFrame(stored["table"])
    table = table.astype({name: float for name in table if name != "region"})
    origins = tuple(f"{stored['name']}, row {row + 1}" for row in range(len(table)))
    uniform, any_region = stored["uniform"], stored["any_region"]
    return Target(stored["name"], table, stored["distance"], uniform, any_region, (), origins)
