"""Audio at another rate, filtered on the way."""

from collections.abc import Callable

import numpy as np
from scipy import fft

from osa.dsp.frames import ROWS_AT_ONCE, frames
from osa.recording import Audio, Floats, Samples, Spectra

# Whole seconds hold whole numbers of samples at any rate.
_BLOCK_S = 10
_MARGIN_S = 1
_HOP_S = _BLOCK_S - 2 * _MARGIN_S
_MOST_PHASES = 6
_ABSURD = 1e10


def resampled(audio: Audio, rate_hz: int, gain: Callable[[Floats], Floats] | None = None) -> Audio:
    """A lazy view of `audio` at `rate_hz`, with each frequency multiplied by `gain(frequencies)`.

    One transform does both jobs, with no delay. The filter must ring for less than a second.
    The top twentieth of the band is faded out against aliasing.
    """
    top_hz = min(rate_hz, audio.rate_hz) / 2
    frequencies_hz = np.arange(int(top_hz * _BLOCK_S) + 1) / _BLOCK_S
    fade = np.sin(np.pi / 2 * np.minimum(1, 20 * (1 - frequencies_hz / top_hz))) ** 2
    weights = _by_phase(fade * (gain(frequencies_hz) if gain else 1), _BLOCK_S * audio.rate_hz)

    def source(first: int, last: int) -> Samples:
        first_s, last_s = first // rate_hz, -(-last // rate_hz)
        seconds = _convert(audio, first_s, last_s, rate_hz, weights)
        return seconds[first - first_s * rate_hz : last - first_s * rate_hz]

    length = audio.frames * rate_hz // audio.rate_hz
    return Audio(source, length, rate_hz, audio.start_s, audio.gaps)


def _convert(audio: Audio, first_s: int, last_s: int, rate_hz: int, weights: Spectra) -> Samples:
    """Overlap-save, a few blocks at a time so that little of the original is held."""
    converted = np.empty((-(-(last_s - first_s) // _HOP_S), _HOP_S * rate_hz), dtype=np.float32)
    for block in range(0, len(converted), ROWS_AT_ONCE):
        rows = converted[block : block + ROWS_AT_ONCE]
        start_s = first_s + block * _HOP_S - _MARGIN_S
        end_s = start_s + len(rows) * _HOP_S + 2 * _MARGIN_S
        original = audio.read_frames(start_s * audio.rate_hz, end_s * audio.rate_hz)
        blocks = frames(_sane(original), _BLOCK_S * audio.rate_hz, _HOP_S * audio.rate_hz)
        spectra = _low_spectra(blocks, weights)
        filtered = fft.irfft(spectra, _BLOCK_S * rate_hz, norm="forward")
        rows[:] = filtered[:, _MARGIN_S * rate_hz : -_MARGIN_S * rate_hz]
    return converted.ravel()


def _by_phase(gains: Floats, length: int) -> Spectra:
    """Weights for the spectra of every nth sample, whose sum is the low end of the whole spectrum.

    A long transform outgrows the processor's cache, and several short ones do not.
    """
    most = length // (2 * len(gains) - 2)
    phases = max(count for count in range(1, min(most, _MOST_PHASES) + 1) if length % count == 0)
    delays = np.outer(np.arange(phases), np.arange(len(gains))) / length
    return np.asarray(gains * np.exp(-2j * np.pi * delays) / length, dtype=np.complex64)


def _low_spectra(blocks: Floats, weights: Spectra) -> Spectra:
    phases, count = weights.shape
    parts = fft.rfft(blocks.reshape(len(blocks), -1, phases).transpose(0, 2, 1))
    spectra = parts[:, 0, :count] * weights[0]
    for phase in range(1, phases):
        spectra += parts[:, phase, :count] * weights[phase]
    return np.asarray(spectra)


def _sane(samples: Samples) -> Samples:
    """One NaN or absurd value in a floating-point file would spread over its whole block."""
    if samples.min() > -_ABSURD and samples.max() < _ABSURD:
        return samples
    return np.where(np.abs(samples) < _ABSURD, samples, np.float32(0))
