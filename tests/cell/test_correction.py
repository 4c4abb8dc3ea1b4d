import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from neuron import h

import neurosculpt as ns
from tests.cell.models import EDITS, PythonModel, describe, template_model
from tests.support import random_cell

pytestmark = pytest.mark.filterwarnings("ignore::neurosculpt.InputWarning")
SPINE_AREA = {"apical": 1.311, "basal": 1.714}


def area(sections):
    return sum(segment.area() for each in sections for segment in each)


def spiny_model():
    model = template_model()
    cell = ns.wrap(model)
    ns.add_spines(cell, 1, seed=1)
    tip = model.apic[4]
    factor = 1 + 1.311 * (cell.spines["section"] == tip.name()).sum() / area([tip])
    return cell, tip, factor


def values(section):
    return np.array([[s.cm, s.g_pas, s.gnabar_hh, s.gkbar_hh] for s in section])


def test_geometry_method_follows_equations_2_and_3_and_keeps_densities():
    cell, tip, factor = spiny_model()
    length, diam, before = tip.L, tip.diam3d(2), values(tip)
    ns.correct_for_spines(cell)
    assert tip.L / length == pytest.approx(factor ** (2 / 3), rel=1e-4)
    assert tip.diam3d(2) / diam == pytest.approx(factor ** (1 / 3), rel=1e-4)
    assert np.array_equal(values(tip), before)


def test_membrane_method_scales_only_cm_leak_and_named_densities():
    cell, tip, factor = spiny_model()
    length, before = tip.L, values(tip)
    ns.correct_for_spines(cell, method="membrane")
    assert values(tip) == pytest.approx(before * [factor, factor, 1, 1], rel=1e-4)
    ns.correct_for_spines(cell, method="membrane", densities=["gkbar_hh"])
    assert values(tip) == pytest.approx(before * [factor, factor, 1, factor], rel=1e-4)
    assert length == tip.L


def test_explicit_spines_have_the_papers_size_and_the_shafts_membrane():
    cell, _, _ = spiny_model()
    shaft = area(cell.all)
    ns.build_spines(cell)
    expected = cell.spines["region"].map(SPINE_AREA).sum()
    assert area(cell.soma[0].wholetree()) - shaft == pytest.approx(expected, rel=1e-3)
    spine = cell.spines.iloc[7]
    head = cell.section(f"spine_head[{spine.spine_id}]")
    base = head.parentseg().sec.parentseg()
    assert (base.sec.name(), base.x) == (spine.section, spine.x)
    assert head.gnabar_hh == base.gnabar_hh


@pytest.mark.parametrize("first", ["geometry", "membrane", "explicit"])
@pytest.mark.parametrize("second", ["geometry", "membrane", "explicit"])
def test_correcting_twice_never_compounds(first, second):
    cell = random_cell(1)
    ns.add_spines(cell, 0.3, seed=1)
    with cell.trial():
        EDITS[second](cell, 0)
        once = describe(cell.soma[0])
    EDITS[first](cell, 0)
    EDITS[second](cell, 0)
    assert describe(cell.soma[0]) == once
    assert cell.spine_correction == second


@given(
    st.sampled_from(["geometry", "membrane", "explicit"]),
    st.sampled_from(["prune", "grow", "add_spines", "thin_spines", "scale_diameters"]),
    st.integers(0, 1000),
)
def test_correction_commutes_with_edits_and_leaves_the_anatomy(method, edit, seed):
    cell = random_cell(seed, sections=8, mid_section=True)
    ns.add_spines(cell, 0.3, seed=seed)
    found = []
    for order in ([edit], [edit, method], [method, edit]):
        with cell.trial():
            for name in order:
                EDITS[name](cell, seed)
            found.append((ns.sholl(cell, 20), cell.spines, ns.input_resistance(cell)))
    for sholl, spines, _ in found[1:]:
        pd.testing.assert_frame_equal(sholl, found[0][0], check_exact=True)
        pd.testing.assert_frame_equal(spines, found[0][1], check_exact=True)
    assert found[1][2] == pytest.approx(found[2][2], rel=1e-9)
    assert found[1][2] < found[0][2]


