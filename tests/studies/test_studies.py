"""The worked studies and the SLURM script in examples/, at a small size."""

import runpy
import shlex

import pandas as pd
import pytest

import neurosculpt as ns
from neurosculpt.pages import _experiment_page
from tests.support import ROOT, command, random_cell

pytestmark = pytest.mark.filterwarnings("ignore::neurosculpt.InputWarning")


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    cell = random_cell(1, sections=20)
    ns.add_spines(cell, 0.5, seed=1)
    cell.save(tmp_path / "cell.swc", spines=tmp_path / "spines.csv")
    monkeypatch.chdir(tmp_path)
    # Drawing takes longer than these few variants, and the reports have tests of their own.
    monkeypatch.setattr(_experiment_page, "_states", lambda *_: [])
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: None)

    def study(name, options="cell.swc --spines spines.csv --replicates 2 -o out"):
        monkeypatch.setattr("sys.argv", [name, *options.split()])
        runpy.run_path(str(ROOT / "examples" / name), run_name="__main__")
        assert "--replicates" not in options or (tmp_path / "out" / "report.html").is_file()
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
    shares = (
        pd.read_csv("out/shares.csv")
        .query("region == 'apical'")
        .set_index(["measure", "factor"])["share_percent"]
    )
    old = ns.open_experiment("out").effects.query(
        "region == 'apical' and prune_amount > 0 and thin_spines_fraction > 0 "
        "and scale_diameters_factor < 1"
    )
    for measure, whole in zip(old["measure"], old["change_percent"], strict=True):
        assert shares[measure].sum() == pytest.approx(whole)
    assert shares["l_out", "thin_spines"] < 0 < shares["l_out", "scale_diameters"]
    assert shares["nbp_area_mv", "thin_spines"] > 0 > shares["nbp_area_mv", "scale_diameters"]


def test_mainens_figure_and_the_three_answers(run, compiler):
    random_cell(2, sections=5).save("small.swc")
    printed = run("mainen_figure.py", "small.swc --currents 0.1 --duration 40").splitlines()
    assert printed[0].partition(",")[2] == printed[1].partition(",")[2] and len(printed) == 6
    steps = run("three_answers.py", "small.swc --duration 60").splitlines()[0].split()
    assert float(steps[-2]) > float(steps[-4]) > 0


def test_the_study_of_young_and_old_cells(run, compiler):
    for seed in range(4):
        cell = random_cell(seed, sections=3)
        ns.add_spines(cell, 0.5, seed=1)
        cell.save(f"c{seed}.swc", f"c{seed}.csv")
    cells = pd.DataFrame({"cell": ["c0", "c1", "c2", "c3"], "group": ["young", "old"] * 2})
    files = cells.assign(morphology=cells["cell"] + ".swc", spines=cells["cell"] + ".csv")
    files.to_csv("cells.csv", index=False)
    recorded = {"input_resistance_mohm": [400, 700, 500, 650], "time_constant_ms": 12}
    cells.assign(**recorded, spikes_230_pa=[1, 2, 3, 4]).to_csv("recorded.csv", index=False)
    run("macaque_study.py", "cells.csv recorded.csv --replicates 1 --duration 20 -o out")
    young = pd.read_csv("out/groups.csv").query("group == 'young'")
    assert young["model resistance"].mean() == pytest.approx(450, rel=0.005)


def test_the_slurm_scripts_command_runs(run, monkeypatch):
    monkeypatch.setattr("neurosculpt.cli._commands.experiment._deliver", lambda *_: None)
    script = (ROOT / "examples" / "experiment.slurm").read_text().replace("\\\n", "")
    filled = {"$1": "cell.swc", "$2": "out", "${REPLICATES:-1000}": 1}
    words = shlex.split(script.partition("\nsrun neurosculpt")[2])
    words.remove("--mpi")
    status, _, err = command(*(filled.get(word, word) for word in words))
    assert status == 0, err
    assert pd.read_csv("out/results.csv")["variant"].nunique() == 12
