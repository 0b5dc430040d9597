"""Packets of sound: the envelope's prominent peaks, and the noises among them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from pydantic import Field
from scipy import signal

from osa import intervals
from osa.config.model import Duration, Model
from osa.detectors.breaths.series import SERIES_RATE_HZ, Envelope
from osa.dsp.envelopes import moving_median
from osa.events import Span
from osa.recording import Floats, Signal

_AREA_MEDIAN_S = 100 / SERIES_RATE_HZ
# A packet reaches down to this share of the way from the valley beside it to its peak.
_EDGE_SHARE = 0.15
_VALLEY_REACH_S = 15.0
# Peaks run together while the level stays above this share of the epoch's range.
_RAISED_SHARE = 0.2


class PacketParameters(Model):
    prominence: float = Field(default=0.21, ge=0, le=1)
    """A peak's least prominence, as a share of the height of its epoch's upper quartile."""
    least_prominence_db: float = Field(default=1.5, gt=0, le=60)
    """Its least prominence in any epoch, which steady noise does not reach."""
    separation_s: Duration = Field(default=0.05, ge=0, le=10)
    """The least time between peaks."""
    width_s: Duration = Field(default=0.02, ge=0, le=10)
    """A peak's least width."""
    noise_area_db_s: float = Field(default=15000 / SERIES_RATE_HZ, ge=0)
    """A noise has a larger area than this."""
    outlier_deviations: float = Field(default=1, ge=0)
    """Its area also exceeds the mean of the packets around by this many standard deviations."""
    noise_shortest_s: Duration = Field(default=3, ge=0, le=600)
    """It also lasts longer than this, which a breath in or out does not."""
    context_s: Duration = Field(default=60, ge=10, le=600)
    """How far to each side a packet is compared with others."""


@dataclass(frozen=True)
class Packet(Span):
    """`level_db` is that of its peak."""

    level_db: float


def least_prominence_db(envelope: Envelope, parameters: PacketParameters) -> Floats:
    least_db: Floats = parameters.prominence * envelope.quartiles_db
    return least_db.clip(min=parameters.least_prominence_db)


def find_packets(envelope: Envelope, parameters: PacketParameters) -> list[Packet]:
    level = envelope.level
    reach = round(_VALLEY_REACH_S * level.rate_hz)
    peaks = _peaks(envelope, reach, parameters)
    valleys = [a + int(level.values[a:b].argmin()) for a, b in pairwise(peaks)]
    bounds = [0, *valleys, len(level.values) - 1]
    packets = []
    for peak, (left, right) in zip(peaks, pairwise(bounds), strict=False):
        first = peak - _reach(level.values[max(left, peak - reach) : peak + 1][::-1])
        last = peak + _reach(level.values[peak : min(right, peak + reach) + 1])
        onset_s, duration_s = level.start_s + first / level.rate_hz, (last - first) / level.rate_hz
        packets.append(Packet(onset_s, duration_s, float(level.values[peak])))
    return packets


def find_noises(envelope: Envelope, parameters: PacketParameters) -> list[Span]:
    """Where peaks run together without a return to the floor, over an unusually large area."""
    level = envelope.level
    smooth_db = moving_median(envelope.heights_db, round(_AREA_MEDIAN_S * level.rate_hz))
    heights = Signal(smooth_db, level.rate_hz, level.start_s)
    raised_db = np.maximum(_RAISED_SHARE * envelope.ranges_db, parameters.least_prominence_db)
    bursts = intervals.from_mask(smooth_db > raised_db, level.rate_hz, level.start_s)
    areas = np.array([np.trapezoid(heights.read(b.onset_s, b.end_s)) for b in bursts])
    areas /= level.rate_hz
    contexts = neighbours(bursts, parameters.context_s)
    return [
        burst
        for burst, area, near in zip(bursts, areas, contexts, strict=True)
        if burst.duration_s > parameters.noise_shortest_s
        and area > parameters.noise_area_db_s
        and area >= areas[near].mean() + parameters.outlier_deviations * areas[near].std()
    ]


def neighbours(packets: Sequence[Span], reach_s: float) -> list[slice]:
    """For each packet, those that begin within `reach_s` of it."""
    onsets_s = np.array([packet.onset_s for packet in packets])
    firsts, lasts = np.searchsorted(onsets_s, [onsets_s - reach_s, onsets_s + reach_s]).tolist()
    return [slice(first, last) for first, last in zip(firsts, lasts, strict=True)]


def _peaks(envelope: Envelope, reach: int, parameters: PacketParameters) -> list[int]:
    level = envelope.level
    peaks, _ = signal.find_peaks(
        level.values,
        distance=max(1, parameters.separation_s * level.rate_hz),
        # A flat top wider than the search has no prominence, and is no breath.
        plateau_size=(None, reach),
        prominence=least_prominence_db(envelope, parameters),
        width=parameters.width_s * level.rate_hz,
        wlen=2 * reach + 1,
    )
    return [int(peak) for peak in peaks]


def _reach(slope_db: Floats) -> int:
    """How many samples it takes to fall from a peak, the first of `slope_db`, to the edge."""
    valley_db = slope_db.min()
    return int((slope_db <= valley_db + _EDGE_SHARE * (slope_db[0] - valley_db)).argmax())
