"""Habits of published models: their lists and names, their own loops, and NEURON's other modes."""

from types import SimpleNamespace

import pytest
from neuron import h

import neurosculpt as ns
from tests.cell.models import cylinder, pyramid, section
from tests.support import run_python

pytestmark = pytest.mark.filterwarnings("ignore::neurosculpt.InputWarning")
_START = """
import pytest, neurosculpt as ns
from neuron import h
from tests.cell.models import *
made = pyramid(active=True)
soma = made[0]
clamp = h.IClamp(soma(0.5))
clamp.delay, clamp.dur, clamp.amp = 1, 9, 1
"""


def regions(cell):
    return dict(zip(cell.arbor.names, cell.arbor.region, strict=True))


def test_a_soma_in_a_list_of_dendrites_stays_the_soma():
    made = pyramid()
    assert ns.wrap(SimpleNamespace(dendritic=made)).soma == made[:1]


def test_a_trunk_is_apical_by_its_children_and_an_axon_by_its_list():
    made = pyramid(trunk="user5")
    axon = section("dendrite_9", (0, -10), (0, -400))
    axon.connect(made[0](0))
    found = regions(ns.wrap(SimpleNamespace(soma=made[0], axon_sec_list=h.SectionList([axon]))))
    assert (found["user5"], found["dendrite_9"], found["basal_left"]) == ("apical", "axon", "basal")


def test_evidence_that_conflicts_has_a_warning_of_its_own():
    made = pyramid()
    with pytest.warns(ns.InputWarning, match="conflicts in 1 section: basal_left"):
        ns.wrap(SimpleNamespace(soma=made[0], apical=[*made[1:5], made[6]]))


def test_a_soma_without_points_blocks_nothing_and_gets_none(tmp_path):
    soma = cylinder("soma", 20, 20, 1)
    stems = [section(f"dend{i}", (0, 0), (200 * (i - 1), 150)) for i in range(3)]
    for stem in stems:
        stem.connect(soma(0.5))
    cell, area = ns.wrap(soma), soma(0.5).area()
    assert ns.sholl(cell, 50)["length_um"].tolist()[:3] == pytest.approx([150] * 3)
    ns.prune(cell, "uniform", amount=0.3, seed=1)
    ns.grow(cell, "uniform", amount=0.2, seed=1)
    ns.plot_cell(cell)
    cell.save(tmp_path / "cell.swc")
    assert soma.n3d() == 0 and soma(0.5).area() == area
    assert ns.load(tmp_path / "cell.swc").soma[0](0.5).area() == pytest.approx(area, rel=1e-3)


def test_new_sections_have_names_that_the_models_patterns_match():
    made = pyramid()
    cell = ns.wrap(made[0])
    ns.grow(cell, "uniform", amount=1.5, region="basal", seed=1)
    assert len(cell.dend) > 2 and all("basal" in each.name() for each in cell.dend)


def test_code_that_changes_parked_sections_is_warned_of(recwarn):
    made = pyramid()
    cell = ns.wrap(made[0], soma=made[0], apical=made[1])
    ns.cut(cell, "tuft")
    for each in cell.all:
        each.g_pas = 1e-4
    h.finitialize()
    assert not recwarn
    for each in made:
        each.g_pas = 2e-4
    with pytest.warns(ns.InputWarning, match="commit.*after_edit"):
        ns.input_resistance(cell)


def test_a_new_synapse_on_lost_dendrite_is_warned_of_and_an_old_one_is_not(recwarn):
    made = pyramid()
    cell = ns.wrap(made[0], soma=made[0], apical=made[1])
    synapses = [h.ExpSyn(made[2](0.5))]
    ns.cut(cell, made[2])
    h.finitialize()
    assert not recwarn
    synapses.append(h.ExpSyn(made[2](0.5)))
    with pytest.warns(ns.InputWarning, match="1 synapse or electrode on dendrite.*locate"):
        h.finitialize()


@pytest.mark.parametrize(
    "script",
    [
        """
from neuron import rxd
region = rxd.Region(made, nrn_region="i")
calcium = rxd.Species(region, name="ca", charge=2, d=0.5, initial=lambda node: 1e-3 * node.x)
before, cell = run(soma(0.5), 5), ns.wrap(soma)
level, nodes = made[1](0.9).cai, len(calcium.nodes)
assert ns.input_resistance(cell) > 0 and made[1](0.9).cai == level
with pytest.raises(ns.InputError, match="rxd"):
    ns.cut(cell, "tuft")
assert (run(soma(0.5), 5) == before).all() and len(calcium.nodes) == nodes
""",
        """
threads, other, cell = h.ParallelContext(), cylinder("other", 10, 10), ns.wrap(soma)
alone = ns.input_resistance(cell)
threads.nthread(2)
threads.partition(0, h.SectionList([other]))
threads.partition(1, h.SectionList([soma]))
before = run(soma(0.5), 5)
assert ns.input_resistance(cell) == pytest.approx(alone)
with pytest.raises(ns.InputError, match="partition"):
    ns.cut(cell, "tuft")
assert (run(soma(0.5), 5) == before).all()
threads.partition()
h.load_file("stdrun.hoc")
h.load_file("parcom.hoc")
tool = h.ParallelComputeTool()
tool.nthread(2)
tool.multisplit(1)
before = run(soma(0.5), 5)
with pytest.raises(ns.InputError, match="multisplit"):
    ns.input_resistance(cell)
assert (run(soma(0.5), 5) == before).all()
""",
        """
stream, cell = h.Random(), ns.wrap(soma)
stream.Random123(1, 2, 3)
stream.uniform(0, 1)
stream.play(clamp._ref_amp)
run(soma(0.5), 1)
drawn = stream.seq()
ns.firing(cell, 0.3, duration=5)
ns.synaptic_drive(cell, 1, density=0.1, nmda=False, duration=5, warm_up=0)
assert stream.seq() == drawn > 0
""",
    ],
    ids=["rxd", "threads", "played noise"],
)
def test_other_modes_of_neuron_work_or_are_refused_unharmed(script):
    assert "done" in run_python("-W", "ignore", "-c", f"{_START}{script}print('done')")
