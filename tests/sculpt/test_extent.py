import warnings
from dataclasses import replace

import pytest

import neurosculpt as ns
from tests.support import random_cell


def told(cell, target, **options):
    with cell.trial(), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = ns.prune(cell, target, seed=1, refine=False, **options)
    return result, [str(each.message) for each in caught if "sampled target" in str(each.message)]


def test_a_draw_beyond_the_groups_is_told_with_its_figures_and_sound_use_is_not():
    cell = ns.example()
    result, (message,) = told(cell, "ca3-stress")
    apical = result.table.query("region == 'apical'").sum(numeric_only=True)
    assert (
        f"{1 - apical['length_wanted_um'] / apical['length_before_um']:.0%} of the apical"
        in message
    )
    assert "differ by 29%" in message and "differ by 16%" in message and "method='means'" in message
    assert (
        not told(cell, "ca3-stress", method="means")[1]
        and not told(cell, "ca3-stress", amount=0.3)[1]
    )
    tight = ns.read_target("ca3-stress").table.query("control_length_mean_um > 5").copy()
    tight[tight.filter(like="_sd").columns] *= 0.02
    assert not told(cell, replace(ns.read_target("ca3-stress"), table=tight))[1]


def test_shells_with_next_to_no_control_length_are_named():
    cell = random_cell(1, sections=30)
    table = ns.read_target("ca3-stress").table
    table[table.filter(like="length").columns] /= 200
    assert (
        "control mean is under 5 µm"
        in told(cell, replace(ns.read_target("ca3-stress"), table=table))[1][0]
    )


def test_many_prunings_sum_up_as_single_ones_do():
    cell = random_cell(2, sections=20)
    result = ns.pruning_ensemble(cell, "ca3-stress", 2, amounts=[0.5], seed=1)
    assert not cell.history
    assert result.series[0.5].edges.length.sum() == pytest.approx(
        cell.arbor.edges.length.sum() / 2, abs=0.01
    )
    left = []
    for seed in (1, 2):
        with cell.trial(), warnings.catch_warnings(action="ignore"):
            left.append(ns.prune(cell, "ca3-stress", seed=seed).table["length_achieved_um"])
    assert result.summary.query("measure == 'length'")["mean"].tolist() == pytest.approx(
        sum(left) / 2
    )
    for kind in ("profile", "modes", "distribution"):
        assert result.plot(kind=kind, shell=("basal", 60)).has_data()
    assert len(result.plot(kind="series").child_axes) == 2


def test_narayanans_modes_are_met_in_most_shells(reference):
    result = ns.pruning_ensemble(
        ns.load(reference / "ca3" / "CA3b4.swc"), "ca3-stress", 3, method="mode", amounts=[], seed=0
    )
    rows = result.summary.query("measure == 'length' and before > 0")
    assert (
        len(rows) == 17
        and ((rows["reduction_percent"] - rows["mode_percent"]).abs() <= 5).sum() >= 13
    )
