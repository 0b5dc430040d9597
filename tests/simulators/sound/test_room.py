import numpy as np
import pytest

from simulators.sound.room import impulse_response


@pytest.mark.parametrize("reverberation_s", [0.25, 0.5])
def test_sound_dies_away_in_the_reverberation_time(reverberation_s):
    response, _ = impulse_response(2.0, reverberation_s, 16000)
    left = np.cumsum(response[::-1] ** 2)[::-1]
    start, end = (np.argmax(left < left[0] * 10 ** (-drop_db / 10)) for drop_db in (5, 25))
    assert 3 * (end - start) / 16000 == pytest.approx(reverberation_s, rel=0.25)
