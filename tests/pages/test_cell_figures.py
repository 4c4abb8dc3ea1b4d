import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from neuron import h

import neurosculpt as ns
from neurosculpt.anatomy._figures import plot_sholl
from neurosculpt.cell._figures import plot_cell, plot_change, plot_dendrogram
from neurosculpt.drawing._dendrogram import dendrogram_rows
from neurosculpt.electrotonic._transform import morphoelectrotonic_transform
from neurosculpt.electrotonic._waveform import plot_spectrum, spectrum
from tests.anatomy.built_trees import built_cell, scaling_cell
from tests.support import random_cell

pytestmark = pytest.mark.filterwarnings("ignore::neurosculpt.InputWarning")


@pytest.fixture
def ax():
    return Figure().subplots()


def cable():
    return built_cell((0, "apical", [[20, 0, 0, 3], [120, 0, 0, 3]]))


def corners(shapes):
    return np.array([path.vertices for path in shapes.get_paths()])


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_the_cell_is_true_to_its_diameters(ax):
    soma, *dendrite = corners(plot_cell(cable(), ax=ax).collections[0])
    np.testing.assert_allclose(np.hypot(*soma.T), 5)
    np.testing.assert_allclose(np.ptp(dendrite, axis=1)[:, 1], 3)
    assert ax.get_aspect() == 1
    bar = ax.artists[0]
    assert bar.txt_label.get_text() == f"{bar.size_bar.get_children()[0].get_width():g} µm"


def test_the_upright_view_turns_the_apical_tree_up(ax):
    outline = corners(plot_cell(cable(), ax=ax, view="upright").collections[0])
    np.testing.assert_allclose(outline.max(axis=(0, 1)), [5, 121.5])


