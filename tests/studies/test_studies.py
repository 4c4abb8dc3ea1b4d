"""The worked studies and the SLURM script in examples/, at a small size."""

import runpy
import shlex
from itertools import product

import pandas as pd
import pytest

import neurosculpt as ns
from neurosculpt.pages import _experiment_page
from tests.support import ROOT, command, random_cell

pytestmark = pytest.mark.filterwarnings("ignore:.*target was missed")


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    cell = random_cell(1, sections=20)
    ns.add_spines(cell, 0.5, seed=1)
    cell.save(tmp_path / "cell.swc", spines=tmp_path / "spines.csv")
    monkeypatch.chdir(tmp_path)
    # Drawing takes longer than these few variants, and the reports have tests of their own.
    monkeypatch.setattr(_experiment_page, "_states", lambda *_: [])
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: None)

    def study(name):
        options = ["cell.swc", "--spines", "spines.csv", "--replicates", "2", "-o", "out"]
        monkeypatch.setattr("sys.argv", [name, *options])
        runpy.run_path(str(ROOT / "examples" / name), run_name="__main__")
        assert (tmp_path / "out" / "report.html").is_file()
        return capsys.readouterr().out

    return study


def test_stress(run):
    printed = [line.split() for line in run("stress_study.py").splitlines()]
    (row,) = (words for words in printed if words[0] == "input_resistance_mohm")
    stress, uniform, difference = map(float, row[2:5])
    assert stress > 0 and uniform > 0
    assert difference == pytest.approx(stress - uniform, abs=0.15)


def test_ageing(run):
    run("ageing_study.py")
    shares = pd.read_csv("out/attribution.csv").set_index(["measure", "cause"])["share_percent"]
    old = ns.open_experiment("out").effects.query(
        "region == 'apical' and prune_amount > 0 and thin_spines_fraction > 0 "
        "and scale_diameters_factor < 1"
    )
    for measure, whole in zip(old["measure"], old["change_percent"], strict=True):
        assert shares[measure].drop("all three").sum() == pytest.approx(whole)
    assert shares["l_out", "spines"] < 0 < shares["l_out", "diameter"]
    assert shares["nbp_area_mv", "spines"] > 0 > shares["nbp_area_mv", "diameter"]


def test_shapley_values_split_an_interaction_evenly():
    study = runpy.run_path(str(ROOT / "examples" / "ageing_study.py"))
    rows = [(a, b, 1 - c, a + 2 * b + 4 * c + 10 * a * b) for a, b, c in product((0, 1), repeat=3)]
    columns = [column for column, _ in study["CAUSES"].values()]
    table = study["shapley_values"](pd.DataFrame(rows, columns=[*columns, "change_percent"]))
    assert table["share"].tolist() == pytest.approx([6, 7, 4, 17])
    assert table["alone"].tolist() == [1, 2, 4, 17]


def test_the_slurm_scripts_command_runs(run, monkeypatch):
    monkeypatch.setattr("neurosculpt.cli._commands.experiment._deliver", lambda *_: None)
    script = (ROOT / "examples" / "experiment.slurm").read_text().replace("\\\n", "")
    filled = {"$1": "cell.swc", "$2": "out", "${REPLICATES:-1000}": 1}
    words = shlex.split(script.partition("\nsrun neurosculpt")[2])
    words.remove("--mpi")
    status, _, err = command(*(filled.get(word, word) for word in words))
    assert status == 0, err
    assert pd.read_csv("out/results.csv")["variant"].nunique() == 12
