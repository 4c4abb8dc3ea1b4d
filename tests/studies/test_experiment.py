from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from neuron import h
from scipy import stats

import neurosculpt as ns
from neurosculpt.cell._copies import fingerprint, replica_of
from neurosculpt.cli._commands.experiment import _brief
from neurosculpt.cli._show import readable
from neurosculpt.studies.sweeps._design import make_design
from neurosculpt.studies.sweeps._factors import read_factors
from tests.cell.models import template_model
from tests.io.samples import changed, swc, told, write
from tests.studies import own_code
from tests.support import random_cell

pytestmark = pytest.mark.filterwarnings("ignore:.*target was missed")
PRUNE = {"prune": {"target": "ca3-stress", "amount": [0, 0.2, 0.4]}}
THINNER = {"scale_diameters": {"factor": [0.8]}}
QUICK = {"measures": ["length_um", "l_out"], "frequencies": [0], "seed": 1}


def spiny_cell():
    cell = random_cell(1, sections=20)
    ns.add_spines(cell, 0.5, seed=1)
    return cell


@pytest.fixture(scope="module")
def study():
    cell = spiny_cell()
    before = fingerprint(cell), cell.history
    result = ns.experiment(
        cell, PRUNE, replicates=4, control=True, spine_correction="geometry", **QUICK
    )
    assert (fingerprint(cell), cell.history) == before
    return result


def values(result, query):
    return result.results.query(query)["value"].to_numpy()


def test_a_variant_is_what_the_plain_calls_give(study):
    cell = spiny_cell()
    ns.correct_for_spines(cell)
    baseline = ns.attenuation(cell, 0).summary["l_out"]
    ns.prune(cell, "ca3-stress", amount=0.4, seed=study.manifest["design"]["seeds"][2][0])
    rows = study.results.query(
        "replicate == 3 and prune_amount == 0.4 and condition == 'edited' and measure == 'l_out'"
    )
    expected = ns.attenuation(cell, 0).summary["l_out"]
    assert rows["value"].tolist() == pytest.approx(expected.tolist(), rel=1e-9)
    assert rows["change_percent"].tolist() == pytest.approx(list(100 * (expected / baseline - 1)))
    assert (study.results.query("prune_amount == 0")["change"] == 0).all()


def test_intervals_are_scipys(study):
    chosen = "prune_amount == 0.4 and measure == 'l_out' and region == 'apical'"
    edited, control = (
        values(study, f"{chosen} and condition == '{name}'") for name in ("edited", "control")
    )
    effect = study.effects.query(f"{chosen} and condition == 'edited'").iloc[0]
    interval = stats.ttest_1samp(edited - effect["baseline"], 0).confidence_interval()
    assert effect["n"] == len(set(edited)) == 4
    assert [effect["lower"], effect["upper"]] == pytest.approx(list(interval))
    contrast = study.contrasts.query(chosen).iloc[0]
    interval = stats.ttest_rel(edited, control).confidence_interval()
    assert [contrast["lower"], contrast["upper"]] == pytest.approx(list(interval))
    assert contrast["lower_percent"] == pytest.approx(100 * interval.low / effect["baseline"])


@pytest.mark.parametrize("region", [None, "basal"])
def test_the_control_loses_the_same_length_in_another_way(region):
    edits = {"prune": {"target": "ca3-stress", "region": region}}
    cell = random_cell(1, sections=20)
    result = ns.experiment(cell, edits, replicates=2, control=True, **QUICK)
    lengths = result.results.drop_duplicates("variant")["dendrite_um"].to_numpy()
    assert lengths[::2] == pytest.approx(lengths[1::2], rel=1e-5)
    assert lengths[0] != lengths[2] and lengths.max() < cell.arbor.edges.length.sum()
    assert result.contrasts.query("measure == 'l_out'")["difference"].abs().max() > 0
    assert result.rebuild(2, cell).history[0].arguments["amount"] > 0


