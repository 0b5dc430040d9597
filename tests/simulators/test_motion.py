import numpy as np
import pytest

from osa.recording import GRAVITY_M_S2

STILL = {
    "events": [],
    "subject__variability": 0,
    "chest__heartbeat_mg": 0,
    "chest__sway_deg": 0,
    "accelerometer__noise_ug_per_root_hz": 0,
    "microphone__rate_hz": 8000,
}


def acceleration(night, **keys):
    return night("smoke", **{**STILL, **keys}).recording().acceleration


def degrees_between(first, second):
    cosine = first @ second / np.linalg.norm(first, axis=-1) / np.linalg.norm(second)
    return np.degrees(np.arccos(cosine.clip(-1, 1)))


def test_breathing_turns_gravity_by_the_tilt_and_keeps_its_size(night):
    values = acceleration(night, chest__tilt_deg=2, chest__resting_tilt_deg=8).values.astype(float)
    assert np.linalg.norm(values, axis=1) == pytest.approx(GRAVITY_M_S2, abs=0.003)
    assert degrees_between(values, values[0]).max() == pytest.approx(2, rel=0.03)
    assert degrees_between(values[0], np.array([0, 0, 1])) == pytest.approx(8, abs=0.3)


def test_each_position_points_its_own_axis_up(night):
    axes = {
        "supine": (2, 1),
        "left": (0, 1),
        "right": (0, -1),
        "prone": (2, -1),
        "upright": (1, -1),
    }
    positions = [{"at": 30 * index, "type": name} for index, name in enumerate(axes)]
    signal = acceleration(night, positions=positions, chest__resting_tilt_deg=3)
    for index, (axis, sign) in enumerate(axes.values()):
        assert sign * signal.read(30 * index + 10, 30 * index + 20)[:, axis].mean() > 7


def test_sensor_noise_follows_its_density(night):
    values = acceleration(night, accelerometer__noise_ug_per_root_hz=400).values
    expected_m_s2 = 400e-6 * GRAVITY_M_S2 * np.sqrt(100)
    assert np.diff(values, axis=0).std(axis=0) / np.sqrt(2) == pytest.approx(
        expected_m_s2, rel=0.03
    )


def test_the_heartbeat_has_its_rms(night):
    added = acceleration(night, chest__heartbeat_mg=4).values - acceleration(night).values
    assert np.sqrt(np.sum(added.var(axis=0))) == pytest.approx(4e-3 * GRAVITY_M_S2, rel=0.15)


def test_the_chest_moves_on_in_an_obstructive_apnea_and_stops_in_a_central_one(night):
    events = [{"at": 40, "type": "obstructive_apnea"}, {"at": 120, "type": "central_apnea"}]
    tilt = night("smoke", events=events, chest__paradox_share=1, chest__tilt_deg=1).chest_tilt
    assert tilt.read(41, 59).min() < -0.1 < 0.8 < tilt.read(0, 30).max()
    assert not tilt.read(121, 139).any()


def test_gaps_are_missing_samples(night):
    assert acceleration(night, accelerometer__gaps_per_hour=120).gaps
    assert not acceleration(night).gaps


def test_jitter_adds_an_error_of_its_spread_times_the_slope(night):
    steady, jittered = (
        acceleration(night, chest__heartbeat_mg=20, accelerometer__jitter_ms=ms).values
        for ms in (0, 1)
    )
    slope = np.gradient(steady, 1 / 200, axis=0)
    assert (jittered - steady).std() == pytest.approx(0.001 * slope.std(), rel=0.15)


@pytest.mark.parametrize("key", ["chest__position_spread_deg", "chest__slip_deg"])
def test_the_same_position_has_another_angle_after_each_turn(night, key):
    def spread_deg(**keys):
        positions = [{"at": 20 * n, "type": ("left", "right")[n % 2]} for n in range(9)]
        fixed = {"chest__position_spread_deg": 0, "chest__slip_deg": 0, "positions": positions}
        signal = acceleration(night, **{**fixed, **keys})
        lefts = np.array([signal.read(s + 7, s + 13).mean(axis=0) for s in range(0, 180, 40)])
        return degrees_between(lefts, lefts[0]).max()

    assert spread_deg() < 0.5
    assert spread_deg(**{key: 15}) > 10
