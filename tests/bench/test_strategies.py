import pytest
from hypothesis import given, settings

import simulators
from bench.strategies import DEPARTURES, Sketch, nights, sketches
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


def test_an_unknown_name_to_leave_out_is_refused():
    with pytest.raises(InputError, match=r"event\.snoring"):
        sketches(without=["event.snorng"])
