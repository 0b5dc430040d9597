"""From a night's audio to its candidates and their features, one section at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import compress

import numpy as np
from pydantic import Field

from osa import intervals
from osa.config.model import Duration, Model
from osa.detectors.snore import spectral_features, time_features
from osa.detectors.snore.segmentation import (
    SegmentationParameters,
    energy_of,
    find_candidates,
    threshold_of,
)
from osa.dsp.filters import butterworth_gain
from osa.dsp.frames import cut
from osa.dsp.resampling import resampled
from osa.dsp.threads import map_threads
from osa.dsp.wiener import suppress_running_noise
from osa.events import Span
from osa.recording import Audio, Floats, Mask, Signal

# The thesis's Table 3.1, in its order.
FEATURES = (*time_features.NAMES, *spectral_features.NAMES)
COLUMNS = (*FEATURES, *spectral_features.EXTRAS)
_LOWEST_HZ = 20
# The filter runs on pieces that fit the processor's cache, and has settled when each one begins.
_PIECE_S = 30
_SETTLING_S = 0.2


class WienerParameters(Model):
    section_s: Duration = Field(default=10, ge=1, le=_PIECE_S)
    """The noise is estimated anew this often."""
    quietest: int = Field(default=5, ge=1, le=40)
    """How many of a section's quietest frames are taken for noise."""


class CandidateParameters(Model):
    rate_hz: int = Field(default=8000, ge=4000, le=16000)
    """All audio is brought to this rate, on which the features depend."""
    wiener: WienerParameters = WienerParameters()
    segmentation: SegmentationParameters = SegmentationParameters()


@dataclass(frozen=True, eq=False)
class Candidates:
    """Sounds in order of time, with a row of features for each."""

    spans: Sequence[Span]
    table: Floats

    def __getitem__(self, feature: str) -> Floats:
        return self.table[:, COLUMNS.index(feature)]

    def where(self, chosen: Mask) -> "Candidates":
        return Candidates(list(compress(self.spans, chosen)), self.table[chosen])


@dataclass(frozen=True)
class Survey:
    """What was heard. The levels are the highest of each second, in dB of full scale."""

    candidates: Candidates
    heard: Sequence[Span]
    level_db: Signal
    threshold_db: Signal


@dataclass(frozen=True, eq=False)
class _Section:
    span: Span
    threshold: float
    spans: Sequence[Span]
    table: Floats
    peaks: Floats

    @property
    def is_dead(self) -> bool:
        return not 0 < self.threshold < np.inf


def survey(audio: Audio, parameters: CandidateParameters, *, threads: int = 1) -> Survey:
    sound = resampled(audio, parameters.rate_hz, partial(_high_pass, rate_hz=parameters.rate_hz))
    spans = _whole_seconds(sound.span, parameters.segmentation.section_s)
    sections = map_threads(partial(_study, sound, parameters), spans, threads=threads)
    dead = [section.span for section in sections if section.is_dead]
    thresholds = [np.full(len(section.peaks), section.threshold) for section in sections]
    return Survey(
        _joined(sections),
        intervals.subtract([audio.span], [*audio.gaps, *dead]),
        _trace([section.peaks for section in sections], sound.start_s),
        _trace(thresholds, sound.start_s),
    )


def _study(sound: Audio, parameters: CandidateParameters, section: Span) -> _Section:
    rules = parameters.segmentation
    reach_s = time_features.RHYTHM_REACH_S + rules.longest_s
    start_s = max(sound.start_s, section.onset_s - reach_s)
    noisy = cut(sound, Span.between(start_s, min(sound.span.end_s, section.end_s + reach_s)))
    background = energy_of(cut(noisy, section), rules)
    recorded = ~intervals.to_mask(sound.gaps, background.times_s)
    threshold = threshold_of(background.values[recorded], rules)
    clean = _filtered(noisy, parameters.wiener)
    energy = energy_of(clean, rules)
    spans = [
        span
        for span in intervals.clear_of(find_candidates(energy, threshold, rules), sound.gaps)
        if span.overlap_s(section)
    ]
    table = np.reshape([_describe(clean, energy, span) for span in spans], (-1, len(COLUMNS)))
    seconds = section.onset_s + np.arange(int(section.duration_s + intervals.ROUNDING_S))
    peaks = np.array([energy.read(second, second + 1).max(initial=0) for second in seconds])
    return _Section(section, threshold, spans, table, peaks)


def _joined(sections: Sequence[_Section]) -> Candidates:
    """A sound where two sections meet is found by both, and the first has it."""
    spans = [span for section in sections for span in section.spans]
    is_new = [n == 0 or span.onset_s >= spans[n - 1].end_s for n, span in enumerate(spans)]
    table = np.concatenate([section.table for section in sections])
    return Candidates(spans, table).where(np.array(is_new, dtype=bool))


def _describe(clean: Signal, energy: Signal, span: Span) -> list[float]:
    features = time_features.time_features(energy, span)
    features |= spectral_features.spectral_features(cut(clean, span).values, clean.rate_hz)
    return [features[name] for name in COLUMNS]


def _filtered(noisy: Signal, parameters: WienerParameters) -> Signal:
    clean = np.empty_like(noisy.values)
    settling = round(_SETTLING_S * noisy.rate_hz)
    pieces = len(intervals.split(noisy.span, _PIECE_S))
    for piece in range(pieces if len(clean) else 0):
        first, last = (len(clean) * edge // pieces for edge in (piece, piece + 1))
        start = max(0, first - settling)
        samples = noisy.values[start : last + settling]
        filtered = suppress_running_noise(samples, noisy.rate_hz, **parameters.model_dump())
        clean[first:last] = filtered[first - start : last - start]
    return Signal(clean, noisy.rate_hz, noisy.start_s)


def _whole_seconds(night: Span, longest_s: float) -> list[Span]:
    """Sections of nearly equal length, which begin on the seconds that the traces count."""
    onsets_s = [round(part.onset_s - night.onset_s) for part in intervals.split(night, longest_s)]
    return [
        Span.between(night.onset_s + onset_s, night.onset_s + end_s)
        for onset_s, end_s in zip(onsets_s, [*onsets_s[1:], night.duration_s], strict=True)
    ]


def _high_pass(frequencies_hz: Floats, rate_hz: int) -> Floats:
    """An offset or a rumble would pass for a background that varies."""
    return 1 - butterworth_gain(frequencies_hz, _LOWEST_HZ, rate_hz, order=4)


def _trace(parts: Sequence[Floats], start_s: float) -> Signal:
    powers = np.concatenate(parts)
    usable = np.where((powers > 0) & (powers < np.inf), powers, np.nan)
    return Signal(10 * np.log10(usable), 1, start_s)
