import pytest

from simulators.physiology.oxygen import severinghaus_percent


def test_the_dissociation_curve_has_its_published_values():
    percent = [severinghaus_percent(mmhg) for mmhg in (27, 40, 50, 60, 80, 100)]
    assert percent == pytest.approx([50.4, 74.9, 85.0, 90.6, 95.7, 97.7], abs=0.06)


def points(night, duration, bmi):
    events = [{"at": 60, "type": "obstructive_apnea", "duration": duration}]
    (event,) = night("smoke", events=events, subject__bmi=bmi).truth.events
    return event.details["desaturation"]


def test_a_longer_apnea_and_a_heavier_body_desaturate_more(night):
    assert points(night, 12, 25) < points(night, 25, 25) < points(night, 25, 40)
