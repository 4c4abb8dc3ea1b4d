import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from neuron import h
from scipy.integrate import quad

import neurosculpt as ns
from neurosculpt.arbor._arbor import make_arbor
from neurosculpt.cell.building._passive import cell_from_arbor
from neurosculpt.electrotonic._waveform import default_waveform
from tests.support import random_cell

RM, RA, TAU_MS = 20_000, 150, 20
DIAM, LENGTH, SOMA = 2.0, 600.0, 15.0


def space_constant(diam):
    return 100 * np.sqrt(RM * diam / (4 * RA))


def rall_tree(levels):
    """A tree that equals one cable of DIAM and LENGTH, by Rall's 3/2 rule."""
    parent, points = [-1], [np.array([[-SOMA / 2, 0, 0, SOMA], [SOMA / 2, 0, 0, SOMA]])]
    tips = [(0, np.array([0.0, SOMA / 2, 0]))]
    for level in range(levels):
        diam = DIAM * 2 ** (-2 * level / 3)
        length = LENGTH / levels * np.sqrt(diam / DIAM)
        starts, tips = tips, []
        for above, start in starts:
            for angle in (0.4, -0.4) if level else (0,):
                end = start + length * np.array([np.sin(angle), np.cos(angle), 0])
                tips.append((len(parent), end))
                parent.append(above)
                points.append(np.array([[*start, diam], [*end, diam]]))
    count = len(parent) - 1
    names = ["soma", *(f"apic[{index}]" for index in range(count))]
    attach = [0, 0.5] + [1] * (count - 1)
    arbor = make_arbor(names, parent, attach, ["soma"] + ["apical"] * count, points)
    return cell_from_arbor(arbor, "rall")


def cable(frequency, levels=1):
    """The somatic admittance (µS), and L_out and L_in at a share of the way to a sealed tip."""
    q = np.sqrt(1 + 2e-3j * np.pi * frequency * TAU_MS)
    total = q * LENGTH / space_constant(DIAM)
    infinite = q * np.pi * DIAM * space_constant(DIAM) * 1e-2 / RM
    soma = q**2 * np.pi * SOMA**2 * 1e-2 / RM

    def l_out(share):
        return np.log(abs(np.cosh(total) / np.cosh(total * (1 - share))))

    def l_in(share):
        # Going in, each fork adds the sister's load. Loads are relative to an infinite cable's.
        ratio, load = 1, soma / infinite
        for level in range(levels):
            stretch = total * np.clip(share - level / levels, 0, 1 / levels)
            ratio *= np.cosh(stretch) + load * np.sinh(stretch)
            inwards = (load + np.tanh(stretch)) / (1 + load * np.tanh(stretch))
            load = 2 * inwards + np.tanh(total * (1 - (level + 1) / levels))
        return np.log(abs(ratio))

    return soma + infinite * np.tanh(total), l_out, l_in


@pytest.mark.parametrize("levels", [1, 3])
@pytest.mark.parametrize("frequency", [0, 500])
def test_a_cable_and_a_rall_tree_match_cable_theory(levels, frequency):
    # Area, unlike length, is spread evenly over the equivalent cable.
    summary = ns.attenuation(rall_tree(levels), frequency, "area").summary
    _, l_out, l_in = cable(frequency, levels)
    assert summary["l_out"].item() == pytest.approx(quad(l_out, 0, 1)[0], rel=2e-3)
    assert summary["l_in"].item() == pytest.approx(quad(l_in, 0, 1)[0], rel=2e-3)


def test_length_weights_count_every_branch():
    _, l_out, _ = cable(500)
    weights = [2 ** (2 * level / 3) for level in range(3)]
    means = [3 * quad(l_out, level / 3, (level + 1) / 3)[0] for level in range(3)]
    found = ns.attenuation(rall_tree(3), 500).summary["l_out"].item()
    assert found == pytest.approx(np.average(means, weights=weights), rel=2e-3)


