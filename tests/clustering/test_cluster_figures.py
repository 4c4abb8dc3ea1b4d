import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import neurosculpt as ns
from neurosculpt.arbor._places import on_branches
from neurosculpt.clustering.base._along_branches import figures_of
from neurosculpt.drawing._dendrogram import dendrogram_rows
from tests.support import random_cell

pytestmark = pytest.mark.filterwarnings("ignore:The shuffles of")


@pytest.fixture(scope="module")
def results(compiler):
    cell = random_cell(1)
    ns.add_spines(cell, 1.0, seed=1)
    mask = np.random.default_rng(0).random(len(cell.spines)) < 0.2
    return (
        ns.spine_clusters(cell, simulations=200, seed=0),
        ns.input_clusters(cell, mask, criterion=3, alpha=0.5, shuffles=50, seed=0),
        ns.cluster_gain(cell, mask, criterion=3, alpha=0.5, shuffles=1, seed=0, dt=0.5),
    )


def draw(result, **options):
    ax = Figure().subplots()
    assert result.plot(ax, **options) is ax
    ax.figure.draw_without_rendering()
    return ax


def drawn(ax, label):
    return next(artist for artist in (*ax.lines, *ax.collections) if artist.get_label() == label)


def test_spines_lie_on_their_own_branch_of_the_dendrogram(results):
    spines, inputs, _ = results
    for result, label, shown in (
        (spines, "in a cluster", spines.spines.query("cluster > 0")),
        (inputs, "input in a cluster", inputs.spines.query("in_cluster")),
    ):
        x, y = drawn(draw(result), label).get_data()
        assert len(x)
        np.testing.assert_allclose(x, shown["path_distance_um"])
        np.testing.assert_allclose(y, dendrogram_rows(result.arbor)[shown["branch"]])


def test_clusters_are_marked_where_they_lie_on_the_cell(results):
    spines, inputs, _ = results
    shown = spines.spines.query("cluster > 0")
    places = on_branches(spines.arbor, shown["branch"], shown["branch_position_um"])
    dots = drawn(draw(spines, kind="cell"), "in a cluster").get_xydata()
    np.testing.assert_allclose(dots - dots[0], (places.xyz - places.xyz[0])[:, :2], atol=1e-9)
    points = drawn(draw(inputs, kind="sizes"), "cluster").get_offsets()
    assert points.tolist() == inputs.clusters[["span_um", "inputs"]].to_numpy().tolist()


def test_one_branch_shows_its_own_spines(results):
    result = results[0]
    x, y = drawn(draw(result, branch=2), "singlet").get_data()
    wanted = result.spines.query("branch == 2 and cluster == 0")["branch_position_um"]
    assert x[np.isfinite(y)].tolist() == wanted.tolist()


def test_nulls_show_the_observed_value(results):
    spines, inputs, _ = results
    ax, branch = draw(spines, kind="null", branch=2), spines.branches.iloc[2]
    assert drawn(ax, "observed").get_xdata()[0] == branch["clustered"]
    assert sum(bar.get_height() for bar in ax.containers[0]) == pytest.approx(branch["c_score"])
    assert (
        draw(inputs, kind="null").lines[0].get_xdata()[0] == inputs.neighbour_test["median_um"][0]
    )


def test_figures_2d_to_f_count_the_ensembles(results):
    inputs = results[1]
    large = inputs.ensembles.query("inputs >= 3")["sel"].sort_values().tolist()
    x, y = drawn(draw(inputs, kind="scores"), "three inputs or more").get_data()
    assert x[1:].tolist() == large and y[-1] == len(large)
    for kind, column in (("inputs", "inputs"), ("lengths", "span_um")):
        both = draw(inputs, kind=kind).containers
        for bars, table in zip(both, (inputs.ensembles, inputs.clusters), strict=True):
            assert sum(bars.datavalues) == len(table)
            assert bars[0].get_height() == (table[column] < bars[1].get_x() - 1e-9).sum()


def test_gain_is_drawn_against_size(results):
    points = drawn(draw(results[2]), "cluster").get_offsets()
    assert points.tolist() == results[2].summary[["inputs", "gain"]].to_numpy().tolist()


def test_every_kind_has_labelled_axes_or_says_why_it_is_empty(results):
    table = pd.DataFrame({"position": [1.0], "length": 5.0, "branch": "$a"})
    bare = ns.spine_clusters(table), ns.input_clusters(table, [False])
    for result in (*results, *bare):
        for kind in set(result._PLOTS) - {"dendrogram", "cell"}:
            ax = draw(result, kind=kind)
            assert ax.texts or (ax.get_ylabel() and ax.has_data())
    for kind in ("dendrogram", "cell"):
        with pytest.raises(ns.InputError, match="needs a single cell"):
            draw(bare[0], kind=kind)
    with pytest.raises(ns.InputError, match="names the branch 99"):
        draw(results[0], branch=99)
    with pytest.raises(ns.InputError, match="ensemble=0 is not a cluster"):
        draw(results[2], kind="traces", ensemble=0)


def test_every_kind_of_figure_is_made_for_files(results):
    for result in results:
        assert tuple(name for name, _ in figures_of(result)) == result._PLOTS
