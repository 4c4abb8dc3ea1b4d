import io

import numpy as np
import pandas as pd
import pytest

import neurosculpt as ns
from tests.support import command, random_cell, run_python


@pytest.fixture
def positions(tmp_path):
    table = pd.DataFrame({"Twig": "a", "Position (µm)": np.arange(60.0) ** 1.1, "Length": 100})
    table["L5"] = np.isin(np.arange(60), [10, 11, 13, 14, 15, 50]).astype(int)
    table.to_csv(tmp_path / "spines.csv", index=False)
    return tmp_path / "spines.csv"


@pytest.fixture
def files(tmp_path):
    cell = random_cell(1)
    ns.add_spines(cell, 1.0, seed=1)
    cell.save(tmp_path / "cell.swc", tmp_path / "cell.csv")
    table = pd.read_csv(tmp_path / "cell.csv")
    table["is_input"] = np.random.default_rng(0).random(len(table)) < 0.2
    table.to_csv(tmp_path / "cell.csv", index=False)
    return tmp_path / "cell.swc", "--spines", tmp_path / "cell.csv"


def table_of(*arguments):
    status, out, err = command("clusters", *arguments)
    assert status == 0, err
    return pd.read_csv(io.StringIO(out))


def test_bare_tables_need_no_neuron(positions):
    script = f"""
import sys
from tests.support import command
print(command("clusters", "c-score", {str(positions)!r}, "--simulations", 10)[0])
print(command("clusters", "inputs", {str(positions)!r}, "--inputs", "L5")[0])
print("neuron" in sys.modules)
"""
    assert run_python("-c", script).split() == ["0", "0", "False"]


def test_c_score_of_a_table(positions):
    found = table_of("c-score", positions, "--seed", 4, "--columns", "branch=Twig")
    wanted = ns.clustering.c_score(np.arange(60.0) ** 1.1, 100, seed=4)
    assert found[["branch", "c_score"]].to_numpy().tolist() == [["a", wanted]]


def test_inputs_of_a_table(positions, tmp_path):
    found = table_of("inputs", positions, "--inputs", "L5", "-o", tmp_path / "out")
    assert found[["inputs", "is_cluster"]].to_numpy().tolist() == [[5, True]]
    assert pd.read_csv(tmp_path / "out/clusters.csv")["first"].tolist() == [10]
    assert {"segment-test.csv", "null.png"} < {path.name for path in (tmp_path / "out").iterdir()}


def test_commands_on_a_cell(files, tmp_path, compiler):
    cell = ns.load(files[0], files[2])
    found = table_of("c-score", *files, "--seed", 1, "--simulations", 50, "--trim-ends")
    wanted = ns.spine_clusters(cell, seed=1, simulations=50, trim_ends=True).branches
    np.testing.assert_allclose(found["c_score"], wanted["c_score"])
    (tmp_path / "cells.csv").write_text("morphology,spines\ncell.swc,cell.csv\ncell.swc,cell.csv\n")
    assert len(table_of("c-score", tmp_path / "cells.csv", "--simulations", 1)) == 2 * len(found)

    options = {"criterion": 3, "alpha": 0.5, "shuffles": 0, "dt": 0.5}
    found = table_of("gain", *files, *(f"--{name}={value}" for name, value in options.items()))
    ns.correct_for_spines(cell)
    wanted = ns.cluster_gain(cell, "is_input", **options).summary
    assert found["gain"].tolist() == pytest.approx(wanted["gain"].tolist())
    assert len(found)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["c-score", "--length", "50"], "spines.csv, line 38: the spine has the position 51.5"),
        (["c-score", "--scale", "2"], "do not apply"),
        (["c-score", "--columns", "Twig"], "is not NAME=HEADER"),
        (["inputs"], "'is_input' is not a column"),
    ],
)
def test_bad_input_is_one_line(positions, arguments, message):
    status, out, err = command("clusters", arguments[0], positions, *arguments[1:])
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_results_never_replace_the_table(positions):
    before = positions.read_bytes()
    status, _, err = command("clusters", "c-score", positions, "-o", positions.parent)
    assert status == 2
    assert "never replaced" in err
    assert positions.read_bytes() == before
