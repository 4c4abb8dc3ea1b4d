import numpy as np
import pandas as pd
import pytest

import neurosculpt as ns
from neurosculpt.electrotonic._change import shared_lengths
from tests.cell.models import pyramid_cell
from tests.support import random_cell

pytestmark = pytest.mark.filterwarnings("ignore::neurosculpt.InputWarning")


def mean(rows, column):
    return np.average(rows[column], weights=rows["length_um"])


@pytest.mark.parametrize(
    ("analysis", "column"),
    [(lambda cell: ns.attenuation(cell, 100), "l_in"), (ns.epsp_map, "epsp_soma_mv")],
)
def test_the_kept_means_are_those_of_the_segments_that_both_cells_have(analysis, column):
    cell = pyramid_cell()
    before = analysis(cell)
    ns.cut(cell, ("apic_trunk", 0.5))
    after = analysis(cell)
    row = after.change_from(before).query("measure == @column and region == 'apical'").iloc[0]
    old, new = (each.segments.query("region == 'apical'") for each in (before, after))
    kept = old[(old["section"] == "apic_oblique") | (old["path_distance_um"] < 200)]
    expected = [mean(old, column), mean(new, column), mean(kept, column), mean(new, column)]
    assert row[["before", "after", "before_kept", "after_kept"]].tolist() == pytest.approx(expected)
    assert row["change_kept_percent"] == pytest.approx(100 * (expected[3] / expected[2] - 1))


def test_grown_dendrite_is_left_out_of_the_kept_means():
    cell = pyramid_cell()
    before = ns.attenuation(cell, 0)
    ns.grow(cell, "uniform", amount=0.5, region="basal", seed=1)
    row = (
        ns.attenuation(cell, 0)
        .change_from(before)
        .query("measure == 'l_in' and region == 'basal'")
        .iloc[0]
    )
    assert row["before_kept"] == pytest.approx(row["before"]) and row["after_kept"] < row["after"]


def test_a_nearer_tip_alone_is_no_change_of_the_spike_at_the_same_places():
    cell = pyramid_cell()
    cell.section("apic_long").Ra = cell.section("apic_short").Ra = 1e12
    before = ns.backpropagation(cell)
    ns.cut(cell, "tuft")
    row = ns.backpropagation(cell).change_from(before).query("region == 'apical'").iloc[0]
    assert (
        row["change_percent"] == pytest.approx(75, abs=0.1)
        and abs(row["change_kept_percent"]) < 0.01
    )


def test_results_that_are_not_alike_are_refused():
    cell = pyramid_cell()
    now = ns.attenuation(cell, 0)
    for other in (
        ns.attenuation(cell, 5),
        ns.backpropagation(cell),
        ns.attenuation(random_cell(1), 0),
    ):
        with pytest.raises(ns.InputError):
            now.change_from(other)


def test_an_experiment_has_the_kept_columns_and_a_control_for_each_region():
    cell = random_cell(5, sections=30)
    edits = {"prune": {"target": "ca3-stress", "method": "means", "amount": 0.3}}
    options = {"measures": ["length_um", "l_in"], "frequencies": [0], "replicates": 2, "seed": 1}
    result = ns.experiment(cell, edits, control="region", **options)
    lengths = result.results.query("measure == 'length_um'").pivot(
        index=["replicate", "region"], columns="condition", values="value"
    )
    assert lengths["control"].tolist() == pytest.approx(lengths["edited"], abs=0.01)
    assert not any("control" in each for each in result.warnings)
    before = ns.attenuation(cell, 0)
    with cell.trial():
        expected = (
            ns.attenuation(result.rebuild(1, cell), 0)
            .change_from(before)
            .query("measure == 'l_in'")
        )
    found = result.results.query("variant == 1 and measure == 'l_in'")
    assert found["change_kept_percent"].tolist() == pytest.approx(expected["change_kept_percent"])
    edits["prune"]["target"] = (
        ns.read_target("ca3-stress")
        .changes("means")
        .assign(
            length_change=lambda rows: np.where(rows["region"] == "apical", -0.9, -0.1),
            branch_point_change=np.nan,
        )
    )
    assert "control='region'" in " ".join(
        ns.experiment(cell, edits, control=True, **options).warnings
    )


def test_the_change_is_drawn_about_zero_and_against_the_other_state():
    cell = pyramid_cell()
    before = ns.attenuation(cell, 0)
    ns.scale_diameters(cell, 0.5, region="basal")
    after = ns.attenuation(cell, 0)
    shapes = after.plot_change(before, measure="l_out").collections[-1]
    expected = 100 * (after.segments["l_out"] / before.segments["l_out"] - 1)
    assert shapes.norm.vmin == -shapes.norm.vmax
    assert shapes.get_array().max() == pytest.approx(expected.max())
    dots = np.vstack([each.get_offsets() for each in after.plot_against(before).collections])
    assert sorted(dots[:, 0]) == pytest.approx(sorted(before.segments["l_out"]))


def test_results_that_were_measured_differently_are_not_compared():
    cell = pyramid_cell(active=True)
    spike = pd.DataFrame({"t_ms": [0, 0.5, 2], "v_mv": [-65, 20, -65]})
    for measure, option, named in [
        (ns.attenuation, {"site": 100}, "site"),
        (ns.attenuation, {"channels": "dynamic"}, "channels"),
        (ns.backpropagation, {"waveform": spike}, "waveform"),
        (ns.backpropagation, {"from_rest": True}, "from_rest"),
    ]:
        with pytest.raises(ns.InputError, match=f"differ in their {named}"):
            measure(cell, **option).change_from(measure(cell))
    before = ns.attenuation(cell, 0, site=100)
    ns.cut(cell, cell.site(150))
    assert len(ns.attenuation(cell, 0, site=cell.site(100)).change_from(before)) == 4


def test_two_growths_share_only_the_old_dendrite_although_they_share_names():
    cell, grown = random_cell(1), []
    old = cell.arbor
    for seed in (1, 2):
        with cell.trial():
            ns.grow(cell, "uniform", amount=0.5, seed=seed)
            grown.append(cell.arbor)
    assert set(grown[0].names) & set(grown[1].names) > set(old.names)
    assert shared_lengths(*grown)[0].sum() == pytest.approx(old.edges.length.sum(), rel=1e-4)


def test_the_contrast_at_the_same_places_is_the_edits_change_minus_the_controls():
    edits = {"prune": {"target": "ca3-stress", "method": "means", "amount": [0.3]}}
    options = {"measures": "l_in", "frequencies": 0, "replicates": 2, "seed": 1}
    result = ns.experiment(random_cell(5, sections=20), edits, control="region", **options)
    kept = result.effects.pivot(index="region", columns="condition", values="change_kept")
    found = result.contrasts.set_index("region")["difference_kept"]
    assert found.tolist() == pytest.approx((kept["edited"] - kept["control"]).tolist())
