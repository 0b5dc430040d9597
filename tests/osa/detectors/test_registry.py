import pickle
import subprocess
import sys

import numpy as np
import pytest

from osa import Audio, InputError, Recording, Signal, Span, intervals
from osa.detectors import MissingChannelError
from osa.detectors.registry import NAMES, describe, load_detector

# The detectors that this file holds to the same promises, and the channel that each needs.
NEEDS = {
    "oximetry": "SpO2",
    "entropy": "audio",
    "entropy-pilot": "audio",
    "accelerometer": "acceleration",
    "breaths": "audio",
}
OF_SOUND = [name for name, channel in NEEDS.items() if channel == "audio"]


def test_listing_imports_nothing_heavy():
    code = (
        "import sys; from osa.detectors.registry import NAMES, describe; list(map(describe, NAMES))"
        "\nprint(sorted({'numba', 'scipy', 'pydantic', 'sklearn'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


@pytest.mark.parametrize("name", NAMES)
def test_a_detectors_parameters_load_again_as_they_are_stored(name):
    detector = load_detector(name)
    assert load_detector(name, detector.parameters.model_dump(mode="json")) == detector


def test_a_misspelt_name_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean 'entropy'"):
        describe("entrophy")


def test_parameters_may_be_text_and_dotted():
    given = {"segment_s": "5min", "classify": "false", "spo2.depth_points": "4"}
    parameters = load_detector("entropy", given).parameters
    assert (parameters.segment_s, parameters.classify) == (300, False)
    assert (parameters.spo2.depth_points, parameters.spo2.baseline_s) == (4, 60)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"overlap": "2"}, "detector entropy: overlap = 2: expected a number, at least 0 and at"),
        ({"treshold": 1}, "treshold = 1: unknown key. Did you mean 'threshold'"),
        ({"depth_points": 4}, "Did you mean 'spo2.depth_points'"),
        ({"low_hz": 2100}, "low_hz = 2100: expected a number below high_hz, which is 2000"),
        ({"longest_s": 5}, "longest_s = 5: expected a number above shortest_s, which is 6"),
        ({"threshold": "nan"}, "threshold = nan: expected a number, above 0"),
    ],
)
def test_a_bad_parameter_is_named_with_what_is_allowed(given, message):
    with pytest.raises(InputError, match=message):
        load_detector("entropy", given)


@pytest.mark.parametrize(("name", "channel"), NEEDS.items())
def test_a_missing_channel_is_named(name, channel):
    with pytest.raises(MissingChannelError, match=f"'{name}' needs .*{channel}") as raised:
        load_detector(name)(Recording())
    assert str(pickle.loads(pickle.dumps(raised.value))) == str(raised.value)


@pytest.mark.parametrize("name", NEEDS)
@pytest.mark.parametrize("duration_s", [0.02, 0.3, 1, 5])
def test_a_very_short_recording_has_no_events(make, name, duration_s):
    recording = Recording(make.audio(duration_s), make.chest(duration_s), make.spo2(duration_s))
    assert not load_detector(name)(recording).events
    if name != "oximetry":
        assert not load_detector(name)(Recording(recording.audio, recording.acceleration)).events


@pytest.mark.parametrize("name", NEEDS)
def test_times_are_on_the_recordings_clock(make, name):
    stop = [(60, 84, 0)]
    sound = Audio.from_array(make.breath_sound(150, stop), 8000, start_s=1000.3)
    chest = Signal(make.chest(150, stop).values, 50, start_s=1000.3)
    spo2 = Signal(make.spo2(450, [370]).values, 1, start_s=700.3)
    findings = load_detector(name)(Recording(sound, chest, spo2))
    (event,) = findings.events
    assert event.onset_s == pytest.approx(1071 if name == "oximetry" else 1059, abs=2.5)
    assert intervals.total_s(findings.excluded) == pytest.approx(300 * (name != "oximetry"), abs=1)


@pytest.mark.parametrize("name", OF_SOUND)
def test_a_dead_microphone_is_excluded_and_is_no_apnea(name):
    findings = load_detector(name)(Recording(Audio.from_array(np.zeros(8000 * 60), 8000)))
    assert not findings.events
    assert not findings.valid([Span(0, 60)])
    assert len(findings.notes) >= 1


@pytest.mark.parametrize("name", OF_SOUND)
def test_a_gap_in_the_audio_is_excluded_and_is_no_apnea(make, name):
    samples = make.breath_sound(120)
    samples[40 * 8000 : 60 * 8000] = 0
    audio = Audio(Audio.from_array(samples, 8000).source, len(samples), 8000, gaps=(Span(40, 20),))
    findings = load_detector(name)(Recording(audio))
    assert not findings.events
    assert findings.excluded == [Span(40, 20)]


@pytest.mark.parametrize("name", OF_SOUND)
@pytest.mark.parametrize("fault", ["clipped", "gated", "faint"])
def test_an_apnea_is_found_in_damaged_sound(make, name, fault):
    samples = make.breath_sound(120, [(60, 84, 0)], snr_db=50 if fault == "clipped" else 30)
    if fault == "gated":
        samples[58 * 8000 : 84 * 8000] = 0
    samples = np.clip(samples * {"clipped": 100, "gated": 1, "faint": 1e-4}[fault], -1, 1)
    (event,) = load_detector(name)(Recording(Audio.from_array(samples, 8000))).events
    assert (event.onset_s, event.end_s) == pytest.approx((58, 84), abs=1.5)
    assert event.type in ("apnea", "event")


@pytest.mark.parametrize("name", OF_SOUND)
def test_threads_change_nothing(make, name):
    recording = Recording(make.audio(200, [(40, 60, 0), (140, 160, 0)]))
    parameters = {"segment_s": 70} if "entropy" in name else {}
    alone, shared = (load_detector(name, parameters, threads=n)(recording) for n in (1, 2))
    assert len(alone.events) == 2
    assert (alone.rows(), alone.measures) == (shared.rows(), shared.measures)
