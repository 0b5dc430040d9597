"""The spectral magnitude series of a night, its envelope, and the minutes too flat to use."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
from pydantic import Field, model_validator
from scipy import fft

from osa import intervals
from osa.config.model import Duration, Model
from osa.detectors.parameters import require_rising
from osa.dsp.compiled import kernel
from osa.dsp.envelopes import moving_median, moving_rms
from osa.dsp.frames import frames
from osa.dsp.resampling import resampled
from osa.dsp.threads import map_threads
from osa.errors import InputError
from osa.events import Span
from osa.recording import Audio, Floats, Signal

# A quarter of the paper's rate, window and hop gives the same frames and the same frequencies.
RATE_HZ = 11025
_WINDOW = 64
_HOP = 9
_KAISER_BETA = 5
SERIES_RATE_HZ = RATE_HZ // _HOP
ENVELOPE_RATE_HZ = 49
_CHUNK_S = 124
_MARGIN_S = 2
_FRAMES_AT_ONCE = 1000
_DEEPEST_FLOOR_DB = 60.0


class SeriesParameters(Model):
    low_hz: float = Field(default=150, ge=0, le=5000)
    """The lower edge of the band whose median is taken."""
    high_hz: float = Field(default=3700, ge=200, le=5200)
    """Its upper edge."""
    median_s: Duration = Field(default=0.01, ge=0, le=1)
    """The median filter on the series."""
    rms_s: Duration = Field(default=300 / SERIES_RATE_HZ, ge=0.02, le=2)
    """The window of the envelope: 300 samples of the series."""
    epoch_s: Duration = Field(default=60, ge=10, le=600)
    """The stretch that has one floor and one range, and is used or rejected whole."""
    floor_percentile: float = Field(default=2, ge=0, lt=50)
    """An epoch's floor. Its range reaches from there to as far from the top."""
    least_range_db: float = Field(default=0.75, ge=0, le=60)
    """An epoch with less range is rejected."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        require_rising(self, "low_hz", "high_hz")
        return self


@dataclass(frozen=True)
class Envelope:
    """The level in dB, and at each sample its epoch's floor, with two heights above that floor.

    `ranges_db` reaches the epoch's top. `quartiles_db` reaches its upper quartile, which is about
    the height of a breath and which a few snores do not raise.
    """

    level: Signal
    floors_db: Floats
    quartiles_db: Floats
    ranges_db: Floats
    rejected: Sequence[Span]

    @staticmethod
    def of(audio: Audio, parameters: SeriesParameters, *, threads: int = 1) -> "Envelope":
        level = _level(audio, parameters, threads)
        heard = ~intervals.to_mask(audio.gaps, level.times_s)
        floors_db, quartiles_db, ranges_db = np.zeros((3, len(level.values)), dtype=np.float32)
        for epoch in _epochs(len(heard), round(parameters.epoch_s * ENVELOPE_RATE_HZ)):
            if heard[epoch].any():
                extent_db = _extent(level.values[epoch][heard[epoch]], parameters)
                floors_db[epoch], quartiles_db[epoch], ranges_db[epoch] = extent_db
                level.values[epoch] = np.maximum(level.values[epoch], floors_db[epoch])
        flat = heard & (ranges_db < parameters.least_range_db)
        rejected = intervals.from_mask(flat, ENVELOPE_RATE_HZ, level.start_s)
        return Envelope(level, floors_db, quartiles_db, ranges_db, rejected)

    @property
    def heights_db(self) -> Floats:
        return self.level.values - self.floors_db


def magnitude_series(samples: Floats, band_hz: tuple[float, float]) -> Floats:
    """The median magnitude within the band, in a frame around every ninth sample."""
    low, high = (edge_hz * _WINDOW / RATE_HZ for edge_hz in band_hz)
    bins = slice(int(np.ceil(low)), max(int(np.ceil(low)), int(high)) + 1)
    # So few frequencies are quicker as a matrix product than as a transform.
    waves = fft.rfft(np.diag(np.kaiser(_WINDOW, _KAISER_BETA)), axis=0)[bins]
    basis = np.concatenate([waves.real, waves.imag], dtype=np.float32)
    rows = frames(np.pad(samples, (_WINDOW // 2, _WINDOW // 2 - 1)), _WINDOW, _HOP)
    series = np.empty(len(rows), dtype=np.float32)
    for first in range(0, len(rows), _FRAMES_AT_ONCE):
        some = slice(first, first + _FRAMES_AT_ONCE)
        series[some] = _median_magnitudes(basis @ rows[some].copy().T)
    return series


@kernel
def _median_magnitudes(parts: Floats) -> Floats:
    """Of each column, which holds the real parts above the imaginary ones."""
    count = len(parts) // 2
    powers = parts[:count] ** 2 + parts[count:] ** 2
    # A selection sort without branches, so that many columns go at once.
    for row in range(count // 2 + 1):
        for later in range(row + 1, count):
            lower, higher = powers[row], powers[later]
            for column in range(len(lower)):
                one, other = lower[column], higher[column]
                lower[column], higher[column] = min(one, other), max(one, other)
    medians: Floats = np.sqrt(powers[count // 2])
    return medians


def _level(audio: Audio, parameters: SeriesParameters, threads: int) -> Signal:
    if audio.rate_hz < 2 * parameters.high_hz:
        raise InputError(
            f"detector 'breaths' listens up to {parameters.high_hz:g} Hz, which audio at"
            f" {audio.rate_hz} Hz does not hold: lower its high_hz, or record at a higher rate"
        )
    sound = resampled(audio, RATE_HZ)

    def chunk(start_s: int) -> Floats:
        first, last = max(0, start_s - _MARGIN_S), start_s + _CHUNK_S + _MARGIN_S
        samples = sound.read_frames(first * RATE_HZ, min(last * RATE_HZ, sound.frames))
        level_db = _envelope_db(samples, parameters)
        return level_db[(start_s - first) * ENVELOPE_RATE_HZ :][: _CHUNK_S * ENVELOPE_RATE_HZ]

    starts_s = range(0, max(1, -(-sound.frames // RATE_HZ)), _CHUNK_S)
    chunks = map_threads(chunk, starts_s, threads=threads)
    return Signal(np.concatenate(chunks), ENVELOPE_RATE_HZ, audio.start_s)


def _envelope_db(samples: Floats, parameters: SeriesParameters) -> Floats:
    series = magnitude_series(samples, (parameters.low_hz, parameters.high_hz))
    steady = moving_median(series, round(parameters.median_s * SERIES_RATE_HZ))
    # In double precision, since a running sum keeps the rounding of every loud sound before.
    rms = moving_rms(steady.astype(np.float64), round(parameters.rms_s * SERIES_RATE_HZ))
    kept = rms[:: SERIES_RATE_HZ // ENVELOPE_RATE_HZ]
    level_db: Floats = 20 * np.log10(np.maximum(kept, 1e-10), dtype=np.float32)
    return level_db


def _epochs(count: int, length: int) -> list[slice]:
    """What is left at the end joins the last whole epoch."""
    edges = [*range(0, max(1, count - length + 1), length), count]
    return [slice(first, last) for first, last in pairwise(edges)]


def _extent(levels_db: Floats, parameters: SeriesParameters) -> tuple[float, float, float]:
    """The floor, the upper quartile's height and the range. A noise gate's zeros are no floor."""
    top_db = float(np.percentile(levels_db, 100 - parameters.floor_percentile))
    open_db = levels_db[levels_db > top_db - _DEEPEST_FLOOR_DB]
    floor_db, quartile_db = np.percentile(open_db, [parameters.floor_percentile, 75]).tolist()
    return floor_db, quartile_db - floor_db, top_db - floor_db
