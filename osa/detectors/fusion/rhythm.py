"""Whether a signal rises and falls as breathing does, and how fast."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from osa.detectors.fusion.series import RATE_HZ, Means, Steps, steps, usual
from osa.dsp.envelopes import moving_rms
from osa.dsp.frames import frames
from osa.recording import Floats, Mask

_WINDOW_S = 90.0
_HOP_S = 10.0
CONTEXT_S = 300.0
_PERIODS_S = (2.0, 8.0)
# On the slow side, so that a window of this length holds a whole breath.
_UNKNOWN_PERIOD_S = 5.0
_LEAST_CORRELATION = 0.2
# For each second of lag, since a steady rhythm also repeats after two breaths.
_DISCOUNT = 0.96


@dataclass(frozen=True)
class Rhythm:
    """`strength` is the correlation of one breath with the next, over the minutes around.

    `waves` have been brought to an RMS of 1 throughout.
    """

    waves: Floats
    period_s: float
    strength: Floats

    @staticmethod
    def of(waves: Floats) -> "Rhythm":
        """From zero-mean waves on the shared clock, one to a column."""
        waves = _levelled(waves)
        length, hop = min(len(waves), steps(_WINDOW_S)), steps(_HOP_S)
        first, last = map(steps, _PERIODS_S)
        if length < 3 * last:
            return Rhythm(waves, _UNKNOWN_PERIOD_S, np.zeros(len(waves)))
        sums = np.sum([_lagged(wave, length, hop, last + 1) for wave in waves.T], axis=0)
        correlations = sums[:, first:] / np.maximum(sums[:, :1], 1e-9)
        # The upper third, because a window that holds an apnea has little rhythm to show.
        strength = usual(correlations.max(axis=1), round(CONTEXT_S / _HOP_S), 67)
        middles = length / 2 + hop * np.arange(len(strength))
        period_s = _period_s(correlations.mean(axis=0), np.arange(first, last + 1) / RATE_HZ)
        return Rhythm(waves, period_s, np.interp(np.arange(len(waves)), middles, strength))


def regularity(waves: Floats, chosen: Mask, period_s: float, first: Steps, last: Steps) -> Floats:
    """How well each of the `chosen` breaths repeats the one before, at the lag that fits best."""
    fits = []
    for lag in range(steps(0.6 * period_s), steps(1.4 * period_s) + 1):
        products = np.einsum("ij,ij->i", waves, np.roll(waves, lag, axis=0))
        both = chosen & np.roll(chosen, lag)
        fits.append(Means.of(np.where(both, products, np.nan)).over(first, last))
    return np.asarray(np.fmax.reduce(fits))


def _period_s(correlations: Floats, lags_s: Floats) -> float:
    if correlations.max() < _LEAST_CORRELATION:
        return _UNKNOWN_PERIOD_S
    return float(lags_s[np.argmax(correlations * _DISCOUNT**lags_s)])


def _levelled(waves: Floats) -> Floats:
    """So that one cough or jolt does not outweigh the breaths around it."""
    size = moving_rms(np.linalg.norm(waves, axis=1), steps(_PERIODS_S[1]))
    levelled: Floats = waves / np.maximum(size, 1e-6)[:, np.newaxis]
    return levelled


def _lagged(wave: Floats, length: int, hop: int, lags: int) -> Floats:
    spectra = fft.rfft(frames(wave, length, hop), 2 * length)
    products: Floats = fft.irfft(np.abs(spectra) ** 2)[:, :lags] / (length - np.arange(lags))
    return products