def test_several_factors_give_a_grid_and_equal_variants_are_measured_once():
    calls = []

    def count(cell):
        calls.append(cell)
        return {"sections": len(cell.all), "spine_count": len(cell.spines), "none": np.nan}

    edits = {
        "thin_spines": {"fraction": np.array([0, 0.5])},
        "thinner": {"edit": "scale_diameters", "factor": [1, 0.5], "between": (0, None)},
    }
    cell = spiny_cell()
    with pytest.warns(ns.InputWarning, match="changes no electrical measure"):
        result = ns.experiment(cell, edits, replicates=3, measures=["area_um2", count], seed=1)
    assert len(calls) == 2 + 1 + 2 * 3
    assert result.results["variant"].unique().tolist() == list(range(1, 13))
    spines = values(result, "measure == 'spine_count' and thin_spines_fraction == 0.5")
    assert spines == pytest.approx([len(cell.spines) / 2] * 6, abs=0.5)
    areas = result.effects.query("measure == 'area_um2' and thinner_factor == 0.5")
    assert areas["change_percent"].tolist() == pytest.approx([-50] * 4, abs=0.1)


def test_what_a_variant_lacks_is_blank():
    edits = {"prune": {"target": "uniform", "amount": [0.5, 1], "region": "apical"}}
    result = ns.experiment(random_cell(1, sections=20), edits, replicates=1, **QUICK)
    gone = result.effects.query("prune_amount == 1 and measure == 'l_out'").set_index("region")
    assert gone["n"].to_dict() == {"apical": 0, "basal": 1}
    assert gone["lower"].isna().all()
    assert values(result, "prune_amount == 1 and measure == 'length_um'")[0] == 0


def test_a_bare_soma_has_its_closed_form_resistance():
    edits = {"prune": {"target": "uniform", "amount": 1}}
    result = ns.experiment(random_cell(1), edits, replicates=1, control=True)
    resistance = 20_000 / (np.pi * 10e-4**2) / 1e6
    assert values(result, "region == 'soma'") == pytest.approx([resistance] * 2, rel=1e-4)
    assert values(result, "measure == 'length_um'").tolist() == [0] * 4


def test_an_active_template_gives_the_same_numbers_in_workers(request):
    request.addfinalizer(partial(setattr, h, "dt", h.dt))
    edits = {"prune": {"target": "uniform", "amount": [0.1, 0.4]}}
    options = {
        "replicates": 2,
        "measures": ["l_out", own_code.peak_mv],
        "frequencies": 0,
        "seed": 1,
    }
    here, there = (ns.experiment(template_model, edits, workers=n, **options) for n in (1, 2))
    pd.testing.assert_frame_equal(here.results, there.results, check_exact=True)
    assert here.failures.empty and (here.results["change"] != 0).all()


def test_growth_added_spines_and_a_target_table():
    target = pd.DataFrame(
        {"region": ["basal"], "r_inner_um": [0], "r_outer_um": [500], "length_change": [0.1]}
    )
    edits = {"grow": {"target": target}, "add_spines": {"density": [0, 1]}}
    result = ns.experiment(
        random_cell(1), edits, replicates=1, control=True, spine_correction="geometry", **QUICK
    )
    grown = result.effects.query("measure == 'length_um' and condition == 'edited'")
    assert grown["change_percent"].tolist() == pytest.approx([0, 10, 0, 10], abs=0.5)
    bare, spiny = values(
        result, "measure == 'l_out' and region == 'apical' and condition == 'edited'"
    )
    assert spiny > bare


@given(
    st.lists(st.sampled_from([1, 0.5, 2]), min_size=1, unique=True),
    st.booleans(),
    st.integers(0, 9),
)
def test_variants_that_share_a_record_have_the_same_edits(factors, control, seed):
    edits = read_factors(PRUNE | {"scale_diameters": {"factor": factors}}, None)[1]
    design = make_design(edits, 3, control, seed)
    assert design.seeds[:2] == make_design(edits, 2, control, seed).seeds

    def edits_of(variant):
        if not variant:
            return None, 1
        replicate, (condition, (amount, factor)) = design.locate(variant)
        return ((replicate, condition, amount) if amount else None), factor

    kinds = {edits_of(variant) for variant in design.variants}
    assert all(edits_of(each) == edits_of(design.first_like(each)) for each in design.variants)
    assert len({design.first_like(each) for each in design.variants}) == len(kinds)