@pytest.mark.parametrize("method", ["impedance", "analytic", "steps"])
@pytest.mark.parametrize("levels", [1, 3])
def test_input_resistance_matches_cable_theory(method, levels):
    assert ns.input_resistance(rall_tree(levels), method) == pytest.approx(
        1 / cable(0)[0].real, rel=3e-4
    )


def test_backpropagation_matches_the_cables_transfer_function():
    t, v = default_waveform()
    spectrum = np.fft.rfft(v - v[0], 40_000)
    q = np.sqrt(1 + 2j * np.pi * np.fft.rfftfreq(40_000, t[1]) * TAU_MS)
    total = q * LENGTH / space_constant(DIAM)
    peaks = [
        np.fft.irfft(spectrum * np.cosh(total * (1 - share)) / np.cosh(total)).max()
        for share in np.arange(0.5, 100) / 100
    ]
    result = ns.backpropagation(rall_tree(1))
    assert result.summary["nbp_area_mv"].item() == pytest.approx(np.mean(peaks), rel=5e-3)
    assert result.segments["amplitude_mv"].iloc[-1] == pytest.approx(peaks[-1], rel=5e-3)


def test_peaks_that_come_after_the_waveforms_end_are_waited_for():
    t, v = default_waveform()
    cell, short = rall_tree(1), pd.DataFrame({"t_ms": t[:300], "v_mV": v[:300]})
    found, full = (ns.backpropagation(cell, each).segments for each in (short, None))
    assert found["amplitude_mv"].to_numpy() == pytest.approx(full["amplitude_mv"], rel=5e-3)


@pytest.mark.parametrize("method", ["auto", "simulation"])
def test_a_far_tip_that_peaks_many_milliseconds_late_matches_the_transfer_function(method):
    t, v = default_waveform()
    t, v, cell = t[:300], v[:300], rall_tree(1)
    cell.apic[0].Ra, cell.apic[0].nseg = 16 * RA, 101
    q = np.sqrt(1 + 2j * np.pi * np.fft.rfftfreq(40_000, t[1]) * TAU_MS)
    total = 4 * q * LENGTH / space_constant(DIAM)
    tip = np.fft.irfft(
        np.fft.rfft(v - v[0], 40_000) * 2 * np.exp(-total) / (1 + np.exp(-2 * total))
    )
    assert tip.argmax() * t[1] > t[-1] + 5
    found = ns.backpropagation(cell, pd.DataFrame({"t_ms": t, "v_mV": v}), method=method)
    assert found.segments["amplitude_mv"].iloc[-1] == pytest.approx(tip.max(), rel=0.01)


def test_the_default_spike_has_its_stated_shape():
    t, v = default_waveform()
    assert (v[0], v.max(), t[v.argmax()]) == pytest.approx((-65, 18, 0.65))
    assert np.ptp(t[v > -23.5]) == pytest.approx(0.8, abs=0.02)


def test_the_profile_averages_over_the_branches_present():
    result = ns.backpropagation(random_cell(5, mid_section=True))
    for region, area in result.summary.to_numpy():
        rows = result.segments[result.segments["region"] == region]
        centre, half = rows["path_distance_um"].to_numpy(), rows["length_um"].to_numpy() / 2
        grid = np.arange(0.5, 20_000) / 20_000 * (centre + half).max()
        present = np.abs(grid[:, None] - centre) <= half
        assert area == pytest.approx((present @ rows["amplitude_mv"] / present.sum(1)).mean(), 1e-4)


@given(st.integers(0, 1000))
def test_attenuation_about_any_site_matches_one_computation_per_segment(seed):
    cell = random_cell(seed, sections=6, mid_section=True)
    site = cell.all[1 + seed % 6](0.3)
    rows = ns.attenuation(cell, 200, site=site).segments.iloc[::7]
    impedance = h.Impedance()
    for name, x, l_out, l_in in rows[["section", "x", "l_out", "l_in"]].to_numpy():
        segment = cell.section(name)(x)
        for source, target, found in ((site, segment, l_out), (segment, site, l_in)):
            impedance.loc(target)
            impedance.compute(200)
            assert found == pytest.approx(-np.log(impedance.ratio(source)), abs=1e-9)


