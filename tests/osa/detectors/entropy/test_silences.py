import numpy as np
import pytest
from scipy import signal

from osa import Audio, Signal, Span
from osa.detectors.entropy.silences import SilenceParameters, find_silences, prepared, segments
from osa.detectors.guide import Guide

PAPER = SilenceParameters()


def edges(spans):
    return [edge for span in spans for edge in (span.onset_s, span.end_s)]


def guided(*onsets_s):
    return Guide(PAPER.spo2, [Span(onset_s, 30).named("desaturation") for onset_s in onsets_s])


def test_the_preparation_equals_the_papers_filters_run_forward_and_backward(make):
    samples = make.noise(20, 5000)
    notched = signal.filtfilt(*signal.iircomb(50, 25, fs=5000), samples)
    band = signal.butter(8, (70, 2000), "bandpass", fs=5000, output="sos")
    found = prepared(Audio.from_array(samples, 5000), PAPER).read(3, 17)
    assert np.abs(found - signal.sosfiltfilt(band, notched)[15_000:85_000]).max() < 1e-3


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_hum_that_is_a_little_off_falls_by_35_db(mains_hz):
    phases = 2 * np.pi * (mains_hz + 0.02) * np.arange(20 * 16000) / 16000
    hum = sum(np.sin(harmonic * phases) for harmonic in (1, 2, 3, 5))
    left = prepared(Audio.from_array(hum, 16000), SilenceParameters(mains_hz=mains_hz)).read(2, 18)
    assert left.std() < hum.std() * 10 ** (-35 / 20)


def test_segments_reach_a_minute_back_and_join_where_they_overlap():
    found = segments(Span(0, 1000), guided(20, 300, 380, 990), PAPER)
    assert edges(found) == [0, 50, 240, 410, 930, 1000]


def test_joined_segments_stop_at_ten_minutes():
    found = segments(Span(0, 2000), guided(*range(100, 1000, 50)), PAPER)
    assert edges(found) == [40, 630, 590, 980]


def test_the_tolerance_is_the_whole_segments_deviation(make):
    # Half at level 1 and half silent: r = 1/sqrt(2), within which samples lie with erf(r/2).
    samples = make.noise(30, 5000).astype(np.float32) * (np.arange(150_000) < 75_000)
    found = find_silences(Signal(samples, 5000), [], PAPER)
    assert found.entropy.rate_hz == 1 / 0.375
    assert found.entropy.read(1, 14).mean() == pytest.approx(-np.log(0.3829), abs=0.02)
    assert not found.entropy.read(16, 29).any()


def test_the_threshold_is_the_60th_percentile_less_the_25th(make):
    samples = (make.noise(60, 5000) * np.linspace(1, 3, 300_000)).astype(np.float32)
    raw = find_silences(Signal(samples, 5000), [], SilenceParameters(offset_percentile=None))
    low, high = np.percentile(raw.entropy.values, [25, 60], method="hazen")
    assert find_silences(Signal(samples, 5000), [], PAPER).threshold == pytest.approx(high - low)


@pytest.mark.parametrize(
    ("quiet", "expected"),
    [
        ([(10, 16)], []),
        ([(10, 18)], [10, 18]),
        ([(10, 115)], []),
        ([(10, 20), (22, 32)], [10, 32]),
        ([(10, 20), (24, 34)], [10, 20, 24, 34]),
        ([(10, 20), (22, 26)], [10, 20]),
    ],
)
def test_silences_last_6_to_100_s_and_then_merge_within_3_s(make, quiet, expected):
    samples = make.noise(quiet[-1][1] + 5, 5000).astype(np.float32)
    for onset_s, end_s in quiet:
        samples[onset_s * 5000 : end_s * 5000] = 0
    fixed = SilenceParameters(offset_percentile=None, threshold_percentile=None)
    found = find_silences(Signal(samples, 5000), [], fixed)
    assert edges(found.spans) == pytest.approx(expected, abs=0.6)
