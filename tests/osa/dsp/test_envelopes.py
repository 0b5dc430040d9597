import numpy as np
import pytest

from osa.dsp import envelopes


def test_peak_to_peak_follows_a_swelling_wave_whatever_its_offset():
    times_s = np.arange(1000) / 10
    amplitude = 1 + times_s / 100
    found = envelopes.peak_to_peak(7 + amplitude * np.sin(np.pi * times_s / 2))
    assert found[50:-50] == pytest.approx(2 * amplitude[50:-50], rel=0.01)


def test_a_ramp_has_no_peak_to_peak():
    assert not envelopes.peak_to_peak(np.arange(10.0)).any()


@pytest.mark.parametrize("length", [3, 4])
def test_a_moving_maximum_looks_only_to_its_side(length):
    samples = np.random.default_rng(0).random(30)
    before = [samples[max(0, n - length + 1) : n + 1].max() for n in range(30)]
    after = [samples[n : n + length].max() for n in range(30)]
    assert envelopes.moving_maximum(samples, length, side="before").tolist() == before
    assert envelopes.moving_maximum(samples, length, side="after").tolist() == after


def test_frames_leave_out_an_unfinished_end():
    samples = np.array([3.0, -4, 1, 1, 9])
    assert envelopes.frame_ranges(samples, 2).tolist() == [7, 0]
    assert envelopes.frame_rms(samples, 2) == pytest.approx([12.5**0.5, 1])


def test_the_moving_rms_of_a_sine_is_its_height_over_root_two():
    found = envelopes.moving_rms(3 * np.sin(np.arange(500) * np.pi / 10), 100)
    assert found[100:400] == pytest.approx(3 / np.sqrt(2))


def test_a_moving_median_drops_a_click_and_keeps_a_step():
    samples = np.array([0.0, 0, 9, 0, 0, 0, 1, 1, 1])
    assert envelopes.moving_median(samples, 3).tolist() == [0, 0, 0, 0, 0, 0, 1, 1, 1]
