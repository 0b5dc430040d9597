"""Nights built by arithmetic: 15 breaths a minute, and a nadir 18 s after breathing resumes."""

from itertools import combinations

import numpy as np
import pytest
from scipy import signal

from osa import Audio, InputError, Recording, Signal, Span, intervals
from osa.detectors import MissingChannelError
from osa.detectors.registry import load_detector
from osa.recording import GRAVITY_M_S2

NIGHT_S = 300
ONSET_S, END_S = 120, 144
CHANNELS = ("audio", "acceleration", "spo2")


def fusion(parameters=None, **channels):
    return load_detector("fusion", parameters)(Recording(**channels))


def down_to(share):
    return [(ONSET_S, END_S, share)]


def dip(make, points=5, *, delay_s=18):
    return make.spo2(NIGHT_S, [END_S + delay_s - 15], points=points)


def pulse(*, surge_bpm=0, raised_bpm=0, duration_s=NIGHT_S):
    times_s = np.arange(duration_s)
    surge = np.interp(times_s - END_S, [0, 6, 14], [0, surge_bpm, 0])
    return Signal(np.round(60 + surge + raised_bpm * (abs(times_s - END_S) < 80)), 1.0)


def table(duration_s):
    """A phone that lies still, with the noise of its sensor."""
    noise = np.random.default_rng(3).normal(0, 0.01, (duration_s * 50, 3))
    return Signal(noise + np.array([0, 0, GRAVITY_M_S2]), 50)


def only_event(findings, *, within_s=2.5):
    (event,) = findings.events
    assert (event.onset_s, event.end_s) == pytest.approx((ONSET_S, END_S), abs=within_s)
    return event


@pytest.mark.parametrize(
    ("air", "effort", "expected"),
    [
        (down_to(0), down_to(0.8), "obstructive_apnea"),
        (down_to(0), down_to(0), "central_apnea"),
        (down_to(0), [(ONSET_S, ONSET_S + 12, 0)], "mixed_apnea"),
        (down_to(0.3), down_to(0.5), "hypopnea"),
    ],
)
def test_air_and_effort_give_the_type(make, air, effort, expected):
    sound, chest = make.audio(NIGHT_S, air), make.chest(NIGHT_S, effort)
    event = only_event(fusion(audio=sound, acceleration=chest, spo2=dip(make)))
    assert (event.type, event.details["position"]) == (expected, "supine")
    assert event.details["desaturation"] == pytest.approx(5, abs=0.5)


@pytest.mark.parametrize("names", [c for n in (1, 2) for c in combinations(CHANNELS, n)])
def test_any_channels_will_do_and_are_named(make, names):
    every = (make.audio(NIGHT_S, down_to(0)), make.chest(NIGHT_S, down_to(0)), dip(make))
    findings = fusion(**{k: v for k, v in zip(CHANNELS, every, strict=True) if k in names})
    event = only_event(findings, within_s=12 if names == ("spo2",) else 2.5)
    seen = "central_apnea" if "acceleration" in names else "apnea" if "audio" in names else "event"
    assert event.type == seen
    for name, word in zip(CHANNELS, ("sound", "chest motion", "SpO2"), strict=True):
        assert (word in findings.notes[0]) == (name in names)
        assert findings.measures[f"{name}_usable_s"] == pytest.approx(
            NIGHT_S * (name in names), abs=1
        )


def test_a_pulse_alone_is_not_enough():
    with pytest.raises(MissingChannelError, match="needs audio, chest acceleration or SpO2"):
        fusion(pulse=pulse())


def test_an_apnea_needs_no_desaturation(make):
    sound, chest = make.audio(NIGHT_S, down_to(0)), make.chest(NIGHT_S)
    findings = fusion(audio=sound, acceleration=chest, spo2=make.spo2(NIGHT_S), pulse=pulse())
    assert only_event(findings).type == "obstructive_apnea"


@pytest.mark.parametrize(("points", "surge_bpm", "count"), [(0, 0, 0), (4, 0, 1), (0, 14, 1)])
def test_a_hypopnea_needs_a_desaturation_or_an_arousal(make, points, surge_bpm, count):
    findings = fusion(
        audio=make.audio(NIGHT_S, down_to(0.5)),
        acceleration=make.chest(NIGHT_S, down_to(0.6)),
        spo2=dip(make, points),
        pulse=pulse(surge_bpm=surge_bpm),
    )
    assert [event.type for event in findings.events] == ["hypopnea"] * count


