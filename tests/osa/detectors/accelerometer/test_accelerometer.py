import numpy as np
import pytest

from osa import InputError, Recording, Signal, Span, intervals
from osa.detectors.accelerometer.posture import Posture, PostureParameters
from osa.detectors.registry import load_detector

GRAVITY = {
    "supine": (0, 1, 9.7),
    "left": (9.7, 1, 0),
    "prone": (0, 1, -9.7),
    "right": (-9.7, 1, 0),
    "upright": (0, 9.7, -1),
}


def detect(acceleration, spo2=None, **parameters):
    recording = Recording(acceleration=acceleration, spo2=spo2)
    return load_detector("accelerometer", parameters)(recording)


def edges(spans):
    return [edge for span in spans for edge in (span.onset_s, span.end_s)]


@pytest.mark.parametrize("rate_hz", [4, 25, 99.4, 200])
def test_a_shallow_stretch_is_an_event_at_any_rate(make, rate_hz):
    findings = detect(make.chest(300, [(100, 124, 0.2)], rate_hz=rate_hz))
    assert edges(findings.events) == pytest.approx([100, 124], abs=1.5)
    assert findings.events[0].details == {"position": "supine"}
    assert findings.measures["tilt_degrees"] == pytest.approx(0.6, abs=0.02)


@pytest.mark.parametrize(
    ("share", "fraction", "found"), [(0.6, 0.7, 1), (0.8, 0.7, 0), (0.6, 0.3, 0), (0.2, 0.3, 1)]
)
def test_the_amplitude_must_fall_to_the_stated_share(make, share, fraction, found):
    findings = detect(make.chest(300, [(100, 124, share)]), amplitude_fraction=fraction)
    assert len(findings.events) == found


def test_a_dip_under_ten_seconds_and_a_lasting_step_are_no_events(make):
    assert not detect(make.chest(400, [(100, 106, 0.3), (200, 400, 0.3)])).events


def test_an_event_longer_than_the_window_is_widened_to_its_whole_length(make):
    # Both coefficients are low only from 115 s to 145 s.
    findings = detect(make.chest(300, [(100, 160, 0.3)]))
    assert edges(findings.events) == pytest.approx([100, 160], abs=1.5)


def test_only_events_that_a_desaturation_follows_are_kept(make):
    chest = make.chest(400, [(100, 124, 0.2), (252, 276, 0.2)])
    assert edges(detect(chest, make.spo2(400, [270])).events) == pytest.approx([252, 276], abs=1.5)
    assert len(detect(chest).events) == 2
    assert "unguided" in detect(chest).notes[0]


@pytest.mark.parametrize(
    ("jolts_s", "size", "excluded"),
    [
        ([50], 1.8, []),
        ([50], 2.2, [47, 53]),
        ([50, 58], 3, [47, 61]),
        ([50, 60], 3, [47, 53, 57, 63]),
    ],
)
def test_a_jolt_excludes_three_seconds_to_each_side(make, jolts_s, size, excluded):
    chest = make.chest(120)
    chest.values[np.multiply(jolts_s, 50), 0] += size
    findings = detect(chest)
    artifacts = Posture.of(chest, PostureParameters()).artifacts
    assert edges(artifacts) == pytest.approx(excluded, abs=0.15)
    assert not intervals.subtract(artifacts, findings.excluded)
    assert not findings.events


def test_positions_follow_the_strongest_axis():
    values = np.repeat(list(GRAVITY.values()), 6000, axis=0)
    positions = detect(Signal(values, 10)).positions
    assert [position.type for position in positions] == list(GRAVITY)
    assert [position.end_s for position in positions] == pytest.approx(range(600, 3001, 600), abs=5)


def test_upright_time_holds_no_events_and_does_not_count(make):
    findings = detect(make.chest(300, [(100, 124, 0.2)], rest_degrees=80))
    assert (findings.events, findings.valid([Span(0, 300)])) == ([], [])


def test_gaps_are_excluded_and_scattered_losses_are_bridged(make):
    chest = make.chest(400, [(252, 276, 0.2)])
    chest.values[::7] = chest.values[1000:1025] = chest.values[5000:6500] = np.nan
    findings = detect(chest)
    assert edges(findings.excluded) == pytest.approx([100, 130], abs=0.11)
    assert edges(findings.events) == pytest.approx([252, 276], abs=1.5)


@pytest.mark.parametrize("reading", [(0, 1, 9.7), (0, 0, 0), (np.nan,) * 3, (np.inf,) * 3])
def test_a_frozen_or_empty_sensor_is_excluded(reading):
    findings = detect(Signal(np.full((6000, 3), reading, dtype=np.float32), 50))
    assert (findings.events, intervals.total_s(findings.excluded)) == ([], 120)
    assert findings.measures["tilt_degrees"] is None


def test_a_sensor_that_freezes_midway_is_excluded_from_there(make):
    chest = make.chest(500, [], rate_hz=25)
    chest.values[25 * 200 :] = chest.values[25 * 200]
    assert edges(detect(chest).excluded) == pytest.approx([200, 500], abs=1)


def test_a_rate_too_low_for_breathing_is_refused(make):
    with pytest.raises(InputError, match="1 Hz is too slow"):
        detect(make.chest(100, rate_hz=1))


def test_the_threshold_trace_is_seven_tenths_of_the_amplitude_around(make):
    traces = detect(make.chest(300, [(100, 124, 0.2)])).traces
    assert traces["tilt_amplitude_degrees"].read(110, 114) == pytest.approx(0.12, abs=0.01)
    assert traces["threshold"].read(110, 114) == pytest.approx(0.42, abs=0.02)


def test_a_real_chest_is_supine_with_its_known_tilt(real):
    table = np.loadtxt(real / "chest" / "subject-0007.csv", delimiter=",", skiprows=1)
    findings = detect(Signal(table[:, 2:], 1 / np.median(np.diff(table[:, 1]))))
    assert [position.type for position in findings.positions] == ["supine"]
    assert findings.measures["tilt_degrees"] == pytest.approx(0.4, abs=0.05)
