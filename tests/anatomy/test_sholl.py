import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import neurosculpt as ns
from tests.anatomy.built_trees import built_cell
from tests.support import command, random_cell


def fork():
    """A trunk from y = 10 to 50 that tapers from 4 to 2 µm, and two branches 50 µm long."""
    return built_cell(
        (0, "apical", [[0, 10, 0, 4], [0, 50, 0, 2]]),
        (1, "apical", [[0, 50, 0, 1], [0, 100, 0, 1]]),
        (1, "apical", [[0, 50, 0, 2], [50, 50, 0, 2]]),
    )


def test_path_sholl_of_a_fork_by_hand():
    table = ns.sholl(fork(), 20, "path")
    assert table.r_outer_um.tolist() == [20, 40, 60, 80, 100]
    np.testing.assert_allclose(table.length_um, [20, 20, 40, 40, 20], rtol=1e-14)
    assert table.branch_points.tolist() == [0, 0, 1, 0, 0]
    assert table.crossings.tolist() == [1, 1, 2, 2, 0]
    np.testing.assert_allclose(table.cross_section_um2, np.pi / 4 * np.array([9, 4, 5, 5, 0]))
    np.testing.assert_allclose(table.mean_diameter_um, [3, 2, 1.5, 1.5, np.nan])


def test_a_fork_or_tip_on_a_sphere_crosses_it_once_and_adds_no_empty_shell():
    table = ns.sholl(fork())
    assert table.crossings.tolist() == [1, 1]
    np.testing.assert_allclose(table.length_um, [40, 100], rtol=1e-14)


def test_a_dendrite_that_cuts_through_a_sphere_crosses_it_twice():
    table = ns.sholl(built_cell((0, "basal", [[-60, 30, 0, 1], [60, 30, 0, 1]])))
    assert table.crossings.tolist() == [2, 0]
    np.testing.assert_allclose(table.length_um, [80, 40])


@given(st.integers(0, 999), st.floats(7, 60), st.sampled_from(["radial", "path"]))
def test_sholl_agrees_with_dense_sampling(seed, step, distance):
    cell = random_cell(seed, 8, mid_section=True)
    ns.add_spines(cell, 0.3, seed=seed)
    edges, along = cell.arbor.edges, np.linspace(0, 1, 2001)
    far = edges.path[:, None] + along * edges.length[:, None]
    if distance == "radial":
        xyz = edges.start[:, None] + along[:, None] * (edges.end - edges.start)[:, None]
        far = np.linalg.norm(xyz, axis=2)
    table = ns.sholl(cell, step, distance)
    for row in table.itertuples():
        own, length = far[edges.region == row.region], edges.length[edges.region == row.region]
        assert row.crossings == np.diff(own >= row.r_outer_um).sum()
        inside = (own >= row.r_inner_um) & (own < row.r_outer_um)
        assert row.length_um == pytest.approx(inside.mean(axis=1) @ length, abs=0.1)
    totals = ["length_um", "branch_points", "spines"]
    np.testing.assert_allclose(table.groupby("region")[totals].sum(), ns.morphometry(cell)[totals])


def test_spines_fall_in_the_shell_of_their_distance():
    cell = fork()
    ns.add_spines(cell, 2, seed=1)
    expected = np.histogram(cell.spines.path_distance_um, np.arange(0, 101, 20))[0]
    assert ns.sholl(cell, 20, "path").spines.tolist() == expected.tolist()


@pytest.mark.parametrize("account", [ns.correct_for_spines, ns.build_spines])
def test_spine_correction_leaves_the_anatomy_alone(account):
    cell = random_cell(3)
    ns.add_spines(cell, 0.2, seed=1)

    def tables():
        return ns.sholl(cell), ns.morphometry(cell), ns.scaling_exponents(cell).profile

    before = tables()
    account(cell)
    for old, new in zip(before, tables(), strict=True):
        pd.testing.assert_frame_equal(old, new)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"step": 0}, "step=0 is not positive"),
        ({"step": 1e-9}, "give a larger step"),
        ({"distance": "euclid"}, "choose 'radial' or 'path'"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ns.InputError, match=message):
        ns.sholl(fork(), **arguments)


def test_a_path_is_not_a_cell():
    with pytest.raises(ns.InputError, match=r"ns\.load"):
        ns.sholl("cell.swc")


def test_radial_sholl_of_the_ca3_cell(reference):
    expected = pd.read_csv(reference / "ca3" / "sholl.csv")
    table = ns.sholl(ns.load(reference / "ca3" / "CA3b4.swc"))[expected.columns]
    pd.testing.assert_frame_equal(table, expected, check_dtype=False, atol=0.01, rtol=0)


def test_path_sholl_of_the_macaque_cells(reference):
    for name, rows in pd.read_csv(reference / "macaque" / "path-sholl.csv").groupby("cell"):
        expected = rows.drop(columns="cell").reset_index(drop=True)
        table = ns.sholl(ns.load(reference / "macaque" / f"{name}.swc"), 20, "path")
        table = table.loc[table.crossings > 0, expected.columns].reset_index(drop=True)
        pd.testing.assert_frame_equal(table, expected, check_dtype=False, atol=1e-3, rtol=0)


def test_the_command_gives_the_same_table_and_spares_its_input(tmp_path):
    path = tmp_path / "fork.swc"
    fork().save(path)
    status, out, _ = command("sholl", path, "--step", 20, "--distance", "path")
    assert status == 0
    assert pd.read_csv(io.StringIO(out)).crossings.tolist() == [1, 1, 2, 2, 0]
    spines = tmp_path / "spines.csv"
    spines.write_text("branch,position_um\n0,5\n")
    status, _, err = command("sholl", path, "--spines", spines, "-o", spines)
    assert status == 2 and "is an input" in err