def test_a_hypopnea_is_found_under_snores_louder_than_any_breath(make):
    times_s = np.arange(NIGHT_S * 8000) / 8000
    snoring = (times_s % 4 < 0.9) & (times_s >= ONSET_S) & (times_s < END_S)
    samples = make.breath_sound(NIGHT_S, down_to(0.4))
    samples += 0.3 * snoring * signal.sawtooth(2 * np.pi * 70 * times_s)
    chest = make.chest(NIGHT_S, down_to(0.5))
    findings = fusion(audio=Audio.from_array(samples, 8000), acceleration=chest, spo2=dip(make))
    assert only_event(findings, within_s=8).type == "hypopnea"


@pytest.mark.parametrize(("raised_bpm", "count"), [(0, 1), (10, 0)])
def test_a_desaturation_while_awake_is_no_event(make, raised_bpm, count):
    findings = fusion(
        acceleration=make.chest(900, down_to(0.6)),
        spo2=make.spo2(900, [END_S + 3]),
        pulse=pulse(raised_bpm=raised_bpm, duration_s=900),
    )
    assert len(findings.events) == count


def test_a_pause_under_ten_seconds_is_no_event_though_oxygen_falls(make):
    pause = [(END_S - 8, END_S, 0)]
    channels = {"audio": make.audio(NIGHT_S, pause), "acceleration": make.chest(NIGHT_S, pause)}
    assert not fusion(**channels, spo2=dip(make)).events
    assert len(fusion({"shortest_s": 5}, **channels, spo2=dip(make)).events) == 1


@pytest.mark.parametrize("delay_s", [12, 32])
def test_the_circulation_delay_is_the_sleepers_own(make, delay_s):
    ends_s = [100, 192, 300, 388, 500]
    chest = make.chest(600, [(end_s - 20, end_s, 0.4) for end_s in ends_s])
    spo2 = make.spo2(600, [end_s + delay_s - 15 for end_s in ends_s])
    findings = fusion(acceleration=chest, spo2=spo2)
    assert findings.measures["circulation_delay_s"] == pytest.approx(delay_s, abs=2)
    assert [event.end_s for event in findings.events] == pytest.approx(ends_s, abs=2)


def test_breathing_that_waxes_and_wanes_has_one_event_to_a_cycle(make):
    """Cheyne-Stokes breathing has no edges. Under 70 % of the mean is 24 s of each minute."""
    shares = [(t, t + 1, 1 + np.cos(2 * np.pi * (t + 0.5) / 60)) for t in range(600)]
    spo2 = make.spo2(600, range(45, 600, 60))
    findings = fusion(
        audio=make.audio(600, shares), acceleration=make.chest(600, shares), spo2=spo2
    )
    assert [e.middle_s for e in findings.events] == pytest.approx(range(30, 600, 60), abs=5)
    assert all(12 <= event.duration_s <= 30 for event in findings.events)


@pytest.mark.parametrize("room", ["silent", "hiss", "swelling"])
def test_channels_without_breathing_are_excluded_and_are_no_apnea(make, room):
    swell = 1 + 9 * (np.arange(600 * 8000) / 8000 % 70 < 45)
    samples = 0.001 * make.noise(600, 8000) * {"silent": 0, "hiss": 1, "swelling": swell}[room]
    findings = fusion(audio=Audio.from_array(samples, 8000), acceleration=table(600))
    assert not findings.events
    assert findings.excluded == [Span(0, 600)]
    assert sum("held no breathing" in note for note in findings.notes) == 2


def test_a_phone_on_the_table_makes_no_apnea_central(make):
    findings = fusion(audio=make.audio(NIGHT_S, down_to(0)), acceleration=table(NIGHT_S))
    assert only_event(findings).type == "apnea"


def test_breathing_out_of_earshot_for_minutes_is_no_apnea(make):
    findings = fusion(audio=make.audio(900, [(200, 700, 0)]))
    assert not findings.events
    assert intervals.total_s(findings.excluded) > 300


