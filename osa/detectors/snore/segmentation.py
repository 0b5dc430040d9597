"""Candidates: sounds that are loud enough, and about as long as a snore."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator
from scipy import stats

from osa import intervals
from osa.config.model import Duration, Model
from osa.detectors.parameters import require_rising
from osa.dsp.frames import frames, mean_squares
from osa.events import Span
from osa.recording import Floats, Signal

# A noise gate leaves no background to measure. The threshold is then 70 dB under the loudest frame.
_DYNAMIC_RANGE = 1e-7


class SegmentationParameters(Model):
    section_s: Duration = Field(default=600, ge=30, le=900)
    """Each section of the night has its own threshold."""
    frame_s: Duration = Field(default=0.06, ge=0.01, le=0.2)
    """Length of an energy frame."""
    overlap: float = Field(default=0.75, ge=0, le=0.9)
    """Share of a frame that the next one has too."""
    deviations: float = Field(default=100, gt=0, le=1e6)
    """The threshold, in robust standard deviations of the background's energy."""
    background_share: float = Field(default=0.64, ge=0.05, le=1)
    """The share of the frames, from the quietest up, that is taken for background. The
    thesis's heaviest snorer snored for the other 36 % of the night."""
    growth: float = Field(default=0.001, gt=0, le=1)
    """A candidate grows while one more frame's length adds this share to its energy."""
    merge_s: Duration = Field(default=0.2, ge=0, le=2)
    """Candidates closer than this are one."""
    shortest_s: Duration = Field(default=0.6, ge=0.2, le=10)
    longest_s: Duration = Field(default=3.5, ge=0.2, le=10)

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        require_rising(self, "shortest_s", "longest_s")
        return self


def energy_of(sound: Signal, parameters: SegmentationParameters) -> Signal:
    """Each frame's power, placed at its middle."""
    length = round(parameters.frame_s * sound.rate_hz)
    hop = round(length * (1 - parameters.overlap))
    powers = mean_squares(frames(sound.values, length, hop)).astype(np.float64)
    return Signal(powers, sound.rate_hz / hop, sound.start_s + (length - hop) / 2 / sound.rate_hz)


def threshold_of(energies: Floats, parameters: SegmentationParameters) -> float:
    """From the energies before filtering, since the filter leaves next to no background."""
    if not len(energies):
        return np.inf
    background = energies[energies <= np.quantile(energies, parameters.background_share)]
    spread = stats.median_abs_deviation(background, scale="normal")
    return float(max(parameters.deviations * spread, _DYNAMIC_RANGE * energies.max()))


def find_candidates(
    energy: Signal, threshold: float, parameters: SegmentationParameters
) -> list[Span]:
    step = max(1, round(parameters.frame_s * energy.rate_hz))
    running = np.concatenate([[0], np.cumsum(energy.values)])
    grown = np.zeros(len(energy.values), dtype=bool)
    for loud in intervals.from_mask(energy.values > threshold, 1):
        first, last = _grow(running, int(loud.onset_s), int(loud.end_s), step, parameters.growth)
        grown[first:last] = True
    spans = intervals.from_mask(grown, energy.rate_hz, energy.start_s)
    return [
        span
        for span in intervals.merge(spans, closer_than_s=parameters.merge_s)
        if parameters.shortest_s <= round(span.duration_s, 6) <= parameters.longest_s
    ]


def _grow(running: Floats, first: int, last: int, step: int, growth: float) -> tuple[int, int]:
    """`running` is the energy summed up to each frame."""
    while True:
        least = growth * (running[last] - running[first])
        earlier, later = max(0, first - step), min(len(running) - 1, last + step)
        before, after = running[first] - running[earlier], running[later] - running[last]
        if max(before, after) <= least:
            return first, last
        first, last = (earlier, last) if before > after else (first, later)
