import numpy as np
import pytest

from osa import Audio, Event, Recording, Signal
from osa.detectors.entropy.route import RouteParameters, route_of
from osa.detectors.registry import load_detector

PAPER = RouteParameters()


def breathing(make, peak_hz, height, duration_s=10):
    """A spectrum that is 1 up to 800 Hz, with a peak of `height` further up."""
    spectrum = np.fft.rfft(make.noise(duration_s, 5000))
    frequencies_hz = np.arange(len(spectrum)) / duration_s
    shape = (frequencies_hz < 800) + height * (np.abs(frequencies_hz - peak_hz) < 80)
    flow = np.maximum(np.sin(np.pi * np.arange(duration_s * 5000) / 10_000), 0)
    return np.fft.irfft(spectrum * shape) * flow


@pytest.mark.parametrize(
    ("peak_hz", "height", "route"),
    [
        (1370, 0.92, "oral"),  # the means of the paper's Table 6
        (1350, 0.2, "nasal"),
        (1370, 0.7, "oral"),
        (1370, 0.5, "nasal"),
        (990, 2, "oral"),
        (1900, 1, "oral"),
        (2200, 1, "nasal"),
    ],
)
def test_a_peak_of_60_percent_in_the_oral_band_means_the_mouth(make, peak_hz, height, route):
    assert route_of(Signal(breathing(make, peak_hz, height), 5000), PAPER) == route


def test_noise_and_silence_have_no_route(make):
    assert route_of(Signal(make.noise(10, 5000), 5000), PAPER) is None
    assert route_of(Signal(np.zeros(50_000), 5000), PAPER) is None


def test_the_night_is_labelled_in_runs_of_ten_seconds(make):
    samples = np.concatenate([breathing(make, 1370, 0.2, 60), breathing(make, 1370, 1, 25)])
    findings = load_detector("entropy")(Recording(Audio.from_array(samples, 5000)))
    assert findings.routes == [Event(0, 60, "nasal"), Event(60, 20, "oral")]
    assert findings.measures["oral_fraction"] == 0.25
