"""Measures' names and units for readers."""

from __future__ import annotations

import math

from neurosculpt.studies.catalogue._analyses import ANALYSES

_LABELS = {name: text for each in ANALYSES.values() for name, text in each.measures.items()}
_UNITS = {"hz": "Hz", "ms": "ms", "mv": "mV", "na": "nA", "pa": "pA", "um": "µm", "mohm": "MΩ"}


def label_of(measure: str, frequency_hz: float = math.nan) -> str:
    """Such as "L_out at 100 Hz". A measure of the user's own may end in its unit."""
    stem, _, unit = measure.rpartition("_")
    known = [name for name in _LABELS if f"_{measure}".endswith(f"_{name}")]
    label = f"{stem.replace('_', ' ')} ({_UNITS[unit]})" if stem and unit in _UNITS else measure
    if known:
        name = max(known, key=len)
        words, bracket, rest = _LABELS[name].partition(" (")
        label = f"{words}, {measure.removesuffix(name)[:-1]}".removesuffix(", ") + bracket + rest
    return label if math.isnan(frequency_hz) else f"{label} at {frequency_hz:g} Hz"
