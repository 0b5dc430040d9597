"""Features 12 to 75: a candidate's spectrum and pitch. None depends on its loudness."""

from functools import cache

import numpy as np
from scipy import fft, linalg, signal

from osa.detectors.snore.moments import MOMENTS, moments
from osa.dsp.frames import frames, mean_squares
from osa.recording import Floats

COEFFICIENTS = 20
SUBBANDS = 8
NAMES = (
    "formant_hz",
    "formant_db",
    *(f"mfcc_{number + 1}" for number in range(COEFFICIENTS)),
    *(f"lpc_{number + 1}" for number in range(COEFFICIENTS)),
    *(f"mfcc_{moment}" for moment in MOMENTS),
    *(f"lpc_{moment}" for moment in MOMENTS),
    *(f"subband_{number + 1}" for number in range(SUBBANDS)),
    "spectral_flux",
    *(f"frequency_{moment}" for moment in MOMENTS),
    "pitch_density",
)
# Not among the 75: the night's features use the first, and the guard on the clusters uses both.
EXTRAS = ("peak_hz", "residual_kurtosis")
_FRAME_S = 0.04
_MEL_BANDS = 26
_PITCH_FRAME_S = 0.08
_PITCH_HZ = (30, 400)
_PITCHED = 0.5
# The Wiener filter empties whole bands. They are raised to 60 dB under the mean power.
_FLOOR = 1e-6
# Whitening lifts no band by more than 30 dB, so that what the filter left of the noise stays faint.
_WHITENING_FLOOR = 1e-3


def spectral_features(samples: Floats, rate_hz: float) -> dict[str, float]:
    """Those of `NAMES` and of `EXTRAS`."""
    samples = samples / np.abs(samples).max()
    magnitudes = _magnitudes(samples, rate_hz)
    power = np.mean(magnitudes**2, axis=0, dtype=np.float64)
    power = power / power.mean() + _FLOOR
    hertz = np.linspace(0, rate_hz / 2, len(power))
    cepstrum, predictor = mel_cepstrum(power, rate_hz), linear_predictor(power)
    values = (
        *first_formant(predictor, rate_hz),
        *cepstrum,
        *predictor,
        *moments(cepstrum),
        *moments(predictor),
        *_subbands(np.sqrt(power)),
        spectral_flux(magnitudes),
        *moments(hertz, power),
        pitch_density(samples, rate_hz),
        _peak_hz(samples, rate_hz),
        _residual_kurtosis(samples, power, rate_hz),
    )
    return dict(zip((*NAMES, *EXTRAS), map(float, values), strict=True))


def mel_cepstrum(power: Floats, rate_hz: float) -> Floats:
    """Of a one-sided power spectrum, from the zeroth coefficient."""
    bands = _mel_filters(len(power), rate_hz) @ power
    cepstrum: Floats = fft.dct(np.log(bands), norm="ortho")[:COEFFICIENTS]
    return cepstrum


def linear_predictor(power: Floats) -> Floats:
    """The weights that predict a sample from those before it, by the autocorrelation method."""
    correlation = fft.irfft(power)[: COEFFICIENTS + 1]
    weights: Floats = linalg.solve_toeplitz(correlation[:-1], correlation[1:])
    return weights


def first_formant(predictor: Floats, rate_hz: float) -> tuple[float, float]:
    """The frequency of the predictor's first resonance, and its gain in dB."""
    size = 1024
    gains = 1 / np.abs(fft.rfft(np.concatenate([[1], -predictor]), size))
    peaks, _ = signal.find_peaks(gains)
    first = peaks[0] if len(peaks) else gains.argmax()
    return first * rate_hz / size, 20 * np.log10(gains[first])


def spectral_flux(magnitudes: Floats) -> float:
    """The standard deviation of the squared distance from each frame's spectrum to the next."""
    shapes = _shares(magnitudes, np.linalg.norm(magnitudes, axis=1, keepdims=True))
    return float(np.std(np.sum(np.diff(shapes, axis=0) ** 2, axis=1)))


def pitch_density(samples: Floats, rate_hz: float) -> float:
    """The share of frames whose autocorrelation, once it has been negative, rises above a half."""
    length = round(_PITCH_FRAME_S * rate_hz)
    shortest, longest = (round(rate_hz / hertz) for hertz in reversed(_PITCH_HZ))
    size = fft.next_fast_len(length + longest, real=True)
    spectra = fft.rfft(frames(samples, length, length // 2), size)
    correlations = fft.irfft(spectra.real**2 + spectra.imag**2, size)[:, : longest + 1]
    has_dipped = np.logical_or.accumulate(correlations < 0, axis=1)
    repeats = has_dipped & (correlations > _PITCHED * correlations[:, :1])
    return float(repeats[:, shortest:].any(axis=1).mean())


def _magnitudes(samples: Floats, rate_hz: float) -> Floats:
    length = 2 * round(_FRAME_S * rate_hz / 2)
    spectra = fft.rfft(frames(samples, length, length // 2) * _taper(length))
    magnitudes: Floats = np.abs(spectra)
    return magnitudes


def _subbands(magnitudes: Floats) -> Floats:
    edges = np.arange(SUBBANDS) * (len(magnitudes) - 1) // SUBBANDS
    shares: Floats = np.add.reduceat(magnitudes, edges) / magnitudes.sum()
    return shares


def _peak_hz(samples: Floats, rate_hz: float) -> float:
    size = fft.next_fast_len(len(samples), real=True)
    return float(np.abs(fft.rfft(samples, size)).argmax() * rate_hz / size)


def _residual_kurtosis(samples: Floats, power: Floats, rate_hz: float) -> float:
    """With the resonances taken out, turbulence is Gaussian (3) and flutter is pulses (more)."""
    predictor = linear_predictor(power + _WHITENING_FLOOR)
    residual = np.convolve(samples, np.concatenate([[1], -predictor]), "valid")
    rows = frames(residual, round(_PITCH_FRAME_S * rate_hz))
    powers = mean_squares(rows)
    return float(np.median(_shares(mean_squares(rows**2), powers**2)[powers >= np.median(powers)]))


def _shares(parts: Floats, wholes: Floats) -> Floats:
    shares: Floats = np.divide(parts, wholes, out=np.zeros_like(parts), where=wholes > 0)
    return shares


@cache
def _taper(length: int) -> Floats:
    return np.hanning(length).astype(np.float32)


@cache
def _mel_filters(bins: int, rate_hz: float) -> Floats:
    """Triangles of height 1, evenly spaced in mels up to half the rate."""
    edges_hz = 700 * (np.geomspace(1, 1 + rate_hz / 2 / 700, _MEL_BANDS + 2) - 1)
    hertz = np.linspace(0, rate_hz / 2, bins)
    return np.array([np.interp(hertz, edges_hz[n : n + 3], [0, 1, 0]) for n in range(_MEL_BANDS)])
