"""The kernels, against slow and obvious versions."""

import itertools

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from neurosculpt.arbor._changes import kept_shares
from neurosculpt.sculpt.pruning._pruner import make_pruner
from neurosculpt.sculpt.pruning._published_loop import run_loop
from neurosculpt.sculpt.search import _refinement as refinement
from neurosculpt.sculpt.search._annealing import anneal
from neurosculpt.sculpt.search._stretches import Stretches, contents_of, kept_children
from neurosculpt.sculpt.targets._shells import Contents, Shells
from tests.support import random_arbor

SEEDS = st.integers(0, 10_000)
ANNEAL = numba.njit(anneal)


def pruner_for(seed, sections=14, step=20, **options):
    arbor, rng = random_arbor(seed, sections, mid_section=True), np.random.default_rng(seed)
    inner = np.tile(np.arange(0.0, 400, step), 2)
    shells = Shells(np.repeat(["apical", "basal"], len(inner) // 2), inner, inner + step, "radial")
    held = shells.contents(arbor)
    target = Contents(*(rng.random((2, len(inner))) * [held.length, held.branch_points]))
    return arbor, make_pruner(arbor, shells, np.ones(len(inner), bool), target, seed, **options)


def is_a_tree(stretches, kept):
    parents = stretches.parent[(kept > 0) & (stretches.parent >= 0)]
    inside = (kept >= 0) & (kept <= stretches.length)
    return inside.all() and np.allclose(kept[parents], stretches.length[parents], rtol=0, atol=1e-9)


def cost_of_set(tree, present, goal):
    """The least cost with these stretches, each tip being free to end anywhere in its own."""
    low, high, forks = np.zeros((3, len(goal.length)))
    for stretch in np.flatnonzero(present):
        children = (present & (tree.parent == stretch)).sum()
        twig = np.clip(refinement.SHORTEST_TWIG - tree.start[stretch], 0, tree.length[stretch])
        low[tree.shell[stretch]] += tree.length[stretch] if children else twig
        high[tree.shell[stretch]] += tree.length[stretch]
        forks[tree.end_shell[stretch]] += children > 1
    miss = np.abs(np.clip(goal.length, low, high) - goal.length)
    return (miss + goal.weight * np.abs(forks - goal.branch_points)).sum()


@given(SEEDS)
def test_the_annealer_keeps_its_books(seed):
    _, pruner = pruner_for(seed)
    whole, goal = pruner.stretches.length, refinement.goal_after(pruner.before, pruner.target, -1)
    tree, offspring = refinement.stretch_records(pruner.stretches, whole, 0 * whole, whole, 0)
    shells, free = refinement.shell_records(pruner.stretches, tree, goal)
    run = np.empty(2 * len(tree), dtype=np.int64)
    rise = ANNEAL(tree, shells, free, offspring, run, 50.0, 2000, np.random.default_rng(seed))
    start, end = (cost_of_set(pruner.stretches, now, goal) for now in (whole > 0, tree["present"]))
    assert rise == pytest.approx(end - start, abs=1e-5)
    assert (tree["children"] == kept_children(pruner.stretches, 1.0 * tree["present"])).all()


@pytest.mark.parametrize("seed", range(8))
def test_refinement_finds_the_best_of_all_subtrees(seed):
    _, pruner = pruner_for(seed, sections=6, step=40)
    tree, goal = pruner.stretches, refinement.goal_after(pruner.before, pruner.target, -1)
    sets = np.array(list(itertools.product([False, True], repeat=len(tree.parent))))
    sets = sets[(~sets | sets[:, tree.parent] | (tree.parent < 0)).all(axis=1)]
    best = min(cost_of_set(tree, present, goal) for present in sets)
    assert refinement.cost(tree, pruner.kept(None), goal) == pytest.approx(best, abs=1e-5)


@given(SEEDS, st.booleans(), st.booleans(), st.sampled_from([5, 20, 50]))
def test_any_amount_is_exact_and_nested(seed, refined, end, step):
    arbor, pruner = pruner_for(seed, step=step, refined=refined, end=end)
    whole = larger = pruner.stretches.length
    for amount in np.sort([0, 1, *np.random.default_rng(seed).random(5)]):
        total = amount * whole.sum()
        kept = pruner.kept(total)
        assert is_a_tree(pruner.stretches, kept)
        assert (kept <= larger + 1e-9).all()
        lost = (1 - kept_shares(arbor, pruner.cuts(total))) @ arbor.length
        assert lost == pytest.approx(total, abs=0.01)
        wanted = pruner.wanted(total).length
        assert wanted.sum() == pytest.approx(total, abs=1e-6)
        assert (wanted <= pruner.before.length + 1e-9).all()
        larger = kept


@given(SEEDS)
def test_the_loop_ends_where_it_should_and_refinement_is_no_worse(seed):
    _, loop = pruner_for(seed, refined=False)
    tree, kept = loop.stretches, loop.kept(None)
    assert is_a_tree(tree, kept)
    gone = loop.before.length - contents_of(tree, kept, len(loop.allowed)).length
    tips = tree.shell[(kept > 0) & (kept_children(tree, kept) == 0)]
    assert (gone[tips] >= loop.target.length[tips] - 1e-6).all()
    goal = refinement.goal_after(loop.before, loop.target, -1)
    refined = pruner_for(seed)[1].kept(None)
    assert refinement.cost(tree, refined, goal) <= refinement.cost(tree, kept, goal)


# A trunk in shell 0, with a twig of 2 µm there and a twig of 3 µm in shell 1.
FORK = Stretches(
    branch=np.arange(3),
    start=np.zeros(3),
    length=np.array([9.0, 2, 3]),
    parent=np.array([-1, 0, 0]),
    shell=np.array([0, 0, 1]),
    end_shell=np.array([0, 0, 1]),
    last=np.ones(3, bool),
)


def paper_s_loop(wanted, wanted_forks, limit, rng):
    """Section 8 on `FORK`, with its rejection step, until `limit` µm are gone."""
    kept = FORK.length.copy()
    while (left := limit - (FORK.length - kept).sum()) > 0:
        gone = np.bincount(FORK.shell, FORK.length - kept)
        rho = np.maximum(wanted - gone, 0) / np.maximum(wanted - gone, 0).sum()
        tip = rng.integers(1, 3)
        if rng.random() < 0.5:
            kept[tip] -= kept[tip] > 0 and rng.random() < rho[FORK.shell[tip]]
        elif kept[1] and kept[2]:
            power = wanted[0] / (wanted_forks * (gone[0] + 1))
            if rng.random() < rho[0] ** power * rho[FORK.shell[tip]] ** kept[tip]:
                kept[tip] -= min(kept[tip], left)
    return kept


def test_the_direct_draw_has_the_odds_of_the_paper_s_rejection_step():
    from scipy.stats import chi2_contingency

    rng, wanted = np.random.default_rng(0), Contents(np.array([2.0, 1]), np.array([1.0, 0]))
    ours = [run_loop(FORK, FORK.length, np.zeros(3), wanted, rng, 2)[1] for _ in range(3000)]
    theirs = [paper_s_loop(wanted.length, 1, 2, rng)[1] for _ in range(3000)]
    counts = [np.bincount(np.array(draws, dtype=int), minlength=3) for draws in (ours, theirs)]
    assert np.min(counts) > 0
    assert chi2_contingency(counts).pvalue > 0.01
