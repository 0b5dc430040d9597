import numpy as np
import pytest

from simulators.sound.levels import a_weighting, pascals


def test_94_db_is_one_pascal():
    assert pascals(94) == pytest.approx(1, abs=0.003)


def test_a_weighting_has_the_standard_values():
    gains_db = 20 * np.log10(a_weighting(np.array([63.1, 125.9, 251.2, 1000, 3981, 7943])))
    assert gains_db == pytest.approx([-26.2, -16.1, -8.6, 0, 1.0, -1.1], abs=0.06)