def test_a_long_silence_that_costs_no_oxygen_is_the_microphones_fault(make):
    sound = make.audio(400, [(160, 220, 0)])
    assert not fusion(audio=sound, acceleration=make.chest(400), spo2=make.spo2(400)).events
    assert fusion(audio=sound, acceleration=make.chest(400), spo2=make.spo2(400, [223])).events


def test_a_gap_is_excluded_only_if_no_other_channel_covers_it(make):
    source = make.audio(NIGHT_S, down_to(0)).source
    audio = Audio(source, NIGHT_S * 8000, 8000, gaps=(Span.between(ONSET_S, END_S),))
    alone, covered = fusion(audio=audio), fusion(audio=audio, acceleration=make.chest(NIGHT_S))
    assert [*alone.events, *covered.events, *covered.excluded] == []
    (gap,) = alone.excluded
    assert (gap.onset_s, gap.end_s) == pytest.approx((ONSET_S, END_S), abs=1)


@pytest.mark.parametrize("fault", ["clipped", "gated", "faint", "not a number", "absurd"])
def test_an_apnea_is_found_in_damaged_sound(make, fault):
    samples = make.breath_sound(NIGHT_S, down_to(0), snr_db=50 if fault == "clipped" else 30)
    samples = np.clip(samples * {"clipped": 100, "faint": 1e-4}.get(fault, 1), -1, 1)
    if fault == "gated":
        samples[(ONSET_S - 2) * 8000 : END_S * 8000] = 0
    samples[1000] = {"not a number": np.nan, "absurd": 1e30}.get(fault, 0)
    assert only_event(fusion(audio=Audio.from_array(samples, 8000))).type == "apnea"


@pytest.mark.parametrize("rate_hz", [4000, 44100])
def test_other_sample_rates_and_threads_change_nothing(make, rate_hz):
    recording = Recording(make.audio(200, down_to(0), rate_hz=rate_hz))
    alone, shared = (load_detector("fusion", threads=n)(recording) for n in (1, 2))
    assert only_event(alone).type == "apnea"
    assert alone.rows() == shared.rows()


@pytest.mark.parametrize("duration_s", [0, 0.02, 0.3, 1, 5, 30])
def test_a_very_short_recording_has_no_events(make, duration_s):
    sound = Audio.from_array(make.breath_sound(30)[: round(duration_s * 8000)], 8000)
    findings = fusion(audio=sound, acceleration=make.chest(duration_s), spo2=make.spo2(duration_s))
    assert not findings.events


def test_channels_that_start_apart_share_the_recordings_clock(make):
    sound = Audio.from_array(make.breath_sound(NIGHT_S, down_to(0)), 8000, start_s=1000.3)
    spo2 = Signal(make.spo2(600, [300 + END_S + 3]).values, 1, start_s=700.3)
    (event,) = fusion(audio=sound, spo2=spo2).events
    assert (event.onset_s - 1000.3, event.end_s - 1000.3) == pytest.approx((120, 144), abs=2.5)
    assert event.details["desaturation"] == pytest.approx(5, abs=0.5)


def test_nothing_is_scored_upright(make):
    lying = make.chest(NIGHT_S, down_to(0))
    x, y, z = lying.values.T
    findings = fusion(acceleration=Signal(np.stack([x, -z, y], 1), 50), spo2=dip(make))
    assert [position.type for position in findings.positions] == ["upright"]
    assert not findings.events


def test_the_trace_is_under_its_threshold_in_the_event(make):
    traces = fusion(acceleration=make.chest(NIGHT_S, down_to(0.5))).traces
    assert traces["chest_change_db"].read(126, 138) == pytest.approx(20 * np.log10(0.5), abs=0.5)
    under = traces["breath_size_spreads"].read(10, 290) < traces["threshold"].read(10, 290)
    (span,) = intervals.from_mask(under, traces["threshold"].rate_hz, 10)
    assert (span.onset_s, span.end_s) == pytest.approx((ONSET_S, END_S), abs=2)


def test_a_signs_points_can_be_set_and_its_range_is_checked(make):
    assert not fusion({"signs.desaturation.points": 0}, spo2=dip(make)).events
    with pytest.raises(InputError, match="expected a number above none"):
        load_detector("fusion", {"signs.surge.full": 1})
