"""All that a detector sees, whether simulated, captured or read from files."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from osa import intervals
from osa.events import Span

Samples = NDArray[np.float32]
Spectra = NDArray[np.complex64]
Floats = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]

GRAVITY_M_S2 = 9.80665


@dataclass(frozen=True, eq=False)
class Signal:
    """Evenly spaced samples held in memory, one to a row. NaN marks a missing sample."""

    values: Floats
    rate_hz: float
    start_s: float = 0.0

    @property
    def span(self) -> Span:
        return Span(self.start_s, len(self.values) / self.rate_hz)

    @property
    def times_s(self) -> Floats:
        return self.start_s + np.arange(len(self.values)) / self.rate_hz

    @property
    def gaps(self) -> list[Span]:
        missing = np.isnan(self.values if self.values.ndim == 1 else self.values.sum(axis=1))
        return intervals.from_mask(missing, self.rate_hz, self.start_s)

    def read(self, start_s: float, end_s: float) -> Floats:
        """The samples of a span, or as much of it as there is."""
        first, last = (max(0, round((t - self.start_s) * self.rate_hz)) for t in (start_s, end_s))
        return self.values[first:last]


@dataclass(frozen=True, eq=False)
class Audio:
    """One channel of sound, read by span so that no night has to fit in memory.

    `source(first, last)` returns the frames from `first` up to `last`, which lie within
    `0..frames`. It may be called from several threads. In a Recording, full scale is 1.
    """

    source: Callable[[int, int], Samples] = field(repr=False)
    frames: int
    rate_hz: int
    start_s: float = 0.0
    gaps: tuple[Span, ...] = ()

    @staticmethod
    def from_array(samples: ArrayLike, rate_hz: int, *, start_s: float = 0.0) -> "Audio":
        held = np.asarray(samples, dtype=np.float32)
        return Audio(lambda first, last: held[first:last].copy(), len(held), rate_hz, start_s)

    @property
    def span(self) -> Span:
        return Span(self.start_s, self.frames / self.rate_hz)

    def read(self, start_s: float, end_s: float) -> Samples:
        """The samples of a span, with zeros where it reaches beyond the audio."""
        first, last = (round((t - self.start_s) * self.rate_hz) for t in (start_s, end_s))
        return self.read_frames(first, last)

    def read_frames(self, first: int, last: int) -> Samples:
        low, high = max(first, 0), min(last, self.frames)
        if low >= high:
            return np.zeros(max(0, last - first), dtype=np.float32)
        inside = self.source(low, high)
        if (low, high) == (first, last):
            return inside
        return np.pad(inside, (low - first, last - high))

    def blocks(self, block_s: float = 60.0) -> Iterator[Samples]:
        """The whole audio, in order."""
        step = max(1, round(block_s * self.rate_hz))
        for first in range(0, self.frames, step):
            yield self.source(first, min(first + step, self.frames))


@dataclass(frozen=True)
class Recording:
    """The channels of one night, on one clock.

    `acceleration` has columns x, y, z in m/s², gravity included: supine is +z, lying on the left
    is +x and upright is -y, as a phone reads with its screen outward and its top toward the feet.
    `spo2` is in percent and `pulse` in beats per minute.
    """

    audio: Audio | None = None
    acceleration: Signal | None = None
    spo2: Signal | None = None
    pulse: Signal | None = None

    @property
    def span(self) -> Span:
        """From the first sample of any channel to the last."""
        channels = (self.audio, self.acceleration, self.spo2, self.pulse)
        spans = [channel.span for channel in channels if channel is not None] or [Span(0, 0)]
        return Span.between(min(s.onset_s for s in spans), max(s.end_s for s in spans))


def channels_of(recording: Recording) -> dict[str, Any]:
    """Those that it has, by name."""
    return {name: channel for name, channel in vars(recording).items() if channel is not None}
