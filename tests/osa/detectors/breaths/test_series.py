import numpy as np
import pytest
import soxr
from scipy import signal

from osa import Audio, InputError, Span
from osa.detectors.breaths.series import Envelope, SeriesParameters, magnitude_series

PAPER = SeriesParameters()


def test_the_series_is_the_median_of_scipys_spectrogram(make):
    samples = make.noise(2, 11025).astype(np.float32)
    transform = signal.ShortTimeFFT(np.kaiser(64, 5), hop=9, fs=11025)
    band = (transform.f >= 150) & (transform.f <= 3700)
    expected = np.median(np.abs(transform.stft(samples, p0=0, p1=2450))[band], axis=0)
    assert magnitude_series(samples, (150, 3700)) == pytest.approx(expected, rel=1e-4)


def test_a_breath_rises_by_its_level_over_the_noise_at_any_sample_rate(make):
    times_s = np.arange(30 * 44100) / 44100
    samples = 0.01 * make.noise(30, 44100) * np.where(times_s % 4 < 2, 10 ** (12 / 20), 1)
    for rate_hz in (8000, 16000, 44100):
        audio = Audio.from_array(soxr.resample(samples, 44100, rate_hz), rate_hz)
        level = Envelope.of(audio, PAPER).level
        rise_db = level.read(8.3, 9.7).mean() - level.read(10.3, 11.7).mean()
        assert rise_db == pytest.approx(12, abs=0.3)


def test_a_minute_with_too_little_range_is_rejected(make):
    times_s = np.arange(180 * 8000) / 8000
    tones = sum(np.sin(2 * np.pi * pitch_hz * times_s) for pitch_hz in range(210, 3700, 330))
    swings_db = np.where(times_s // 60 == 1, 0.5, 1.0) * (times_s % 4 < 2)
    audio = Audio.from_array(0.01 * tones * 10 ** (swings_db / 20), 8000)
    assert Envelope.of(audio, PAPER).rejected == [Span(60, 60)]


def test_audio_that_lacks_the_band_is_refused(make):
    with pytest.raises(InputError, match="audio at 4000 Hz does not hold: lower its high_hz"):
        Envelope.of(make.audio(5, rate_hz=4000), PAPER)
