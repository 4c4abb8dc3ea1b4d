"""Which spines receive an input, from their calcium signals (Gökçe et al. 2016, Methods)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from neurosculpt._checks import number, whole
from neurosculpt._errors import InputError, counted, warn
from neurosculpt._types import Bools, Floats
from neurosculpt.clustering.base import mean_and_sem, rank_sum

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PEAK_FRAMES = slice(1, 4)
_TAIL_FRAMES = 5


@dataclass(frozen=True, eq=False, repr=False)
class DetectedInputs:
    """What `detect_inputs` found. Peaks and noise are in ΔG/R.

    - `spines`: `is_input`, and the mean peaks of spine and dendrite over its successful trials.
    - `trials`: each trial's peaks, noise and `success`.
    - `summary`: those mean peaks over all inputs, and the rank-sum test between them (Figure 1G).
    """

    summary: pd.DataFrame
    spines: pd.DataFrame
    trials: pd.DataFrame

    def __repr__(self) -> str:
        return (
            f"<DetectedInputs: {counted(int(self.spines['is_input'].sum()), 'input')} among "
            f"{counted(len(self.spines), 'spine')}>\n"
            f"{self.summary.to_string(index=False, float_format='{:.4g}'.format)}"
        )

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw each trial's peak in the spine against that in the dendrite."""
        from neurosculpt.clustering.inputs._figures import plot_detected_inputs

        return plot_detected_inputs(self, ax)


def detect_inputs(
    spine: ArrayLike,
    dendrite: ArrayLike,
    *,
    baseline_frames: int,
    blanked_frames: int = 0,
    deviations: float = 3,
) -> DetectedInputs:
    """Mark the spines whose calcium signal stands out from their dendrite's in at least one trial.

    `spine` and `dendrite` are ΔG/R as spines × trials × frames, or trials × frames for one spine.
    A trace has `baseline_frames`, then `blanked_frames` during the stimulus, which are ignored,
    then the response. A trial that was not recorded is all NaN.

    Traces are smoothed over three frames. A trial succeeds if the spine's peak in the second to
    fourth frame of the response exceeds the dendrite's by more than `deviations` times the noise:
    the larger of the spine's standard deviations in the baseline and in the last five frames.
    """
    baseline = whole("baseline_frames", baseline_frames, 2)
    start = baseline + whole("blanked_frames", blanked_frames)
    deviations = number("deviations", deviations, 0)
    head, shaft = _checked_traces(spine, dendrite, start)
    frames = np.concatenate([head[..., :baseline], head[..., start:], shaft[..., start:]], axis=2)
    usable = np.isfinite(frames).all(axis=2)
    _tell_unusable(usable, ~usable & ~np.isnan(frames).all(axis=2))

    before, response = _smoothed(head[usable, :baseline]), _smoothed(head[usable, start:])
    trials = pd.DataFrame(np.argwhere(usable), columns=["spine", "trial"]).assign(
        spine_peak=response[:, _PEAK_FRAMES].max(axis=1),
        dendrite_peak=_smoothed(shaft[usable, start:])[:, _PEAK_FRAMES].max(axis=1),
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
    return DetectedInputs(_summary(spines), spines, trials)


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
