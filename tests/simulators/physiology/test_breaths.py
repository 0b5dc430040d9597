import numpy as np
import pytest


@pytest.fixture(scope="module")
def signals(night):
    events = [
        {"at": 60, "type": "obstructive_apnea", "duration": 24},
        {"at": 160, "type": "central_apnea", "duration": 24},
    ]
    keys = {"subject__breaths_per_min": 15, "subject__tidal_volume_l": 0.5}
    return night("smoke", duration="10min", events=events, **keys).reference


def test_quiet_breathing_moves_the_minute_volume_in_and_out(signals):
    flow = signals["Airflow"].read(240, 600)
    assert flow.clip(0).mean() * 60 == pytest.approx(15 * 0.5, rel=0.05)
    assert flow.mean() == pytest.approx(0, abs=0.003)
    assert np.sum((flow[:-1] <= 0) & (flow[1:] > 0)) == pytest.approx(90, abs=6)


def test_effort_grows_through_an_obstructive_apnea(signals):
    assert np.ptp(signals["Airflow"].read(61, 83)) < 0.1 * np.ptp(signals["Airflow"].read(20, 50))
    assert 0.5 < signals["Effort"].read(60, 66).max() < signals["Effort"].read(78, 84).max()


def test_a_central_apnea_has_no_effort(signals):
    assert not signals["Effort"].read(161, 183).any()


def test_recovery_breaths_are_larger(signals):
    assert signals["Airflow"].read(84, 88).max() > 1.3 * signals["Airflow"].read(20, 50).max()


def test_breaths_are_less_even_in_rem_sleep_and_least_awake(night):
    def spread(stage):
        keys = {"events": [], "subject__ahi": 0, "sleep__wake_pauses_per_hour": 0}
        drawn = night("smoke", duration="10min", stages=[{"at": 0, "type": stage}], **keys)
        flow = drawn.reference["Airflow"]
        return np.std([flow.read(start_s, start_s + 5).max() for start_s in range(0, 595, 5)])

    nrem, rem, wake = map(spread, ("nrem", "rem", "wake"))
    assert 1.3 * nrem < rem < wake / 1.3
