"""Movement artifacts and sleeping position, which detectors of sound use too."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from pydantic import Field

from osa import intervals
from osa.config.model import Duration, Model
from osa.dsp.envelopes import moving_maximum
from osa.dsp.filters import butterworth
from osa.errors import InputError
from osa.events import POSITIONS, Event, Span
from osa.recording import Floats, Signal

FILTER_ORDER = 8
_WORKING_RATE_HZ = 10.0
_LOWEST_RATE_HZ = 2.0
_BRIDGED_GAP_S = 1.0
_SUMMARIES_AT_ONCE = 4096


class PostureParameters(Model):
    artifact_window_s: Duration = Field(default=6, ge=0.5, le=600)
    """The window in which each axis's range is taken."""
    artifact_range_m_s2: float = Field(default=2, gt=0)
    """A larger range on any axis is movement."""
    artifact_merge_s: Duration = Field(default=3, ge=0, le=600)
    """Closer artifacts are one."""
    artifact_shortest_s: Duration = Field(default=1, ge=0, le=600)
    """Only longer artifacts are kept."""
    position_cutoff_hz: float = Field(default=0.01, ge=0.001, le=0.8)
    """The low-pass that leaves only gravity."""


@dataclass(frozen=True)
class Posture:
    """`acceleration` is the original averaged down to about 10 Hz, with brief gaps bridged."""

    acceleration: Signal
    artifacts: Sequence[Span]
    positions: Sequence[Event]

    @staticmethod
    def of(acceleration: Signal, parameters: PostureParameters) -> "Posture":
        if acceleration.rate_hz < _LOWEST_RATE_HZ:
            raise InputError(
                f"acceleration at {acceleration.rate_hz:g} Hz is too slow to show breathing:"
                f" record at {_LOWEST_RATE_HZ:g} Hz or more"
            )
        step = max(1, int(acceleration.rate_hz / _WORKING_RATE_HZ + 0.01))
        means, lows, highs = _summarise(acceleration.values, step)
        slow = _bridged(Signal(means, acceleration.rate_hz / step, acceleration.start_s))
        artifacts = _artifacts(lows, highs, slow, parameters)
        return Posture(slow, artifacts, _positions(slow, parameters.position_cutoff_hz))

    @property
    def recorded(self) -> list[Span]:
        return _recorded(self.acceleration)

    @property
    def upright(self) -> list[Event]:
        return intervals.of_type(self.positions, "upright")


def _recorded(signal: Signal) -> list[Span]:
    return intervals.subtract([signal.span], signal.gaps)


def _summarise(values: Floats, step: int) -> Floats:
    """The mean, lowest and highest of every `step` rows, whatever is missing among them."""
    summary = np.empty((3, -(-len(values) // step), 3))
    for first in range(0, summary.shape[1], _SUMMARIES_AT_ONCE):
        last = first + _SUMMARIES_AT_ONCE
        for axis in range(3):
            column = values[first * step : last * step, axis]
            summary[:, first:last, axis] = _summarise_column(column, step)
    return summary


def _summarise_column(values: Floats, step: int) -> tuple[Floats, Floats, Floats]:
    starts, present = np.arange(0, len(values), step), np.isfinite(values)
    known = np.where(present, values, np.nan)
    counts = np.add.reduceat(present, starts, dtype=np.int16)
    means = np.add.reduceat(np.where(present, values, 0), starts) / np.where(counts, counts, np.nan)
    return means, np.fmin.reduceat(known, starts), np.fmax.reduceat(known, starts)


def _bridged(signal: Signal) -> Signal:
    times_s, values = signal.times_s, signal.values.copy()
    brief = intervals.to_mask((g for g in signal.gaps if g.duration_s <= _BRIDGED_GAP_S), times_s)
    present = ~np.isnan(values.sum(axis=1))
    if present.any():
        for column in values.T:
            column[brief] = np.interp(times_s[brief], times_s[present], column[present])
    return Signal(values, signal.rate_hz, signal.start_s)


def _artifacts(
    lows: Floats, highs: Floats, clock: Signal, parameters: PostureParameters
) -> list[Span]:
    length = max(1, round(parameters.artifact_window_s * clock.rate_hz))
    moving = np.zeros(len(lows), dtype=bool)
    for low, high in zip(lows.T, highs.T, strict=True):
        above, below = (moving_maximum(np.fmax(side, -np.inf), length) for side in (high, -low))
        moving |= above + below > parameters.artifact_range_m_s2
    spans = intervals.from_mask(moving, clock.rate_hz, clock.start_s)
    merged = intervals.merge(spans, closer_than_s=parameters.artifact_merge_s)
    return [span for span in merged if span.duration_s > parameters.artifact_shortest_s]


def _positions(slow: Signal, cutoff_hz: float) -> list[Event]:
    positions: list[Event] = []
    for stretch in _recorded(slow):
        values = slow.read(stretch.onset_s, stretch.end_s)
        # Mirrored, because a recording's first sample is often taken with the phone in hand.
        gravity = butterworth(values, cutoff_hz, slow.rate_hz, order=FILTER_ORDER, padding="even")
        x, z, strongest = gravity[:, 0], gravity[:, 2], np.abs(gravity).argmax(axis=1)
        masks = {
            "supine": (strongest == 2) & (z > 0),
            "prone": (strongest == 2) & (z < 0),
            "left": (strongest == 0) & (x > 0),
            "right": (strongest == 0) & (x < 0),
            "upright": strongest == 1,
        }
        for name in POSITIONS:
            spans = intervals.from_mask(masks[name], slow.rate_hz, stretch.onset_s)
            positions += [span.named(name) for span in spans]
    return intervals.in_order(positions)
