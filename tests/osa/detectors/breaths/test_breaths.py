from collections import Counter

import pytest

from osa import Audio, Recording, Span, intervals
from osa.detectors.registry import load_detector

BROAD = {"band_hz": (150, 3600), "snr_db": 25}


def detect(audio):
    return load_detector("breaths")(Recording(audio))


def test_every_breath_is_one_packet_and_steady_breathing_has_an_index_of_zero(make):
    findings = detect(make.audio(260, **BROAD))
    assert [sound.type for sound in findings.sounds] == ["breath"] * 65
    assert [sound.middle_s for sound in findings.sounds] == pytest.approx(range(1, 260, 4), abs=0.2)
    assert findings.measures["respiratory_index"] == 0


def test_apneas_and_shallow_stretches_make_the_index_and_a_gasp_ends_one(make):
    reduced = [(40, 60, 0), (60, 62, 3), (120, 140, 0.4), (200, 220, 0.75), (260, 264, 0)]
    findings = detect(make.audio(300, reduced, **BROAD))
    assert [event.type for event in findings.events] == ["apnea", "hypopnea"]
    assert [event.middle_s for event in findings.events] == pytest.approx([49, 129], abs=0.5)
    (gasp,) = intervals.of_type(findings.sounds, "gasp")
    assert gasp.middle_s == pytest.approx(61, abs=0.2)
    assert findings.measures == {"respiratory_index": 24, "gasps_per_hour": 12}


def test_a_sleeper_who_turns_away_has_no_event(make):
    assert not detect(make.audio(180, [(90, 180, 0.3)], **BROAD)).events


def test_a_few_snores_do_not_hide_the_quiet_breaths_among_them(make):
    findings = detect(make.audio(60, [(20, 32, 100)], band_hz=(150, 3600), snr_db=6))
    assert (len(findings.sounds), findings.events) == (15, [])


def test_a_long_rustle_is_a_noise_and_no_breath(make):
    samples = make.breath_sound(60, **BROAD)
    samples[23 * 8000 : 31 * 8000] += 0.05 * make.noise(8, 8000, seed=2)
    sounds = detect(Audio.from_array(samples, 8000)).sounds
    assert Counter(sound.type for sound in sounds) == {"breath": 13, "noise": 1}


def test_minutes_out_of_earshot_are_excluded_and_are_no_apnea(make):
    findings = detect(make.audio(280, [(60, 220, 0)], **BROAD))
    assert not findings.events
    assert [(s.onset_s, s.end_s) for s in findings.excluded] == [pytest.approx((58, 220), abs=0.5)]
    assert "no breathing could be heard" in findings.notes[0]


def test_an_empty_room_has_no_index(make):
    findings = detect(Audio.from_array(0.01 * make.noise(100, 8000), 8000))
    assert (findings.excluded, findings.sounds) == ([Span(0, 100)], [])
    assert findings.measures["respiratory_index"] is None