def test_a_shape_plot_of_a_corrected_model_leaves_its_anatomy():
    model = PythonModel()
    model.apic[1].connect(model.apic[0](1))
    h.define_shape()
    cell = ns.wrap(model)
    ns.add_spines(cell, 2, seed=1, between=(0, 190))
    anatomy, start = cell.arbor.xyz, model.apic[1].y3d(0)
    ns.correct_for_spines(cell)
    h.define_shape()
    assert model.apic[1].y3d(0) > start + 20
    assert np.array_equal(cell.arbor.xyz, anatomy)
    cell.undo()
    assert np.array_equal(cell.arbor.xyz, anatomy)


def test_the_users_own_change_to_a_corrected_section_shows_in_the_anatomy():
    model = PythonModel()
    cell = ns.wrap(model)
    ns.add_spines(cell, 1, seed=1)
    ns.correct_for_spines(cell)
    trunk = model.apic[0]
    for point in (0, 1):
        h.pt3dchange(point, 2 * trunk.diam3d(point), sec=trunk)
    assert cell.arbor.points(1) == pytest.approx(np.array([[0, 5, 0, 4], [0, 205, 0, 4]]))


def test_measured_dimensions_are_used():
    model = PythonModel()
    table = pd.DataFrame(
        {
            "section": "side",
            "x": [0.2, 0.4, 0.6],
            "head_diameter_um": [1, 1, np.nan],
            "neck_diameter_um": [0.2, 0.2, np.nan],
            "length_um": [3, 0.5, np.nan],
        }
    )
    cell = ns.wrap(model, table)
    shaft = area(model.all)
    with pytest.warns(ns.InputWarning, match="1 unmeasured spine"):
        ns.correct_for_spines(cell, area="measured")
    expected = np.pi * (1 * 1 + 2 * 0.2) + np.pi * 0.5 + 1.311
    assert area(model.all) - shaft == pytest.approx(expected, rel=1e-3)


def test_a_model_that_seems_to_fold_its_spines_already_gets_a_warning():
    model = PythonModel()
    model.apic[0].cm = 2
    cell = ns.wrap(model)
    ns.add_spines(cell, 1, seed=1)
    with pytest.warns(ns.InputWarning, match="count twice"):
        ns.correct_for_spines(cell)


@pytest.mark.parametrize(
    ("spines", "options", "words"),
    [
        (0, {}, "no spines.*add_spines"),
        (1, {"method": "area"}, "method='area'.*'geometry' or 'membrane'"),
        (1, {"area": "measured"}, "needs spine dimensions"),
        (1, {"method": "membrane", "densities": "gbar_na"}, "gbar_na"),
        (1, {"densities": "g_pas"}, "method='membrane'"),
    ],
)
def test_bad_corrections_are_refused_and_change_nothing(spines, options, words):
    cell = random_cell(1)
    if spines:
        ns.add_spines(cell, 1, seed=1)
        ns.correct_for_spines(cell)
    before, history = describe(cell.soma[0]), cell.history
    with pytest.raises(ns.InputError, match=words):
        ns.correct_for_spines(cell, **options)
    assert (describe(cell.soma[0]), cell.history) == (before, history)


def test_spines_that_are_sections_already_are_not_folded_in_again():
    soma, dend, spine = (h.Section(name=name) for name in ("soma", "dend", "spine"))
    soma.L, soma.diam, dend.L, dend.diam, spine.L, spine.diam = 10, 10, 20, 1, 1, 0.5
    dend.connect(soma)
    spine.connect(dend(0.5))
    cell, before = ns.wrap(soma), area([soma, dend, spine])
    ns.add_spines(cell, 0.2, seed=1)
    added = len(cell.spines) - 1
    ns.correct_for_spines(cell)
    assert added > 0
    assert area([soma, dend, spine]) - before == pytest.approx(
        added * SPINE_AREA["basal"], rel=1e-3
    )


def test_a_density_that_is_changed_while_corrected_keeps_that_change():
    cell, tip, _ = spiny_model()
    before = values(tip)
    ns.correct_for_spines(cell, method="membrane")
    for segment in tip:
        segment.g_pas *= 3
    ns.correct_for_spines(cell, method="geometry")
    assert values(tip) == pytest.approx(before * [1, 3, 1, 1])
