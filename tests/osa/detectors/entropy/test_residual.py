import numpy as np
import pytest

from osa import Signal
from osa.detectors.entropy.residual import (
    ResidualParameters,
    classify,
    envelope,
    faint_breaths,
    is_apnea,
)

PAPER = ResidualParameters()


@pytest.mark.parametrize(
    ("pauses_s", "duration_s", "apnea"),
    [
        ([7, 7, 7], 40, True),
        ([7, 7, 6], 40, False),
        ([10.1], 60, True),
        ([10], 60, False),
        ([7], 20, True),
        ([7], 21, False),
        ([5, 5], 11, False),
        ([], 20, False),
    ],
)
def test_the_papers_three_rules(pauses_s, duration_s, apnea):
    assert is_apnea(pauses_s, duration_s, PAPER) is apnea


def test_the_envelope_of_a_tone_is_its_range_and_a_click_leaves_no_mark():
    samples = 0.5 * np.sin(2 * np.pi * 250 * np.arange(20_000) / 5000)
    samples[10_000:10_200] *= 50
    found = envelope(Signal(samples, 5000), PAPER)
    assert (found.rate_hz, len(found.values)) == (100, 400)
    assert found.values == pytest.approx(1)


def test_faint_breaths_are_found_where_they_are(make):
    silence = Signal(make.breath_sound(16, rate_hz=5000, snr_db=3), 5000)
    breaths = faint_breaths(silence, PAPER)
    assert {breath.middle_s // 2 for breath in breaths} == {0, 2, 4, 6}
    assert classify(silence, PAPER) == "hypopnea"


@pytest.mark.parametrize("band_hz", [(70, 2000), (70, 300)])
def test_steady_noise_is_an_apnea(make, band_hz):
    assert classify(Signal(make.noise(15, 5000, band_hz), 5000), PAPER) == "apnea"


def test_the_papers_percentiles_alone_take_steady_noise_for_breaths(make):
    literal = ResidualParameters(over_noise_db=None)
    assert classify(Signal(make.noise(8, 5000, (70, 300)), 5000), literal) == "hypopnea"


def test_the_second_mask_removes_bursts_of_clicks(make):
    samples = make.noise(15, 5000)
    for onset in range(10_000, 70_000, 15_000):
        samples[onset : onset + 3000 : 90] += 100
    silence = Signal(samples, 5000)
    assert classify(silence, ResidualParameters(motif_s=0)) == "hypopnea"
    assert classify(silence, PAPER) == "apnea"
