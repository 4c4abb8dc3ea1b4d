import io

import pandas as pd
import pytest

import neurosculpt as ns
from tests.sculpt.trees import changes, total
from tests.support import ROOT, command, random_cell, run_python


@pytest.fixture
def cell(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cell = random_cell(4, 30)
    ns.add_spines(cell, 1, seed=0)
    cell.save("cell.swc", spines="cell-spines.csv")
    return cell


@pytest.mark.parametrize(("verb", "share"), [("prune", 0.7), ("grow", 1.3)])
def test_the_new_cell_is_written_with_its_spines(cell, verb, share):
    options = "--amount", 0.3, "--seed", 5, "--spines", "cell-spines.csv", "-o", "new.swc"
    status, out, err = command(verb, "cell.swc", "uniform", *options)
    assert status == 0, err
    new = ns.load("new.swc", "new-spines.csv")
    assert total(new) == pytest.approx(share * total(cell), rel=0.005)
    assert len(new.spines) == pytest.approx(share * len(cell.spines), rel=0.1)
    assert pd.read_csv(io.StringIO(out))["length_achieved_um"].sum() == pytest.approx(total(new))
    assert "seed 5" in err


def test_a_folder_gets_everything_and_a_csv_the_table(cell, tmp_path):
    for output in ("out", "table.csv"):
        assert command("prune", "cell.swc", "ca3-stress", "--seed", 1, "-o", output)[0] == 0
    assert {path.name for path in (tmp_path / "out").iterdir()} == {"remodeled.swc", "shells.csv"}
    assert (tmp_path / "table.csv").read_text() == (tmp_path / "out" / "shells.csv").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["target.csv", "-o", "cell.swc"], "cell.swc is an input"),
        (["target.csv", "-o", "target.csv"], "target.csv is an input"),
        (["target.csv", "-o", "new.hoc"], "give NAME.swc"),
        (["stress"], "neither a preset nor a file"),
        (["ca3-stress", "--step", 20], "step=20.0 does not apply"),
    ],
)
def test_bad_input_gives_one_line_and_touches_nothing(cell, tmp_path, arguments, message):
    changes(-1.0)[2:12].to_csv("target.csv", index=False)
    files = {path: path.read_bytes() for path in tmp_path.iterdir()}
    status, out, err = command("prune", "cell.swc", *arguments)
    assert (status, out, len(err.splitlines())) == (2, "", 1)
    assert message in err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == files


def test_the_example_redraws_the_paper_s_figures(cell, tmp_path):
    script = ROOT / "examples" / "narayanan_figures.py"
    out = run_python(script, "cell.swc", "--runs", 5, "-o", "out", cwd=tmp_path)
    assert "shells are within 5 points" in out
    assert all((tmp_path / "out" / f"figure-{n}.png").stat().st_size > 10_000 for n in (4, 5, 6))
    modes = pd.read_csv(tmp_path / "out" / "modes.csv").set_index(["measure", "region"])
    assert modes.loc[("length", "apical"), "mode_percent"].tolist()[:3] == pytest.approx(
        [0, 14.5, 30.0], abs=0.1
    )
