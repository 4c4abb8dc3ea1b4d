"""The folder: the same bytes however a run went, nothing lost, and format 1 for ever."""

import hashlib
import importlib.util
import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import neurosculpt as ns
from neurosculpt.studies.sweeps._folder import claim
from tests.studies import own_code
from tests.support import ROOT, command, random_cell, run_python

pytestmark = pytest.mark.filterwarnings("ignore:.*target was missed")
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")
FORMAT_1 = Path(__file__).with_name("format-1")
MPIEXEC = shutil.which("mpiexec", path=Path(sys.executable).parent)
OPTIONS = (
    "--prune ca3-stress --levels 0,0.15,0.3 --control --replicates 3 --seed 5 --frequencies 100 "
    "--measures input_resistance,attenuation,backpropagation,tests.studies.own_code:halting"
)
# The command without its report, which takes longer than these few variants.
PROGRAM = """
import signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
{}
from neurosculpt.cli import main
from neurosculpt.cli._commands import experiment
experiment._deliver = lambda *_: None
main(sys.argv[1:])
"""


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    cell = random_cell(1, sections=20)
    ns.add_spines(cell, 0.5, seed=1)
    cell.save(folder / "cell.swc", spines=folder / "spines.csv")
    return folder


def arguments(files, output):
    inputs = [files / "cell.swc", "--spines", files / "spines.csv"]
    return ["experiment", *map(str, [*inputs, *OPTIONS.split(), "-o", output])]


def run(files, output, *more, launcher=(), first="", **environment):
    return subprocess.run(
        [*launcher, sys.executable, "-c", PROGRAM.format(first), *arguments(files, output), *more],
        capture_output=True,
        text=True,
        timeout=600,
        stdin=subprocess.DEVNULL,
        env={**os.environ, "PYTHONPATH": str(ROOT), **environment},
    )


@pytest.fixture
def no_report(monkeypatch):
    monkeypatch.setattr("neurosculpt.cli._commands.experiment._deliver", lambda *_: None)


@pytest.fixture(scope="module")
def finished(files):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: None)
        status, out, err = command(*arguments(files, files / "one"))
    assert status == 0, err
    assert out == (files / "one" / "effects.csv").read_text()
    return files / "one"


def same_results(folder, finished):
    return (folder / "results.csv").read_bytes() == (finished / "results.csv").read_bytes()


def test_the_command_writes_results_a_report_and_a_manifest(files, finished):
    assert pd.read_csv(finished / "results.csv")["variant"].nunique() == 18
    assert "Dose and response" in (finished / "report.html").read_text(encoding="utf-8")
    text = (finished / "manifest.json").read_text()
    manifest = json.loads(text)
    digest = hashlib.sha256((files / "cell.swc").read_bytes()).hexdigest()
    assert manifest["format_version"] == 2
    assert manifest["cell"]["morphology"]["sha256"] == digest
    assert manifest["software"]["neurosculpt"] == ns.__version__
    assert manifest["design"]["spine_correction"]["method"] == "geometry"
    assert (manifest["design"]["seed"], len(manifest["design"]["seeds"])) == (5, 3)
    assert files.name not in text


def test_two_workers_give_the_same_bytes(files, finished, tmp_path, no_report):
    status, _, err = command(*arguments(files, tmp_path), "--workers", 2)
    assert status == 0, err
    assert same_results(tmp_path, finished)


@pytest.mark.skipif(
    not (MPIEXEC and importlib.util.find_spec("mpi4py")),
    reason="needs mpi4py, and an mpiexec beside Python: pip install mpi4py mpich",
)
def test_mpi_gives_the_same_bytes(files, finished, tmp_path):
    done = run(files, tmp_path, "--mpi", launcher=(MPIEXEC, "-n", "3"))
    assert done.returncode == 0, done.stderr
    assert "one rank only" not in done.stderr
    assert same_results(tmp_path, finished)


def test_mpi_without_mpi4py_says_what_to_install(files, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "mpi4py", None)
    monkeypatch.setenv("NEURON_INIT_MPI", "0")
    status, _, err = command(*arguments(files, tmp_path), "--mpi")
    assert status == 2 and "pip install neurosculpt[mpi]" in err


def carry_on(files, folder):
    """Run the command again; how many variants did it measure?"""
    own_code.halting.calls = 0
    status, _, err = command(*arguments(files, folder))
    assert status == 0, err
    return own_code.halting.calls - 1