@given(st.integers(0, 1000))
def test_the_cable_recursion_is_the_limit_of_fine_segments_at_any_site(seed):
    cell = random_cell(seed, sections=6, mid_section=True)
    for section in cell.all:
        section.nseg = 301
    site = (cell.all[seed % 7].name(), 0.5)
    assert ns.input_resistance(cell, "analytic", site=site) == pytest.approx(
        ns.input_resistance(cell, site=site), rel=5e-4
    )


@given(st.integers(0, 1000))
def test_segments_add_up_to_the_anatomy_also_after_correction(seed):
    cell = random_cell(seed, sections=6, mid_section=True)
    areas = [segment.area() for section in cell.all[1:] for segment in section]
    ns.add_spines(cell, 1, seed=seed)
    ns.correct_for_spines(cell)
    segments = ns.attenuation(cell, 0).segments
    assert segments["area_um2"].tolist() == pytest.approx(areas, rel=1e-5)
    assert segments["length_um"].sum() == pytest.approx(cell.arbor.edges.length.sum())


def test_a_section_of_no_length_does_not_spoil_the_solution():
    def cell(joint):
        ends = [((0, 5), (0, 100)), ((0, 100), (0, 100 + joint)), ((0, 100), (80, 100))]
        points = [np.array([[*a, 0, 2.0], [*b, 0, 2.0]]) for a, b in [((-5, 0), (5, 0)), *ends]]
        regions = ["soma", "basal", "basal", "basal"]
        return cell_from_arbor(
            make_arbor("abcd", [-1, 0, 1, 2], [0, 0.5, 1, 1], regions, points), ""
        )

    assert ns.input_resistance(cell(0)) == pytest.approx(ns.input_resistance(cell(0.01)), rel=1e-4)


@pytest.mark.parametrize("direction", ["out", "in"])
def test_the_transform_makes_length_log_attenuation(direction, tmp_path):
    _, l_out, l_in = cable(100, 3)
    expected = (l_out if direction == "out" else l_in)(1)
    transform = ns.morphoelectrotonic_transform(rall_tree(3), 100, direction=direction)
    branches = transform.arbor.branches
    assert (branches.path + branches.length)[branches.children == 0] == pytest.approx(
        [expected] * 4, rel=2e-3
    )
    transform.save(tmp_path / "transform.swc")
    saved = ns.load(tmp_path / "transform.swc").arbor.branches
    assert saved.length == pytest.approx(1000 * branches.length, rel=1e-4)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda cell: ns.attenuation(cell, [0, -5]), "frequency=-5 is out of range"),
        (lambda cell: ns.attenuation(cell, []), "Got 0 frequencies"),
        (lambda cell: ns.attenuation(cell, "100"), "not a finite number"),
        (lambda cell: ns.attenuation(cell, weight="volume"), "'length' or 'area'"),
        (lambda cell: ns.attenuation(cell, site=("apic[0]", 2)), "site's x=2"),
        (lambda cell: ns.attenuation(cell, site=h.Section()(0.5)), "is not on rall"),
        (lambda cell: ns.input_resistance(cell, "ramp"), "method='ramp'"),
        (lambda cell: ns.morphoelectrotonic_transform(cell, direction="up"), "'out' or 'in'"),
        (lambda cell: ns.backpropagation(cell, spike(1, 1e-3)), "volts"),
        (lambda cell: ns.backpropagation(cell, spike(1e-3, 1)), "seconds"),
    ],
)
def test_bad_arguments_are_refused(call, words):
    with pytest.raises(ns.InputError, match=words):
        call(rall_tree(1))


def spike(time_unit, voltage_unit):
    t, v = default_waveform()
    return pd.DataFrame({"t": t * time_unit, "v": v * voltage_unit})
