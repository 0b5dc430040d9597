"""Wiener noise suppression, with the signal-to-noise ratio estimated from frame to frame.

Scalart and Vieira Filho (1996) for the decision-directed estimate; Plapous, Marro and Scalart
(2006) for the second step and for harmonic regeneration.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from osa.dsp.compiled import kernel
from osa.dsp.frames import frames, mean_squares
from osa.recording import Floats, Samples, Spectra

SMOOTHING = 0.98
_KNOWN_FRAME_S = 0.02
_RUNNING_FRAME_S = 0.04
# No frequency is taken to be more than 120 dB over the noise, even where that is digital silence.
_DYNAMIC_RANGE = 1e-12


def suppress_known_noise(
    samples: Floats,
    noise: Floats,
    rate_hz: float,
    *,
    least_gain: float = 0.0,
) -> Samples:
    """Two-step noise reduction, then harmonic regeneration. `noise` is a sample of it alone."""
    length = _frame_length(_KNOWN_FRAME_S, rate_hz)
    spectra = _analyse(samples, length)
    power = _power(spectra)
    whole = frames(np.pad(noise, (0, max(0, length - len(noise)))), length, length // 2)
    noise_power = _floored(_power(_transform(whole)).mean(axis=0), power)
    posterior = power / noise_power
    first_step = _decision_directed(posterior, SMOOTHING)
    second_step = np.maximum(_gain(first_step**2 * posterior), least_gain)
    cleaned = _synthesise(second_step * spectra, len(samples))
    # Rectifying brings back harmonics that the first two steps took for noise.
    harmonics = _power(_analyse(np.maximum(cleaned, 0), length)) / noise_power
    prior = second_step**3 * posterior + (1 - second_step) * harmonics
    return _synthesise(np.maximum(_gain(prior), least_gain) * spectra, len(samples))


def suppress_running_noise(
    samples: Floats,
    rate_hz: float,
    *,
    section_s: float = 10.0,
    quietest: int = 5,
    least_gain: float = 0.0,
) -> Samples:
    """Decision-directed filtering, with the noise taken from each section's `quietest` frames."""
    length = _frame_length(_RUNNING_FRAME_S, rate_hz)
    spectra = _analyse(samples, length)
    posterior = _power(spectra)
    sections = max(1, round(len(samples) / rate_hz / section_s))
    energies = mean_squares(_frames(samples, length))
    energies[0] = energies[-2:] = np.inf  # partly padding, so quieter than any noise
    powers = np.array_split(posterior, sections)
    for power, energy in zip(powers, np.array_split(energies, sections), strict=True):
        power /= _floored(power[np.argsort(energy)[:quietest]].mean(axis=0), power)
    gains = np.maximum(_decision_directed(posterior, SMOOTHING), least_gain)
    return _synthesise(gains * spectra, len(samples))


@kernel
def _decision_directed(posterior: Floats, smoothing: float) -> Floats:
    """The gain of each frame and frequency, from its power over the noise's."""
    gains = np.empty_like(posterior)
    kept = np.zeros(posterior.shape[1])
    for frame in range(len(posterior)):
        for band in range(len(kept)):
            ratio = posterior[frame, band]
            prior = smoothing * kept[band] + (1 - smoothing) * max(ratio - 1, 0)
            gain = prior / (1 + prior)
            gains[frame, band] = gain
            # The small constant keeps silence from decaying into slow subnormal numbers.
            kept[band] = gain * gain * ratio + 1e-6
    return gains


def _gain(prior: Floats) -> Floats:
    return prior / (1 + prior)


def _floored(noise_power: Floats, power: Floats) -> Floats:
    floored: Floats = np.maximum(noise_power, max(_DYNAMIC_RANGE * power.max(), 1e-30))
    return floored


def _power(spectra: Spectra) -> Floats:
    power: Floats = spectra.real**2 + spectra.imag**2
    return power


def _frame_length(frame_s: float, rate_hz: float) -> int:
    return 2 * max(2, round(frame_s * rate_hz / 2))


def _window(length: int) -> Samples:
    """Applied twice, at half overlap, it sums to one."""
    return np.sin(np.pi * np.arange(length) / length).astype(np.float32)


def _frames(samples: Floats, length: int) -> Floats:
    hop = length // 2
    return frames(np.pad(samples, (hop, hop + -len(samples) % hop)), length, hop)


def _transform(rows: Floats) -> Spectra:
    spectra: Spectra = fft.rfft(rows.astype(np.float32, copy=False) * _window(rows.shape[1]))
    return spectra


def _analyse(samples: Floats, length: int) -> Spectra:
    return _transform(_frames(samples, length))


def _synthesise(spectra: NDArray[np.inexact], count: int) -> Samples:
    rows = fft.irfft(spectra)
    rows *= _window(rows.shape[1])
    hop = rows.shape[1] // 2
    samples: Samples = (rows[:-1, hop:] + rows[1:, :hop]).ravel()[:count]
    return samples
