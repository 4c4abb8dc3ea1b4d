"""Models with mechanisms of their own, each in a child process that loads them."""

import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

from neurosculpt.cell.live._nmodl import parse
from tests.support import run_python

PRELUDE = """
import gc, warnings
import numpy as np, pytest
from neuron import h
import neurosculpt as ns
from tests.cell.models import *
warnings.simplefilter("ignore")
model = PythonModel()
cell = ns.wrap(model)

def junction(place, other):
    made = h.Junction(place)
    h.setpointer(other._ref_v, "other", made)
    return made
"""

CASES = {
    "any electrode is off in a measure, and on again after it": """
        model.soma.insert("hh")
        expected = ns.input_resistance(cell)
        electrode = h.Holding(model.soma(0.5))
        electrode.amp = -0.05
        first = run(model.soma(0.5))
        assert ns.input_resistance(cell) == expected
        assert np.array_equal(run(model.soma(0.5)), first) and first[-1] < -70
    """,
    "an open point process is told of, and a synapse keeps its array and what it has learnt": """
        outside = cylinder("outside", 1000, 100, 1)
        gap = junction(model.soma(0.5), outside(0.5))
        gap.spare[7], netcon = 3, h.NetCon(None, gap)
        h.finitialize(-65)
        netcon.event(1)
        advance(2)
        with pytest.warns(ns.InputWarning, match="conducts through 1 of .* Junction"):
            stepped = ns.input_resistance(cell, "steps")
        assert (gap.spare[7], netcon.weight[1]) == (3, 1)
        with pytest.raises(ns.InputError, match="for passive cells"):
            ns.input_resistance(cell, "analytic")
        gap.g = 0
        assert 1 / stepped == pytest.approx(1 / ns.input_resistance(cell) + 1e-3, rel=1e-3)
    """,
    "a POINTER to lost dendrite is told of, and keeps it from deletion": """
        gap = junction(model.soma(0.5), model.apic[1](0.5))
        unharmed = junction(model.apic[1](0.5), model.soma(0.5))
        with pytest.warns(ns.InputWarning, match=r"1 POINTER, such as Junction.0..other"):
            cut(cell, b2=0)
        first = run(model.soma(0.5))
        with pytest.raises(ns.InputError, match="would crash NEURON"):
            cell.commit()
        h.setpointer(model.dend[0](0.5)._ref_v, "other", gap)
        cell.commit()
        with pytest.warns(ns.InputWarning, match="1 POINTER"):
            ns.prune(cell, "uniform", amount=1, region="basal", seed=1)
        del cell
        gc.collect()
        assert np.allclose(run(model.soma(0.5)), first)
    """,
    "moving gates with slow calcium and a kinetic scheme give a small step's response": """
        for section in model.all:
            section.insert("slowca"), section.insert("kca")
            for segment in section:
                segment.rates_kca[0], segment.rates_kca[1] = 1e4 * (1 + segment.x), 0.2
        found = ns.input_resistance(cell, channels="dynamic")
        assert ns.input_resistance(cell) != pytest.approx(found, rel=0.1)
        electrode, h.dt = h.Holding(model.soma(0.5)), 2
        h.finitialize(-65)
        advance(20_000)
        rest, electrode.amp = model.soma.v, 1e-6
        advance(40_000)
        assert found == pytest.approx((model.soma.v - rest) / 1e-6, rel=1e-3)
    """,
}


@pytest.fixture(scope="module")
def compiled(compiler, tmp_path_factory):
    """A folder from which NEURON loads the mechanisms when it starts."""
    folder = tmp_path_factory.mktemp("mechanisms")
    shutil.copytree(Path(__file__).with_name("mod"), folder / "mod")
    nrnivmodl = shutil.which("nrnivmodl", path=Path(sys.executable).parent) or "nrnivmodl"
    subprocess.run([nrnivmodl, "mod"], cwd=folder, check=True, capture_output=True)
    return folder


@pytest.mark.parametrize("case", CASES)
def test_own_mechanisms(compiled, case):
    program = f"{PRELUDE}{textwrap.dedent(CASES[case])}print('survived')"
    assert "survived" in run_python("-c", program, cwd=compiled)


def test_declarations_leave_out_comments_and_the_pointers_of_c_code():
    declared = parse("""
        COMMENT NEURON { ELECTRODE_CURRENT i } ENDCOMMENT
        NEURON {
            POINT_PROCESS Synapse : not an ELECTRODE_CURRENT at all
            USEION ca READ cao WRITE ica, cai
            NONSPECIFIC_CURRENT fast,
                slow
            POINTER pre, stream
        }
        VERBATIM if (_p_stream) {} ENDVERBATIM
    """)
    assert declared[:3] == (("fast", "slow", "ica"), False, ("pre",))
