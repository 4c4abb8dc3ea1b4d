"""A folder of two simulated cells, as release 0.2.0 wrote it, opens and carries on."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import neurosculpt as ns
from tests.support import command

pytestmark = pytest.mark.filterwarnings("ignore::neurosculpt.InputWarning")
FOLDER = Path(__file__).with_name("format-2")
TABLES = ("results", "effects", "shares", "group-differences")
OPTIONS = (
    "--prune uniform --levels 0,0.3 --scale-membrane g_pas=1,0.5 --fit 900 --replicates 2 --seed 3 "
    "--measures input_resistance,attenuation,time_constant --set input_resistance.site=20 "
    "--frequencies 100"
)


def assert_as_released(table, name):
    saved = pd.read_csv(FOLDER / f"{name}.csv")
    # An interval around a change of rounding errors alone has no digits to compare.
    pd.testing.assert_frame_equal(table[list(saved)], saved, check_dtype=False, atol=1e-7)


def test_it_opens_and_rebuilds():
    saved = ns.open_experiment(FOLDER)
    for name in TABLES:
        assert_as_released(getattr(saved, name.replace("-", "_")), name)
    rows = saved.results.query("cell == 'b' and variant == 8 and measure == 'l_in'")
    measured = ns.attenuation(saved.rebuild(8, "b"), 100).summary["l_in"]
    assert measured.tolist() == pytest.approx(rows["value"].tolist(), rel=1e-6)


def test_it_carries_on_to_the_results_that_the_release_gave(tmp_path, monkeypatch):
    monkeypatch.setattr("neurosculpt.cli._commands.experiment._deliver", lambda *_: None)
    folder = shutil.copytree(
        FOLDER, tmp_path / "study", ignore=lambda *_: [f"{t}.csv" for t in TABLES]
    )
    for name in "ab":
        (own,) = folder.glob(f"cells/{name}-*")
        shutil.copy(own / "inputs/cell.swc", tmp_path / f"{name}.swc")
        shutil.copy(own / "inputs/spines.csv", tmp_path / f"{name}-spines.csv")
        lines = (own / "variants.jsonl").read_text().splitlines(keepends=True)
        (own / "variants.jsonl").write_text("".join(lines[:-3]))
    (tmp_path / "cells.csv").write_text(
        "cell,morphology,spines,group\na,a.swc,a-spines.csv,young\nb,b.swc,b-spines.csv,old\n"
    )
    status, _, err = command("experiment", tmp_path / "cells.csv", *OPTIONS.split(), "-o", folder)
    assert status == 0, err
    for name in TABLES:
        assert_as_released(pd.read_csv(folder / f"{name}.csv"), name)
