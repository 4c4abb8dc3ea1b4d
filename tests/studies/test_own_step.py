"""Experiments on models with code, gates and noise of their own."""

import itertools

import pytest

import neurosculpt as ns
from tests.cell.models import pyramid_cell
from tests.support import random_cell, run_python

pytestmark = pytest.mark.filterwarnings("ignore::neurosculpt.InputWarning")
THINNER = {"scale_diameters": {"factor": [0.8]}}


def test_the_own_step_meets_a_model_that_is_as_if_built_pruned():
    # In a process of its own, since the step loops over all sections.
    run_python(
        "-c",
        """
import pytest, neurosculpt as ns
from tests.studies import own_code
options = {"measures": "input_resistance", "replicates": 1, "after_edit": own_code.grade}
edits = {"cut": {"where": [None, "apic_long", "tuft"]}}
cell = own_code.graded()
found = ns.experiment(cell, edits, **options).results
assert not cell.history and len(cell.all) == 7
expected = [ns.input_resistance(cell)]
for where in ("apic_long", "tuft"):
    ns.cut(cell, where)
    cell.commit()
    unstepped = ns.input_resistance(cell)
    own_code.grade(cell)
    expected.append(ns.input_resistance(cell))
assert found["value"].tolist() == pytest.approx(expected, rel=1e-6)
assert unstepped > 1.1 * expected[2]
""",
    )


def test_the_own_step_runs_on_the_baseline_too_and_is_part_of_the_folder(tmp_path):
    def leakier(cell):
        for section in cell.all:
            section.g_pas *= 2

    cell, options = (
        pyramid_cell(),
        {"measures": "time_constant", "replicates": 1, "output": tmp_path},
    )
    result = ns.experiment(cell, THINNER, after_edit=leakier, **options)
    assert result.results[["baseline", "value"]].iloc[0].tolist() == pytest.approx(
        [10, 10], rel=1e-3
    )
    assert ns.time_constant(cell) == pytest.approx(20, rel=1e-3)
    with pytest.raises(ns.InputError, match="different experiment"):
        ns.experiment(cell, THINNER, **options)
    with pytest.warns(ns.InputWarning, match="has not had that step"):
        result.rebuild(1, cell)


def test_results_do_not_depend_on_the_workers_after_l_was_assigned():
    edits = {"prune": {"target": "uniform", "amount": [0.2]}}
    options = {"measures": "input_resistance", "replicates": 4, "seed": 1}
    one, two = (
        ns.experiment("tests.studies.own_code:stretched", edits, workers=n, **options)
        for n in (1, 2)
    )
    assert one.results.equals(two.results)


def test_a_model_that_does_not_repeat_itself_is_named():
    count = itertools.count(100)
    result = ns.experiment(pyramid_cell(), THINNER, measures={"drifting": lambda _: next(count)})
    assert "does not repeat its own runs" in result.warnings[0] and "drifting" in result.warnings[0]


@pytest.mark.parametrize(
    ("active", "measure", "warned"),
    [
        (True, "input_resistance", True),
        (True, {"input_resistance": {"channels": "dynamic"}}, False),
        (True, {"input_resistance": {"channels": "frozen"}}, False),
        (False, "input_resistance", False),
    ],
)
def test_frozen_gates_are_warned_of_only_as_a_default(active, measure, warned):
    result = ns.experiment(pyramid_cell(active), THINNER, measures=[measure], replicates=1)
    assert ["'channels': 'dynamic'" in each for each in result.warnings] == [True] * warned


MOVING = """
import os
import neurosculpt as ns

def build():
    os.chdir("model")
    return ns.load("cell.swc")

if __name__ == "__main__":
    edits = {"scale_diameters": {"factor": [0.5, 2]}}
    result = ns.experiment(build, edits, measures="area_um2", workers=2, output="out")
    print(len(result.failures), len(result.results) > 0)
"""


def test_a_builder_may_change_into_its_models_folder(tmp_path):
    (tmp_path / "model").mkdir()
    random_cell(1).save(tmp_path / "model" / "cell.swc")
    (tmp_path / "study.py").write_text(MOVING)
    assert run_python("study.py", cwd=tmp_path).endswith("0 True\n")
    assert (tmp_path / "out" / "results.csv").is_file()
