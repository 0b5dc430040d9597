"""How loud each breath is above the room."""

import numpy as np
from scipy import fft, ndimage

from osa import intervals
from osa.detectors.fusion.series import on_clock, usual
from osa.dsp.frames import frames
from osa.dsp.threads import map_threads
from osa.recording import Audio, Floats, Mask, Signal

# Above hum, heart sounds and most of a snore's power, and within what a telephone carries.
_EDGES_HZ = (300, 500, 800, 1200, 1800, 2600, 3800)
_FRAME_S = 0.032
_FRAMES_POOLED = 5
_POOLS_AT_ONCE = 100
_FLOOR_S = 300.0
_LONGEST_BREATH_S = 6.0
# Lasting noise this far above the breaths leaves nothing to be said of them.
_DROWNING_DB = 6.0
# A noise gate's zeros are no floor.
_DEEPEST_FLOOR = 1e-4


def band_powers(audio: Audio, *, threads: int = 1) -> Signal:
    """The power in each band, about six times a second. This is the only pass over the audio."""
    length = fft.next_fast_len(max(2, round(_FRAME_S * audio.rate_hz)), real=True)
    edges = [round(hz * length / audio.rate_hz) for hz in _EDGES_HZ if 2 * hz <= audio.rate_hz]
    taper, pool = np.hanning(length).astype(np.float32), length * _FRAMES_POOLED
    whole, block = audio.frames // pool * pool, pool * _POOLS_AT_ONCE

    def measure(first: int) -> Floats:
        rows = frames(audio.read_frames(first, min(first + block, whole)), length)
        with np.errstate(over="ignore", invalid="ignore"):
            spectra = fft.rfft(rows * taper)[:, : edges[-1]]
            powers = np.add.reduceat(spectra.real**2 + spectra.imag**2, edges[:-1], axis=1)
            return _pooled(np.where(np.isfinite(powers), powers, 0))

    firsts = range(0, whole if len(edges) > 1 else 0, block)
    blocks = map_threads(measure, firsts, threads=threads) or [np.empty((0, 1))]
    return Signal(np.concatenate(blocks), audio.rate_hz / pool, audio.start_s)


def _pooled(powers: Floats) -> Floats:
    """Without the loudest frame of each pool, which may hold a tick or a click."""
    ordered = np.sort(powers.reshape(-1, _FRAMES_POOLED, powers.shape[1]), axis=1)
    pooled: Floats = ordered[:, :-1].mean(axis=1)
    return pooled


def loudness_db(audio: Audio, times_s: Floats, *, threads: int = 1) -> Floats:
    """The sound that comes and goes within a breath, in dB over the room's floor."""
    powers = band_powers(audio, threads=threads)
    if not len(powers.values):
        return np.full(len(times_s), np.nan)
    lost = intervals.to_mask(intervals.widen(audio.gaps, 2 / powers.rate_hz), powers.times_s)
    total = sum(_over_floor(band, lost, powers.rate_hz) for band in powers.values.T)
    brief_db, lasting_db = 10 * np.log10(1 + np.asarray(total) / powers.values.shape[1])
    breaths_db = usual(brief_db, round(_FLOOR_S * powers.rate_hz), 75)
    brief_db[lost | (lasting_db > breaths_db + _DROWNING_DB)] = np.nan
    return on_clock(Signal(brief_db, powers.rate_hz, powers.start_s), times_s)


def _over_floor(band: Floats, lost: Mask, rate_hz: float) -> Floats:
    """A band's brief and lasting sound, as multiples of its floor."""
    power = np.convolve(band.astype(np.float64), [0.25, 0.5, 0.25])[1:-1]
    heard, length = np.where(lost, np.nan, power), round(_FLOOR_S * rate_hz)
    floor = np.fmax(usual(heard, length, 10), _DEEPEST_FLOOR * usual(heard, length, 75))
    lasting = ndimage.grey_opening(power, round(_LONGEST_BREATH_S * rate_hz))
    shares: Floats = np.stack([power - lasting, lasting]) / np.fmax(floor, 1e-20)
    return shares
