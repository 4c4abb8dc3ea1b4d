import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from neurosculpt import InputError
from neurosculpt.arbor._arbor import make_arbor
from neurosculpt.arbor._changes import Cuts, kept_shares, protected_lengths
from neurosculpt.arbor._places import Places, nearest, on_branches, on_sections
from neurosculpt.arbor._shells import (
    _cut_edges,
    cut_into_shells,
    distance_of,
    even_bounds,
    shell_of,
)
from tests.support import random_arbor

seeds = st.integers(0, 10_000)


def line(start, end):
    return np.array([[*start, 0, 1.0], [*end, 0, 1.0]])


@pytest.fixture
def awkward():
    """A chain of two sections, with a side branch, an axon, and a stem hung at its start."""
    return make_arbor(
        ["soma", "trunk", "more", "side", "axon", "twin"],
        [-1, 0, 1, 2, 1, 1],
        [0, 0.5, 1, 0.25, 0.5, 0],
        ["soma", "apical", "apical", "apical", "axon", "basal"],
        [
            line((-5, 0), (5, 0)),
            line((0, 10), (0, 30)),
            line((0, 30), (0, 70)),
            line((0, 40), (7, 40)),
            line((0, 20), (-50, 20)),
            line((0, 10), (9, 10)),
        ],
    )


def test_branches_ignore_how_sections_divide_the_tree(awkward):
    branches = awkward.branches
    assert branches.length.tolist() == [30, 30, 7, 9]
    assert branches.parent.tolist() == [-1, 0, 0, -1]
    assert branches.path.tolist() == [0, 30, 30, 0]
    assert branches.order.tolist() == [1, 2, 2, 1]
    assert branches.stem.tolist() == [0, 0, 0, 1]


def test_cuts_become_shares_of_sections(awkward):
    cuts = Cuts(np.array([1, 3]), np.array([0.0, 3.0]))
    assert kept_shares(awkward, cuts) == pytest.approx([1, 1, 0.25, 1, 1, 1 / 3])
    at_a_joint = Cuts(np.array([0]), np.array([20.0]))
    assert kept_shares(awkward, at_a_joint).tolist() == [1, 1, 0, 0, 1, 1]


def test_dendrite_that_bears_the_axon_is_protected(awkward):
    assert protected_lengths(awkward).tolist() == [10, 0, 0, 0]


def test_arrays_are_read_only(awkward):
    for array in (awkward.xyz, awkward.length, awkward.edges.path, awkward.branches.length):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1


def test_absurd_shell_count_is_refused(awkward):
    with pytest.raises(InputError, match="larger step"):
        even_bounds(awkward, 1e-9, "radial")


def test_an_edge_can_enter_and_leave_a_sphere():
    points = [line((-1, 0), (1, 0)), line((-10, 3), (10, 3))]
    arbor = make_arbor(["soma", "dend"], [-1, 0], [0, 0.5], ["soma", "basal"], points)
    pieces = cut_into_shells(arbor, np.array([0, 3, 5, 20.0]), "radial")
    assert pieces.shell.tolist() == [2, 1, 2]
    assert pieces.stop == pytest.approx([6, 14, 20])


@given(seeds)
def test_places_agree_however_they_are_given(seed):
    arbor, rng = random_arbor(seed, mid_section=True), np.random.default_rng(seed)
    section, x = rng.integers(1, len(arbor.names), 40), rng.random(40)
    places = on_sections(arbor, section, x)
    again = on_branches(arbor, places.branch, places.position)
    assert again.section.tolist() == section.tolist()
    assert again.x == pytest.approx(x)
    for index, along, path in zip(section, x, places.path, strict=True):
        walked = 0.0
        while index > 0:
            walked += along * arbor.length[index]
            index, along = arbor.parent[index], arbor.attach[index]
        assert path == pytest.approx(walked)


@given(seeds, st.sampled_from(["radial", "path"]))
def test_shell_lengths_match_dense_sampling(seed, distance):
    arbor = random_arbor(seed, mid_section=True)
    bounds = even_bounds(arbor, 20, distance)
    pieces = cut_into_shells(arbor, bounds, distance)
    length = arbor.edges.length
    edge = np.repeat(np.arange(len(length)), 2000)
    samples = Places(arbor, edge, np.tile(np.arange(0.5, 2000), len(length)) * length[edge] / 2000)
    sampled = np.bincount(shell_of(samples, bounds, distance), length[edge] / 2000, len(bounds))
    exact = np.bincount(pieces.shell, pieces.stop - pieces.start, len(bounds))
    assert exact == pytest.approx(sampled, abs=0.05)


@given(seeds)
def test_nearest_matches_brute_force(seed):
    arbor = random_arbor(seed)
    points = np.random.default_rng(seed).normal(scale=40, size=(30, 3))
    places, distance = nearest(arbor, points)
    start, step = arbor.edges.start, arbor.edges.end - arbor.edges.start
    for point, found in zip(points, distance, strict=True):
        along = np.clip(((point - start) * step).sum(1) / (step**2).sum(1), 0, 1)
        closest = np.linalg.norm(start + along[:, None] * step - point, axis=1).min()
        assert found == pytest.approx(closest)
    assert np.linalg.norm(places.xyz - points, axis=1) == pytest.approx(distance)


@given(st.integers(0, 999), st.sampled_from(["radial", "path"]))
def test_edges_that_are_spared_the_cutting_lie_where_it_would_put_them(seed, distance):
    arbor = random_arbor(seed, mid_section=True)
    every = np.arange(len(arbor.edges.length))
    # Bounds on the very ends of edges are the hardest.
    ends = distance_of(Places(arbor, every, arbor.edges.length), distance)
    bounds = np.unique(np.random.default_rng(seed).choice(ends, 4))
    pieces = cut_into_shells(arbor, bounds, distance)
    np.testing.assert_equal(vars(pieces), vars(_cut_edges(arbor, every, bounds, distance)))
