from dataclasses import replace

import numpy as np
import pytest
import soxr

from osa import Audio, InputError, Recording, Span
from osa.detectors import MissingChannelError
from osa.detectors.registry import load_detector
from osa.detectors.snore.detector import Parameters, Snoring
from osa.detectors.snore.tree import Judgement, Node, Tree

UNGUARDED = {"clustering.guard.enabled": False}


def detect(audio, parameters=None, **options):
    return load_detector("snore", parameters, **options)(Recording(audio))


def edges(spans):
    return [time_s for span in spans for time_s in (span.onset_s, span.end_s)]


def near(spans):
    return pytest.approx(edges(spans), abs=0.12)


@pytest.mark.parametrize("parameters", [{}, UNGUARDED])
def test_snores_are_told_from_other_sounds_as_the_compact_cluster(build, parameters):
    sounds = [build.snore, build.snore, build.clatter] * 15
    findings = detect(build.night(sounds), parameters)
    assert edges(findings.sounds) == near(build.spans_of(build.snore, sounds))
    assert {sound.type for sound in findings.sounds} == {"snore"}
    assert not findings.events
    assert (findings.measures["candidates"], findings.measures["snores_per_hour"]) == (45, 600)
    assert findings.measures["snoring_ratio"] == pytest.approx(30 * 1.2 / 180, rel=0.1)


@pytest.mark.parametrize("method", ["mixture", "fuzzy"])
@pytest.mark.parametrize(("kind", "snores"), [("snore", 30), ("breath", 0), ("clatter", 0)])
def test_a_night_of_one_kind_of_sound_is_not_split_in_two(build, method, kind, snores):
    audio = build.night([getattr(build, kind)] * 30)
    findings = detect(audio, {"clustering.method": method})
    assert (findings.measures["candidates"], len(findings.sounds)) == (30, snores)
    assert "cluster" in findings.notes[0]
    assert 0 < len(detect(audio, {"clustering.method": method, **UNGUARDED}).sounds) < 30


def test_a_few_sounds_are_judged_one_by_one(build):
    findings = detect(build.night([build.snore, build.breath, None, build.snore]))
    assert edges(findings.sounds) == near([Span(1, 1.2), Span(13, 1.2)])
    assert "too few" in findings.notes[0]


def test_steady_noise_has_no_candidates(build):
    findings = detect(build.night([None] * 15))
    assert findings.measures["candidates"] == findings.measures["snoring_ratio"] == 0
    assert not findings.excluded


def test_the_wiener_filter_takes_a_steady_tone_out_of_the_features(build):
    samples = build.night([build.snore] * 8).read(0, 32)
    whine = 0.05 * np.sin(2 * np.pi * 2250 * np.arange(len(samples)) / 8000)
    snores = Snoring.of(Recording(Audio.from_array(samples + whine, 8000)), Parameters()).snores
    # With a third of the power at 2250 Hz, the centroid would be above 750 Hz.
    assert len(snores.spans) == 8
    assert snores["frequency_mean"].max() < 300


def test_sections_and_threads_lose_and_repeat_nothing(build):
    sounds = [build.snore] * 25
    audio = replace(build.night(sounds), start_s=1000.3)
    # The sections meet at 25 s and 50 s, where a snore begins and where one ends, and at 75 s.
    alone, shared = (detect(audio, {"segmentation.section_s": 30}, threads=n) for n in (1, 2))
    expected = [Span(s.onset_s + 1000.3, 1.2) for s in build.spans_of(build.snore, sounds)]
    assert edges(alone.sounds) == near(expected)
    assert alone.sounds == shared.sounds
    level, threshold = alone.traces["level_db"], alone.traces["threshold"]
    assert level.span == threshold.span == Span(1000.3, 100)
    is_loud = level.values > threshold.values
    assert is_loud[1::4].all()
    assert not is_loud[3::4].any()


@pytest.mark.parametrize("fault", ["clipped", "gated", "faint", "offset", "nan", "44.1 kHz"])
def test_snores_are_found_in_damaged_sound(build, fault):
    sounds = [build.snore] * 14
    samples = build.night(sounds, floor=0 if fault == "gated" else 1e-4).read(0, 56)
    damaged = {
        "clipped": np.clip(40 * samples, -1, 1),
        "faint": 1e-4 * samples,
        "offset": samples + 0.3,
        "nan": np.where(np.arange(len(samples)) == 4000, np.nan, samples),
    }
    audio = Audio.from_array(damaged.get(fault, samples), 8000)
    if fault == "44.1 kHz":
        audio = Audio.from_array(soxr.resample(samples, 8000, 44100), 44100)
    assert edges(detect(audio).sounds) == near(build.spans_of(build.snore, sounds))


