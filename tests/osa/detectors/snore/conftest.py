"""Snores, breaths and coughs built by arithmetic."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import signal

from osa import Audio, Span

RATE_HZ = 8000
LENGTH_S = 1.2
EVERY_S = 4


def _shaped(source, band_hz):
    sections = signal.butter(2, band_hz, "bandpass", fs=RATE_HZ, output="sos")
    samples = signal.sosfilt(sections, source) * signal.windows.tukey(len(source), 0.2)
    return 0.05 * samples / samples.std()


def snore(random):
    """Pulses at about 70 Hz, through a low resonance."""
    source = 0.01 * random.standard_normal(round(LENGTH_S * RATE_HZ))
    source[:: round(RATE_HZ / random.normal(70, 2))] += 1
    return _shaped(source, (80, random.normal(300, 10)))


def breath(random):
    """Noise in a band that is the same each time."""
    return _shaped(random.standard_normal(round(LENGTH_S * RATE_HZ)), (150, 900))


def clatter(random):
    """Noise in a band that is another each time."""
    low_hz = random.uniform(400, 2000)
    band_hz = (low_hz, low_hz + random.uniform(600, 1900))
    return _shaped(random.standard_normal(round(LENGTH_S * RATE_HZ)), band_hz)


def night(sounds, *, floor=1e-4):
    """One sound every 4 s from 1 s on, over white noise. None is a breath that is not heard."""
    random = np.random.default_rng(0)
    samples = floor * random.standard_normal(len(sounds) * EVERY_S * RATE_HZ)
    for number, sound in enumerate(sounds):
        if sound:
            first = (1 + number * EVERY_S) * RATE_HZ
            samples[first : first + round(LENGTH_S * RATE_HZ)] += sound(random)
    return Audio.from_array(samples, RATE_HZ)


def spans_of(kind, sounds):
    return [Span(1 + n * EVERY_S, LENGTH_S) for n, sound in enumerate(sounds) if sound is kind]


@pytest.fixture(scope="session")
def build():
    return SimpleNamespace(
        snore=snore, breath=breath, clatter=clatter, night=night, spans_of=spans_of
    )
