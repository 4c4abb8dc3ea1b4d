"""A program that was written for a release keeps working, and keeps getting its numbers."""

import json
from functools import cache
from pathlib import Path

import neuron
import pytest
from matplotlib.figure import Figure

import neurosculpt as ns
from tests.release.scenarios import SCENARIOS, plain
from tests.release.surface import command_surface, python_surface
from tests.support import nrniv

pytestmark = pytest.mark.filterwarnings("ignore::neurosculpt.InputWarning")
PINNED = {path.stem: json.loads(path.read_text()) for path in Path(__file__).parent.glob("*.json")}
# NEURON 8 gave a release other numbers for these, and they are pinned as well.
for path in Path(__file__).parent.glob(f"neuron-{neuron.__version__[0]}/*.json"):
    PINNED[path.stem]["results"] |= json.loads(path.read_text())
python_now, commands_now = cache(python_surface), cache(command_surface)


def assert_takes_the_same_calls(name, then, now):
    """Arguments keep their places and defaults. New ones need defaults, and come after."""
    by_name = {parameter[0]: parameter for parameter in now}
    for place, (argument, kind, default) in enumerate(then):
        assert argument in by_name, f"{name} lost {argument}"
        if kind != "KEYWORD_ONLY":
            assert now[place][:2] == [argument, kind], f"{name} moved {argument}"
        assert default in ("required", by_name[argument][2]), f"{name} changed {argument}"
    old = {parameter[0] for parameter in then}
    assert [each for each in now if each[0] not in old and each[2] == "required"] == [], name


@pytest.mark.parametrize("release", PINNED)
def test_every_function_takes_the_same_calls(release):
    for name, then in PINNED[release]["functions"].items():
        assert_takes_the_same_calls(name, then, python_now()["functions"][name])


@pytest.mark.parametrize("release", PINNED)
def test_every_class_keeps_its_members(release):
    for name, members in PINNED[release]["classes"].items():
        now = python_now()["classes"][name]
        for member, then in members.items():
            assert member in now, f"{name} lost {member}"
            if then is not None:
                assert_takes_the_same_calls(f"{name}.{member}", then, now[member])


@pytest.mark.parametrize("release", PINNED)
def test_every_command_keeps_its_arguments_and_flags(release):
    for name, then in PINNED[release]["commands"].items():
        now = commands_now()[name]
        assert now["arguments"] == then["arguments"], name
        assert {flag: now["flags"].get(flag) for flag in then["flags"]} == then["flags"], name
        assert "required" not in [
            v for flag, v in now["flags"].items() if flag not in then["flags"]
        ]


def assert_holds(then, now, where):
    """All that was there still is. Tables may have gained columns."""
    if isinstance(then, dict):
        for name in then:
            assert_holds(then[name], now[name], f"{where}: {name}")
    elif isinstance(then, list):
        assert len(now) == len(then), where
        for old, new in zip(then, now, strict=True):
            assert_holds(old, new, where)
    else:
        assert now == (pytest.approx(then, 1e-6, 1e-9) if isinstance(then, float) else then), where


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_seeds_give_the_same_trees_spines_and_measures(scenario):
    now = plain(SCENARIOS[scenario]())
    releases = [name for name in PINNED if scenario in PINNED[name]["results"]]
    assert releases
    for name in releases:
        assert_holds(PINNED[name]["results"][scenario], now, f"{scenario} of {name}")


def test_plots_keep_their_options():
    cell = ns.example()
    edits = {"thin_spines": {"fraction": [0, 0.5]}, "scale_diameters": {"factor": [1, 0.9]}}
    study = ns.experiment(
        cell, edits, replicates=1, measures="l_in", spine_correction="geometry", seed=1
    )
    where = {"region": "basal", "view": "xz", "limits": (0, 9)}
    for result, options in [
        (ns.attenuation(cell), {"kind": "map", "direction": "in", "frequency": 100, **where}),
        (ns.attenuation(cell), {"kind": "normalised", "label": "young", "color": "red"}),
        (ns.backpropagation(cell), {"kind": "map", **where}),
        (ns.morphoelectrotonic_transform(cell), {"view": "yz"}),
        (ns.scaling_exponents(cell), {"kind": "fit", "exponent": "d_a", "region": "basal"}),
        (study, {"measure": "l_in", "frequency": 100, "factor": "thin_spines", "percent": False}),
        (study, {"at": {"scale_diameters": 0.9}}),
        (ns.prune(cell, "ca3-stress", seed=1), {"kind": "cell", "view": "upright"}),
    ]:
        ax = Figure().subplots()
        assert result.plot(ax, **options) is ax
        assert ax.has_data()


