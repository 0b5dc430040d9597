"""Where a channel holds one value for longer than any apnea lasts: its sensor has died."""

from math import ceil

import numpy as np

from osa import intervals
from osa.aasm import LONGEST_S
from osa.dsp.frames import frames
from osa.events import Span
from osa.recording import Audio, Signal

_PROBE_EVERY_S = 60
_PROBE_S = 0.1
_COMPARED_HZ = 5


def flat_sound(audio: Audio) -> list[Span]:
    """To the second. Only the sound around a flat probe is read, so a live night costs little."""
    is_flat = np.zeros(int(audio.span.duration_s), dtype=bool)
    probed = [_is_flat_at(audio, at_s) for at_s in range(0, len(is_flat), _PROBE_EVERY_S)]
    for index in range(len(probed)):
        if any(probed[index : index + 2]):
            seconds = is_flat[index * _PROBE_EVERY_S : (index + 1) * _PROBE_EVERY_S]
            first = index * _PROBE_EVERY_S * audio.rate_hz
            samples = audio.read_frames(first, first + len(seconds) * audio.rate_hz)
            seconds[:] = np.ptp(frames(samples, audio.rate_hz), axis=1) == 0
    return _long(intervals.from_mask(is_flat, 1, audio.start_s))


def flat_readings(signal: Signal) -> list[Span]:
    """For a signal of several columns."""
    step = ceil(signal.rate_hz / _COMPARED_HZ)
    rows = signal.values[::step]
    is_flat = (rows[1:] == rows[:-1]).all(axis=1)
    return _long(intervals.from_mask(is_flat, signal.rate_hz / step, signal.start_s))


def _is_flat_at(audio: Audio, at_s: int) -> bool:
    first = at_s * audio.rate_hz
    return not np.ptp(audio.read_frames(first, first + ceil(_PROBE_S * audio.rate_hz)))


def _long(spans: list[Span]) -> list[Span]:
    return [span for span in spans if span.duration_s > LONGEST_S]
