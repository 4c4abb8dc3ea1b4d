"""The HOC interface, run by NEURON's own `nrniv`."""

import pytest

import neurosculpt as ns
from tests.cell.models import template_model
from tests.support import ROOT, nrniv, run_python

pytestmark = pytest.mark.filterwarnings("ignore::neurosculpt.InputWarning")
START = f"""
{{nrnpython("import neurosculpt")}}
{{load_file("neurosculpt.hoc")}}
{{load_file("{(ROOT / "tests/cell/active_model.hoc").as_posix()}")}}
objref model, sculpt, shells
model = new TestPyramid()
sculpt = new NeuroSculpt(model)
proc say() {{ printf("= %.12g\\n", $1) }}
"""


def test_hoc_gives_the_numbers_of_python(tmp_path):
    out, err = nrniv(
        START
        + """
        sculpt.prune("ca3-stress", 0.3, 1)
        say(sculpt.length_miss())
        sculpt.grow("uniform", 0.1, 2, "basal")
        sculpt.add_spines(0.5, 3)
        sculpt.thin_spines(0.2, 4, "apical")
        sculpt.scale_diameters(0.9)
        sculpt.build_spines()
        sculpt.correct_for_spines()
        say(sculpt.l_out("apical", 100))
        say(sculpt.l_in("basal"))
        say(sculpt.nbp_area("apical"))
        say(sculpt.input_resistance())
        say(sculpt.morphometry("apical", "spines"))
        shells = sculpt.sholl("apical", 40)
        say(shells.x[2])
        sculpt.save("saved.swc")
        for i = 1, 200 { shells = sculpt.sections("apical") }
        while (sculpt.edits()) { sculpt.undo() }
        say(sculpt.morphometry("basal"))
        sculpt = new NeuroSculpt("saved.swc")
        say(sculpt.morphometry("basal"))
        """,
        tmp_path,
    )
    cell = ns.wrap(template_model())
    whole = ns.morphometry(cell)["length_um"][1]
    miss = ns.prune(cell, "ca3-stress", amount=0.3, seed=1).length_miss
    ns.grow(cell, "uniform", amount=0.1, seed=2, region="basal")
    ns.add_spines(cell, 0.5, seed=3)
    ns.thin_spines(cell, 0.2, seed=4, region="apical")
    ns.scale_diameters(cell, 0.9)
    ns.correct_for_spines(cell)
    expected = [
        miss,
        ns.attenuation(cell, 100).summary["l_out"][0],
        ns.attenuation(cell, 0).summary["l_in"][1],
        ns.backpropagation(cell).summary["nbp_area_mv"][0],
        ns.input_resistance(cell),
        ns.morphometry(cell)["spines"][0],
        ns.sholl(cell, 40)["length_um"][2],
        whole,
        ns.morphometry(cell)["length_um"][1],
    ]
    said = [float(line[2:]) for line in out.splitlines() if line.startswith("= ")]
    assert said == pytest.approx(expected, rel=1e-5), err


def test_places_membranes_firing_and_synapses_give_the_numbers_of_python(tmp_path):
    script = """
        strdef name
        x = sculpt.site(100, name)
        sculpt.cut("apical", "between=120,none")
        say(sculpt.locate(name, x))
        sculpt.scale_membrane("g_pas", 2, "basal")
        say(sculpt.rescue("input_resistance", "g_pas"))
        say(sculpt.firing(0.5, "latency_ms", 30))
        say(sculpt.rheobase(20))
        sculpt.set_membrane("passive", "rm=30000")
        sculpt.correct_for_spines("geometry", 0.83, 1)
        say(sculpt.time_constant())
        say(sculpt.epsp_map("basal"))
        say(sculpt.synaptic_drive(5, "mean_mv", 1, "density=1", "nmda=false", "duration=20"))
        sculpt.fit_membrane(150)
        say(sculpt.measure("l_in", "apical", "frequencies=100"))
        sculpt.lesion_map("input_resistance", "lesions.csv")
    """
    out, err = nrniv(START + script, tmp_path)
    cell = ns.wrap(template_model())
    ns.cut(cell, "apical", between=(120, None))
    ns.scale_membrane(cell, "g_pas", 2, region="basal")
    expected = [
        cell.locate(*cell.site(100))[1],
        ns.rescue(cell, "input_resistance", "g_pas").factor,
        ns.firing(cell, 0.5, duration=30).summary["latency_ms"].item(),
        ns.rheobase(cell, duration=20),
    ]
    ns.set_membrane(cell, "passive", rm=30000)
    ns.correct_for_spines(cell, area=0.83, spines_per_um=1)
    drive = ns.synaptic_drive(cell, 5, seed=1, density=1, nmda=False, duration=20)
    expected += [30, ns.epsp_map(cell).summary["epsp_soma_mv"][1], drive.summary["mean_mv"].item()]
    ns.fit_membrane(cell, input_resistance=150)
    expected.append(ns.attenuation(cell, 100).summary["l_in"][0])
    said = [float(line[2:]) for line in out.splitlines() if line.startswith("= ")]
    assert said == pytest.approx(expected, rel=1e-3), err
    assert "removed_um" in (tmp_path / "lesions.csv").read_text()


def test_bad_input_stops_hoc_with_the_message(tmp_path):
    out, err = nrniv(START + 'say(sculpt.l_out("distal", 100))\nsay(1)\n', tmp_path)
    assert "region='distal' is unknown" in err
    assert "Traceback" not in err
    assert "= " not in out


def test_the_hoc_example_gets_its_model_back(tmp_path):
    out, err = nrniv(ROOT / "examples/hoc_model.hoc", tmp_path)
    rows = {line.split()[0]: line.split()[1:] for line in out.splitlines() if line.strip()}
    assert rows["undone"] == rows["intact"] != rows["pruned"], err
    assert int(rows["intact"][-1]) > 0


def test_the_python_example_gets_its_model_back(tmp_path):
    assert "bit-identical: True" in run_python(ROOT / "examples/active_model.py", cwd=tmp_path)