@posix
@pytest.mark.parametrize("name", ["SIGKILL", "SIGINT"])
def test_a_run_stopped_half_way_carries_on(files, finished, tmp_path, no_report, name):
    done = run(files, tmp_path, HALT=name, AFTER="9")
    assert done.returncode == (130 if name == "SIGINT" else -signal.SIGKILL)
    assert name == "SIGKILL" or "the same command carries on" in done.stderr
    assert not (tmp_path / "results.csv").exists()
    assert ns.open_experiment(tmp_path).failures["error"].tolist() == ["Not run yet."] * 6
    assert carry_on(files, tmp_path) == 6
    assert same_results(tmp_path, finished)


@posix
def test_a_full_disk_loses_only_the_variant_being_written(files, finished, tmp_path, no_report):
    shutil.copytree(finished / "inputs", tmp_path / "inputs")
    room = (finished / "variants.jsonl").stat().st_size // 2
    limit = f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({room}, {room}))"
    done = run(files, tmp_path, first=limit, PYTHONDONTWRITEBYTECODE="1")
    assert done.returncode == 2
    assert "Make room, then run the same command" in done.stderr
    log = (tmp_path / "variants.jsonl").read_bytes()
    assert len(log) == room
    assert carry_on(files, tmp_path) == 13 - log.count(b"}\n") < 12
    assert same_results(tmp_path, finished)
    assert carry_on(files, tmp_path) == 0


def test_an_altered_line_is_measured_again(files, finished, tmp_path, no_report):
    log = shutil.copytree(finished, tmp_path / "copy") / "variants.jsonl"
    lines = log.read_text().splitlines(keepends=True)
    lines[3] = lines[3].replace('"soma", null, ', '"soma", null, 1')
    log.write_text("".join(lines))
    assert carry_on(files, log.parent) == 1
    assert same_results(log.parent, finished)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (["--seed", 6], "design.seed is 5 there and 6 here"),
        (["--replicates", 4], "design.replicates is 3 there and 4 here"),
        (["--levels", "0,0.3"], "design.factors[0].levels is [0.0, 0.15, 0.3] there"),
        (["--rm", 10_000], "cell.load_options.rm is 20000"),
        (["--frequencies", 0], "measures.frequencies_hz"),
    ],
)
def test_a_folder_with_another_experiment_is_refused(files, finished, change, message):
    before = {path: path.read_bytes() for path in finished.glob("*.*")}
    status, _, err = command(*arguments(files, finished), *change)
    assert status == 2 and "holds a different experiment" in err and message in err
    assert before == {path: path.read_bytes() for path in finished.glob("*.*")}


THINNING = {"thin_spines": {"fraction": [0.5]}}


def test_another_cell_or_measure_is_another_experiment(files, tmp_path):
    cell = ns.load(files / "cell.swc", files / "spines.csv")
    ns.correct_for_spines(cell)
    offset = [0]

    def again():
        measures = {"count": lambda cell: len(cell.spines) + offset[0]}
        return ns.experiment(cell, THINNING, replicates=2, measures=measures, output=tmp_path)

    assert again().manifest == again().manifest, "the seed is taken from the folder"
    offset[0] = 1
    with pytest.raises(ns.InputError, match=r"the unedited cell differs \(count is"):
        again()
    offset[0], cell.dend[0].g_pas = 0, 1e-3
    with pytest.raises(ns.InputError, match=r"different experiment: cell\.sha256"):
        again()


def test_other_peoples_files_and_other_runs_are_left_alone(files, finished, tmp_path):
    (tmp_path / "results.csv").write_text("mine")
    assert "holds results.csv but no manifest.json" in command(*arguments(files, tmp_path))[2]
    assert "is a file" in command(*arguments(files, tmp_path / "results.csv"))[2]
    assert (tmp_path / "results.csv").read_text() == "mine"
    with claim(finished, ns.open_experiment(finished).manifest, {}, []):
        assert "Another run is working in" in command(*arguments(files, finished))[2]


def test_a_change_of_software_half_way_stays_on_record(files, finished, tmp_path, no_report):
    folder = shutil.copytree(finished, tmp_path / "copy")
    manifest = json.loads((folder / "manifest.json").read_text())
    manifest["software"]["NEURON"] = "7.0"
    (folder / "manifest.json").write_text(json.dumps(manifest))
    (folder / "variants.jsonl").write_bytes((folder / "variants.jsonl").read_bytes()[:-20])
    assert carry_on(files, folder) == 1
    assert any("began under NEURON 7.0" in text for text in ns.open_experiment(folder).warnings)