@pytest.mark.parametrize("correction", [None, "geometry", "membrane", "explicit"])
def test_a_replica_is_the_live_cell_with_all_its_changes(correction):
    cell = spiny_cell()
    ns.prune(cell, "uniform", amount=0.2, seed=1)
    ns.grow(cell, "uniform", amount=0.1, seed=1)
    cell.dend[0].nseg, cell.apic[0].Ra = 9, 70
    cell.dend[0](0.1).g_pas = 1e-3
    if correction == "explicit":
        ns.build_spines(cell)
    elif correction:
        ns.correct_for_spines(cell, method=correction)
    copy = replica_of(cell)()
    for each in (cell, copy):
        ns.thin_spines(each, 0.3, seed=2)
        ns.prune(each, "uniform", amount=0.2, seed=3)
    pd.testing.assert_frame_equal(copy.spines, cell.spines)
    ours, theirs = (ns.attenuation(each, 100).summary for each in (cell, copy))
    pd.testing.assert_frame_equal(ours, theirs, rtol=1e-12)


def test_workers_get_the_edited_cell_and_not_its_file():
    cell = spiny_cell()
    ns.scale_diameters(cell, 0.7, region="basal")
    cell.apic[0].g_pas = 1e-3
    ns.correct_for_spines(cell)
    here, there = (
        ns.experiment(cell, PRUNE, replicates=2, workers=workers, **QUICK) for workers in (1, 2)
    )
    pd.testing.assert_frame_equal(here.results, there.results, check_exact=True)


def test_a_cell_that_cannot_be_copied_is_refused_with_the_way_out():
    active, stimulated, changed = own_code.active_cell(), random_cell(1), spiny_cell()
    stimulus = h.IClamp(stimulated.soma[0](0.5))
    ns.build_spines(changed)
    changed.section("spine_head[0]").g_pas = 1
    reasons = ["membrane other than pas", stimulus.hname()[:6], "a copy does not reproduce"]
    for cell, reason in zip((active, stimulated, changed), reasons, strict=True):
        with pytest.raises(ns.InputError, match=f"{reason}.*give a builder.*one worker"):
            ns.experiment(cell, THINNER, workers=2)


def test_workers_take_over_the_temperature(request):
    options = {"replicates": 1, "measures": own_code.peak_mv, "seed": 1}
    for name in ("dt", "celsius"):
        request.addfinalizer(partial(setattr, h, name, getattr(h, name)))
    cold = ns.experiment(own_code.active_cell, THINNER, **options)
    h.celsius = 20
    here = ns.experiment(own_code.active_cell, THINNER, **options)
    there = ns.experiment("tests.studies.own_code:active_cell", THINNER, workers=2, **options)
    pd.testing.assert_frame_equal(here.results, there.results, check_exact=True)
    assert abs(here.results["value"][0] - cold.results["value"][0]) > 1


def test_a_builder_that_differs_in_a_worker_is_noticed(monkeypatch):
    monkeypatch.setattr(own_code, "SODIUM", 0.2)
    with pytest.raises(ns.InputError, match=r"not the same as yours \(in its parameters"):
        ns.experiment(own_code.active_cell, THINNER, measures="length_um", workers=2)


def test_failed_and_crashed_variants_are_reported_and_the_rest_finish(tmp_path):
    edits = {"scale_diameters": {"factor": [0.9, 0.5, 0.6, 0.8]}}
    options = {"replicates": 1, "measures": own_code.brittle, "workers": 2, "output": tmp_path}
    with pytest.warns(ns.InputWarning, match="2 variants of 4 gave no results"):
        result = ns.experiment(random_cell(1), edits, **options)
    assert result.results["value"].tolist() == pytest.approx([1 / 0.3, 1 / 0.2])
    crashed, raised = pd.read_csv(tmp_path / "failures.csv")["error"]
    assert "crashed (exit status 7)" in crashed
    assert "The measure brittle failed: ZeroDivisionError" in raised
    pd.testing.assert_frame_equal(ns.open_experiment(tmp_path).failures, result.failures)


