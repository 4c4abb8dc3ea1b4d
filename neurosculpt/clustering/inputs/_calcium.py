"""Which spines receive an input, from their calcium signals (Gökçe et al. 2016, Methods)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from neurosculpt._checks import number, whole
from neurosculpt._errors import InputError, counted, warn
from neurosculpt._notebook import ShownAsTable
from neurosculpt._types import Bools, Floats
from neurosculpt.clustering.base import in_columns, mean_and_sem, rank_sum

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PEAK_FRAMES = slice(1, 4)
_TAIL_FRAMES = 5


@dataclass(frozen=True, eq=False, repr=False)
class DetectedInputs(ShownAsTable):
    """Which spines responded to the stimulus. Peaks and noise are in ΔG/R.

    Attributes
    ----------
    summary : pandas.DataFrame
        One row. Of the `spines`, so many are `inputs`; noise alone would give `inputs_by_chance`,
        and `p_chance` is the P of finding as many as were found. The mean peaks and their rank-sum
        `p` are those of the paper's Figure 1G. That `p` is small even for noise, because the trials
        were chosen for the very difference that it tests.
    spines : pandas.DataFrame
        Each spine's `is_input`, and the mean peaks of spine and dendrite in its successful trials.
    trials : pandas.DataFrame
        Each trial's peaks, `noise` and `success`.

    Examples
    --------
    >>> spine, dendrite = np.random.default_rng(1).normal(0, 0.02, (2, 10, 3, 49))
    >>> found = ns.clustering.detect_inputs(spine, dendrite, baseline_frames=5)
    >>> len(found.spines), len(found.trials)
    (10, 30)
    """

    summary: pd.DataFrame
    spines: pd.DataFrame
    trials: pd.DataFrame

    def __repr__(self) -> str:
        return (
            f"<DetectedInputs: {counted(int(self.spines['is_input'].sum()), 'input')} among "
            f"{counted(len(self.spines), 'spine')}>\n"
            f"{in_columns(self.summary[['spines', 'inputs', 'inputs_by_chance', 'p_chance']])}"
        )

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw each trial's peak in the spine against that in the dendrite.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> spine, dendrite = np.random.default_rng(1).normal(0, 0.02, (2, 10, 3, 49))
        >>> ns.clustering.detect_inputs(spine, dendrite, baseline_frames=5).plot().get_ylabel()
        'Peak in the spine (ΔG/R)'
        """
        from neurosculpt.clustering.inputs._figures import plot_detected_inputs

        return plot_detected_inputs(self.trials, ax)


def detect_inputs(
    spine: ArrayLike,
    dendrite: ArrayLike,
    *,
    baseline_frames: int,
    blanked_frames: int = 0,
    deviations: float = 3,
) -> DetectedInputs:
    """Mark the spines whose calcium signal stands out from their dendrite's in at least one trial.

    This is the rule of Gökçe et al. 2016. Traces are smoothed over three frames, and a peak is the
    highest of the second to fourth frame of the response. The noise is the larger of the spine's
    standard deviations in the baseline and in the last five frames.

    Parameters
    ----------
    spine, dendrite : array_like
        ΔG/R as spines × trials × frames, or as trials × frames for one spine. A trial that was not
        recorded is all NaN.
    baseline_frames : int
        The frames before the stimulus.
    blanked_frames : int
        The frames during the stimulus, which are ignored. The response follows them.
    deviations : float
        A trial succeeds if the spine's peak exceeds the dendrite's by so many times the noise.

    Returns
    -------
    DetectedInputs
        The inputs, and how many of them noise alone would give. That number comes from applying the
        same rule late in each trace, which takes a response of 13 frames or more.

    Examples
    --------
    >>> spine, dendrite = np.random.default_rng(1).normal(0, 0.02, (2, 10, 3, 49))
    >>> spine[:3, 0, 5:] += 0.5 * np.exp(-np.arange(44) / 5)
    >>> found = ns.clustering.detect_inputs(spine, dendrite, baseline_frames=5, deviations=6)
    >>> found.spines.query("is_input")["spine"].tolist()
    [0, 1, 2]
    """
    baseline = whole("baseline_frames", baseline_frames, 2)
    start = baseline + whole("blanked_frames", blanked_frames)
    deviations = number("deviations", deviations, 0)
    head, shaft = _checked_traces(spine, dendrite, start)
    frames = np.concatenate([head[..., :baseline], head[..., start:], shaft[..., start:]], axis=2)
    usable = np.isfinite(frames).all(axis=2)
    _tell_unusable(usable, ~usable & ~np.isnan(frames).all(axis=2))

    before, response = _smoothed(head[usable, :baseline]), _smoothed(head[usable, start:])
    beside = _smoothed(shaft[usable, start:])
    trials = pd.DataFrame(np.argwhere(usable), columns=["spine", "trial"]).assign(
        spine_peak=response[:, _PEAK_FRAMES].max(axis=1),
        dendrite_peak=beside[:, _PEAK_FRAMES].max(axis=1),
        noise=np.maximum(
            before.std(axis=1, ddof=1), response[:, -_TAIL_FRAMES:].std(axis=1, ddof=1)
        ),
    )
    trials["success"] = trials.spine_peak > trials.dendrite_peak + deviations * trials.noise
    successes = trials[trials["success"]]
    counts = np.bincount(successes["spine"], minlength=len(head))
    spines = pd.DataFrame(
        {
            "spine": np.arange(len(head)),
            "trials": usable.sum(axis=1),
            "successes": counts,
            "is_input": counts > 0,
        }
    ).join(successes.groupby("spine")[["spine_peak", "dendrite_peak"]].mean())
    found, by_chance = int(np.sum(counts > 0)), _by_chance(trials, response, beside, deviations)
    expected, p = _against_chance(found, by_chance)
    if found and expected >= found / 2:
        warn(
            f"Noise alone would mark about {expected:.2g} spines, and {found:,} were marked. Check "
            "their traces by eye, or raise deviations=."
        )
    summary = _summary(spines).assign(inputs_by_chance=expected, p_chance=p)
    return DetectedInputs(summary, spines, trials)


