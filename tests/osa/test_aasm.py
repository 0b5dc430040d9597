"""Each test is a clause of the rules, on sine waves that owe nothing to the simulator."""

import numpy as np
import pytest

from osa import Signal, Span, aasm

TIMES_S = np.arange(0, 600, 0.04)


def breathing(level, start_s=200, length_s=20, period_s=4):
    inside = (start_s <= TIMES_S) & (start_s + length_s > TIMES_S)
    return Signal(np.sin(2 * np.pi * TIMES_S / period_s).round(9) * np.where(inside, level, 1), 25)


def scored(airflow, *, effort=None, points=0, arousals=(), wake=(), rule="3%-or-arousal"):
    saturation = Signal(np.interp(np.arange(600), [200, 222, 240], [96, 96 - points, 96]), 1)
    study = aasm.Study(airflow, effort or breathing(1), saturation, arousals, wake)
    return aasm.score(study, rule)


def types(*arguments, **options):
    return [event.type for event in scored(*arguments, **options)]


def test_an_apnea_is_a_drop_of_90_percent_and_needs_no_desaturation():
    assert types(breathing(0.09)) == ["obstructive_apnea"]
    assert types(breathing(0.11)) == ["flow_reduction"]


def test_a_hypopnea_is_a_drop_of_30_percent():
    assert types(breathing(0.69), points=5) == ["hypopnea"]
    assert types(breathing(0.71), points=5) == []


def test_an_event_lasts_at_least_10_seconds():
    assert types(breathing(0, length_s=10, period_s=2)) == ["obstructive_apnea"]
    assert types(breathing(0, length_s=8, period_s=2), points=9) == []


def test_an_event_runs_from_the_last_full_breath_to_the_next():
    (event,) = scored(breathing(0.4), points=5)
    assert (event.onset_s, event.duration_s) == (200, 20)
    assert event.details == {"flow_reduction": 0.6, "desaturation": 5, "arousal": 0}


@pytest.mark.parametrize(
    ("rule", "points", "aroused", "counts"),
    [
        ("3%-or-arousal", 3, False, True),
        ("3%-or-arousal", 2.9, False, False),
        ("3%-or-arousal", 0, True, True),
        ("3%", 3, False, True),
        ("3%", 2.9, True, False),
        ("4%", 4, False, True),
        ("4%", 3.9, True, False),
    ],
)
def test_a_hypopnea_needs_what_the_rule_names(rule, points, aroused, counts):
    found = types(breathing(0.5), points=points, arousals=[Span(220, 5)] * aroused, rule=rule)
    assert found == ["hypopnea" if counts else "flow_reduction"]


def test_an_arousal_long_after_does_not_count():
    assert types(breathing(0.5), arousals=[Span(240, 5)]) == ["flow_reduction"]


def test_effort_tells_central_from_mixed():
    assert types(breathing(0), effort=breathing(0)) == ["central_apnea"]
    assert types(breathing(0), effort=breathing(0, length_s=12)) == ["mixed_apnea"]


def test_nothing_is_scored_while_awake():
    assert types(breathing(0), wake=[Span(100, 200)]) == ["flow_reduction"]


def test_a_lasting_change_is_a_new_baseline_with_events_of_its_own():
    airflow = Signal(breathing(0.5).values * np.where(TIMES_S < 100, 1, 0.3), 25)
    assert [(event.onset_s, event.type) for event in scored(airflow, points=4)] == [
        (200, "hypopnea")
    ]


@pytest.mark.parametrize(
    ("ahi", "name"),
    [(4.9, "normal"), (5, "mild"), (15, "moderate"), (29.9, "moderate"), (30, "severe")],
)
def test_severity_classes_start_at_5_15_and_30(ahi, name):
    assert aasm.severity(ahi) == name
