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
from osa.dsp.frames import cut, frames
from osa.events import Event, Span
from osa.recording import Floats, Signal

_LEVEL_FRAME_S = 0.25
_PAUSE_PERCENTILE = 10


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
    if sound.span.duration_s < 1:
        return None
    points = fft.next_fast_len(len(sound.values), real=True)
    bins_per_hz = points / sound.rate_hz
    first, last = (
        round(f * bins_per_hz) for f in (parameters.reference_low_hz, parameters.high_hz)
    )
    band = fft.rfft(sound.values, points)[first:last]
    width = round(parameters.smoothing_hz * bins_per_hz)
    if len(band) < max(width, 100):
        return None
    power = np.abs(fft.ifft(band, fft.next_fast_len(len(band)))) ** 2
    if not _audible(power[: len(power) * len(sound.values) // points], sound.span, parameters):
        return None
    height = _peak_height(frames(np.abs(band), width).mean(axis=1), parameters)
    return "oral" if height >= parameters.oral_height else "nasal"


def label_windows(
    sound: Signal, windows: Iterable[Span], parameters: RouteParameters
) -> list[Event]:
    """The windows in which breathing is audible, each named for its route."""
    routes = ((window, route_of(cut(sound, window), parameters)) for window in windows)
    return [window.named(route) for window, route in routes if route]


def runs(windows: Iterable[Event]) -> list[Event]:
    """Neighbouring windows of one route, joined."""
    groups = groupby(intervals.in_order(windows), key=lambda window: window.type)
    return [span.named(route) for route, group in groups for span in intervals.merge(group)]


def _audible(power: Floats, span: Span, parameters: RouteParameters) -> bool:
    """Noise alone is as high in the oral band as below it, and would pass for the mouth."""
    levels = frames(power, max(1, int(len(power) * _LEVEL_FRAME_S / span.duration_s))).mean(axis=1)
    pause = np.partition(levels, rank := len(levels) * _PAUSE_PERCENTILE // 100)[rank]
    return bool(levels.mean() > pause * 10 ** (parameters.audible_db / 10))


def _peak_height(spectrum: Floats, parameters: RouteParameters) -> float:
    peaks = signal.find_peaks(spectrum)[0]
    peaks_hz = parameters.reference_low_hz + (peaks + 0.5) * parameters.smoothing_hz
    return float(
        spectrum[peaks[peaks_hz >= parameters.peak_low_hz]].max(initial=0) / spectrum.max()
    )
