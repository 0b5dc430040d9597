"""Breathing as the tilt of the chest, and the stretches where it is shallow."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from osa import intervals
from osa.config.model import Duration, Model
from osa.detectors.accelerometer.posture import FILTER_ORDER
from osa.detectors.parameters import require_rising
from osa.dsp.envelopes import frame_ranges, moving_maximum, peak_to_peak
from osa.dsp.filters import butterworth
from osa.events import Span
from osa.recording import GRAVITY_M_S2, Floats, Signal

_BAND_ORDER = 4
_BREATHS_S = 10.0
# Far below any sensor's noise: a reading this steady is frozen, and only rounding is left.
_FROZEN_DEGREES = 1e-5


class TiltParameters(Model):
    low_hz: float = Field(default=0.1, ge=0.01, le=0.95)
    """The lower edge of the breathing band."""
    high_hz: float = Field(default=0.8, ge=0.01, le=0.95)
    """The upper edge of the breathing band."""
    window_s: Duration = Field(default=45, ge=1, le=600)
    """How far back and ahead the amplitude is compared."""
    amplitude_fraction: float = Field(default=0.7, gt=0, lt=1)
    """Breathing is shallow at or below this share of the window's highest amplitude."""
    merge_s: Duration = Field(default=2, ge=0, le=600)
    """Closer events are one."""
    shortest_s: Duration = Field(default=10, ge=0, le=600)
    """Shorter events are dropped."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        require_rising(self, "low_hz", "high_hz")
        return self


@dataclass(frozen=True)
class Tilt:
    """Signals on one clock, NaN wherever breathing was not measured.

    `amplitude` is peak to peak. `before` and `after` are the paper's two coefficients: the
    amplitude as a share of the highest in the window before, and in the window after.
    """

    degrees: Signal
    amplitude: Signal
    before: Signal
    after: Signal

    @staticmethod
    def of(slow: Signal, still: Sequence[Span], parameters: TiltParameters) -> "Tilt":
        """From each of the `still` stretches of the acceleration on its own."""
        rows = np.full((4, len(slow.values)), np.nan)
        for stretch in still:
            first = round((stretch.onset_s - slow.start_s) * slow.rate_hz)
            values = slow.read(stretch.onset_s, stretch.end_s)
            if len(values):
                rows[:, first : first + len(values)] = _measure(values, slow.rate_hz, parameters)
        return Tilt(*(Signal(row, slow.rate_hz, slow.start_s) for row in rows))

    def shallow(self, parameters: TiltParameters) -> list[Span]:
        """Where both coefficients are low, widened to each side by that side's coefficient."""
        low_before, low_after = (
            intervals.from_mask(c.values <= parameters.amplitude_fraction, c.rate_hz, c.start_s)
            for c in (self.before, self.after)
        )
        widened = [
            Span.between(_holding(low_before, raw).onset_s, _holding(low_after, raw).end_s)
            for raw in intervals.intersect(low_before, low_after)
        ]
        merged = intervals.merge(widened, closer_than_s=parameters.merge_s)
        least_s = parameters.shortest_s - intervals.ROUNDING_S
        return [span for span in merged if span.duration_s >= least_s]


def rotation_degrees(
    slow: Signal, still: Sequence[Span], parameters: TiltParameters
) -> float | None:
    """How far breathing turns the phone, whichever way that is: the median range in 10 s.

    The angle to the z axis can be much less, since it misses a turn across the resting slope.
    """
    length, band_hz = round(_BREATHS_S * slow.rate_hz), (parameters.low_hz, parameters.high_hz)
    ranges: list[float] = []
    for stretch in still:
        values = slow.read(stretch.onset_s, stretch.end_s)
        if len(values) >= length:
            sway = butterworth(values, band_hz, slow.rate_hz, order=_BAND_ORDER, padding="even")
            main_axis = np.linalg.eigh(np.einsum("ni,nj->ij", sway, sway)).eigenvectors[:, -1]
            ranges.extend(frame_ranges((sway * main_axis).sum(axis=1), length))
    return float(np.degrees(np.median(ranges) / GRAVITY_M_S2)) if ranges else None


def _holding(runs: Sequence[Span], span: Span) -> Span:
    return runs[bisect_right(runs, span.middle_s, key=lambda run: run.onset_s) - 1]


def _measure(values: Floats, rate_hz: float, parameters: TiltParameters) -> Floats:
    x, y, z = butterworth(values, parameters.high_hz, rate_hz, order=FILTER_ORDER).T
    angle = np.degrees(np.arctan2(np.hypot(x, y), z))
    band_hz = (parameters.low_hz, parameters.high_hz)
    degrees = butterworth(angle, band_hz, rate_hz, order=_BAND_ORDER, padding="even")
    amplitude = peak_to_peak(degrees)
    if amplitude.max() < _FROZEN_DEGREES:
        return np.full((4, len(values)), np.nan)
    length = round(parameters.window_s * rate_hz) + 1
    floored = np.maximum(amplitude, _FROZEN_DEGREES)
    before = floored / moving_maximum(floored, length, side="before")
    after = floored / moving_maximum(floored, length, side="after")
    return np.stack([degrees, amplitude, before, after])
