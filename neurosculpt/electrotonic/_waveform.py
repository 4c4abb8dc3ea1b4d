"""The somatic spike that backpropagation is measured with, and its spectrum."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from neurosculpt._checks import positive
from neurosculpt._types import FilePath, Floats
from neurosculpt.io import read_waveform

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_spectrum(
    waveform: FilePath | pd.DataFrame | None = None,
    ax: Axes | None = None,
    *,
    max_frequency: float = 2000,
) -> Axes:
    """Draw a spike's amplitude spectrum, and the frequencies below which most of its power lies.

    The voltage is counted from its first value, and is held there before and after the recording.

    Parameters
    ----------
    waveform : path or pandas.DataFrame, optional
        As in `backpropagation`.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.
    max_frequency : float
        The end of the axis, in Hz.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> ax = ns.plot_spectrum(max_frequency=1000)
    """
    from neurosculpt.drawing import style

    max_frequency = positive("max_frequency", max_frequency, unit="Hz")
    frequency, amplitude = spectrum(
        *(default_waveform() if waveform is None else read_waveform(waveform))
    )
    ax = style.axis(ax)
    shown = frequency <= max_frequency
    ax.plot(frequency[shown], amplitude[shown], color=style.INK)
    power = np.append(0, np.cumsum(amplitude[1:] ** 2 + amplitude[:-1] ** 2))
    for part, colour in zip((0.5, 0.9, 0.99), style.PALETTE, strict=False):
        below = np.interp(part * power[-1], power, frequency)
        text = f"{part:.0%} of the power below {below:,.0f} Hz"
        ax.axvline(below, color=colour, linestyle="--", linewidth=1, label=text)
    ax.set(xlabel="Frequency (Hz)", ylabel="Amplitude (mV·ms)")
    ax.set(xlim=(0, max_frequency), ylim=(0, None))
    style.legend(ax, loc="upper right", frameon=True, edgecolor="none", framealpha=0.9)
    return ax


def default_waveform() -> tuple[Floats, Floats]:
    """Time (ms) and voltage (mV) of a simulated spike, shaped like one of a monkey's layer 3.

    It rises from −65 mV to +18 mV at 0.65 ms, and is 0.8 ms wide at half height.
    """
    t = np.linspace(0, 20, 2001)
    # A gamma function peaks at 1 at its mode; this power gives the width.
    phase, power = t / 0.65, 3.72
    return t, -65 + 83 * (phase * np.exp(1 - phase)) ** power


def spectrum(t_ms: Floats, v_mv: Floats) -> tuple[Floats, Floats]:
    """Frequencies in Hz, and the magnitude in mV·ms of the Fourier transform of v − v[0]."""
    duration = t_ms[-1] - t_ms[0]
    dt = max(min(float(np.median(np.diff(t_ms))), 0.05), duration / 2**20)
    even = np.interp(np.arange(t_ms[0], t_ms[-1] + dt / 2, dt), t_ms, v_mv - v_mv[0])
    # Padding to a second gives the spectrum at every hertz, however short the recording.
    size = max(len(even), min(round(1000 / dt), 2**21))
    return np.fft.rfftfreq(size, dt / 1000).astype(float), np.abs(np.fft.rfft(even, size)) * dt
