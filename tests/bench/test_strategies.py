import pytest
from hypothesis import given, settings

import simulators
from bench.strategies import DEPARTURES, Sketch, nights, simple_sketches, sketches
from osa import InputError


def test_every_departure_is_a_valid_scenario_that_differs_from_the_plain_one(write):
    def resolved(*departures):
        path = write("sketch.yaml", Sketch("hypopnea", 2, departures).as_yaml())
        return simulators.load_scenario(path).resolve(0)

    plain = resolved()
    for key, values in DEPARTURES.items():
        assert all(resolved((key, value)) != plain for value in values), key


@settings(max_examples=10)
@given(nights(min_events=1, without=["hypopnea"]))
def test_drawn_nights_hold_their_scripted_apneas(night):
    assert 1 <= len(night.settings.events) <= len(night.truth.events)


def test_a_plain_hypopnea_desaturates():
    events = Sketch("hypopnea", 3).draw().truth.events
    assert [event.details["desaturation"] >= 4 for event in events] == [True] * 3


def test_the_simple_sketches_begin_plain_and_try_every_departure_once():
    simple = simple_sketches(3, without=["mixed_apnea", "position"])
    assert [sketch.departures for sketch in simple[:3]] == [()] * 3
    tried = [key for sketch in simple if sketch.type == "hypopnea" for key, _ in sketch.departures]
    assert tried == [key for key in DEPARTURES if key != "position"]


def test_an_unknown_name_to_leave_out_is_refused():
    with pytest.raises(InputError, match=r"event\.snoring"):
        sketches(without=["event.snorng"])