def test_plot(study):
    ax = study.plot(measure="l_out")
    effects = study.effects.query(
        "measure == 'l_out' and region == 'basal' and condition == 'control'"
    )
    (line,) = (line for line in ax.lines if line.get_label() == "basal, uniform control")
    assert line.get_xdata() == pytest.approx([0, 20, 40])
    assert line.get_ydata() == pytest.approx(effects["change_percent"].to_numpy())
    assert ax.get_xlabel() == "Length removed (%)"
    assert study.plot(measure="length_um", percent=False).get_title() == "Length (µm)"
    with pytest.raises(ns.InputError, match="frequency=7 was not measured for l_out; give 0"):
        study.plot(frequency=7)


@pytest.mark.parametrize(
    ("edits", "options", "message"),
    [
        ({}, {}, "names no edit"),
        ({"trim": {}}, {}, "edit='trim' is unknown; choose .* 'prune'"),
        ({"prune": [0.1]}, {}, "not a dictionary of arguments"),
        ({"prune": {"amount": 0.1}}, {}, "lacks 'target'"),
        ({"prune": {"target": "ca3"}}, {}, "neither a preset nor a file"),
        ({"prune": {"target": "uniform"}}, {}, "amount"),
        ({"prune": {"target": "uniform", "amount": [0, 30]}}, {}, "amount=30 is out of range"),
        ({"prune": {"target": "uniform", "amount": [0.1, 0.1]}}, {}, "each only once"),
        ({"prune": {"target": "uniform", "levels": [0.1]}}, {}, "prune takes target, amount"),
        ({"prune": {"target": "uniform", "seed": 1}}, {}, "one seed= to the whole"),
        ({"thin_spines": {"fraction": [0.1]}}, {}, "no spines to thin"),
        ({"scale_diameters": {"factor": 2, "region": "top"}}, {}, "region='top' is unknown"),
        (THINNER, {"control": True}, "matches a pruning or a growth"),
        (PRUNE, {"replicates": 50_000}, "150,000 variants"),
        (PRUNE, {"replicates": 0}, "replicates=0 is out of range"),
        (PRUNE, {"measures": ["lout"]}, "measures='lout' is unknown"),
        (PRUNE, {"measures": []}, "measures is empty"),
        (PRUNE, {"measures": lambda cell: 1}, "needs a name of its own"),
        (PRUNE, {"measures": {"rate": lambda cell: None}}, "rate returned NoneType"),
        (PRUNE, {"measures": {"rate": lambda cell: np.nan}}, "gave no number"),
        (PRUNE, {"measures": {"rate": lambda cell: 1}, "workers": 2}, "top level of a module"),
        (PRUNE, {"measures": "nowhere:rate"}, "Cannot import nowhere:rate"),
        (PRUNE, {"frequencies": [-1]}, "frequency=-1 is out of range"),
        (PRUNE, {"spine_correction": "geometry"}, "no spines to correct for"),
        (PRUNE, {"spines": "spines.csv"}, "go with a morphology file"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(tmp_path, edits, options, message):
    with pytest.raises(ns.InputError, match=message):
        ns.experiment(
            random_cell(1), edits, output=tmp_path / "out", **{"measures": "tips"} | options
        )
    assert not (tmp_path / "out").exists()


def test_every_repair_of_a_file_is_told_though_each_opens_with_its_name(tmp_path):
    path = write(tmp_path, swc(changed(1, {9: 7}, changed(5, {6: 0}))))
    _, repairs = told(ns.load, path)
    result, said = told(ns.experiment, path, THINNER, replicates=1, **QUICK)
    assert len(result.warnings) == 2 and said == repairs


def test_the_effects_fit_a_terminal(study, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    rows = _brief(study)
    assert "\n\n" not in readable(rows) and set(rows.prune_amount) == {0.2, 0.4}
    assert rows["change_%"].equals(study.effects.query("prune_amount > 0").change_percent)
