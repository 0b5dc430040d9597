"""The same data as different programs save it. fixtures/inputs/README.md states each result."""

import numpy as np
import pytest

from osa import InputError, intervals
from osa.errors import InputWarning
from osa.events import RESPIRATORY_TYPES
from osa.formats.audio import read_audio
from osa.formats.events import read_events
from osa.formats.sensors import read_acceleration
from osa.formats.summary import summarise
from tests.osa.formats.spo2 import read_spo2

EVENTS = [
    (40, 20, "obstructive_apnea"),
    (130, 16, "hypopnea"),
    (232, 24, "obstructive_apnea"),
    (330, 14, "central_apnea"),
    (420, 18, "hypopnea"),
    (500, 30, "mixed_apnea"),
]


@pytest.mark.parametrize(
    "name",
    [
        *("aligned.txt", "audacity.txt", "nsrr.xml", "plain.csv", "profusion.xml"),
        *("psg-export.txt", "spreadsheet.csv"),
    ],
)
def test_every_events_file_gives_the_six_events(inputs, name):
    events = intervals.of_type(read_events(inputs / f"events-{name}"), *RESPIRATORY_TYPES)
    assert sorted((event.onset_s, event.duration_s, event.type) for event in events) == EVENTS


@pytest.mark.parametrize(
    ("name", "rate_hz", "start"),
    [
        ("plain.csv", 1, None),
        ("fingertip.csv", 1, "2025-03-04T23:56:00"),
        ("ring.csv", 0.25, "2025-03-04T23:56:00"),
        ("psg-export.txt", 4, "2025-03-04T23:56:00"),
    ],
)
def test_every_spo2_file_gives_ten_minutes_with_one_gap(inputs, name, rate_hz, start):
    spo2 = read_spo2(inputs / f"spo2-{name}")
    assert (spo2.rate_hz, spo2.span.end_s, np.nanmedian(spo2.values)) == (rate_hz, 600, 96)
    assert [(gap.onset_s, gap.end_s) for gap in spo2.gaps] == [(100, 112)]
    dips = intervals.from_mask(spo2.values <= 92, rate_hz)
    assert len(dips) == 6
    assert np.nanmin(spo2.values) == 89
    assert summarise(inputs / f"spo2-{name}")["start"] == start


@pytest.mark.parametrize(
    "name", ["plain.csv", "phyphox.zip", "physics-toolbox.csv", "sensor-logger-ios.zip"]
)
def test_every_acceleration_file_gives_a_supine_breathing_chest(inputs, name):
    motion = read_acceleration(inputs / f"accel-{name}")
    assert (motion.rate_hz, motion.span.end_s) == (50, 20)
    assert np.median(motion.values, axis=0) == pytest.approx([-0.50, 1.36, 9.71], abs=0.006)
    tilt_degrees = np.degrees(np.arctan2(motion.values[:, 1], motion.values[:, 2]))
    assert np.ptp(tilt_degrees) == pytest.approx(0.6, abs=0.02)
    assert np.abs(np.fft.rfft(tilt_degrees))[1:].argmax() + 1 == 5  # breaths in 20 s


def test_acceleration_without_gravity_is_refused_with_the_export_to_use(inputs):
    with pytest.raises(InputError, match=r"gravity has been removed.*Acceleration with g"):
        read_acceleration(inputs / "accel-no-gravity.csv")


@pytest.mark.parametrize("name", ["plain.wav", "phone.m4a"])
def test_every_sound_file_gives_two_seconds_of_440_hz(inputs, name):
    audio = read_audio(inputs / f"audio-{name}")
    assert audio.span.duration_s == pytest.approx(2, abs=0.05)
    assert np.abs(np.fft.rfft(audio.read(0.5, 1.5))).argmax() == 440


def test_an_unfinished_wav_is_recovered_whole_with_a_warning(inputs):
    with pytest.warns(InputWarning, match="all 2.0 s were recovered"):
        audio = read_audio(inputs / "audio-unfinished.wav")
    whole = read_audio(inputs / "audio-plain.wav")
    np.testing.assert_array_equal(audio.read(0, 3), whole.read(0, 3))