def test_any_variant_is_rebuilt_from_the_folder_alone(finished, tmp_path):
    folder = shutil.copytree(finished, tmp_path / "moved")
    result = ns.open_experiment(folder)
    for variant in (1, 11, 18):
        saved = result.results.query("variant == @variant and measure == 'l_in'")["value"]
        measured = ns.attenuation(result.rebuild(variant), 100).summary["l_in"]
        assert measured.tolist() == saved.tolist()
    assert command("rebuild", folder, 18, "-o", tmp_path / "v.swc")[0] == 0
    length = ns.morphometry(ns.load(tmp_path / "v.swc", tmp_path / "v-spines.csv"))["length_um"]
    assert length.sum() == pytest.approx(result.results["dendrite_um"].iloc[-1], rel=1e-4)
    with pytest.raises(ns.InputError, match="variant=19 is out of range"):
        result.rebuild(19)
    with pytest.raises(ns.InputError, match="not this experiment's unedited cell"):
        result.rebuild(3, random_cell(2))
    cell = result.rebuild(0)
    result._design.seeds[1][0] += 1
    with pytest.raises(ns.InputError, match="does not come out as it did"):
        result.rebuild(11, cell)
    assert len(cell.history) == 1
    (folder / "inputs" / "cell.swc").write_text("")
    with pytest.raises(ns.InputError, match="missing or has changed"):
        result.rebuild(3)


def test_format_1_opens(tmp_path):
    result = ns.open_experiment(FORMAT_1)
    for name in ("results", "effects", "contrasts"):
        saved = pd.read_csv(FORMAT_1 / f"{name}.csv")
        pd.testing.assert_frame_equal(getattr(result, name)[list(saved)], saved, check_dtype=False)
    assert result.failures.empty
    # This variant only thins spines, so it does not depend on how later releases prune.
    expected = result.results.query("variant == 3 and measure == 'l_out'")["value"]
    measured = ns.attenuation(result.rebuild(3), 0).summary["l_out"]
    assert measured.tolist() == pytest.approx(expected.tolist(), rel=1e-3)


def test_format_1_carries_on_to_the_results_that_the_release_gave(tmp_path, no_report):
    folder = shutil.copytree(FORMAT_1.with_name("format-1-unfinished"), tmp_path / "copy")
    assert len(ns.open_experiment(folder).failures) == 2
    status, _, err = command(
        *("experiment", FORMAT_1 / "inputs/cell.swc", "--spines", FORMAT_1 / "inputs/spines.csv"),
        *("--prune", "ca3-stress", "--levels", "0,0.3", "--control", "--replicates", 2),
        *("--measures", "morphometry,input_resistance,attenuation,backpropagation"),
        *("--frequencies", 100, "-o", folder),
    )
    assert status == 0, err
    then, now = (pd.read_csv(folder / f"results{end}.csv") for end in ("-when-finished", ""))
    pd.testing.assert_frame_equal(now, then, rtol=1e-6)
    assert ns.open_experiment(folder).manifest["format_version"] == 1
    for variant, length in then.groupby("variant")["dendrite_um"].first().items():
        rebuilt = ns.open_experiment(folder).rebuild(variant)
        assert rebuilt.arbor.edges.length.sum() == pytest.approx(length)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format_version": 1', '"format_version": 3', "format 3, from a newer neurosculpt"),
        ('"neurosculpt experiment"', '"other"', "not the manifest of an experiment"),
        ('"design"', '"sign"', "is damaged"),
        ('"seeds"', '"weeds"', "is damaged"),
        ("{", "", "is damaged"),
    ],
)
def test_a_manifest_that_cannot_be_read_is_refused(files, tmp_path, old, new, message):
    path = shutil.copytree(FORMAT_1, tmp_path / "copy") / "manifest.json"
    path.write_text(path.read_text().replace(old, new, 1))
    status, _, err = command("report", path.parent)
    assert status == 2 and message in err
    assert command(*arguments(files, path.parent))[0] == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "Name an edit"),
        ("--levels 0.1", "--levels goes with --prune or --grow"),
        ("--prune uniform --levels 10%", "not a list of numbers"),
        ("--thin-spines 0.5", "no spines to thin"),
        ("--scale-diameters 2 --workers 0", "workers=0 is out of range"),
        ("--scale-diameters 2 --correction both", "'both' is unknown"),
    ],
)
def test_bad_options_give_one_line(files, options, message):
    status, out, err = command("experiment", files / "cell.swc", *options.split())
    assert (status, out, err.count("\n")) == (2, "", 1) and message in err


def test_the_command_takes_a_builder_and_a_measure_from_the_working_folder(tmp_path):
    (tmp_path / "my_model.py").write_text(
        "from tests.studies.own_code import active_cell\n"
        "def build(): return active_cell()\n"
        "def odd(cell): return {'=cmd': len(cell.all)}\n"
    )
    options = "experiment my_model:build --scale-diameters 2 --replicates 1 --workers 2"
    options += " --measures my_model:odd"
    printed = run_python("-P", "-m", "neurosculpt", *options.split(), cwd=tmp_path)
    assert printed.splitlines()[-1].startswith("edited,2.0,'=cmd,cell,,1,9.0")
