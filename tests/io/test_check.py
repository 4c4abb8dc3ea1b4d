import io

import pandas as pd

from neurosculpt.io.morphologies._inspection import inspect
from neurosculpt.io.morphologies._morphology import read_morphology
from tests.io.samples import ASC, changed, swc, write
from tests.support import command, run_python


def test_every_file_is_reported_even_after_a_refusal(tmp_path):
    files = {"bad.swc": swc(changed(6, {6: 99})), "thin.swc": swc(changed(5, {6: 0})), "a.asc": ASC}
    status, out, err = command("check", *(write(tmp_path, files[name], name) for name in files))
    table = pd.read_csv(io.StringIO(out))
    assert status == 2 and table.status.tolist() == ["refused", "warning", "ok"]
    assert table.apical_length_um.tolist()[1:] == [65, 65] and table.tips[2] == 4
    assert "parent 99" in table.error[0] and "no radius" in table.warnings[1]
    assert [line.split(":")[0] for line in err.splitlines()] == ["error", "warning"]


def test_options(tmp_path):
    cell, spines = write(tmp_path, swc()), write(tmp_path, "x,y,z\n1,15,0\n", "spines.csv")
    options = ["--spines", spines, "--apical", "all", "--scale", 2, "-o", tmp_path / "out.csv"]
    assert command("check", cell, *options)[:2] == (0, "")
    row = pd.read_csv(tmp_path / "out.csv").iloc[0]
    assert (row.apical_length_um, row.spines) == (196, 1)
    assert "one morphology at a time" in command("check", cell, cell, *options)[2]
    assert "never replaced" in command("check", cell, "--spines", spines, "-o", spines)[2]


def test_the_account_for_a_terminal(tmp_path):
    path = write(tmp_path, swc(changed(5, {6: 0})))
    text = str(inspect(path, read_morphology, None, apical=None, scale=1))
    for words in ("13 points", "201.1 µm²", "basal 33.0 µm", "2 branch points", "warning: "):
        assert words in text


def test_neuron_is_not_started(tmp_path):
    script = (
        "import sys; from tests.support import command\n"
        "print(command('check', sys.argv[1])[0], 'neuron' in sys.modules)"
    )
    assert run_python("-c", script, write(tmp_path, swc())).split() == ["0", "False"]
