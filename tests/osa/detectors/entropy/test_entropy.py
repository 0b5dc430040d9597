from dataclasses import replace

import numpy as np
import pytest

from osa import Audio, Recording, Span, intervals
from osa.detectors.registry import load_detector


def detect(recording, name="entropy", **parameters):
    return load_detector(name, parameters)(recording)


def edges(spans):
    return [edge for span in spans for edge in (span.onset_s, span.end_s)]


def test_silences_are_typed_and_need_a_desaturation(make):
    audio = make.audio(300, [(60, 84, 0), (140, 164, 0.08), (240, 264, 0)])
    findings = detect(Recording(audio, spo2=make.spo2(300, [80, 160])))
    assert edges(findings.events) == pytest.approx([58, 84, 138, 164], abs=0.6)
    assert [(event.type, event.details) for event in findings.events] == [
        ("apnea", {}),
        ("hypopnea", {"route": "nasal"}),
    ]
    assert (findings.notes, findings.excluded) == ([], [])
    assert (findings.traces["sample_entropy"].read(60, 82) < 0.01).all()
    assert np.isnan(findings.traces["threshold"].read(200, 300)).all()


def test_unguided_a_silence_across_two_segments_is_one_event(make):
    findings = detect(Recording(make.audio(200, [(84, 104, 0)])), segment_s=100, classify=False)
    assert edges(findings.events) == pytest.approx([82, 104], abs=0.6)
    assert findings.events[0].type == "event"
    assert "unguided" in findings.notes[0]


def test_only_the_guided_sound_is_read_unless_the_whole_nights_route_is_wanted(make):
    whole, reads = make.audio(400, [(200, 224, 0)]), []

    def source(first, last):
        reads.append(Span.between(first / 8000, last / 8000))
        return whole.source(first, last)

    recording = Recording(replace(whole, source=source), spo2=make.spo2(400, [220]))
    assert len(detect(recording, route={"whole_night": False}).events) == 1
    assert edges(intervals.merge(reads)) == pytest.approx([160, 250], abs=8)
    assert edges(detect(recording).routes) == [0, 200, 220, 400]


@pytest.mark.parametrize("moved", [True, False])
def test_the_noise_of_a_movement_sets_no_tolerance_once_the_accelerometer_shows_it(make, moved):
    samples = make.breath_sound(120, [(60, 84, 0)])
    samples[20 * 8000 : 23 * 8000] += 3 * make.noise(3, 8000)
    chest = make.chest(120)
    chest.values[1000:1150, 0] += 5 * moved
    findings = detect(Recording(Audio.from_array(samples, 8000), chest), classify=False)
    assert edges(findings.excluded) == pytest.approx([17, 26] * moved, abs=0.15)
    assert (edges(findings.events) == pytest.approx([58, 84], abs=0.6)) is moved


def test_upright_time_is_excluded(make):
    findings = detect(Recording(make.audio(60, [(20, 40, 0)]), make.chest(60, rest_degrees=85)))
    assert (findings.events, findings.routes, findings.excluded) == ([], [], [Span(0, 60)])


def test_the_pilot_gives_the_share_of_the_night_in_events(make):
    findings = detect(Recording(make.audio(130, [(60, 84, 0)])), "entropy-pilot")
    assert findings.measures["event_time_fraction"] == pytest.approx(26 / 130, abs=0.01)


def test_only_the_adaptive_threshold_finds_a_silence_in_noise(make):
    recording = Recording(make.audio(120, [(60, 84, 0)], snr_db=8))
    assert edges(detect(recording).events) == pytest.approx([58, 84], abs=1)
    assert not detect(recording, "entropy-pilot").events


def test_the_pilot_discards_a_bang_by_its_variance(make):
    samples = make.breath_sound(120, [(60, 84, 0)])
    samples[162_000:166_000] += 0.5 * make.noise(0.5, 8000)
    findings = detect(Recording(Audio.from_array(samples, 8000)), "entropy-pilot")
    assert findings.excluded == [Span(20, 1)]
    assert edges(findings.events) == pytest.approx([58, 84], abs=0.6)
