"""Signals built by arithmetic, so that each test knows its answer without the simulator."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import signal

from osa import Audio, Signal
from osa.recording import GRAVITY_M_S2


def noise(duration_s, rate_hz, band_hz=None, *, seed=0):
    """Gaussian noise of unit RMS."""
    samples = np.random.default_rng(seed).standard_normal(round(duration_s * rate_hz))
    if band_hz:
        sections = signal.butter(4, band_hz, "bandpass", fs=rate_hz, output="sos")
        samples = signal.sosfilt(sections, samples)
    return samples / samples.std()


def depth(times_s, reduced):
    """1, but for the (onset, end, share) stretches in `reduced`."""
    shares = np.ones_like(times_s)
    for onset_s, end_s, share in reduced:
        shares[(times_s >= onset_s) & (times_s < end_s)] = share
    return shares


def breath_sound(duration_s, reduced=(), *, rate_hz=8000, band_hz=(200, 800), snr_db=30):
    """A burst of noise in the first 2 s of every 4 s, over white noise `snr_db` under its peak."""
    times_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    flow = np.maximum(np.sin(np.pi * times_s / 2), 0) * depth(times_s, reduced)
    floor = 10 ** (-snr_db / 20) * noise(duration_s, rate_hz, seed=1)
    return 0.05 * (flow * noise(duration_s, rate_hz, band_hz) + floor)


def audio(duration_s, reduced=(), *, rate_hz=8000, **options):
    return Audio.from_array(breath_sound(duration_s, reduced, rate_hz=rate_hz, **options), rate_hz)


def chest(duration_s, reduced=(), *, rate_hz=50, rest_degrees=8, tilt_degrees=0.6):
    """Supine, rocking about the x axis 15 times a minute."""
    times_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    sway = tilt_degrees / 2 * np.sin(np.pi * times_s / 2) * depth(times_s, reduced)
    angle = np.radians(rest_degrees + sway)
    return Signal(GRAVITY_M_S2 * np.stack([0 * angle, np.sin(angle), np.cos(angle)], 1), rate_hz)


def spo2(duration_s, onsets_s=(), *, points=5):
    """Whole percent at 1 Hz: 96, falling for 15 s from each onset and recovering in 10 s."""
    times_s = np.arange(duration_s, dtype=float)
    falls = (np.interp(times_s - onset_s, [0, 15, 25], [0, points, 0]) for onset_s in onsets_s)
    return Signal(np.round(96 - sum(falls, 0 * times_s)), 1.0)


@pytest.fixture(scope="session")
def make():
    return SimpleNamespace(
        noise=noise, breath_sound=breath_sound, audio=audio, chest=chest, spo2=spo2
    )