# Every HOC call of 0.1.0, with the least and the most arguments.
HOC_CALLS = """
    set_apical("dendrite_1*")
    prune("ca3-stress"); undo(); prune("uniform", 0.1, 1, "basal"); prune("ca3-stress", 0.1, 2, "")
    =length_miss(); =branch_point_miss()
    grow("uniform", 0.05); undo(); grow("uniform", 0.05, 1, "apical")
    add_spines(0.05); undo(); add_spines(0.05, -1, ""); undo(); add_spines(0.05, 1, "basal")
    thin_spines(0.1); undo(); thin_spines(0.1, 1, "basal")
    scale_diameters(0.9); scale_diameters(1.1, "apical")
    build_spines(); =input_resistance(); build_spines("representative")
    correct_for_spines(); =input_resistance("analytic")
    correct_for_spines("membrane", "representative"); commit(); =edits()
    =l_out("apical"); =l_out("basal", 100); =l_in("apical"); =l_in("basal", 200)
    =nbp_area("apical"); =nbp_area("basal", "spike.csv")
    =morphometry("apical"); =morphometry("basal", "spines")
    =sholl("apical").x[1]; =sholl("basal", 20, "crossings", "path").x[2]
    =cell().spines.size
    sections(); sections("soma"); save("cell.swc"); save("cell.swc", "spines.csv")
"""
HOC_ANSWERS = [
    *(0.45686995, 1, 87.965993, 87.950868, 11, 0.41459209, 0.14660071, 1.0875661, 2.5394344),
    *(18.927176, 43.912826, 2428.5101, 102, 251.10677, 14, 1122, 102),
]


# The calls and options that 0.2.0 added.
LATER_HOC_CALLS = """
    set_apical("dendrite_1*"); set_parts(300)
    =site(100, file); site(100, file, "basal")
    cut("tuft"); undo(); cut("terminal", "basal"); cut("apical", "between=250,none")
    =locate("dendrite_1[0]", 0.1); =locate(file, 0.1)
    prune("ca3-stress", 0.1, 1, "basal", "method=means")
    scale_membrane("g_pas", 2); scale_membrane("cm", 1.5, "basal")
    =rescue("input_resistance", "g_pas"); =time_constant()
    correct_for_spines("geometry", 0.83, 1); fit_membrane(100); fit_membrane(80, 15)
    =epsp_map("basal"); =epsp_map("apical", "epsp_local_mv")
    =synaptic_drive(5, "mean_mv", 1, "density=0.1", "nmda=false", "duration=20", "warm_up=0")
    =measure("l_in", "apical", "frequencies=100"); =measure("input_resistance_mohm")
    lesion_map("input_resistance", "lesions.csv"); view("view.html"); view("view.html", "cm")
    cut("terminal"); commit(); set_membrane("mainen-1996")
    =firing(0.5, "latency_ms", 20); =rheobase(10); save("cell.swc", "spines.csv")
"""
LATER_HOC_ANSWERS = [
    0.18849787,
    0.1,
    -1.0,
    1.2182713,
    11.642355,
    0.47635584,
    2.2836481,
    -63.563758,
    1.6746919,
    80.000183,
    1.3727674,
    0.048270721,
    0.0,
]


@pytest.mark.parametrize(
    ("script", "answers"),
    [(HOC_CALLS, HOC_ANSWERS), (LATER_HOC_CALLS, LATER_HOC_ANSWERS)],
    ids=["4498149", "e2d7069"],
)
def test_every_hoc_call_gives_what_it_gave(tmp_path, script, answers):
    (tmp_path / "spike.csv").write_text("t_ms,v_mv\n0,-65\n0.5,20\n2,-65\n")
    calls = [call.strip() for line in script.splitlines() for call in line.split(";")]
    lines = [
        f'printf("= %.12g\\n", sculpt.{call[1:]})' if call[0] == "=" else f"{{sculpt.{call}}}"
        for call in filter(None, calls)
    ]
    start = """
        {nrnpython("import neurosculpt")}
        {load_file("neurosculpt.hoc")}
        strdef file
        {sprint(file, "%s/demo/pyramid.nrn", neuronhome()) load_file(file)}
        forall { Ra = 150  nseg = 9  insert pas  g_pas = 5e-5  e_pas = -65 }
        objref sculpt, other
        other = new NeuroSculpt()
        {other.set_soma("soma") other.set_basal("dendrite_2*")}
        sculpt = new NeuroSculpt()
    """
    end = """
        sculpt = new NeuroSculpt("cell.swc", "spines.csv")
        printf("= %.12g\\n", sculpt.morphometry("basal", "spines"))
    """
    out, err = nrniv("\n".join([start, *lines, end]), tmp_path)
    said = [float(line[2:]) for line in out.splitlines() if line.startswith("= ")]
    assert said == pytest.approx(answers, rel=1e-5), err
