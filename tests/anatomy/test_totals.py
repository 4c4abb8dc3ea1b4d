import numpy as np
import pandas as pd
import pytest

import neurosculpt as ns
from tests.anatomy.built_trees import built_cell
from tests.support import random_cell


def test_totals_of_a_cone_and_a_fork_by_hand():
    cell = built_cell(
        (0, "apical", [[0, 10, 0, 4], [0, 50, 0, 2]]),
        (0, "basal", [[0, -5, 0, 1], [0, -15, 0, 1]]),
        (2, "basal", [[0, -15, 0, 1], [0, -45, 0, 1]]),
        (2, "basal", [[0, -15, 0, 1], [20, -15, 0, 1]]),
    )
    expected = {
        "length_um": [40, 60],
        "area_um2": [3 * np.pi * np.hypot(40, 1), 60 * np.pi],
        "volume_um3": [40 * np.pi / 3 * (4 + 2 + 1), 15 * np.pi],
        "branch_points": [0, 1],
        "tips": [1, 2],
        "stems": [1, 1],
        "max_branch_order": [1, 2],
        "max_path_distance_um": [40, 40],
        "mean_diameter_um": [3, 1],
        "trunk_diameter_um": [3.75, np.nan],
        "spines": [0, 0],
    }
    table = ns.morphometry(cell)
    assert table.region.tolist() == ["apical", "basal"]
    np.testing.assert_allclose(table[list(expected)], pd.DataFrame(expected))


def test_the_trunk_is_the_longest_apical_stem_and_its_thickest_early_branch():
    cell = built_cell(
        (0, "apical", [[5, 0, 0, 6], [25, 0, 0, 6]]),
        (0, "apical", [[0, 5, 0, 4], [0, 7, 0, 4]]),
        (2, "apical", [[0, 7, 0, 1], [0, 7, 90, 1]]),
        (2, "apical", [[0, 7, 0, 3], [0, 50, 0, 3]]),
    )
    assert ns.morphometry(cell).trunk_diameter_um[0] == pytest.approx(3)


def test_area_and_length_are_neurons_own():
    cell = random_cell(5, mid_section=True)
    regions = zip(ns.morphometry(cell).itertuples(), (cell.apic, cell.dend), strict=True)
    for row, sections in regions:
        assert row.length_um == pytest.approx(sum(section.L for section in sections))
        assert row.area_um2 == pytest.approx(sum(s.area() for each in sections for s in each))


def test_representative_spines_have_the_papers_size():
    cell = random_cell(2)
    ns.add_spines(cell, 0.5, seed=1)
    table = ns.morphometry(cell)
    np.testing.assert_allclose(table.spine_area_um2 / table.spines, [1.311, 1.714], rtol=1e-3)
    # Tables 1 and 2 give 189.15 µm³ for 1394.33 apical spines, and 311.00 for 1461.29 basal ones.
    volumes = [189.15 / 1394.33, 311.00 / 1461.29]
    np.testing.assert_allclose(table.spine_volume_um3 / table.spines, volumes, rtol=1e-3)
    np.testing.assert_allclose(table.spine_density_per_um, table.spines / table.length_um)


def test_measured_spines_count_with_their_own_area(tmp_path):
    built_cell((0, "basal", [[0, 5, 0, 1], [0, 50, 0, 1]])).save(tmp_path / "cable.swc")
    spines = pd.DataFrame({"x": 0.5, "y": [10, 20], "z": 0, "area_um2": [1.0, 2.5]})
    table = ns.morphometry(ns.load(tmp_path / "cable.swc", spines), area="measured")
    assert table.spine_area_um2[0] == pytest.approx(3.5)


def test_the_macaque_cells_have_their_published_geometry(reference):
    columns = ["length_um", "area_um2", "volume_um3"]
    for name, expected in pd.read_csv(reference / "macaque" / "geometry.csv").groupby("cell"):
        table = ns.morphometry(ns.load(reference / "macaque" / f"{name}.swc"))
        np.testing.assert_allclose(table[columns], expected[columns], rtol=1e-3)


def test_the_mean_diameter_is_weighted_by_length():
    cell = built_cell(
        (0, "basal", [[0, -5, 0, 4], [0, -15, 0, 4]]), (0, "basal", [[0, 5, 0, 1], [0, 95, 0, 1]])
    )
    assert ns.morphometry(cell)["mean_diameter_um"].item() == pytest.approx((40 + 90) / 100)
