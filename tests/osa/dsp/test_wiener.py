import numpy as np
import pytest

from osa.dsp.wiener import suppress_known_noise, suppress_running_noise

RATE_HZ = 5000
TIMES_S = np.arange(20 * RATE_HZ) / RATE_HZ
NOISE = np.random.default_rng(0).standard_normal(len(TIMES_S))
SOUNDING = TIMES_S % 4 >= 3
PAUSES = (TIMES_S % 4 > 0.5) & (TIMES_S % 4 < 2.5)
FILTERS = {
    "known": lambda samples, **k: suppress_known_noise(samples, samples[:RATE_HZ], RATE_HZ, **k),
    "running": lambda samples, **k: suppress_running_noise(samples, RATE_HZ, **k),
}
either = pytest.mark.parametrize("suppress", FILTERS.values(), ids=FILTERS)


def level_db(samples):
    return 10 * np.log10(np.mean(samples**2))


def tone(frequency_hz):
    return np.sin(2 * np.pi * frequency_hz * TIMES_S) * SOUNDING


@either
@pytest.mark.parametrize("length", [1, 37, 100, 12_345])
def test_a_gain_of_one_gives_the_signal_back(suppress, length):
    assert suppress(NOISE[:length], least_gain=1) == pytest.approx(NOISE[:length], abs=1e-5)


@either
def test_noise_falls_and_a_tone_stays(suppress):
    cleaned = suppress(NOISE + 5 * tone(400))
    assert level_db(cleaned[PAUSES]) < -6
    assert level_db(cleaned[SOUNDING]) == pytest.approx(level_db(5 * tone(400)[SOUNDING]), abs=0.5)


@either
def test_digital_silence_stays_silent_and_sound_within_it_is_kept(suppress):
    assert not suppress(np.zeros(9000)).any()
    assert suppress(tone(400)) == pytest.approx(tone(400), abs=0.01)


def test_noise_alone_falls_to_the_floor():
    cleaned = FILTERS["known"](NOISE, least_gain=0.1)
    assert level_db(cleaned) == pytest.approx(-20, abs=0.3)


def test_a_harmonic_under_the_noise_is_regenerated():
    def kept(samples):
        cleaned = FILTERS["known"](NOISE + 0.2 * tone(800) + samples)
        return np.sum(cleaned * tone(800)) / np.sum(0.2 * tone(800) ** 2)

    assert kept(0) < 0.2
    assert kept(10 * tone(400)) > 0.8


def test_the_running_noise_estimate_follows_a_fan_that_starts():
    cleaned = FILTERS["running"](NOISE * np.where(TIMES_S < 10, 1, 10))
    assert level_db(cleaned[TIMES_S > 11]) < 20 - 6
