import numpy as np
import pytest

import neurosculpt as ns
from neurosculpt.anatomy._zones import find_zones
from tests.anatomy.built_trees import built_cell, scaling_cell
from tests.support import random_cell

EXPONENTS = ["d_m", "d_a", "d_n", "d_t"]


@pytest.mark.parametrize(
    ("corners", "d_n", "d_a", "end"),
    [
        ((10, 80, 200), (1.1, 0, -6), (-0.2, -0.2, -6), 280),
        ((10, 60, 130), (0.8, -0.2, -5), (0, 0, -5), 190),
        ((10, 100, 250), (0.5, 0.2, -4), (0.2, 0.2, -4), 400),
        ((10, 80), (1, 0), (0.1, 0.1), 250),
        ((10, 80), (0.5, 0.5), (-0.3, -0.3), 300),
        ((10, 80), (0, 0), (-0.5, -0.5), 300),
    ],
)
def test_built_trees_give_their_exponents_back(corners, d_n, d_a, end):
    summary = ns.scaling_exponents(scaling_cell(corners, d_n, d_a, end)).summary
    expected = [[area + 1, area, n, area - n] for n, area in zip(d_n[:2], d_a[:2], strict=True)]
    assert summary.zone.tolist() == ["proximal", "medial"]
    np.testing.assert_allclose(summary[EXPONENTS], expected, atol=0.05)


@pytest.mark.parametrize("tuft", [0, 40])
def test_the_medial_zone_of_a_round_hump_is_its_top_whatever_tuft_lies_beyond(tuft):
    x = np.arange(1.0, 500)
    hump = np.maximum(1, 30 * np.sin(np.pi * np.minimum(x / 200, 1)))
    medial = find_zones(x, hump + tuft * (np.abs(x - 450) < 20))[1]
    edge = 200 * np.arcsin(0.8) / np.pi
    assert medial == pytest.approx((edge, 200 - edge), abs=1)


def test_the_fit_is_the_window_with_the_least_error():
    result = ns.scaling_exponents(random_cell(1, 40), region="apical", proximal=(30, 90))
    zone = result.profile[result.profile.path_distance_um.between(30, 90)]
    x, curves = np.log(zone.path_distance_um.to_numpy()), np.log(zone.iloc[:, 2:].to_numpy())
    fits = [
        np.polyfit(x[first : last + 1], curves[first : last + 1], 1)[0]
        for first in range(len(x))
        for last in range(len(x))
        if last - first >= 0.9 * (len(x) - 1)
    ]
    best = min(fits, key=lambda slopes: abs(1 - slopes[0] / (slopes[1] + 1)))
    row = result.summary.iloc[0]
    np.testing.assert_allclose(row[EXPONENTS].astype(float), best)
    assert row.error == pytest.approx(1 - best[0] / (best[1] + 1))
    assert 30 <= row.start_um < row.end_um <= 90


def test_heads_add_their_volume_and_cross_section_but_no_branches():
    cell = built_cell((0, "apical", [[0, 5, 0, 1], [0, 105, 0, 1]]))
    ns.add_spines(cell, 2, seed=1)
    bare = ns.scaling_exponents(cell, spine_heads=False).profile
    spiny = ns.scaling_exponents(cell).profile
    x, head = bare.path_distance_um.to_numpy(), np.pi / 4 * 0.47**2
    np.testing.assert_allclose(bare.volume_um3, np.pi / 4 * x)
    into = x[:, None] - (cell.spines.path_distance_um.to_numpy() - 0.71 / 2)
    cut = ((into >= 0) & (into < 0.71)).sum(axis=1)
    np.testing.assert_allclose(spiny.cross_section_um2, np.pi / 4 + head * cut)
    np.testing.assert_allclose(
        spiny.volume_um3 - bare.volume_um3, head * into.clip(0, 0.71).sum(axis=1), atol=1e-9
    )
    assert (spiny.crossings == 1).all()
    assert ns.scaling_exponents(cell, spine_heads=False).summary.d_a.tolist() == [0, 0]


def test_a_zone_that_fails_says_why_and_has_no_exponents():
    cell = scaling_cell((10, 80), (1, 0), (0, -1.9), 250)
    summary = ns.scaling_exponents(cell, proximal=(50, 55), medial=(90, 240)).summary
    assert summary.note[0] == "not fitted: too short"
    assert summary.note[1].startswith("not fitted: error 1.")
    assert not summary.fitted.any() and summary[[*EXPONENTS, "error"]].isna().all(axis=None)
    bent = scaling_cell((10, 60), (1.5, -2), (0, 0), 250)
    assert ns.scaling_exponents(bent, medial=(10, 240)).summary.note[1].endswith("not straight")


@pytest.mark.parametrize("length", [0.3, 5, 8])
def test_a_stub_is_not_fitted(length):
    cell = built_cell((0, "basal", [[0, 5, 0, 1], [0, 5 + length, 0, 1]]))
    assert ns.scaling_exponents(cell).summary.note.tolist() == ["not fitted: too short"] * 2


@pytest.mark.parametrize(
    ("zone", "message"),
    [(50, "is not a zone"), ((80, 10), "beyond its start"), ((-1, 10), "out of range")],
)
def test_bad_zones_are_named(zone, message):
    with pytest.raises(ns.InputError, match=f"medial.*{message}"):
        ns.scaling_exponents(random_cell(1), medial=zone)


def test_on_the_macaque_cells_the_zones_are_the_rise_and_the_plateau(reference):
    medial = []
    for name in ("Aug3a", "Aug3g", "Dec15e", "Feb27n", "May3h", "May3i"):
        result = ns.scaling_exponents(ns.load(reference / "macaque" / f"{name}.swc"))
        medial += result.summary.query("zone == 'medial' and fitted").d_n.tolist()
        for zone in result.summary.query("zone == 'proximal'").itertuples():
            profile = result.profile[result.profile.region == zone.region]
            start, end = np.interp(
                [zone.start_um, zone.end_um], profile.path_distance_um, profile.crossings
            )
            assert start < 0.5 * profile.crossings.max() < 0.7 * end
    # The paper's groups have means from -0.25 to 0.11, and the die-off about -0.7.
    assert len(medial) >= 5 and min(medial) > -0.25 and max(medial) < 0.11
