"""SpO2 cleaning and desaturations, for every detector that uses them."""

from collections.abc import Iterator
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from osa import intervals
from osa.config.model import Duration, Model
from osa.detectors.parameters import require_rising
from osa.events import Event, Span
from osa.recording import Floats, Signal

_HIGHEST_RATE_HZ = 2.0
_ROUNDING_POINTS = 1e-6
# A whole-percent reading flickers by one point, so one point is neither a fall nor a recovery.
_FLICKER_POINTS = 1.0
_RECOVERY_POINTS = 2.0
_DRIFT_POINTS_S = 0.1


class DesaturationParameters(Model):
    lowest_percent: float = Field(default=50, ge=0, le=100)
    """Lower readings are artifacts."""
    highest_percent: float = Field(default=100, ge=0, le=100)
    """Higher readings are artifacts."""
    jump_points: float = Field(default=2, gt=0, le=100)
    """A larger step in half a second is an artifact. Each further second allows as much again."""
    depth_points: float = Field(default=3, ge=1, le=50)
    """The least fall below the baseline."""
    baseline_s: Duration = Field(default=60, ge=10, le=600)
    """The baseline is the highest reading this far back, since the last desaturation."""
    shortest_s: Duration = Field(default=5, ge=0, le=600)
    """A shorter dip is an artifact."""
    longest_gap_s: Duration = Field(default=30, ge=0, le=600)
    """Gaps up to this long are padded with the last good reading."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        require_rising(self, "lowest_percent", "highest_percent")
        return self


def clean(spo2: Signal, parameters: DesaturationParameters) -> Signal:
    """At 2 Hz or so at most, to a tenth of a point, with NaN in place of each artifact."""
    step = max(1, int(spo2.rate_hz / _HIGHEST_RATE_HZ))
    rate_hz = spo2.rate_hz / step
    values = spo2.values[::step].astype(np.float64).clip(-1, 101).round(1)
    values[(values < parameters.lowest_percent) | (values > parameters.highest_percent)] = np.nan
    values[list(_jumps(values, rate_hz, parameters.jump_points))] = np.nan
    return Signal(values, rate_hz, spo2.start_s)


def covered(cleaned: Signal, parameters: DesaturationParameters) -> list[Span]:
    """The stretches with no gap too long to pad."""
    good = intervals.from_mask(~np.isnan(cleaned.values), cleaned.rate_hz, cleaned.start_s)
    return intervals.merge(good, closer_than_s=parameters.longest_gap_s + 1e-3)


def find_desaturations(cleaned: Signal, parameters: DesaturationParameters) -> list[Event]:
    """Each has the time of its lowest reading as `nadir_s`, and its fall in points as `depth`."""
    found = []
    for stretch in covered(cleaned, parameters):
        values = _padded(cleaned.read(stretch.onset_s, stretch.end_s))
        for *samples, depth in _falls(values.tolist(), cleaned.rate_hz, parameters):
            onset_s, nadir_s, end_s = (stretch.onset_s + n / cleaned.rate_hz for n in samples)
            span = Span.between(onset_s, end_s)
            found.append(span.named("desaturation", nadir_s=nadir_s, depth=round(depth, 1)))
    return [event for event in found if event.duration_s >= parameters.shortest_s]


def _jumps(values: Floats, rate_hz: float, jump_points: float) -> Iterator[int]:
    """Readings too far from the one before, or from the last good one for the time since."""
    readings: list[float] = values.tolist()
    present = np.flatnonzero(~np.isnan(values)).tolist()
    good = previous = present[0] if present else 0
    for index in present:
        if all(
            abs(readings[index] - readings[other])
            <= jump_points * max(1, 0.5 + (index - other) / rate_hz) + _ROUNDING_POINTS
            for other in (previous, good)
        ):
            good = index
        else:
            yield index
        previous = index


def _padded(values: Floats) -> Floats:
    last_good = np.where(np.isnan(values), 0, np.arange(len(values)))
    return values[np.maximum.accumulate(last_good)]


def _falls(
    values: list[float], rate_hz: float, parameters: DesaturationParameters
) -> Iterator[tuple[int, int, int, float]]:
    """The onset, nadir and end of each fall as sample numbers, and its depth."""
    reach = max(1, round(parameters.baseline_s * rate_hz))
    least = parameters.depth_points - _ROUNDING_POINTS
    since = index = 0
    while index < len(values):
        first = max(since, index - reach)
        baseline = max(values[first : index + 1])
        if baseline - values[index] >= least:
            onset = first + _knee(values[first:index], rate_hz)
            nadir = _nadir(values, index, reach)
            since = index = _recovery(values, nadir, reach, baseline, least)
            yield onset, nadir, max(index, nadir + 1), baseline - values[nadir]
        index += 1


def _knee(values: list[float], rate_hz: float) -> int:
    """Where the descent begins: near the top, the peak of the readings once drift is allowed."""
    lowest = max(values) - _FLICKER_POINTS - _ROUNDING_POINTS
    near_top = (index for index, value in enumerate(values) if value >= lowest)
    return max(near_top, key=lambda index: values[index] + index * _DRIFT_POINTS_S / rate_hz)


def _nadir(values: list[float], index: int, reach: int) -> int:
    """The first lowest reading, before a recovery begins or `reach` samples bring no lower one."""
    nadir = index
    while index < min(len(values), nadir + reach):
        if values[index] - values[nadir] >= _RECOVERY_POINTS - _ROUNDING_POINTS:
            break
        if values[index] < values[nadir]:
            nadir = index
        index += 1
    return nadir


def _recovery(values: list[float], nadir: int, reach: int, baseline: float, least: float) -> int:
    """Where the baseline is nearly regained, or else the highest reading before the next fall."""
    peak = nadir
    for index in range(nadir + 1, min(len(values), nadir + reach)):
        if values[index] >= baseline - min(_FLICKER_POINTS, least / 2) - _ROUNDING_POINTS:
            return index
        if values[peak] - values[index] >= least:
            break
        if values[index] > values[peak]:
            peak = index
    return peak
