"""Slow series on the one clock that all channels share. NaN is time that a channel did not see."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from osa.events import Span
from osa.recording import Floats, Mask, Signal

Steps = NDArray[np.int_]

RATE_HZ = 4.0
_COARSE_POINTS = 60


def clock(span: Span) -> Floats:
    return span.onset_s + np.arange(max(1, round(span.duration_s * RATE_HZ))) / RATE_HZ


def on_clock(signal: Signal, times_s: Floats) -> Floats:
    """Each sample is taken to stand for the middle of its own time."""
    if not len(signal.values):
        return np.full(len(times_s), np.nan)
    middles_s = signal.times_s + 0.5 / signal.rate_hz
    inside = (times_s >= signal.start_s - 1 / RATE_HZ) & (times_s < signal.span.end_s)
    return np.where(inside, np.interp(times_s, middles_s, signal.values), np.nan)


def steps(duration_s: float) -> int:
    return round(duration_s * RATE_HZ)


def bridged(values: Floats) -> Floats:
    """With straight lines across what is missing, and zeros if everything is."""
    seen = np.flatnonzero(~np.isnan(values))
    if not len(seen):
        return np.zeros(len(values))
    return np.asarray(np.interp(np.arange(len(values)), seen, values[seen]))


def usual(values: Floats, length: int, percentile: float) -> Floats:
    """The percentile of the `length` samples around each, passing over missing ones."""
    stride = max(1, length // _COARSE_POINTS)
    seen = np.flatnonzero(~np.isnan(values))[::stride]
    if not len(seen):
        return np.full(len(values), np.nan)
    size = max(1, min(length // stride, len(seen)))
    coarse = ndimage.percentile_filter(values[seen], percentile, size, mode="reflect")
    return np.asarray(np.interp(np.arange(len(values)), seen, coarse))


@dataclass(frozen=True)
class Means:
    """The mean of a series between any samples. It is NaN where a third or less was seen."""

    sums: Floats
    counts: Steps

    @staticmethod
    def of(values: Floats | Mask) -> "Means":
        seen = ~np.isnan(values)
        sums = np.cumsum(np.where(seen, values, 0), dtype=np.float64)
        return Means(np.append(0, sums), np.append(0, np.cumsum(seen)))

    def over(self, first: Steps, last: Steps) -> Floats:
        low, high = (edge.clip(0, len(self.sums) - 1) for edge in (first, last))
        count = self.counts[high] - self.counts[low]
        mean = (self.sums[high] - self.sums[low]) / np.maximum(count, 1)
        return np.where(3 * count > last - first, mean, np.nan)

    def near(self, marks: Steps, from_s: float, until_s: float) -> Floats:
        return self.over(marks + steps(from_s), marks + steps(until_s))

    def highest(self, marks: Steps, from_s: int, until_s: int) -> Floats:
        """The highest mean of two seconds, from `from_s` to `until_s` after each mark."""
        return np.asarray(np.fmax.reduce(self._pairs(marks, from_s, until_s)))

    def lowest(self, marks: Steps, from_s: int, until_s: int) -> Floats:
        return np.asarray(np.fmin.reduce(self._pairs(marks, from_s, until_s)))

    def _pairs(self, marks: Steps, from_s: int, until_s: int) -> list[Floats]:
        return [self.near(marks, at_s - 1, at_s + 1) for at_s in range(from_s, until_s + 1)]
