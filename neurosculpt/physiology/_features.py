"""The features of one response to a current step. Those of spikes are eFEL's."""

from __future__ import annotations

import copy
import math
import warnings
from typing import Any

import numpy as np

from neurosculpt._types import Floats
from neurosculpt.electrotonic import SPIKE_THRESHOLD_MV

# Each column, and the eFEL feature whose mean over the spikes it is.
_FIRING = {
    "adaptation": "adaptation_index2",
    "burstiness": "ISI_CV",
    "bursts": "strict_burst_number",
    "threshold_mv": "AP_begin_voltage",
    "height_mv": "AP_amplitude",
    "width_ms": "AP_duration_half_width",
}
_QUIET = {"steady_mv": "steady_state_voltage_stimend", "sag_mv": "sag_amplitude"}
FEATURES = ["spikes", "rate_hz", "latency_ms", *_FIRING, "block", *_QUIET]
# eFEL takes the resting voltage from before the step, and wants a trace to go on after it.
_MARGIN_MS = 10.0
_BLOCK_MS, _BLOCK_MV = 50.0, -50.0


def features(voltage: Floats, times: Floats, duration: float, dt: float) -> dict[str, Any]:
    """The `FEATURES` of a somatic trace that starts with the step, whose spikes are at `times`."""
    row: dict[str, Any] = dict.fromkeys(FEATURES, math.nan)
    row |= {"spikes": len(times), "rate_hz": 1000 * len(times) / duration, "block": False}
    wanted = _FIRING if len(times) else _QUIET
    found = _from_efel(voltage, duration, dt, list(wanted.values()))
    for column, name in wanted.items():
        if found[name] is not None and len(found[name]):
            row[column] = float(np.mean(found[name]))
    if len(times):
        row["latency_ms"] = times[0]
        # eFEL's own depol_block also takes a long afterhyperpolarisation for a block.
        since = duration - min(_BLOCK_MS, duration / 2)
        last = voltage[round(since / dt) : round(duration / dt)]
        row["block"] = bool(
            times[-1] < since and last.min() > np.fmax(row["threshold_mv"], _BLOCK_MV)
        )
    return row


def _from_efel(voltage: Floats, duration: float, dt: float, names: list[str]) -> dict[str, Any]:
    import efel

    margin = round(_MARGIN_MS / dt)
    padded = np.pad(voltage, margin, mode="edge")
    trace = {"T": dt * np.arange(len(padded)), "V": padded, "stim_start": [margin * dt]}
    trace["stim_end"] = [margin * dt + duration]
    # The settings are global, and the user may have their own.
    settings = efel.get_settings()
    theirs = copy.copy(vars(settings))
    try:
        vars(settings).update(vars(efel.Settings()))
        # By default widths would be coarse, and a burst at the step's onset would be missed.
        efel.set_setting("interp_step", dt)
        efel.set_setting("ignore_first_ISI", False)
        efel.set_setting("Threshold", SPIKE_THRESHOLD_MV)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return efel.get_feature_values([trace], names, raise_warnings=False)[0]
    finally:
        vars(settings).update(theirs)
