import json

import numpy as np
import pytest

from neurosculpt import InputError
from neurosculpt.clustering.inputs._slicing import fraction_left_in_slice


def test_reference_cases(reference):
    profiles = {"constant_density": lambda r: r**2, "constant_crossings": [3]}
    for case in json.loads((reference / "branches/slice-cases.json").read_text()):
        slab = {"depth": case["depth"], "thickness": case["thickness"]}
        found = fraction_left_in_slice(case["r_max"], profiles[case["profile"]], **slab)
        assert found == pytest.approx(case["fraction"], rel=1e-9)


@pytest.mark.parametrize("depth", [0, 60, 280])
def test_a_sholl_table_against_scattered_source_cells(depth):
    radii, crossings, rng = [50, 100, 250, 400], [2, 9, 5, 0], np.random.default_rng(0)
    radius = rng.uniform(0, 400, 400_000)
    source_depth = depth + radius * rng.uniform(-1, 1, len(radius))
    inside = (source_depth > 0) & (source_depth < 300)
    wanted = np.average(inside, weights=np.interp(radius, radii, crossings))
    found = fraction_left_in_slice(radii, crossings, depth=depth, thickness=300)
    assert found == pytest.approx(wanted, abs=0.003)


@pytest.mark.parametrize(
    ("radii", "crossings", "depth", "message"),
    [
        ([10, 20], [1, 1], 301, "depth=301 is out of range"),
        ([20, 10], [1, 1], 50, "radii must rise"),
        ([10, 20], [1], 50, "each of the 2 radii"),
        ([10, 20], [1, -1], 50, "1 are negative"),
        ([10, 20], [0, 0], 50, "no axon"),
    ],
)
def test_bad_input(radii, crossings, depth, message):
    with pytest.raises(InputError, match=message):
        fraction_left_in_slice(radii, crossings, depth=depth, thickness=300)
