import numpy as np
import pytest
from python_speech_features import mfcc
from scipy import signal, stats

from osa import Signal, Span
from osa.detectors.snore.candidates import FEATURES
from osa.detectors.snore.clustering import ClusteringParameters
from osa.detectors.snore.moments import moments
from osa.detectors.snore.spectral_features import mel_cepstrum, spectral_features, spectral_flux
from osa.detectors.snore.time_features import rhythm, time_features

RATE_HZ = 8000
TIMES_S = np.arange(2 * RATE_HZ) / RATE_HZ


def white(seconds=2):
    return np.random.default_rng(0).standard_normal(seconds * RATE_HZ)


def bursts(*onsets_s):
    """An energy of 1 for a second from each onset, at 100 frames a second."""
    energies = np.zeros(6000)
    for onset_s in onsets_s:
        energies[100 * onset_s : 100 * onset_s + 100] = 1
    return Signal(energies, 100)


def test_the_75_features_have_the_numbers_of_table_3_1():
    assert len(set(FEATURES)) == len(FEATURES) == 75
    firsts = {12: "formant_hz", 14: "mfcc_1", 34: "lpc_1", 54: "mfcc_mean", 58: "lpc_mean"}
    firsts |= {62: "subband_1", 71: "frequency_mean", 75: "pitch_density"}
    assert {number: FEATURES[number - 1] for number in firsts} == firsts
    assert [FEATURES[number - 1] for number in ClusteringParameters().features] == [
        "energy_before_over_after",
        "energy_before",
        "mfcc_16",
        "lpc_kurtosis",
        "subband_4",
        "energy_after",
        "lpc_3",
        "subband_2",
        "spectral_flux",
        "envelope_area",
    ]


def test_relative_energy_counts_the_like_sounds_within_10_s():
    features = time_features(bursts(15, 21, 24, 27, 30, 35, 40, 45), Span(30, 1))
    assert (features["energy_before"], features["energy_after"]) == (3, 2)
    assert features["energy_before_over_after"] == pytest.approx(3 / 2, rel=1e-3)
    assert features["period_before_over_after"] == pytest.approx(3 / 5)
    assert features["energy"] == 1


def test_the_rhythms_are_those_within_12_s_and_within_6_s():
    steady = time_features(bursts(*range(2, 58, 4)), Span(30, 1))
    assert (steady["rhythm_period_s"], steady["short_rhythm_period_s"]) == (4, 4)
    slow = time_features(bursts(22, 30, 38), Span(30, 1))
    assert (slow["rhythm_period_s"], slow["short_rhythm_period_s"]) == (8, 0)


def test_a_lone_sound_has_no_rhythm():
    features = time_features(bursts(30), Span(30, 1))
    assert features["rhythm_intensity"] == features["rhythm_period_s"] == 0
    assert features["energy_before_over_after"] == 1


def test_rhythm_intensity_follows_equation_4_2():
    # Two pulses 2 s apart correlate as 1, 0, 0, 0, 1/2; the chord over them is 7/8, 6/8, 5/8.
    found = rhythm(np.array([1.0, 0, 0, 0, 1, 0, 0, 0]), 2)
    assert found == pytest.approx((2, 1 / 2 * (49 + 36 + 25) / 64 / 4))


def test_a_triangular_envelope_has_the_shape_of_a_triangular_distribution():
    envelope = np.interp(np.arange(101), [0, 20, 100], [0, 1, 0])
    features = time_features(Signal(envelope, 100), Span(0, 1.01))
    assert features["envelope_area"] == pytest.approx(0.5)
    assert features["rise_over_fall"] == pytest.approx(1 / 4, abs=0.002)
    assert features["envelope_skewness"] == pytest.approx(stats.triang(0.2).stats("s"), abs=0.002)


def test_moments_are_scipys():
    values = np.random.default_rng(0).exponential(size=20)
    expected = values.mean(), values.var(), stats.skew(values), stats.kurtosis(values, fisher=False)
    assert moments(values) == pytest.approx(expected)
    assert moments(np.ones(4)) == (1, 0, 0, 0)


def test_the_mel_cepstrum_is_that_of_python_speech_features():
    # That library rounds its filters' edges to bins, which long frames make narrow.
    samples = signal.lfilter([1], [1, -1.2, 0.8], white(8))
    size = len(samples)
    plain = {"preemph": 0, "ceplifter": 0, "appendEnergy": False}
    (expected,) = mfcc(samples, RATE_HZ, winlen=8, numcep=20, nfft=size, **plain)
    power = np.abs(np.fft.rfft(samples)) ** 2 / size
    assert mel_cepstrum(power, RATE_HZ) == pytest.approx(expected, abs=0.01)


def test_linear_prediction_recovers_a_resonance():
    first, second = 2 * 0.95 * np.cos(2 * np.pi * 500 / RATE_HZ), -(0.95**2)
    features = spectral_features(signal.lfilter([1], [1, -first, -second], white(20)), RATE_HZ)
    weights = [features[f"lpc_{number}"] for number in range(1, 21)]
    assert weights == pytest.approx([first, second] + [0] * 18, abs=0.02)
    assert features["formant_hz"] == pytest.approx(500, abs=15)
    _, (gain,) = signal.freqz([1], [1, -first, -second], [500], fs=RATE_HZ)
    assert features["formant_db"] == pytest.approx(20 * np.log10(abs(gain)), abs=0.5)


def test_white_noise_has_the_moments_of_a_uniform_distribution_and_no_pitch():
    features = spectral_features(white(20), RATE_HZ)
    assert [features[f"subband_{n}"] for n in range(1, 9)] == pytest.approx([1 / 8] * 8, rel=0.06)
    assert features["frequency_mean"] == pytest.approx(2000, rel=0.02)
    assert features["frequency_variance"] == pytest.approx(4000**2 / 12, rel=0.03)
    assert features["frequency_skewness"] == pytest.approx(0, abs=0.03)
    assert features["frequency_kurtosis"] == pytest.approx(1.8, abs=0.03)
    assert features["pitch_density"] == 0
    assert features["residual_kurtosis"] == pytest.approx(3, abs=0.1)


def test_a_tone_lies_in_its_subband_and_never_changes():
    features = spectral_features(np.sin(2 * np.pi * 1750 * TIMES_S), RATE_HZ)
    assert features["subband_4"] > 0.98
    assert features["peak_hz"] == 1750
    assert features["spectral_flux"] == pytest.approx(0, abs=1e-9)


def test_flux_is_the_spread_of_the_squared_steps_between_spectra():
    # The steps are 0 and 2, whatever the frames' loudness.
    assert spectral_flux(np.array([[1.0, 0], [5, 0], [0, 3]])) == pytest.approx(1)


def test_pitch_density_is_the_share_of_the_time_with_a_pitch():
    samples = np.where(TIMES_S < 0.5, signal.sawtooth(2 * np.pi * 80 * TIMES_S), 0.5 * white())
    assert spectral_features(samples, RATE_HZ)["pitch_density"] == pytest.approx(0.25, abs=0.03)


def test_no_spectral_feature_depends_on_loudness(build):
    samples = build.snore(np.random.default_rng(0))
    loud, faint = (spectral_features(gain * samples, RATE_HZ) for gain in (1, 1e-5))
    assert faint == pytest.approx(loud)
