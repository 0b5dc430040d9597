import numpy as np
import pytest

from osa import Signal
from osa.detectors.snore.segmentation import (
    SegmentationParameters,
    energy_of,
    find_candidates,
    threshold_of,
)

PAPER = SegmentationParameters()


def candidates(*stretches):
    """From (onset, end, energy) at 100 frames a second, with a threshold of 0.5."""
    energies = np.zeros(2000)
    for onset_s, end_s, energy in stretches:
        energies[round(100 * onset_s) : round(100 * end_s)] = energy
    found = find_candidates(Signal(energies, 100), 0.5, PAPER)
    return [(round(span.onset_s, 2), round(span.end_s, 2)) for span in found]


def test_energy_is_the_power_of_60_ms_every_15_ms():
    energy = energy_of(Signal(2 * np.sin(np.pi * np.arange(8000) / 8), 8000, 10), PAPER)
    assert energy.values == pytest.approx(2)
    assert energy.rate_hz == pytest.approx(1 / 0.015)
    assert energy.start_s + 0.015 / 2 == pytest.approx(10.03)


def test_the_threshold_is_100_standard_deviations_of_a_gaussian_background():
    energies = np.random.default_rng(0).normal(1, 0.02, 100_000)
    whole = SegmentationParameters(background_share=1)
    assert threshold_of(energies, whole) == pytest.approx(2, rel=0.02)


def test_snoring_for_more_than_half_of_the_time_leaves_the_threshold_under_the_snores():
    random = np.random.default_rng(0)
    energies = np.concatenate([random.normal(1, 0.1, 400), random.uniform(100, 1000, 600)])
    assert 1.5 < threshold_of(energies, PAPER) < 100


def test_behind_a_noise_gate_the_threshold_is_70_db_under_the_loudest_frame():
    assert threshold_of(np.array([0, 0, 0, 0, 10.0]), PAPER) == pytest.approx(1e-6)


@pytest.mark.parametrize(("length_s", "kept"), [(0.59, 0), (0.6, 1), (3.5, 1), (3.51, 0)])
def test_a_candidate_lasts_from_600_to_3500_ms(length_s, kept):
    assert candidates((5, 5 + length_s, 1)) == [(5, 5 + length_s)] * kept


def test_fragments_closer_than_200_ms_are_one_candidate():
    assert candidates((5, 5.4, 1), (5.59, 6, 1)) == [(5, 6)]
    assert candidates((5, 6, 1), (6.2, 7, 1)) == [(5, 6), (6.2, 7)]


def test_a_candidate_grows_while_it_gains_a_thousandth():
    # The core holds 100, so six frames add a thousandth from 0.0167 each.
    assert candidates((4.7, 5, 0.018), (5, 6, 1), (6, 6.3, 0.016)) == [(4.7, 6)]


def test_a_sound_under_the_threshold_is_no_candidate():
    assert candidates((5, 6, 0.49)) == []
