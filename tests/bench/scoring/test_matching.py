from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bench.scoring.matching import match, overlapping_pairs
from osa import Event, Span


def events(most):
    return st.lists(st.builds(Event, st.integers(0, 120), st.integers(1, 40)), max_size=most)


def desaturation(nadir_s):
    return Event(nadir_s - 10, 20, "desaturation", {"nadir_s": nadir_s})


def fit(first, second):
    shared = first.overlap_s(second)
    return shared / (first.duration_s + second.duration_s - shared)


@given(events(12), events(12))
def test_overlapping_pairs_are_those_found_by_trying_all(first, second):
    expected = [
        (i, j) for i, a in enumerate(first) for j, b in enumerate(second) if a.overlap_s(b) > 0
    ]
    assert sorted(overlapping_pairs(first, second)) == expected


@given(events(4), events(4))
def test_one_to_one_is_the_best_of_all_pairings(true, detected):
    def worth(pairs):
        fits = [fit(a, b) for a, b in pairs if b and fit(a, b) >= 0.3]
        return len(fits), sum(fits)

    choices = permutations([*detected, *[None] * len(true)], len(true))
    best = max(worth(zip(true, choice, strict=True)) for choice in choices)
    assert worth(match(true, detected).one_to_one()) == pytest.approx(best, abs=1e-5)


@given(events(12), events(12), st.sampled_from(["overlap", "nadir"]), st.randoms())
def test_counts_add_up_whatever_the_order(true, detected, rule, random):
    matching = match(true, detected, rule)
    shuffled = match(random.sample(true, len(true)), random.sample(detected, len(detected)), rule)
    assert matching.counts.tp + matching.counts.fn == len(true)
    assert len(matching.one_to_one()) <= min(matching.counts.tp, len(detected) - matching.counts.fp)
    assert shuffled.counts == matching.counts
    assert len(shuffled.one_to_one()) == len(matching.one_to_one())


@given(events(12), events(12), events(3))
def test_excluding_time_never_makes_a_miss_or_a_false_alarm(true, detected, excluded):
    whole = match(true, detected)
    cut = whole.outside(excluded)
    assert set(cut.missed) <= set(whole.missed)
    assert set(cut.false_alarms) <= set(whole.false_alarms)
    assert not any(event.overlap_s(span) for event in cut.true for span in excluded)


def test_a_night_long_detection_is_perfect_by_overlap_and_worthless_one_to_one():
    matching = match([Event(60 * n, 20) for n in range(10)], [Event(0, 600)])
    assert (matching.counts.sensitivity, matching.counts.ppv) == (1, 1)
    assert matching.one_to_one() == []


def test_a_split_detection_is_paired_once():
    matching = match([Event(0, 30)], [Event(0, 12), Event(14, 16)])
    assert matching.counts.fp == 0
    assert matching.one_to_one() == [(Event(0, 30), Event(14, 16))]


@pytest.mark.parametrize(("duration_s", "pairs"), [(3.0, 1), (2.99, 0)])
def test_one_to_one_needs_three_tenths_of_the_union(duration_s, pairs):
    assert len(match([Event(0.1, 10)], [Event(0.1, duration_s)]).one_to_one()) == pairs


def test_events_that_only_touch_do_not_match():
    assert match([Event(0.1, 0.2)], [Event(0.3, 5)]).counts.tp == 0


def test_an_instant_inside_an_event_finds_it():
    assert list(overlapping_pairs([Span(0, 10)], [Span(5, 0), Span(10, 0)])) == [(0, 0)]


@pytest.mark.parametrize(("nadir_s", "found"), [(104.9, 0), (105, 1), (165, 1), (165.1, 0)])
def test_a_nadir_matches_from_5_s_after_the_onset_to_45_s_after_the_end(nadir_s, found):
    matching = match([Event(100, 20)], [desaturation(nadir_s)], "nadir")
    assert (matching.counts.tp, len(matching.one_to_one())) == (found, found)


def test_one_desaturation_is_paired_with_one_of_two_events():
    matching = match([Event(100, 15), Event(125, 15)], [desaturation(150)], "nadir")
    assert (matching.counts.tp, len(matching.one_to_one())) == (2, 1)
