"""What both entropy detectors do: prepare the sound, choose segments and find their silences."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from osa import intervals
from osa.config.model import Duration, Model
from osa.detectors.guide import Guide, GuideParameters
from osa.detectors.parameters import require_rising
from osa.dsp.filters import butterworth_gain, comb_notch_gain
from osa.dsp.frames import frames
from osa.dsp.resampling import resampled
from osa.dsp.sample_entropy import MAX_ORDER, sample_entropy
from osa.durations import format_duration
from osa.events import Span
from osa.recording import Audio, Floats, Signal

RATE_HZ = 5000
_FILTER_ORDER = 8
_NOTCH_WIDTH_HZ = 2.0


class SilenceParameters(Model):
    mains_hz: float = Field(default=50, ge=16, le=400)
    """Notched out with its harmonics. It is 60 in North America."""
    low_hz: float = Field(default=70, ge=20, lt=RATE_HZ / 2)
    """The lower edge of the band-pass."""
    high_hz: float = Field(default=2000, ge=20, lt=RATE_HZ / 2)
    """The upper edge of the band-pass."""
    lead_s: Duration = Field(default=60, ge=0, le=600)
    """A segment begins this long before its desaturation."""
    segment_s: Duration = Field(default=600, ge=30, le=1800)
    """Overlapping segments are joined up to this length."""
    window_s: Duration = Field(default=0.75, ge=0.05, le=5)
    """The window of one entropy value."""
    overlap: float = Field(default=0.5, ge=0, le=0.95)
    """The share of a window that the next one repeats."""
    order: int = Field(default=2, ge=1, le=MAX_ORDER)
    """The template length, m."""
    tolerance: float = Field(default=1, ge=0.01, le=100)
    """The tolerance r, in standard deviations of the whole segment."""
    offset_percentile: float | None = Field(default=25, ge=0, le=100)
    """This percentile of a segment's entropy is subtracted from it."""
    threshold_percentile: float | None = Field(default=60, ge=0, le=100)
    """The threshold is this percentile of what is left, or `threshold` if that is higher."""
    threshold: float = Field(default=0.01, gt=0, le=100)
    """The lowest threshold for silence."""
    shortest_s: Duration = Field(default=6, ge=0, le=600)
    """A silence is longer than this."""
    longest_s: Duration = Field(default=100, gt=0, le=1800)
    """A silence is shorter than this."""
    merge_s: Duration = Field(default=3, ge=0, le=600)
    """Closer silences are one."""
    spo2: GuideParameters = GuideParameters()

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        require_rising(self, "low_hz", "high_hz")
        require_rising(self, "shortest_s", "longest_s")
        return self

    @property
    def window(self) -> int:
        return round(self.window_s * RATE_HZ)

    @property
    def hop(self) -> int:
        return round(self.window * (1 - self.overlap))


@dataclass(frozen=True)
class Silences:
    """One segment's silences, and the entropy (less its offset) and threshold that gave them.

    `dead` is the segment if it held no sound at all.
    """

    spans: Sequence[Span]
    entropy: Signal
    threshold: float = np.nan
    dead: Sequence[Span] = ()


def prepared(audio: Audio, parameters: SilenceParameters) -> Audio:
    """A lazy view at 5 kHz, without mains hum, heart sounds or hiss."""

    def gain(frequencies_hz: Floats) -> Floats:
        band_hz = (parameters.low_hz, parameters.high_hz)
        band = butterworth_gain(frequencies_hz, band_hz, RATE_HZ, order=_FILTER_ORDER)
        return band * comb_notch_gain(frequencies_hz, parameters.mains_hz, width_hz=_NOTCH_WIDTH_HZ)

    return resampled(audio, RATE_HZ, gain)


def segments(recorded: Span, guide: Guide, parameters: SilenceParameters) -> list[Span]:
    """The stretches to search. Unguided, they cover everything and overlap by the least silence."""
    if guide.desaturations is None:
        reach_s = parameters.shortest_s + parameters.window_s
        pieces = intervals.split(recorded, parameters.segment_s)
        wanted = [Span.between(p.onset_s - reach_s, p.end_s + reach_s) for p in pieces]
    else:
        lead_s = parameters.lead_s
        windows = (Span.between(d.onset_s - lead_s, d.end_s) for d in guide.desaturations)
        wanted = _joined(windows, parameters.segment_s)
    return [part for span in wanted for part in intervals.intersect([span], [recorded])]


