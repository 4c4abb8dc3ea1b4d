"""Measures' names and units for readers."""

from __future__ import annotations

import math
import re

from neurosculpt.studies.catalogue._analyses import ANALYSES

# The columns along which a measure can have several values: each one's label, and a value's words.
AXES = {
    "frequency_hz": ("Frequency (Hz)", "{:g} Hz"),
    "current_na": ("Current (nA)", "{:g} nA"),
    "times_rheobase": ("Current / unedited rheobase", "{:g} × rheobase"),
    "input_rate_hz": ("Input rate (Hz)", "{:g} Hz of input"),
}
_LABELS = {name: text for each in ANALYSES.values() for name, text in each.measures.items()}
_NO_PERCENT = [name for each in ANALYSES.values() for name in each.no_percent]
_UNITS = {"hz": "Hz", "ms": "ms", "mv": "mV", "na": "nA", "pa": "pA", "um": "µm", "mohm": "MΩ"}


def label_of(measure: str, frequency_hz: float = math.nan, **others: float) -> str:
    """Such as "L_out at 100 Hz". A measure of the user's own may end in its unit."""
    stem, _, unit = measure.rpartition("_")
    known = [name for name in _LABELS if f"_{measure}".endswith(f"_{name}")]
    label = f"{stem.replace('_', ' ')} ({_UNITS[unit]})" if stem and unit in _UNITS else measure
    if known:
        name = max(known, key=len)
        words, bracket, rest = _LABELS[name].partition(" (")
        label = f"{words}, {measure.removesuffix(name)[:-1]}".removesuffix(", ") + bracket + rest
    along = {"frequency_hz": frequency_hz, **others}
    return " at ".join(
        [label, *(AXES[n][1].format(at) for n, at in along.items() if not math.isnan(at))]
    )


def without_unit(label: str) -> str:
    """A label for a change in per cent."""
    return re.sub(r" \([^()]*\)", "", label)


def has_percent(measure: str) -> bool:
    """Whether a change of this measure means something in per cent."""
    return not any(f"_{measure}".endswith(f"_{name}") for name in _NO_PERCENT)