@pytest.mark.parametrize("form", ["name", "function", "list", "table"])
def test_each_segment_is_coloured_by_its_own_value(ax, form):
    cell = cable()
    cell.apic[0].nseg = 4
    segments = [segment for section in cell.all for segment in section]
    for segment in segments:
        segment.e_pas = segment.x
    values = {
        "name": "e_pas",
        "function": lambda segment: segment.x,
        "list": [segment.x for segment in segments],
        "table": pd.DataFrame([{"section": s.sec, "x": s.x, "e": s.x} for s in segments[::-1]]),
    }[form]
    shapes = plot_cell(cell, values, ax).collections[0]
    along = (np.ptp(corners(shapes), axis=1) / 2 + corners(shapes).min(axis=1))[1:, 0] - 20
    np.testing.assert_allclose(shapes.get_array()[1:], (along // 25 + 0.5) / 4)


def test_bad_values_are_named(ax):
    cell = cable()
    segments = ns.attenuation(cell, (0, 100)).segments
    for values, options, message in [
        ("gbar", {}, "in none of the cell's segments"),
        ([1, 2], {}, "one number for each of"),
        (segments, {}, "column=None is unknown; choose"),
        (segments, {"column": "l_in"}, "several l_in for one place"),
        (segments.assign(section="gone"), {"column": "l_in"}, "the cell lacks, gone"),
        ("v", {"cmap": "sunny"}, "cmap='sunny' is unknown"),
        (None, {"view": "top"}, "view='top' is unknown"),
    ]:
        with pytest.raises(ns.InputError, match=message):
            plot_cell(cell, values, ax, **options)


def test_a_change_shows_the_stretch_that_went_came_or_thinned():
    cell = cable()
    whole = cell.arbor
    ns.prune(cell, "uniform", amount=0.4, seed=1)
    for before, after, name in [(whole, cell, "removed"), (cell, whole, "added")]:
        ax = plot_change(before, after, Figure().subplots())
        assert legend(ax) == [name, "unchanged"]
        x = corners(ax.collections[-1])[..., 0]
        assert (x.min() + 1.5, x.max() - 1.5) == pytest.approx((80, 120), abs=0.3)
    pruned = cell.arbor
    assert legend(plot_change(pruned, cell, Figure().subplots())) == ["unchanged"]
    ns.scale_diameters(cell, 0.8)
    assert legend(plot_change(pruned, cell, Figure().subplots()))[0] == "new diameter"


def test_the_dendrogram_holds_all_the_length_with_parents_amid_their_children(ax):
    cell = random_cell(4, 30, mid_section=True)
    lines = np.array(plot_dendrogram(cell, ax=ax).collections[0].get_segments())
    assert np.ptp(lines[..., 0], axis=1).sum() == pytest.approx(cell.arbor.edges.length.sum())
    branches, rows = cell.arbor.branches, dendrogram_rows(cell.arbor)
    assert sorted(rows[branches.children == 0]) == list(range((branches.children == 0).sum()))
    for parent in np.flatnonzero(branches.children):
        children = rows[branches.parent == parent]
        assert rows[parent] == (children.min() + children.max()) / 2
    assert (np.isfinite(dendrogram_rows(cell.arbor, "basal")) == (branches.region == "basal")).all()


def test_without_3d_points_there_is_a_dendrogram_but_no_drawing(ax):
    soma, dend = h.Section(name="soma"), h.Section(name="dend")
    dend.L, dend.diam = 200, 1
    dend.connect(soma)
    cell = ns.wrap(soma)
    assert plot_dendrogram(cell, "diam", ax).dataLim.x1 == pytest.approx(200)
    with pytest.raises(ns.InputError, match="needs 3-D points"):
        plot_cell(cell, ax=ax)


def test_sholl_profiles_put_crossings_on_the_sphere_and_length_inside_the_shell(ax):
    table = ns.sholl(cable())
    plot_sholl(table, ax, label="_before")
    plot_sholl(table, ax, measure="length_um", label="after")
    assert ax.lines[0].get_xydata().tolist() == [[50, 1], [100, 1], [150, 0]]
    assert ax.lines[1].get_xydata().tolist() == [[25, 30], [75, 50], [125, 20]]
    assert legend(ax) == [" _before, apical", "after, apical"]


def test_scaling_fits_are_drawn_with_their_slopes(ax):
    result = ns.scaling_exponents(scaling_cell((10, 80), (1, 0), (0, 0), 250), medial=(90, 95))
    x, y = np.log(result.plot(ax, exponent="d_t").lines[1].get_xydata().T)
    assert np.polyfit(x, y, 1)[0] == pytest.approx(result.summary.d_t[0])
    assert legend(ax)[1] == "medial: not fitted"


def test_attenuation_against_distance_and_frequency():
    result = ns.attenuation(cable(), (0, 200))
    rows = result.segments.query("frequency_hz == 200")
    ax = result.plot(Figure().subplots(), kind="normalised", direction="in", frequency=200)
    expected = np.column_stack([rows.path_distance_um / 100, rows.l_in])
    np.testing.assert_allclose(ax.collections[0].get_offsets(), expected)
    ax = result.plot(Figure().subplots(), kind="frequency")
    np.testing.assert_allclose(ax.lines[0].get_xydata(), result.summary[["frequency_hz", "l_out"]])
    shapes = result.plot(Figure().subplots(), kind="map", frequency=200).collections[0]
    assert shapes.get_array().max() == rows.l_out.max()
    with pytest.raises(ns.InputError, match="50 Hz was not computed; choose 0 or 200"):
        result.plot(ax, frequency=50)


def test_the_shaded_area_is_nbp_area_times_the_length(ax):
    result = ns.backpropagation(cable())
    x, y = result.plot(ax).collections[1].get_paths()[0].vertices.T
    area = abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2
    assert area == pytest.approx(100 * result.summary.nbp_area_mv[0], rel=1e-4)


def test_the_transform_is_drawn_in_units_of_l(ax):
    cell = cable()
    drawn = np.array(morphoelectrotonic_transform(cell).plot(ax).collections[0].get_segments())
    space_constant = 1e4 * np.sqrt(20_000 * 3e-4 / (4 * 150))
    assert np.ptp(drawn[..., 0]) == pytest.approx(np.log(np.cosh(100 / space_constant)), rel=0.01)
    assert ax.artists[0].txt_label.get_text() == "L = 0.001"


def test_the_spectrum_of_a_gaussian_pulse(ax):
    t = np.arange(0, 20, 0.02)
    v = -65 + 80 * np.exp(-((t - 10) ** 2) / 2)
    frequency, amplitude = spectrum(t, v)
    expected = 80 * np.sqrt(2 * np.pi) * np.exp(-((2 * np.pi * frequency / 1000) ** 2) / 2)
    np.testing.assert_allclose(amplitude, expected, atol=1e-6)
    # The power is half a normal density with an SD of 1000 / (2π√2) Hz.
    plot_spectrum(pd.DataFrame({"t_ms": t, "v_mv": v}), ax)
    assert legend(ax)[1] == f"90% of the power below {1.6449 * 1000 / (2 * np.pi * 2**0.5):.0f} Hz"
