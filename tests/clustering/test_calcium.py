import warnings

import numpy as np
import pytest
from scipy import signal, stats

from neurosculpt import InputError, InputWarning
from neurosculpt.clustering.inputs._calcium import detect_inputs


def simulated_traces():
    """30 spines × 3 trials. The first ten respond once; the next five with their dendrite."""
    spine, dendrite = np.random.default_rng(0).normal(0, 0.02, (2, 30, 3, 49))
    transient = 0.5 * np.exp(-np.arange(42) / 5)
    spine[:15, 1, 7:] += transient
    dendrite[10:15, 1, 7:] += 1.2 * transient
    spine[..., 5:7] = dendrite[..., 5:7] = np.nan
    return spine, dendrite


def test_spines_that_outdo_their_dendrite_are_inputs():
    result = detect_inputs(*simulated_traces(), baseline_frames=5, blanked_frames=2, deviations=6)
    assert result.spines["successes"].tolist() == [1] * 10 + [0] * 20
    inputs = result.spines[result.spines["is_input"]]
    wanted = stats.mannwhitneyu(inputs["spine_peak"], inputs["dendrite_peak"]).pvalue
    assert result.summary["p"][0] == wanted < 0.001
    assert [len(dots.get_offsets()) for dots in result.plot().collections] == [80, 10]


@pytest.mark.parametrize("noisy", [slice(0, 5), slice(-5, None)])
@pytest.mark.parametrize("margin", [-0.01, 0.01])
def test_the_threshold_is_three_of_the_larger_deviation(noisy, margin):
    spine, dendrite = np.zeros((2, 1, 25))
    spine[0, noisy] = [-0.2, -0.1, 0, 0.1, 0.2] if noisy.start == 0 else [0, 0.1, 0.2, 0.3, 0.4]
    spine[0, -6] = -0.1 if noisy.start else 0
    dendrite[0, 5:10] = 0.2
    spine[0, 5:10] = 0.2 + 3 * np.sqrt(0.025) + margin
    # Later frames are no part of the peak.
    spine[0, 10:14] = 9
    trial = detect_inputs(spine, dendrite, baseline_frames=5).trials.iloc[0]
    assert trial["noise"] == pytest.approx(np.sqrt(0.025))
    assert trial["success"] == (margin > 0)


def test_missing_trials():
    spine, dendrite = simulated_traces()
    spine[0, 1] = dendrite[0, 1] = spine[1, 2, 20] = np.nan
    with pytest.warns(InputWarning, match="Left out 1 trial with missing frames"):
        result = detect_inputs(spine, dendrite, baseline_frames=5, blanked_frames=2)
    assert result.spines["trials"][:3].tolist() == [2, 2, 3]
    with pytest.raises(InputError, match=r"No trial is complete for 30 spines.*blanked_frames"):
        detect_inputs(spine, dendrite, baseline_frames=5)


@pytest.mark.parametrize(
    ("spine", "dendrite", "message"),
    [
        (np.zeros((2, 20)), np.zeros((3, 20)), "give both alike"),
        (np.zeros((2, 10)), np.zeros((2, 10)), "10 frames, and the rule needs 14"),
        ([[1, 2], [1]], [[1, 2], [1]], "fill the rest with NaN"),
    ],
)
def test_bad_input(spine, dendrite, message):
    with pytest.raises(InputError, match=message):
        detect_inputs(spine, dendrite, baseline_frames=5)


@pytest.mark.parametrize("memory", [0, 0.7])
def test_the_number_by_chance_is_what_noise_gives_and_responses_do_not_raise_it(memory):
    noise = np.random.default_rng(1).normal(0, 0.02, (2, 3000, 5, 70))
    spine, dendrite = signal.lfilter([1], [1, -memory], noise)[..., -49:]
    with pytest.warns(InputWarning, match="Noise alone would mark about"):
        silent = detect_inputs(spine, dendrite, baseline_frames=5).summary.iloc[0]
    assert silent["inputs_by_chance"] == pytest.approx(
        silent["inputs"], abs=3 * silent["inputs"] ** 0.5
    )
    assert silent["p"] < 1e-9 and silent["p_chance"] > 0.01
    # These responses last to the end of the trace.
    spine[:2000, 0, 5:] += 0.5
    with warnings.catch_warnings(action="error"):
        found = detect_inputs(spine, dendrite, baseline_frames=5).summary.iloc[0]
    assert 0.8 < found["inputs_by_chance"] / silent["inputs_by_chance"] <= 1
    assert found["p_chance"] < 1e-9


def test_a_short_response_leaves_no_frames_to_count_chance_in():
    spine, dendrite = simulated_traces()
    for frames, known in ((19, False), (20, True)):
        short = spine[..., :frames], dendrite[..., :frames]
        summary = detect_inputs(*short, baseline_frames=5, blanked_frames=2).summary
        assert summary["inputs_by_chance"].notna().item() == known
