"""Source-filter snores: soft tissue flutters, and the airway above it colours the pulses."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import fft

from osa.recording import Floats, Samples
from simulators.randomness import around, wander
from simulators.schema.acoustics import Site
from simulators.sound.levels import a_weighting, high_pass, low_pass, resonance

# Each site's spectral peak, first two formants, and the level of those under the peak.
_SITES = {
    "palate": (136.0, 488.0, 1267.0, -14.0),
    "mixed": (190.0, 560.0, 1500.0, -8.0),
    "tongue": (250.0, 635.0, 1724.0, 0.0),
}
_CONTROL_RATE_HZ = 500


@dataclass(frozen=True, eq=False)
class Snorer:
    """What stays the same from one of a person's snores to the next."""

    pitch_hz: float
    peaks_hz: Floats
    peak_gains: Floats
    bandwidths_hz: Floats
    jitter: float
    breathiness: float

    @staticmethod
    def draw(site: Site, pitch_hz: float, random: Generator) -> "Snorer":
        *centres_hz, formants_db = _SITES[site]
        peaks_hz = np.array([*centres_hz, 2600.0]) * random.lognormal(0, 0.22, 4)
        gains_db = np.array([0, formants_db, formants_db - 8, formants_db - 16]) + random.normal(
            0, 5, 4
        )
        return Snorer(
            pitch_hz,
            peaks_hz,
            10 ** (gains_db / 20),
            peaks_hz * np.array([0.5, 0.25, 0.18, 0.15]) * random.lognormal(0, 0.3, 4),
            jitter=around(random, 0.05, 0.6),
            breathiness=around(random, 0.3, 0.6),
        )

    def snore(
        self, random: Generator, duration_s: float, roughness: float, rate_hz: int
    ) -> Samples:
        """One snore whose A-weighted RMS is 1."""
        frames = max(2, round(duration_s * rate_hz))
        size = fft.next_fast_len(frames + rate_hz // 20, real=True)
        hertz = fft.rfftfreq(size, 1 / rate_hz)
        pulses = self._pulses(random, frames, roughness, rate_hz)
        hiss = random.standard_normal(frames, dtype=np.float32) * self.breathiness * (1 + roughness)
        times_s = np.arange(frames) / rate_hz
        envelope = np.sin(np.pi * (times_s / duration_s) ** around(random, 1, 0.3)) ** 2
        envelope *= np.exp(0.3 * wander(random, times_s, 0.1))
        gains = (
            sum(
                gain * resonance(hertz, centre_hz, bandwidth_hz)
                for gain, centre_hz, bandwidth_hz in zip(
                    self.peak_gains, self.peaks_hz, self.bandwidths_hz, strict=True
                )
            )
            * high_pass(hertz, 50, 2)
            * low_pass(hertz, 3000, 1)
        )
        spectrum = fft.rfft((pulses + hiss) * envelope, size) * gains
        rms = np.sqrt(2 * np.sum(np.abs(spectrum * a_weighting(hertz)) ** 2) / size / frames)
        return np.asarray(fft.irfft(spectrum / rms, size)[:frames], dtype=np.float32)

    def _pulses(self, random: Generator, frames: int, roughness: float, rate_hz: int) -> Floats:
        pitch_hz = around(random, self.pitch_hz, 0.1) * (1 + 0.4 * roughness)
        count = int(2 * pitch_hz * frames / rate_hz) + 2
        periods = rate_hz / pitch_hz * random.lognormal(0, self.jitter * (1 + roughness), count)
        at = np.cumsum(periods).astype(int)
        pulses = np.zeros(frames)
        pulses[at[at < frames]] = np.sqrt(rate_hz / pitch_hz)
        return pulses
