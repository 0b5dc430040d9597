"""Sound levels and spectral shapes."""

from collections.abc import Callable, Sequence

import numpy as np

from osa.recording import Floats

REFERENCE_PA = 20e-6

# The amplitude gain at each frequency in Hz.
Shape = Callable[[Floats], Floats]


def pascals(level_db: float) -> float:
    """The RMS pressure of a level in dB SPL."""
    return float(REFERENCE_PA * 10 ** (level_db / 20))


def a_weighting(frequencies_hz: Floats) -> Floats:
    """The amplitude gain of IEC 61672."""
    square = frequencies_hz**2
    poles = (square + 20.6**2) * (square + 12194.0**2)
    poles = poles * np.sqrt((square + 107.7**2) * (square + 737.9**2))
    return np.asarray(1.2589 * 12194.0**2 * square**2 / poles)


def low_pass(frequencies_hz: Floats, corner_hz: float, order: float) -> Floats:
    return np.asarray((1 + (frequencies_hz / corner_hz) ** (2 * order)) ** -0.5)


def high_pass(frequencies_hz: Floats, corner_hz: float, order: float) -> Floats:
    return (frequencies_hz / corner_hz) ** order * low_pass(frequencies_hz, corner_hz, order)


def band(low_hz: float, high_hz: float, order: float = 2) -> Shape:
    return lambda hertz: high_pass(hertz, low_hz, order) * low_pass(hertz, high_hz, order)


def curve(points: Sequence[tuple[float, float]]) -> Shape:
    """Straight lines between pairs of frequency and gain in dB, and level beyond them."""
    points_hz, gains_db = np.array(points or [(1, 0)], dtype=float).T
    return lambda hertz: 10 ** (np.interp(np.log(hertz + 1e-9), np.log(points_hz), gains_db) / 20)


def resonance(frequencies_hz: Floats, centre_hz: float, bandwidth_hz: float) -> Floats:
    """A peak of height 1."""
    damping = frequencies_hz * bandwidth_hz
    return np.asarray(damping / np.hypot(centre_hz**2 - frequencies_hz**2, damping))