def find_silences(
    segment: Signal, left_out: Sequence[Span], parameters: SilenceParameters
) -> Silences:
    """Time that is `left_out` is never silent, and counts toward no tolerance or threshold."""
    usable = intervals.subtract([segment.span], left_out)
    deviation = _deviation([segment.read(span.onset_s, span.end_s) for span in usable])
    entropy = _entropy(segment, usable, parameters.tolerance * deviation, parameters)
    measured = entropy.values[~np.isnan(entropy.values)]
    if not len(measured):
        return Silences([], entropy, dead=[] if deviation else usable)
    offset = _percentile(measured, parameters.offset_percentile)
    adaptive = _percentile(measured - offset, parameters.threshold_percentile)
    threshold = max(adaptive, parameters.threshold)
    levelled = Signal(entropy.values - offset, entropy.rate_hz, entropy.start_s)
    return Silences(_quiet_spans(levelled, threshold, parameters), levelled, threshold)


def excluded(
    recorded: Span, sound: Audio, left_out: Sequence[Span], found: Sequence[Silences]
) -> list[Span]:
    dead = [span for silences in found for span in silences.dead]
    return intervals.subtract([recorded], intervals.subtract([sound.span], [*left_out, *dead]))


def notes(found: Sequence[Silences]) -> list[str]:
    dead_s = intervals.total_s(span for silences in found for span in silences.dead)
    return [f"Left out {format_duration(dead_s)} of digital silence."] if dead_s else []


def traces(
    found: Sequence[Silences], recorded: Span, parameters: SilenceParameters
) -> dict[str, Signal]:
    """The segments' entropy and thresholds on one clock, with NaN between segments."""
    rate_hz = RATE_HZ / parameters.hop
    entropy, threshold = np.full((2, int(recorded.duration_s * rate_hz) + 1), np.nan, np.float32)
    for silences in found:
        first = round((silences.entropy.start_s - recorded.onset_s) * rate_hz)
        where = slice(first, first + len(silences.entropy.values))
        entropy[where] = silences.entropy.values[: len(entropy[where])]
        threshold[where] = silences.threshold
    return {
        "sample_entropy": Signal(entropy, rate_hz, recorded.onset_s),
        "threshold": Signal(threshold, rate_hz, recorded.onset_s),
    }


def _joined(windows: Iterable[Span], longest_s: float) -> list[Span]:
    joined: list[Span] = []
    for window in windows:
        last = joined[-1] if joined else None
        if last and window.onset_s <= last.end_s and window.end_s - last.onset_s <= longest_s:
            joined[-1] = Span.between(last.onset_s, max(last.end_s, window.end_s))
        else:
            joined.append(window)
    return joined


def _deviation(pieces: Sequence[Floats]) -> float:
    """About zero, which is the mean of band-passed sound."""
    count = sum(map(len, pieces))
    energy = sum(np.einsum("i,i", piece, piece, dtype=np.float64) for piece in pieces)
    return float(np.sqrt(energy / count)) if count else 0.0


def _entropy(
    segment: Signal, usable: Sequence[Span], tolerance: float, parameters: SilenceParameters
) -> Signal:
    """Each value stands for one hop at the middle of its window."""
    windows = frames(segment.values, parameters.window, parameters.hop)
    rate_hz = RATE_HZ / parameters.hop
    onsets_s = segment.start_s + np.arange(len(windows)) / rate_hz
    values = np.full(len(windows), np.nan)
    for span in usable:
        bounds_s = [span.onset_s - intervals.ROUNDING_S, span.end_s - parameters.window_s + 1e-3]
        inside = slice(*np.searchsorted(onsets_s, bounds_s))
        found = sample_entropy(windows[inside], tolerance, order=parameters.order)
        # Where nothing matches, the entropy is beyond the highest that this window can show.
        highest = np.log(parameters.window**2 / 2) if tolerance else np.nan
        values[inside] = np.nan_to_num(found, nan=highest, posinf=highest)
    lag_s = (parameters.window - parameters.hop) / 2 / RATE_HZ
    return Signal(values, rate_hz, segment.start_s + lag_s)


def _percentile(values: Floats, percent: float | None) -> float:
    return 0.0 if percent is None else float(np.percentile(values, percent, method="hazen"))


def _quiet_spans(entropy: Signal, threshold: float, parameters: SilenceParameters) -> list[Span]:
    quiet = intervals.from_mask(entropy.values < threshold, entropy.rate_hz, entropy.start_s)
    low_s, high_s = parameters.shortest_s, parameters.longest_s
    kept = [span for span in quiet if low_s < round(span.duration_s, 6) < high_s]
    return intervals.merge(kept, closer_than_s=parameters.merge_s)