def _by_chance(trials: pd.DataFrame, spine: Floats, dendrite: Floats, deviations: float) -> Floats:
    """How many spines the rule marks if it seeks the peak at each later frame instead.

    The frames are those of the response's second half that come before its tail. Real noise
    serves, since its slow drifts and the part that spine and dendrite share change the count.
    """
    # A response may not have died away. Each trial's own noise would also pick out the chance
    # successes, whose noise happens to be low, and leave too few of them.
    usual = trials.groupby("spine")["noise"].transform("mean").clip(lower=trials["noise"].median())
    quiet = (trials["spine_peak"] - trials["dendrite_peak"] <= deviations * usual).to_numpy()
    width, frames, counts = _PEAK_FRAMES.stop - _PEAK_FRAMES.start, spine.shape[1], []
    last = frames - _TAIL_FRAMES - width
    for first in range(max(min(frames // 2, last), _PEAK_FRAMES.stop + 1), last + 1):
        excess = spine[:, first : first + width].max(1) - dendrite[:, first : first + width].max(1)
        counts.append(trials["spine"][quiet & (excess > deviations * trials["noise"])].nunique())
    return np.array(counts, dtype=np.float64)


def _against_chance(found: int, by_chance: Floats) -> tuple[float, float]:
    """The mean of the counts by chance, and the P that one like them is as high as `found`."""
    if not len(by_chance):
        return np.nan, np.nan
    # Smoothed peaks that are five frames apart share no frame.
    independent = 1 + (len(by_chance) - 1) // 5
    expected = float(by_chance.mean())
    p = special.betainc(found, independent * expected + 1, 1 / (independent + 1)) if found else 1
    return expected, float(p)


def _checked_traces(spine: ArrayLike, dendrite: ArrayLike, start: int) -> tuple[Floats, Floats]:
    try:
        head, shaft = np.asarray(spine, dtype=np.float64), np.asarray(dendrite, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(
            "spine and dendrite must be regular arrays of numbers; where a spine has fewer trials "
            "than others, fill the rest with NaN."
        ) from None
    if head.shape != shaft.shape or head.ndim not in (2, 3) or not head.size:
        raise InputError(
            f"spine has the shape {head.shape} and dendrite {shaft.shape}; give both alike, as "
            "spines × trials × frames."
        )
    needed = start + _PEAK_FRAMES.stop + _TAIL_FRAMES
    if head.shape[-1] < needed:
        raise InputError(
            f"The traces have {counted(head.shape[-1], 'frame')}, and the rule needs {needed}: "
            f"{start} before the response, four for its peak and five for its noise. Check "
            "baseline_frames, and that frames are the last axis."
        )
    return head.reshape(-1, *head.shape[-2:]), shaft.reshape(-1, *head.shape[-2:])


def _tell_unusable(usable: Bools, damaged: Bools) -> None:
    untested = ~usable.any(axis=1)
    if untested.any():
        raise InputError(
            f"No trial is complete for {counted(int(untested.sum()), 'spine')}, such as the one at "
            f"index {untested.argmax()}. Leave them out, or count frames that are blank during the "
            "stimulus in blanked_frames."
        )
    if damaged.any():
        warn(f"Left out {counted(int(damaged.sum()), 'trial')} with missing frames.")


def _smoothed(traces: Floats) -> Floats:
    """The three-point moving average of each row. The two ends stay as they are."""
    smooth = traces.copy()
    smooth[:, 1:-1] = (traces[:, :-2] + traces[:, 1:-1] + traces[:, 2:]) / 3
    return smooth


def _summary(spines: pd.DataFrame) -> pd.DataFrame:
    inputs = spines[spines["is_input"]]
    head, shaft = inputs["spine_peak"].to_numpy(), inputs["dendrite_peak"].to_numpy()
    row = [len(spines), len(inputs), *mean_and_sem(head), *mean_and_sem(shaft)]
    columns = ["spines", "inputs", "spine_peak", "spine_sem", "dendrite_peak", "dendrite_sem"]
    return pd.DataFrame([row], columns=columns).assign(p=rank_sum(head, shaft))
