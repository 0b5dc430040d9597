"""Zero-phase filters, applied directly or described by their gain."""

from typing import Literal

import numpy as np
from scipy import signal

from osa.recording import Floats

Cutoffs = float | tuple[float, float]


def butterworth(
    samples: Floats,
    cutoff_hz: Cutoffs,
    rate_hz: float,
    *,
    order: int,
    padding: Literal["constant", "even"] = "constant",
) -> Floats:
    """A low-pass, or a band-pass given two cutoffs, run forward and backward down the rows.

    `order` is that of each edge. The ends are held (`constant`) or mirrored (`even`).
    """
    reach = min(len(samples) - 1, round(order * rate_hz / np.min(cutoff_hz)))
    sections = _sections(cutoff_hz, rate_hz, order)
    filtered: Floats = signal.sosfiltfilt(sections, samples, axis=0, padtype=padding, padlen=reach)
    return filtered


def butterworth_gain(
    frequencies_hz: Floats, cutoff_hz: Cutoffs, rate_hz: float, *, order: int
) -> Floats:
    """What `butterworth` multiplies each frequency by."""
    _, response = signal.sosfreqz(_sections(cutoff_hz, rate_hz, order), frequencies_hz, fs=rate_hz)
    gain: Floats = np.abs(response) ** 2
    return gain


def comb_notch_gain(frequencies_hz: Floats, fundamental_hz: float, *, width_hz: float) -> Floats:
    """The gain of a notch at every multiple of `fundamental_hz`, run forward and backward."""
    phase = np.pi * frequencies_hz / fundamental_hz
    opening = np.tan(np.pi * width_hz / (2 * fundamental_hz))
    gain: Floats = np.sin(phase) ** 2 / (np.sin(phase) ** 2 + (opening * np.cos(phase)) ** 2)
    return gain


def _sections(cutoff_hz: Cutoffs, rate_hz: float, order: int) -> Floats:
    kind = "bandpass" if isinstance(cutoff_hz, tuple) else "lowpass"
    sections: Floats = signal.butter(order, cutoff_hz, kind, fs=rate_hz, output="sos")
    return sections
