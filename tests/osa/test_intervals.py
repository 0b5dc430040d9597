from itertools import pairwise

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from osa import intervals
from osa.events import Span

spans = st.lists(st.builds(Span, st.integers(0, 60), st.integers(0, 15)), max_size=8)


def seconds(some):
    """The independent model: a set of whole seconds."""
    return {t for span in some for t in range(round(span.onset_s), round(span.end_s))}


@given(spans)
def test_merging_keeps_the_time_and_leaves_nothing_touching(some):
    merged = intervals.merge(some)
    assert seconds(merged) == seconds(some)
    assert all(a.end_s < b.onset_s for a, b in pairwise(merged))
    assert intervals.total_s(some) == len(seconds(some))


@given(spans, spans)
def test_subtraction_and_intersection_are_those_of_sets(first, second):
    assert seconds(intervals.subtract(first, second)) == seconds(first) - seconds(second)
    assert seconds(intervals.intersect(first, second)) == seconds(first) & seconds(second)


@given(spans, spans)
def test_spans_overlap_when_they_share_time(first, second):
    first = [span for span in first if span.duration_s]
    expected = [bool(seconds([span]) & seconds(second)) for span in first]
    assert intervals.overlapping(first, second) == expected


@given(spans)
def test_a_mask_gives_its_spans_back(some):
    mask = intervals.to_mask(some, np.arange(80.0))
    assert intervals.from_mask(mask, 1.0) == intervals.merge(some)


def test_only_gaps_shorter_than_the_limit_are_filled():
    some = [Span(0, 1), Span(3.9, 1), Span(7.9, 1)]
    assert [span.onset_s for span in intervals.merge(some, closer_than_s=3)] == [0, 7.9]


def test_spans_that_touch_through_rounding_do_not_overlap():
    assert intervals.overlapping([Span(0.1, 0.2)], [Span(0.3, 1)]) == [False]


def test_widened_spans_join():
    assert intervals.widen([Span(10, 1), Span(14, 1)], 2) == [Span(8, 9)]
