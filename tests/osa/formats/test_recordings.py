import shutil
import time
from datetime import UTC

import numpy as np
import pytest
import soundfile

from osa import InputError, Span
from osa.errors import InputWarning
from osa.formats.options import ReadOptions, by_role, timezone_named
from osa.formats.recordings import ROLES, assemble


def read(options=None, *, audio=(), accel=None, spo2=None):
    return assemble(audio=audio, accel=accel, spo2=spo2, options=by_role(options, ROLES))


@pytest.fixture
def files(inputs, save):
    """The phone starts at 23:56:00 UTC, and the oximeter, which has no date, at 00:55:50."""
    rows = [f"00:{55 + n // 60}:{n % 60:02},96" for n in range(50, 90)]
    return {"accel": inputs / "accel-sensor-logger-ios.zip", "spo2": save(["time,spo2", *rows])}


def test_time_0_is_the_earliest_start(files):
    found = read(ReadOptions(timezone=timezone_named("+01:00")), **files)
    assert (found.recording.spo2.start_s, found.recording.acceleration.start_s) == (0, 10)
    assert str(found.clock) == "2025-03-05T00:55:50+01:00"


def test_files_that_do_not_meet_are_refused(files):
    with pytest.raises(InputError, match=r"share no time.*--timezone"):
        read(ReadOptions(timezone=UTC), **files)


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="the zone cannot be set here")
def test_without_a_zone_this_computers_is_taken_with_a_warning(files, monkeypatch):
    try:
        with monkeypatch.context() as patch:
            patch.setenv("TZ", "CET-1")
            time.tzset()
            with pytest.warns(InputWarning, match="this computer's zone"):
                assert read(**files).recording.acceleration.start_s == 10
    finally:
        time.tzset()


@pytest.mark.parametrize("options", [{"start": "23:57:30"}, {"offset_s": 90}])
def test_sound_is_placed_by_its_start_or_an_offset(inputs, options):
    sound, ring = inputs / "audio-plain.wav", inputs / "spo2-ring.csv"
    recording = read({"audio": ReadOptions(**options)}, audio=[sound], spo2=ring).recording
    assert (recording.audio.start_s, recording.spo2.start_s, recording.pulse.start_s) == (90, 0, 0)


def test_a_first_part_given_alone_is_pointed_out(inputs, tmp_path):
    parts = [shutil.copy(inputs / "audio-plain.wav", tmp_path / f"n{n:02}.wav") for n in (1, 2)]
    with pytest.warns(InputWarning, match=r"n02\.wav continues it"):
        read(audio=parts[:1])
    assert read(audio=parts).recording.span.duration_s == 4


def test_an_oximeter_that_never_read_is_refused(save):
    with pytest.raises(InputError, match="every SpO2 reading is missing"):
        read(spo2=save(["time,spo2", "0,127", "1,127"]))


def test_lying_on_a_side_asks_how_the_phone_lay_until_that_is_said(save):
    path = save(["time,x,y,z", "0,9.8,0,0", "0.1,9.8,0,0"])
    assert "--phone top-head" in read(accel=path).notes[0]
    assert read(ReadOptions(phone="top-feet"), accel=path).notes == []


def test_times_that_begin_long_after_0_are_pointed_out_beside_another_file(inputs, save):
    late = save(["time,x,y,z", "300,0,0,9.8", "300.1,0,0,9.8"])
    files = {"accel": late, "spo2": inputs / "spo2-plain.csv"}
    with pytest.warns(InputWarning, match="--offset accel=-300.000s"):
        assert read(**files).recording.acceleration.start_s == 300
    assert read({"accel": ReadOptions(offset_s=-300)}, **files).recording.acceleration.start_s == 0


def test_a_muted_microphone_is_a_gap_and_a_gated_apnea_is_not(tmp_path):
    samples = np.random.default_rng(0).uniform(-0.1, 0.1, 700_000)
    samples[50_000:170_000] = samples[310_000:555_000] = 0
    soundfile.write(tmp_path / "night.wav", samples, 1000)
    with pytest.warns(InputWarning, match="left out 4min5s of digital silence"):
        assert read(audio=[tmp_path / "night.wav"]).recording.audio.gaps == (Span(310, 245),)
