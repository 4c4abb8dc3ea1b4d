"""Files that fail as public ones do, each with an answer that was worked out elsewhere."""

import json
import re

import pandas as pd
import pytest

from neurosculpt.cell.building._load import read_any
from neurosculpt.io.morphologies._inspection import inspect

MEASURES = {
    "apical_um": "apical_length_um",
    "basal_um": "basal_length_um",
    "branch_points": "branch_points",
    "stems": "stems",
    "spine_count": "spines",
}


def test_every_row_of_the_reference(reference):
    folder = reference / "field"
    for row in pd.read_csv(folder / "expected.csv", dtype=str, na_filter=False).itertuples():
        spines = folder / row.spines if row.spines else None
        found = inspect(folder / row.file, read_any, spines, **json.loads(row.options or "{}"))
        said = " ".join([*found.warnings, found.error or ""]).replace(str(found.path), "")
        assert bool(found.error) == bool(row.must_refuse), (row.file, said)
        assert re.search(row.must_warn or row.must_refuse, said), row.file
        for theirs, ours in MEASURES.items():
            if wanted := getattr(row, theirs):
                assert found.totals[ours] == pytest.approx(float(wanted), abs=0.05), row.file
        if row.soma_um2:
            assert round(found.totals["soma_area_um2"]) == float(row.soma_um2)
