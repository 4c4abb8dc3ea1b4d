import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from neuron import h

import neurosculpt as ns
from tests.cell.models import describe, pyramid_cell
from tests.support import random_cell

pytestmark = pytest.mark.filterwarnings("ignore::neurosculpt.InputWarning")


def lengths(cell):
    return cell.parts.groupby("part")["length_um"].sum().round(2).to_dict()


def in_space(section, x):
    arcs = [section.arc3d(i) / section.L for i in range(section.n3d())]
    return [
        np.interp(x, arcs, [get(i) for i in range(len(arcs))])
        for get in (section.x3d, section.y3d, section.z3d)
    ]


@given(st.integers(0, 999))
def test_a_place_stays_at_its_point_in_space_or_is_gone(seed):
    cell, rng = random_cell(seed, mid_section=True), np.random.default_rng(seed)
    places = [(each, rng.random()) for each in cell.apic + cell.dend]
    points = [in_space(*place) for place in places]
    ns.prune(cell, "uniform", amount=0.2, seed=seed, refine=False)
    ns.cut(cell, "dendrites", between=(90, None)) if cell.arbor.edges.path.max() > 90 else None
    traced = cell.arbor.edges
    for (section, x), point in zip(places, points, strict=True):
        now = cell.locate(section.name(), x)
        way = sum(np.linalg.norm(end - point, axis=1) for end in (traced.start, traced.end))
        assert (now is not None) == ((way - traced.length).min() < 1e-5)
        assert now is None or in_space(*now) == pytest.approx(point, abs=1e-3)


def test_a_site_is_on_the_thickest_dendrite_of_the_unedited_cell():
    cell = pyramid_cell()
    assert tuple(cell.site(550)) == ("apic_long", pytest.approx(0.5))
    ns.cut(cell, ("apic_long", 0.75))
    section, x = cell.locate(*cell.site(550))
    assert h.distance(cell.soma[0](1), section(1)) == pytest.approx(625) and x == pytest.approx(
        2 / 3
    )
    with pytest.raises(ns.InputError, match="700"):
        cell.site(800)


def test_a_measures_site_follows_the_edits_and_is_blank_once_it_is_gone():
    cell = pyramid_cell()
    edits = {"cut": {"where": [None, ("apic_long", 0.75), "tuft"]}}
    measures = {"input_resistance": {"site": ("apic_long", 0.5)}}
    result = ns.experiment(cell, edits, measures=measures, replicates=1)
    ns.cut(cell, ("apic_long", 0.75))
    there = ns.input_resistance(cell, site=("apic_long", 2 / 3))
    assert result.results["value"][1] == pytest.approx(there) and np.isnan(
        result.results["value"][2]
    )
    assert result.failures.empty and "has been cut off" in " ".join(result.warnings)


def test_the_parts_by_rule_and_as_given():
    cell = pyramid_cell()
    assert lengths(cell) == {"basal": 350, "oblique": 120, "trunk": 400, "tuft": 580}
    ns.set_parts(cell, tuft="apic_long")
    assert lengths(cell) == {"basal": 350, "oblique": 400, "trunk": 400, "tuft": 300}
    cell.undo()
    ns.cut(cell, "apic_short")
    assert lengths(cell) == {"basal": 350, "oblique": 120, "trunk": 400, "tuft": 300}


@pytest.mark.parametrize(
    ("where", "options", "lost"),
    [
        ("tuft", {}, 580),
        ("trunk", {}, 1100),
        (["oblique", "basal_l*"], {}, 320),
        ("terminal", {"region": "basal"}, 350),
        ("apical", {"between": (600, None)}, 180),
        (("apic_trunk", 0.5), {}, 780),
    ],
)
def test_a_cut_takes_that_dendrite_and_all_beyond(where, options, lost):
    cell = pyramid_cell()
    before = describe(cell.soma[0])
    ns.cut(cell, where, **options)
    assert sum(each.L for each in cell.soma[0].wholetree()) == pytest.approx(
        20 + 1450 - lost, abs=0.01
    )
    cell.undo()
    assert describe(cell.soma[0]) == before


def test_every_edit_keeps_to_where_it_is_told():
    cell = pyramid_cell()
    whole = lengths(cell)
    with cell.trial():
        ns.prune(cell, "uniform", amount=0.5, where="tuft", seed=1)
        assert lengths(cell) == pytest.approx(whole | {"tuft": 290}, abs=0.1)
    with cell.trial():
        ns.prune(cell, "uniform", amount=0.7, spare="trunk", seed=1)
        assert lengths(cell)["trunk"] == 400 and sum(lengths(cell).values()) == pytest.approx(
            435, abs=0.1
        )
    with cell.trial():
        ns.grow(cell, "uniform", amount=0.25, where="oblique", seed=1)
        assert lengths(cell) == pytest.approx(whole | {"oblique": 150}, abs=0.1)
    for where in ("oblique", "basal"):
        ns.add_spines(cell, 1, where=where, seed=1)
    ns.thin_spines(cell, 0.5, where="oblique", seed=1)
    assert cell.spines["region"].value_counts().to_dict() == {"basal": 350, "apical": 60}
    ns.scale_diameters(cell, 0.5, where="tuft")
    diameters = [cell.section(f"apic_{name}")(0.5).diam for name in ("trunk", "oblique", "long")]
    assert diameters == pytest.approx([3, 1, 0.75])


@pytest.mark.parametrize("where", ["tufts", ("soma", 0.5), ("apic_long", 2), None, []])
def test_a_cut_that_names_nothing_is_refused(where):
    cell = pyramid_cell()
    with pytest.raises(ns.InputError):
        ns.cut(cell, where)
    assert not cell.history