def test_a_gap_is_excluded_with_the_snore_that_it_cuts(build):
    audio = replace(build.night([build.snore] * 10), gaps=(Span(21.8, 18.2),))
    findings = detect(audio)
    assert edges(findings.excluded) == pytest.approx([21.8, 40])
    assert findings.measures["snores_per_hour"] == pytest.approx(5 * 3600 / 21.8)


def test_a_dead_microphone_is_excluded_and_has_no_snoring_ratio():
    findings = detect(Audio.from_array(np.zeros(8000 * 60), 8000))
    assert findings.excluded == [Span(0, 60)]
    assert findings.measures["snoring_ratio"] is None
    assert "no usable sound" in findings.notes[-1]


@pytest.mark.parametrize("frames", [1, 300, 5000, 30_000])
def test_a_very_short_recording_has_no_snores(make, frames):
    assert not detect(
        Audio.from_array(make.noise(frames / 16000 + 1, 16000)[:frames], 16000)
    ).sounds


def test_missing_audio_is_named():
    with pytest.raises(MissingChannelError, match="'snore' needs audio"):
        detect(None)


def test_the_night_features_do_not_depend_on_the_phones_gain(build):
    samples = build.night([build.snore, build.snore, None] * 4).read(0, 48)
    recordings = (Recording(Audio.from_array(gain * samples, 8000)) for gain in (1, 1 / 64))
    loud, faint = (Snoring.of(recording, Parameters()).features() for recording in recordings)
    assert faint == pytest.approx(loud, rel=1e-3)


def test_the_shipped_trees_verdict_says_that_its_cohort_was_synthetic(build):
    findings = detect(build.night([build.snore] * 15), {"screening.shortest_s": "1min"})
    assert findings.measures["cpap_by_synthetic_tree"] in (0, 1)
    assert "trained on a synthetic cohort" in findings.notes[-1]


@pytest.mark.parametrize(("quiet", "verdict"), [(0, "negative"), (3, "positive")])
def test_a_users_tree_gives_the_verdict(build, tmp_path, quiet, verdict):
    no, yes = Node(nights=5, cpap=False), Node(nights=5, cpap=True)
    root = Node(nights=10, feature="silences_per_hour", threshold=15, at_most=no, above=yes)
    judged = Judgement(tp=3, fp=1, fn=0, tn=4)
    Tree(cohort="own", source="", judged=judged, root=root).write(tmp_path / "tree.json")
    parameters = {"screening.tree": str(tmp_path / "tree.json"), "screening.shortest_s": 0}
    findings = detect(build.night(([build.snore] * 5 + [None] * quiet) * 3), parameters)
    assert findings.measures["cpap_by_own_tree"] == (verdict == "positive")
    assert verdict in findings.notes[-1]
    assert "your own cohort of 10 nights and was right on 7 of 8 others" in findings.notes[-1]


@pytest.mark.parametrize(
    ("quiet", "shortest_s", "reason"), [(3, 0, "and it takes 10 %"), (0, 600, "of sound or more")]
)
def test_too_little_snoring_or_sound_gets_no_verdict(build, quiet, shortest_s, reason):
    audio = build.night([build.snore, *[None] * quiet] * 4)
    findings = detect(audio, {"screening.shortest_s": shortest_s})
    assert findings.measures["cpap_by_synthetic_tree"] is None
    assert reason in findings.notes[-1]


def test_a_missing_tree_is_refused_before_any_sound_is_read(tmp_path):
    unread = Audio(lambda *_: pytest.fail("sound was read"), 8000, 8000)
    with pytest.raises(InputError, match=r"absent\.json"):
        detect(unread, {"screening.tree": str(tmp_path / "absent.json")})


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("clustering.features", "[1, 76]"),
        ("clustering.features", "[6]"),
        ("clustering.method", "kmeans"),
        ("segmentation.longest_s", "0.5"),
    ],
)
def test_a_bad_parameter_is_named(key, value):
    with pytest.raises(InputError, match=f"detector snore: {key}"):
        load_detector("snore", {key: value})
