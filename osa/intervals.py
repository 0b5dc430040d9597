"""Set logic on spans."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from osa.events import Event, Span

AnySpan = TypeVar("AnySpan", bound=Span)

# An end is a sum of floats, so spans that only touch can seem to overlap by this much.
ROUNDING_S = 1e-6


def in_order(spans: Iterable[AnySpan]) -> list[AnySpan]:
    return sorted(spans, key=lambda span: (span.onset_s, span.duration_s))


def of_type(events: Iterable[Event], *types: str) -> list[Event]:
    return [event for event in events if event.type in types]


def merge(spans: Iterable[Span], *, closer_than_s: float = 0.0) -> list[Span]:
    """The union, in order, with gaps shorter than `closer_than_s` filled."""
    merged: list[Span] = []
    bridge_s = max(ROUNDING_S, closer_than_s - ROUNDING_S)
    for span in in_order(spans):
        if merged and span.onset_s - merged[-1].end_s < bridge_s:
            merged[-1] = Span.between(merged[-1].onset_s, max(merged[-1].end_s, span.end_s))
        elif span.duration_s > 0:
            merged.append(Span(span.onset_s, span.duration_s))
    return merged


def widen(spans: Iterable[Span], margin_s: float) -> list[Span]:
    """The union of the spans, each with a margin before and after it."""
    return merge(Span(span.onset_s - margin_s, span.duration_s + 2 * margin_s) for span in spans)


def subtract(spans: Iterable[Span], holes: Iterable[Span]) -> list[Span]:
    """The time in `spans` and not in `holes`."""
    cuts = merge(holes)
    pieces = []
    for span in merge(spans):
        onset_s = span.onset_s
        for cut in _touching(cuts, span):
            pieces.append(Span.between(onset_s, cut.onset_s))
            onset_s = cut.end_s
        pieces.append(Span.between(onset_s, span.end_s))
    return [piece for piece in pieces if piece.duration_s > ROUNDING_S]


def intersect(first: Sequence[Span], second: Iterable[Span]) -> list[Span]:
    return subtract(first, subtract(first, second))


def total_s(spans: Iterable[Span]) -> float:
    """The time covered, with overlaps counted once."""
    return float(sum(span.duration_s for span in merge(spans)))


def overlapping(spans: Iterable[Span], others: Iterable[Span]) -> list[bool]:
    """For each span, whether any of `others` shares time with it."""
    union = merge(others)
    return [bool(_touching(union, span)) for span in spans]


def clear_of(spans: Sequence[AnySpan], others: Iterable[Span]) -> list[AnySpan]:
    """The spans that share no time with `others`."""
    return [span for span, hit in zip(spans, overlapping(spans, others), strict=True) if not hit]


def split(span: Span, longest_s: float) -> list[Span]:
    """Equal pieces, as few as `longest_s` allows."""
    count = max(1, int(np.ceil(span.duration_s / longest_s)))
    piece_s = span.duration_s / count
    return [Span(span.onset_s + index * piece_s, piece_s) for index in range(count)]


def type_at(events: Sequence[Event], time_s: float) -> str | None:
    """The type of the event that holds `time_s`, among ordered events that do not overlap."""
    index = bisect_right(events, time_s, key=lambda event: event.onset_s) - 1
    return events[index].type if index >= 0 and time_s < events[index].end_s else None


def from_mask(mask: NDArray[np.bool_], rate_hz: float, start_s: float = 0.0) -> list[Span]:
    """The runs of true samples. Each sample lasts until the next."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)
    return [
        Span(start_s + first / rate_hz, (last - first) / rate_hz) for first, last in edges.tolist()
    ]


def to_mask(spans: Iterable[Span], times_s: NDArray[np.floating]) -> NDArray[np.bool_]:
    """Which of the rising `times_s` lie in a span."""
    mask = np.zeros(len(times_s), dtype=bool)
    for span in spans:
        first, last = np.searchsorted(times_s, [span.onset_s - ROUNDING_S, span.end_s - ROUNDING_S])
        mask[first:last] = True
    return mask


def _touching(union: Sequence[Span], span: Span) -> Sequence[Span]:
    first = bisect_right(union, span.onset_s + ROUNDING_S, key=lambda other: other.end_s)
    last = bisect_right(union, span.end_s - ROUNDING_S, key=lambda other: other.onset_s)
    return union[first:last]
