import io

import numpy as np
import pandas as pd
import pytest

import neurosculpt as ns
from tests.support import command

pytestmark = pytest.mark.filterwarnings("ignore::neurosculpt.InputWarning")
CELLS = ["Aug3a", "Aug3g", "Feb27n", "May3h", "May3i", "Dec15e"]


def macaque(reference, name):
    return ns.load(
        reference / "macaque" / f"{name}.swc", reference / "macaque" / f"{name}-spines.txt"
    )


@pytest.mark.parametrize("name", CELLS)
def test_macaque_cells_match_converged_plain_neuron(reference, name):
    cell, answers = macaque(reference, name), pd.read_csv(reference / "macaque/electrotonic.csv")
    for corrected in (0, 1):
        if corrected:
            ns.correct_for_spines(cell)
        expected = answers[(answers["cell"] == name) & (answers["spine_corrected"] == corrected)]
        spread = ns.backpropagation(cell, reference / "macaque/recorded-ap.csv").summary
        found = ns.attenuation(cell).summary.merge(spread)
        found["input_resistance_mohm"] = resistance = ns.input_resistance(cell)
        assert found["region"].tolist() == expected["region"].tolist()
        for column in found.columns.drop("region"):
            assert found[column].tolist() == pytest.approx(expected[column].tolist(), rel=0.01)
    others = [ns.input_resistance(cell, method) for method in ("analytic", "steps")]
    assert others == pytest.approx([resistance] * 2, rel=0.004)


def test_explicit_spines_and_both_corrections_agree(reference):
    # F is one number a section, so cells with long bare stems differ more: see
    # docs/methods/signals.md.
    cell, found = macaque(reference, "May3h"), []
    for method in ("geometry", "membrane", None):
        ns.correct_for_spines(cell, method=method) if method else ns.build_spines(cell)
        found.append(ns.attenuation(cell).summary[["l_out", "l_in"]].to_numpy())
    assert (np.max(found, axis=0) / np.min(found, axis=0)).max() < 1.02


def test_a_pruned_ca3_cell_simulates_survives_a_file_and_comes_back(reference, tmp_path):
    cell = ns.load(reference / "ca3/CA3b4.swc")
    first = ns.attenuation(cell).summary, ns.sholl(cell)
    ns.prune(cell, "ca3-stress", seed=1)
    cell.save(tmp_path / "pruned.swc")
    again = ns.load(tmp_path / "pruned.swc")
    pd.testing.assert_frame_equal(ns.sholl(again), ns.sholl(cell), atol=0.01)
    assert ns.input_resistance(again) == pytest.approx(ns.input_resistance(cell), rel=1e-3)
    cell.undo()
    assert ns.attenuation(cell).summary.equals(first[0])
    assert ns.sholl(cell).equals(first[1])


def test_the_measure_command_corrects_for_the_spines_that_it_is_given(reference):
    folder = reference / "macaque"
    arguments = "measure", folder / "Aug3a.swc", "--spines", folder / "Aug3a-spines.txt"
    for extra, resistance in (((), 114.101), (("--correction", "none"), 148.0653)):
        status, out, _ = command(*arguments, *extra)
        table = pd.read_csv(io.StringIO(out)).set_index("measure")
        assert status == 0
        assert table.loc["input_resistance_mohm", "value"] == pytest.approx(resistance, rel=0.01)
