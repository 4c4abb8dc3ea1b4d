import inspect

import numpy as np
import pandas as pd
import pytest

import neurosculpt as ns
from neurosculpt.studies.catalogue._analyses import ANALYSES
from neurosculpt.studies.catalogue._edits import EDITS
from neurosculpt.studies.catalogue._labels import label_of
from neurosculpt.studies.catalogue._reading import read_measures
from neurosculpt.studies.catalogue._readouts import values_table
from neurosculpt.studies.catalogue._text import option_value
from tests.support import command, random_cell

pytestmark = pytest.mark.filterwarnings("ignore::neurosculpt.InputWarning")
THINNER = {"scale_diameters": {"factor": [0.8]}}


def measured(cell, measures, **shared):
    return values_table(read_measures(measures, **shared).measure(cell).values)


def test_each_record_is_of_a_public_function_and_names_only_its_arguments():
    for record in (*EDITS.values(), *ANALYSES.values()):
        assert record.function is getattr(ns, record.name)
    for record in EDITS.values():
        dose = [each.argument for each in record.levels]
        assert {*record.hoc.split(), *dose} <= set(record.options)


def test_the_commands_and_the_hoc_calls_name_only_options_of_their_analyses():
    for record in ANALYSES.values():
        named = {
            each.partition("=")[0] for call in record.hoc.values() for each in call.split()[1:]
        }
        assert (named - {"measure", "region"}) | set(record.flags) <= set(record.options)


def test_every_edit_has_a_record():
    edits = {
        name
        for name in ns.__all__
        if inspect.isfunction(value := getattr(ns, name))
        and "one_edit(" in inspect.getsource(value)
    }
    assert {"prune", "build_spines"} <= edits <= set(EDITS)


def test_the_table_holds_each_analysis_own_numbers():
    cell = random_cell(1)
    analyses = ["morphometry", "input_resistance", "attenuation", "backpropagation"]
    table = measured(cell, analyses, frequencies=(0, 100))
    assert table.value.notna().all()
    value = table.groupby("measure").value.agg(list)
    for name, column in ns.morphometry(cell).drop(columns="region").items():
        assert value[name] == column.dropna().tolist()
    assert value["l_in"] == pytest.approx(ns.attenuation(cell, (0, 100)).summary.l_in)
    assert value["nbp_area_mv"] == pytest.approx(ns.backpropagation(cell).summary.nbp_area_mv)
    assert value["input_resistance_mohm"] == pytest.approx([ns.input_resistance(cell)])


def test_measures_are_chosen_singly_or_by_analysis():
    table = measured(random_cell(1), ["attenuation", "tips"], frequencies=[0])
    assert table.measure.unique().tolist() == ["tips", "l_out", "l_in"]


@pytest.mark.parametrize(
    ("measures", "message"),
    [
        ("size", "measures='size' is unknown; choose 'morphometry'"),
        ([], "measures is empty"),
        ({"attenuation": {"chanels": "dynamic"}}, "has 'chanels', but attenuation takes"),
        ([{"l_in": {"weight": "area"}}, {"l_out": {"weight": "length"}}], "two sets of options"),
    ],
)
def test_bad_measures(measures, message):
    with pytest.raises(ns.InputError, match=message):
        read_measures(measures)


def active_cell():
    cell = random_cell(2)
    cell.soma[0].insert("hh")
    return cell


def test_an_analysis_takes_its_own_options_in_an_experiment_and_again_under_a_name(tmp_path):
    cell, site = active_cell(), ("apic[0]", 0.5)
    measures = [
        {"input_resistance": {"channels": "dynamic"}},
        {"far": {"analysis": "input_resistance", "site": site}},
        {"l_in": {"weight": "area", "frequencies": 50}},
    ]
    result = ns.experiment(cell, THINNER, measures=measures, replicates=1, output=tmp_path)
    ns.scale_diameters(cell, 0.8)
    rows = result.results.set_index(["measure", "region"])["value"]
    assert rows["input_resistance_mohm", "soma"] == ns.input_resistance(cell, channels="dynamic")
    assert rows["far_input_resistance_mohm", "apical"] == ns.input_resistance(cell, site=site)
    assert rows["l_in"].tolist() == ns.attenuation(cell, 50, "area").summary["l_in"].tolist()
    pd.testing.assert_frame_equal(ns.open_experiment(tmp_path).results, result.results)

    cell.undo()
    measures[0] = "input_resistance"
    with pytest.raises(ns.InputError, match=r"different experiment.*channels"):
        ns.experiment(cell, THINNER, measures=measures, replicates=1, output=tmp_path)


def test_an_analysis_takes_its_own_options_in_a_comparison_and_a_command(tmp_path):
    cells = {"a": [random_cell(1), random_cell(2)], "b": [random_cell(3), random_cell(4)]}
    measures = [{"l_out": {"weight": "area"}}, {"sections": lambda cell: len(cell.all)}]
    result = ns.compare(cells, measures=measures, frequencies=[0])
    expected = ns.attenuation(cells["b"][1], 0, "area").summary["l_out"].tolist()
    last = result.values[result.values["cell"] == "simulated (4)"]
    assert last["value"].tolist() == [*expected, 15]

    cells["b"][1].save(tmp_path / "cell.swc")
    expected = ns.attenuation(ns.load(tmp_path / "cell.swc"), 0, "area").summary["l_out"]
    options = ["--measures", "l_out", "--frequencies", 0, "--set", "l_out.weight=area"]
    status, out, err = command("measure", tmp_path / "cell.swc", *options)
    assert status == 0, err
    assert [float(row.split(",")[3]) for row in out.split()[1:]] == pytest.approx(expected)


def test_labels_name_unit_and_frequency():
    assert label_of("l_out", 100.0) == "L_out at 100 Hz"
    assert label_of("area_um2", np.nan) == "Surface area (µm²)"
    assert label_of("trunk_input_resistance_mohm") == "Input resistance, trunk (MΩ)"
    assert label_of("first_spike_ms") == "first spike (ms)"


def test_typed_options():
    typed = ["3", "0.5", "True", "none", "tuft", "apic[3](0.25)", "0.1, 0.2", "tuft,"]
    meant = [3, 0.5, True, None, "tuft", ("apic[3]", 0.25), [0.1, 0.2], ["tuft"]]
    assert list(map(option_value, typed)) == meant
