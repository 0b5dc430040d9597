import numpy as np
import pytest
from scipy import signal

from osa.dsp.filters import butterworth, butterworth_gain, comb_notch_gain


@pytest.mark.parametrize(("frequency_hz", "gain"), [(0.1, 1), (0.8, 0.5), (1.6, 0)])
def test_a_low_pass_halves_its_cutoff_and_delays_nothing(frequency_hz, gain):
    tone = np.sin(2 * np.pi * frequency_hz * np.arange(2000) / 10)
    filtered = butterworth(tone, 0.8, 10, order=8)
    assert filtered[500:1500] == pytest.approx(gain * tone[500:1500], abs=1e-3)


@pytest.mark.parametrize("length", [1, 2, 50])
@pytest.mark.parametrize("padding", ["constant", "even"])
def test_a_constant_passes_a_low_pass_however_short(length, padding):
    filtered = butterworth(np.full((length, 3), 9.8), 0.01, 10, order=8, padding=padding)
    assert filtered == pytest.approx(9.8)


def test_the_band_pass_gain_is_a_half_at_both_edges():
    gain = butterworth_gain(np.array([35.0, 70, 500, 2000]), (70, 2000), 5000, order=8)
    assert gain == pytest.approx([0, 0.5, 1, 0.5], abs=1e-4)


def test_the_comb_notch_equals_scipys_run_twice():
    frequencies_hz = np.linspace(0, 2500, 7001)
    _, response = signal.freqz(*signal.iircomb(50, 25, fs=5000), frequencies_hz, fs=5000)
    gain = comb_notch_gain(frequencies_hz, 50, width_hz=2)
    assert gain == pytest.approx(np.abs(response) ** 2, abs=1e-9)
