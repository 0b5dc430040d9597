"""Features 1 to 11: the shape of a candidate's energy, and the rhythm of the sounds around it."""

from typing import NamedTuple

import numpy as np
from scipy import fft, signal

from osa.detectors.snore.moments import moments
from osa.events import Span
from osa.recording import Floats, Signal

NAMES = (
    "energy_before",
    "energy_after",
    "rhythm_intensity",
    "rhythm_period_s",
    "short_rhythm_period_s",
    "energy_before_over_after",
    "envelope_area",
    "envelope_skewness",
    "rise_over_fall",
    "energy",
    "period_before_over_after",
)
RHYTHM_REACH_S = 12
_SHORT_RHYTHM_REACH_S = 6
_CONTEXT_S = 10
# Peaks of the autocorrelation that come sooner or stand out less are ripple within one sound.
_SHORTEST_PERIOD_S = 1.0
_LEAST_PROMINENCE = 0.05
# Added to both sides of a ratio of energies, as a share of the candidate's own.
_NEGLIGIBLE = 1e-3


class Rhythm(NamedTuple):
    """Both are 0 where nothing repeats."""

    period_s: float
    intensity: float


def time_features(energy: Signal, span: Span) -> dict[str, float]:
    envelope = energy.read(span.onset_s, span.end_s)
    before = energy.read(span.onset_s - _CONTEXT_S, span.onset_s)
    after = energy.read(span.end_s, span.end_s + _CONTEXT_S)
    total, peak = envelope.sum(), int(envelope.argmax())
    rise, fall = (float(np.trapezoid(side)) for side in (envelope[: peak + 1], envelope[peak:]))
    wide, short = (
        rhythm(energy.read(span.middle_s - reach_s, span.middle_s + reach_s), energy.rate_hz)
        for reach_s in (RHYTHM_REACH_S, _SHORT_RHYTHM_REACH_S)
    )
    earlier_s, later_s = (rhythm(side, energy.rate_hz).period_s for side in (before, after))
    values = (
        before.sum() / total,
        after.sum() / total,
        wide.intensity,
        wide.period_s,
        short.period_s,
        _ratio(before.sum(), after.sum(), total),
        (rise + fall) / (envelope[peak] * max(1, len(envelope) - 1)),
        moments(np.arange(len(envelope), dtype=float), envelope)[2],
        _ratio(rise, fall, total),
        total / energy.rate_hz,
        earlier_s / later_s if later_s else 0,
    )
    return dict(zip(NAMES, map(float, values), strict=True))


def rhythm(energies: Floats, rate_hz: float) -> Rhythm:
    """From the first peak of the autocorrelation, by the thesis's equation 4.2."""
    if not energies.any():
        return Rhythm(0, 0)
    size = fft.next_fast_len(2 * len(energies), real=True)
    correlation = fft.irfft(np.abs(fft.rfft(energies, size)) ** 2, size)[: len(energies)]
    correlation /= correlation[0]
    # The height spares the search the rounding errors of a silent stretch.
    peaks, _ = signal.find_peaks(correlation, _LEAST_PROMINENCE, prominence=_LEAST_PROMINENCE)
    peaks = peaks[peaks >= _SHORTEST_PERIOD_S * rate_hz]
    if not len(peaks):
        return Rhythm(0, 0)
    lag = peaks[0]
    chord = 1 + (correlation[lag] - 1) / lag * np.arange(lag + 1)
    area = np.sum((chord - correlation[: lag + 1]) ** 2) / lag
    return Rhythm(float(lag / rate_hz), float(correlation[lag] * area))


def _ratio(first: float, second: float, total: float) -> float:
    return (first + _NEGLIGIBLE * total) / (second + _NEGLIGIBLE * total)
