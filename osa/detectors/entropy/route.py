"""Oral or nasal: breathing through the mouth has a spectral peak that the nose does not give."""

from collections.abc import Iterable
from itertools import groupby
from typing import Self

import numpy as np
from pydantic import Field, model_validator
from scipy import fft, signal

from osa import intervals
from osa.config.model import Duration, Model
from osa.detectors.parameters import require_rising
from osa.dsp.frames import frames
from osa.events import Event
from osa.recording import Floats, Signal

_LEVEL_FRAME_S = 0.25
_PAUSE_PERCENTILE = 10
_WINDOWS_AT_ONCE = 8


class RouteParameters(Model):
    whole_night: bool = True
    """Whether to label all of the night, or only the segments that are searched for silences."""
    window_s: Duration = Field(default=10, ge=2, le=60)
    """The window of one label."""
    smoothing_hz: float = Field(default=15, ge=1, le=200)
    """The spectrum is averaged over bands of this width."""
    reference_low_hz: float = Field(default=500, ge=0, le=2500)
    """A peak's height is a share of the highest point from here to `high_hz`."""
    peak_low_hz: float = Field(default=950, ge=0, le=2500)
    """The oral peak is sought from here to `high_hz`."""
    high_hz: float = Field(default=2000, ge=0, le=2500)
    """The top of both bands."""
    oral_height: float = Field(default=0.6, gt=0, le=1)
    """A peak of at least this height means oral breathing."""
    audible_db: float = Field(default=3, ge=0, le=60)
    """A window gets no label unless its level is this far above that of its pauses."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        require_rising(self, "reference_low_hz", "peak_low_hz", "high_hz")
        return self


def route_of(sound: Signal, parameters: RouteParameters) -> str | None:
    """`oral`, `nasal`, or None if no breathing stands out of the noise."""
    return _routes(sound.values[np.newaxis], sound.rate_hz, parameters)[0]


def label_windows(sound: Signal, parameters: RouteParameters) -> list[Event]:
    """The whole windows in which breathing is audible, each named for its route."""
    rows = frames(sound.values, round(parameters.window_s * sound.rate_hz))
    routes = [
        route
        for first in range(0, len(rows), _WINDOWS_AT_ONCE)
        for route in _routes(rows[first : first + _WINDOWS_AT_ONCE], sound.rate_hz, parameters)
    ]
    return [
        Event(sound.start_s + index * parameters.window_s, parameters.window_s, route)
        for index, route in enumerate(routes)
        if route
    ]


def runs(windows: Iterable[Event]) -> list[Event]:
    """Neighbouring windows of one route, joined."""
    groups = groupby(intervals.in_order(windows), key=lambda window: window.type)
    return [span.named(route) for route, group in groups for span in intervals.merge(group)]


def _routes(rows: Floats, rate_hz: float, parameters: RouteParameters) -> list[str | None]:
    points = fft.next_fast_len(rows.shape[1], real=True)
    frequencies_hz = (parameters.reference_low_hz, parameters.high_hz, parameters.smoothing_hz)
    first, last, width = (round(hertz * points / rate_hz) for hertz in frequencies_hz)
    duration_s = rows.shape[1] / rate_hz
    if duration_s < 1 or last - first < width:
        return [None] * len(rows)
    bands = fft.rfft(rows, points)[:, first:last]
    # Transformed back, a band is its own sound at a lower rate.
    powers = np.abs(fft.ifft(bands, fft.next_fast_len(last - first))) ** 2
    return [
        _by_peak(frames(np.abs(band), width).mean(axis=1), parameters)
        if _audible(power[: len(power) * rows.shape[1] // points], duration_s, parameters)
        else None
        for band, power in zip(bands, powers, strict=True)
    ]


def _audible(power: Floats, duration_s: float, parameters: RouteParameters) -> bool:
    """Noise alone is as high in the oral band as below it, and would pass for the mouth."""
    levels = frames(power, max(1, int(len(power) * _LEVEL_FRAME_S / duration_s))).mean(axis=1)
    pause = np.sort(levels)[len(levels) * _PAUSE_PERCENTILE // 100]
    return bool(levels.mean() > pause * 10 ** (parameters.audible_db / 10))


def _by_peak(spectrum: Floats, parameters: RouteParameters) -> str:
    peaks = signal.find_peaks(spectrum)[0]
    peaks_hz = parameters.reference_low_hz + (peaks + 0.5) * parameters.smoothing_hz
    highest = spectrum[peaks[peaks_hz >= parameters.peak_low_hz]].max(initial=0)
    return "oral" if highest >= parameters.oral_height * spectrum.max() else "nasal"
