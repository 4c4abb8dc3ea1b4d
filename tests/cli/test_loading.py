import io
import json
from importlib import import_module

import pandas as pd
import pytest

import neurosculpt as ns
from neurosculpt.cli._loading import Loading, Membrane
from tests.io.samples import swc, write
from tests.support import command

OWN = ["--columns", "X=a, y=b,z=slice, top", "--spine-scale", "0.1,0.1,0.5"]


@pytest.fixture
def files(tmp_path):
    """A cell, and three spines in voxels under headers of the user's own."""
    table = 'a,b,"slice, top"\n10,200,0\n10,250,2\n0,300,-2\n'
    return [write(tmp_path, swc()), "--spines", write(tmp_path, table, "voxels.csv")]


@pytest.mark.parametrize("name", ["check", "sholl"])
def test_own_headers_and_voxels(name, files):
    assert "--columns" in command(name, *files)[2]
    assert "--spine-scale" in command(name, *files, *OWN[:2])[2]
    assert "over 0.1 µm" in command(name, *files, *OWN, "--max-spine-distance", 0.1)[2]
    status, out, _ = command(name, *files, *OWN)
    assert status == 0 and pd.read_csv(io.StringIO(out)).spines.sum() == 3


def test_every_command_with_spines_has_the_same_options():
    names = ["check", "measure", "sholl", "prune", "grow", "experiment", "report"]
    names += [f"clusters {name}" for name in ("c-score", "inputs", "gain", "k", "types")]
    for name in names:
        text = command(*name.split(), "-h")[1]
        assert "--columns" in text and "--spine-scale" in text, name


def test_an_experiment_keeps_them_to_carry_on_and_rebuild(files, tmp_path, monkeypatch):
    monkeypatch.setattr(import_module("neurosculpt.pages"), "report", lambda *_: None)
    design = ["--scale-diameters", "0.5", "--replicates", 1, "--measures", "length_um", "--rm", 9e3]
    for _ in range(2):
        assert command("experiment", *files, *OWN, *design, "-o", tmp_path / "run")[0] == 0
    options = json.loads((tmp_path / "run/manifest.json").read_text())["cell"]["load_options"]
    assert (options["spine_scale"], options["rm"]) == ([0.1, 0.1, 0.5], 9000)
    assert len(ns.open_experiment(tmp_path / "run").rebuild(1).spines) == 3


def test_the_defaults_are_those_of_load():
    assert Loading().arguments(Membrane()).items() <= ns.load.__kwdefaults__.items()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--columns", "x=a,x=b"], "each name once"),
        (["--spine-scale", "1,2"], "three for x, y and z"),
        (["--spine-scale", "0.1x0.1"], "not a list of numbers"),
        (["-o", "sholl.xlsx"], "give NAME.csv"),
        (["-o", "other-cell.swc"], "give NAME.csv"),
    ],
)
def test_mistakes(files, options, words):
    status, out, err = command("sholl", *files, *OWN, *options)
    assert (status, out, err.count("\n")) == (2, "", 1) and words in err


def test_options_of_a_table_that_is_not_there_are_not_ignored(files):
    assert "give it with --spines" in command("sholl", files[0], *OWN)[2]


def test_a_dash_is_standard_output(files):
    assert command("sholl", files[0], "-o", "-") == command("sholl", files[0])


def test_levels_beside_two_remodelings_are_the_prunings(files):
    edits = ["--prune", "uniform", "--grow", "uniform", "--levels", 0.1]
    assert "--grow-levels" in command("experiment", files[0], *edits)[2]
