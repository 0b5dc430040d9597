"""Audio at another rate, filtered on the way."""

from collections.abc import Callable

import numpy as np
from scipy import fft

from osa.dsp.frames import frames
from osa.recording import Audio, Floats, Samples

# Whole seconds hold whole numbers of samples at any rate.
_BLOCK_S = 10
_MARGIN_S = 1
_HOP_S = _BLOCK_S - 2 * _MARGIN_S
_BLOCKS_AT_ONCE = 8
_ABSURD = 1e10


def resampled(audio: Audio, rate_hz: int, gain: Callable[[Floats], Floats] | None = None) -> Audio:
    """A lazy view of `audio` at `rate_hz`, with each frequency multiplied by `gain(frequencies)`.

    One transform does both jobs, with no delay. The filter must ring for less than a second.
    The top twentieth of the band is faded out against aliasing.
    """
    top_hz = min(rate_hz, audio.rate_hz) / 2
    frequencies_hz = np.arange(int(top_hz * _BLOCK_S) + 1) / _BLOCK_S
    fade = np.sin(np.pi / 2 * np.minimum(1, 20 * (1 - frequencies_hz / top_hz))) ** 2
    weights = (fade * (gain(frequencies_hz) if gain else 1)).astype(np.float32)

    def source(first: int, last: int) -> Samples:
        first_s, last_s = first // rate_hz, -(-last // rate_hz)
        seconds = _convert(audio, first_s, last_s, rate_hz, weights)
        return seconds[first - first_s * rate_hz : last - first_s * rate_hz]

    length = audio.frames * rate_hz // audio.rate_hz
    return Audio(source, length, rate_hz, audio.start_s, audio.gaps)


def _convert(audio: Audio, first_s: int, last_s: int, rate_hz: int, weights: Samples) -> Samples:
    """Overlap-save, a few blocks at a time so that little of the original is held."""
    converted = np.empty((-(-(last_s - first_s) // _HOP_S), _HOP_S * rate_hz), dtype=np.float32)
    for block in range(0, len(converted), _BLOCKS_AT_ONCE):
        rows = converted[block : block + _BLOCKS_AT_ONCE]
        start_s = first_s + block * _HOP_S - _MARGIN_S
        end_s = start_s + len(rows) * _HOP_S + 2 * _MARGIN_S
        original = audio.read_frames(start_s * audio.rate_hz, end_s * audio.rate_hz)
        blocks = frames(_sane(original), _BLOCK_S * audio.rate_hz, _HOP_S * audio.rate_hz)
        spectra = fft.rfft(blocks, norm="forward")[:, : len(weights)] * weights
        filtered = fft.irfft(spectra, _BLOCK_S * rate_hz, norm="forward")
        rows[:] = filtered[:, _MARGIN_S * rate_hz : -_MARGIN_S * rate_hz]
    return converted.ravel()


def _sane(samples: Samples) -> Samples:
    """One NaN or absurd value in a floating-point file would spread over its whole block."""
    if samples.min() > -_ABSURD and samples.max() < _ABSURD:
        return samples
    return np.where(np.abs(samples) < _ABSURD, samples, np.float32(0))
