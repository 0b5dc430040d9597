import numpy as np
import pytest
import soxr

from osa import Audio
from osa.dsp.resampling import resampled


def tones(frequencies_hz, rate_hz, duration_s=12):
    times_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    return sum(np.sin(2 * np.pi * frequency_hz * times_s) for frequency_hz in frequencies_hz)


@pytest.mark.parametrize("rate_hz", [4000, 11025, 16000, 44100, 48000])
def test_the_pass_band_equals_soxr(rate_hz):
    original = tones([101.37, 1433.3], rate_hz)
    found = resampled(Audio.from_array(original, rate_hz), 5000).read(1, 11)
    expected = soxr.resample(original, rate_hz, 5000, "VHQ")[5000:55000]
    assert np.abs(found - expected).max() < 1e-4


def test_what_would_alias_is_removed():
    audio = Audio.from_array(tones([2510.33, 4000.07], 16000), 16000)
    assert np.abs(resampled(audio, 5000).read(1, 11)).max() < 1e-4


def test_the_gain_applies_by_frequency():
    audio = Audio.from_array(tones([100, 1000], 16000), 16000)
    found = resampled(audio, 5000, lambda frequencies_hz: frequencies_hz / 1000).read(1, 11)
    expected = 0.1 * tones([100], 5000) + tones([1000], 5000)
    assert np.abs(found - expected[5000:55000]).max() < 1e-3


def test_a_span_read_alone_equals_that_span_of_the_whole():
    samples = np.random.default_rng(0).standard_normal(150 * 8000)
    view = resampled(Audio.from_array(samples, 8000, start_s=3.25), 5000)
    assert (view.span.onset_s, view.span.duration_s) == (3.25, 150)
    whole = view.read_frames(0, view.frames)
    assert np.abs(view.read_frames(123_457, 654_321) - whole[123_457:654_321]).max() < 1e-4


@pytest.mark.parametrize("corrupt", [np.nan, -np.inf, 1e30])
def test_a_corrupt_sample_spoils_nothing_else(corrupt):
    samples = tones([440], 8000)
    samples[20_000] = corrupt
    found = resampled(Audio.from_array(samples, 8000), 5000).read(3, 5)
    assert np.abs(found - tones([440], 5000)[15_000:25_000]).max() < 1e-3
