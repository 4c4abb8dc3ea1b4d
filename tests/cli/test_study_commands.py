import io

import pandas as pd
import pytest

import neurosculpt as ns
from tests.support import command, random_cell

pytestmark = pytest.mark.filterwarnings("ignore::neurosculpt.InputWarning")


@pytest.fixture
def path(tmp_path):
    random_cell(2, sections=8).save(tmp_path / "cell.swc")
    return tmp_path / "cell.swc"


def table(*arguments):
    status, out, err = command(*arguments)
    assert status == 0, err
    return pd.read_csv(io.StringIO(out))


def test_a_firing_study_needs_nothing_but_a_file(path, compiler, tmp_path):
    flags = "--membrane mainen-1996 --prune uniform --levels 0,0.3 --measures rheobase,firing "
    flags += "--replicates 2 --set firing.duration=40 --set rheobase.duration=40"
    effects = table("experiment", path, *flags.split(), "-o", tmp_path / "study")
    cell = ns.load(path)
    ns.set_membrane(cell, "mainen-1996")
    least = ns.rheobase(cell, duration=40)
    assert effects.query("measure == 'rheobase_na'")["baseline"].tolist() == pytest.approx(
        [least] * 2
    )
    assert effects["current_na"].min() == pytest.approx(1.25 * least, rel=0.01)
    assert "The voltage at the soma" in (tmp_path / "study" / "report.html").read_text(
        encoding="utf-8"
    )
    found = table(
        "firing",
        path,
        "--membrane",
        "mainen-1996",
        "--currents",
        "0.1,0.2",
        "--duration",
        40,
        "-o",
        tmp_path / "f",
    )
    assert (
        found["spikes"].tolist()
        == ns.firing(cell, [0.1, 0.2], duration=40).summary["spikes"].tolist()
    )
    assert {each.name for each in (tmp_path / "f").iterdir()} == {
        "summary.csv",
        "spikes.csv",
        "traces.csv",
        "firing.png",
    }


def test_the_options_of_the_model_and_the_factors(path):
    flags = "--spines-per-um 1 --spine-area 0.83 --fit 300,15 --cut none,basal --scale-membrane "
    flags += "g_pas=1,2 --measures input_resistance,time_constant --replicates 1"
    effects = table("experiment", path, *flags.split())
    assert effects["baseline"][:2].tolist() == pytest.approx([300, 15], rel=0.002)
    cell = ns.load(path)
    ns.correct_for_spines(cell, spines_per_um=1, area=0.83)
    ns.fit_membrane(cell, input_resistance=300, time_constant=15)
    ns.cut(cell, "basal")
    ns.scale_membrane(cell, "g_pas", 2)
    assert effects["mean"].iloc[-2] == pytest.approx(ns.input_resistance(cell))


def test_each_command_gives_what_its_call_gives(path, tmp_path):
    cell = ns.load(path)
    drive = ns.synaptic_drive(cell, 5, density=1, nmda=False, duration=20, seed=1)
    for arguments, expected in [
        ("epsp-map --weight 2", ns.epsp_map(cell, weight=2).summary["epsp_soma_mv"]),
        (
            "synaptic-drive --rates 5 --density 1 --nmda false --duration 20 --seed 1",
            drive.summary["mean_mv"],
        ),
        ("lesion-map", ns.lesion_map(cell, "input_resistance").branches["value"]),
        ("rescue time_constant g_pas --goal 5", pd.Series([4], name="factor")),
    ]:
        name, *rest = arguments.split()
        assert table(name, path, *rest)[expected.name].tolist() == pytest.approx(expected, rel=1e-3)
    table("cut", path, "apical", "--beyond", 30, "-o", tmp_path / "cut.swc")
    assert ns.morphometry(ns.load(tmp_path / "cut.swc"))["max_path_distance_um"][
        0
    ] == pytest.approx(30, abs=0.01)
    assert "lacks --rates" in command("synaptic-drive", path)[2]
