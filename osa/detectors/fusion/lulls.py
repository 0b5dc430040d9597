"""Stretches of smaller breaths. Each is found by the recovery that ends it, and traced back."""

from dataclasses import dataclass

import numpy as np
from pydantic import Field
from scipy import signal

from osa import aasm
from osa.config.model import Duration, Model
from osa.detectors.fusion.breathing import Breathing
from osa.detectors.fusion.series import RATE_HZ, Means, Steps, steps
from osa.recording import Floats, Mask

_BEFORE_S, _AFTER_S = 6.0, 3.0
_APART_S = 6.0
_DEPTH_FROM_S = 9.0
_INTERRUPTION_S = 1.5
_BREATH_S = 3.0


class LullParameters(Model):
    least_rise: float = Field(default=1.5, gt=0)
    """The step up in the size of breaths, in spreads, that may end a lull."""
    clear_depth: float = Field(default=3.5, gt=0)
    """A lull this many spreads deep has an onset that can be traced."""
    usual_s: Duration = Field(default=17, ge=aasm.SHORTEST_S, le=60)
    """The length given to any other: the median of scored hypopneas."""
    longest_s: Duration = Field(default=120, ge=20, le=600)
    """How far back an onset is sought."""


@dataclass(frozen=True)
class Lulls:
    """Onsets and ends as samples of the shared clock. They may overlap."""

    onsets: Steps
    ends: Steps

    @property
    def durations_s(self) -> Floats:
        return (self.ends - self.onsets) / RATE_HZ

    def joined(self, other: "Lulls") -> "Lulls":
        return Lulls(np.append(self.onsets, other.onsets), np.append(self.ends, other.ends))

    def only(self, chosen: Mask) -> "Lulls":
        return Lulls(self.onsets[chosen], self.ends[chosen])

    def end_near(self, marks: Steps, within_s: float) -> Mask:
        """For each mark, whether a lull ends that close to it."""
        reach = steps(within_s)
        first, last = np.searchsorted(np.sort(self.ends), [marks - reach, marks + reach])
        return np.asarray(last > first)

    def apart_s(self, others: "Lulls") -> Floats:
        """From each lull to the nearest of `others` that it does not overlap, up to an hour."""
        ends = np.sort(np.append(others.ends, -np.inf))
        onsets = np.sort(np.append(others.onsets, np.inf))
        before = self.onsets - ends[np.searchsorted(ends, self.onsets, side="right") - 1]
        after = onsets[np.searchsorted(onsets, self.ends)] - self.ends
        return np.asarray(np.minimum(np.minimum(before, after) / RATE_HZ, 3600))

    def mean(self, values: Floats) -> Floats:
        return Means.of(values).over(self.onsets, self.ends)


def find_lulls(breathing: Breathing, parameters: LullParameters) -> Lulls:
    change = np.nan_to_num(breathing.change)
    means, every = Means.of(change), np.arange(len(change))
    rise = np.nan_to_num(means.near(every, 0, _AFTER_S) - means.near(every, -_BEFORE_S, 0))
    ends = signal.find_peaks(rise, height=parameters.least_rise, distance=steps(_APART_S))[0]
    reach = steps(parameters.longest_s)
    lengths = [
        _length(change[max(0, end - reach) : end][::-1], breathing.period_s, parameters)
        for end in ends
    ]
    return Lulls(np.maximum(ends - np.array(lengths, dtype=int), 0), ends)


def _length(backward: Floats, period_s: float, parameters: LullParameters) -> int:
    """Back to where breaths are half-way down, passing over less than a breath that is not."""
    last = np.sort(backward[: steps(_DEPTH_FROM_S)])
    depth = last[len(last) // 3]
    if depth > -parameters.clear_depth:
        return steps(parameters.usual_s)
    gain_s = np.cumsum((backward / depth).clip(-1, 1) - 0.5) / RATE_HZ
    ended = np.maximum.accumulate(gain_s) - gain_s > _INTERRUPTION_S
    ended[: steps(_BREATH_S)] = False
    length = 1 + int(gain_s[: ended.argmax() or None].argmax())
    # The last full breath fades into its pause, which is not yet part of the lull.
    return max(1, length - steps(period_s / 4))
