"""Each stage on its own, against arithmetic."""

import numpy as np
import pytest

from osa import Audio
from osa.detectors.fusion.evidence import Points, Sign
from osa.detectors.fusion.lulls import Lulls
from osa.detectors.fusion.rhythm import Rhythm
from osa.detectors.fusion.series import Means, usual
from osa.detectors.fusion.sound import loudness_db

TIMES_S = np.arange(1200) / 4


def test_a_mean_passes_over_missing_samples_until_too_few_are_left():
    means = Means.of(np.array([1, 3, np.nan, np.nan, 5]))
    found = means.over(np.array([0, 0, 1, -1]), np.array([2, 5, 4, 2]))
    assert found == pytest.approx([2, 3, np.nan, 2], nan_ok=True)


def test_the_usual_value_ignores_a_dip_and_a_gap_and_follows_a_step():
    values = np.repeat([1.0, 0, 1, np.nan, 2], [300, 40, 300, 100, 400])
    assert usual(values, 240, 50)[[320, 1000]] == pytest.approx([1, 2])


@pytest.mark.parametrize("period_s", [2.5, 4, 6.5])
def test_a_steady_rhythm_has_its_own_period_and_not_twice_that(period_s):
    rhythm = Rhythm.of(np.sin(2 * np.pi * TIMES_S / period_s)[:, np.newaxis])
    assert rhythm.period_s == period_s
    assert rhythm.strength == pytest.approx(1, abs=0.05)


def test_halving_the_breaths_costs_6_db_whatever_the_gain(make):
    samples = make.breath_sound(300, [(100, 140, 0.5)], band_hz=(300, 3500))
    loud, faint = (loudness_db(Audio.from_array(samples * g, 8000), TIMES_S) for g in (1, 1e-3))
    crests_db = loud[4::16]
    assert crests_db[:24].mean() - crests_db[26:34].mean() == pytest.approx(6, abs=0.4)
    assert faint == pytest.approx(loud, abs=0.01, nan_ok=True)


def test_a_sign_earns_in_proportion_between_its_limits():
    earned = Sign(none=2, full=6, points=-3).earned(np.array([1, 4, 9, np.nan]))
    assert earned == pytest.approx([0, -1.5, -3, 0])


def test_a_sign_that_could_not_be_seen_asks_for_no_points():
    signs = {"desaturation": np.array([9, 9]), "surge": np.array([0, np.nan])}
    margins = Points(needed=1, needed_share=0.2).margins(signs)
    assert margins == pytest.approx([4 - 1 - 0.2 * 6.5, 4 - 1 - 0.2 * 4])


def test_a_lull_is_not_its_own_neighbour():
    lulls = Lulls(np.array([0, 400, 1000]), np.array([80, 480, 1080]))
    assert lulls.apart_s(lulls) == pytest.approx([80, 80, 130])
