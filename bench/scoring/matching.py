"""Which detections go with which true events."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import isfinite
from typing import Literal, NamedTuple

from bench.scoring.counts import Counts
from osa.events import Event, Span
from osa.intervals import ROUNDING_S, clear_of, overlapping

Rule = Literal["overlap", "nadir"]

MIN_INTERSECTION_OVER_UNION = 0.3
NADIR_AFTER_ONSET_S = 5.0
NADIR_AFTER_END_S = 45.0
# The usual delay from an event's end to its nadir. It only settles ties between pairings.
_USUAL_NADIR_LAG_S = 20.0
_FIT_STEPS = 1_000_000


class Link(NamedTuple):
    """The indices of a true event and a detection that match, and how well, from 0 to 1."""

    true: int
    detected: int
    fit: float


@dataclass(frozen=True)
class Matching:
    """True events and detections, with every link that the rule allows between them."""

    true: Sequence[Event]
    detected: Sequence[Event]
    rule: Rule
    links: Sequence[Link]

    @property
    def missed(self) -> list[Event]:
        found = {link.true for link in self.links}
        return [event for index, event in enumerate(self.true) if index not in found]

    @property
    def found(self) -> list[Event]:
        return [true for true, _ in self.closest()]

    @property
    def false_alarms(self) -> list[Event]:
        used = {link.detected for link in self.links}
        return [event for index, event in enumerate(self.detected) if index not in used]

    @property
    def counts(self) -> Counts:
        """The papers' rule: `tp` counts true events, so `tp + fp` need not be all detections."""
        return Counts.of(len(self.found), len(self.false_alarms), len(self.missed))

    def outside(self, excluded: Sequence[Span]) -> "Matching":
        """Without what touches excluded time.

        A detection follows the event that it found, so that a cut makes no miss or false alarm.
        """
        if not excluded:
            return self
        cut = overlapping(self.true, excluded)
        linked = {link.detected for link in self.links}
        kept = {link.detected for link in self.links if not cut[link.true]}
        touching = overlapping(self.detected, excluded)
        detected = [
            event
            for index, event in enumerate(self.detected)
            if index in kept or not (index in linked or touching[index])
        ]
        return match(clear_of(self.true, excluded), detected, self.rule)

    def closest(self) -> list[tuple[Event, Event]]:
        """Each found event, with the detection that fits it best."""
        best = {link.true: link for link in sorted(self.links, key=lambda link: link.fit)}
        return self._events(sorted(best.values()))

    def one_to_one(self) -> list[tuple[Event, Event]]:
        """As many pairs as possible, and among those the best fitting."""
        least = MIN_INTERSECTION_OVER_UNION - 1e-9 if self.rule == "overlap" else 0.0
        return self._events(_best_pairing([link for link in self.links if link.fit >= least]))

    def _events(self, links: Sequence[Link]) -> list[tuple[Event, Event]]:
        return [(self.true[link.true], self.detected[link.detected]) for link in links]


def match(true: Sequence[Event], detected: Sequence[Event], rule: Rule = "overlap") -> Matching:
    if rule == "nadir":
        nadirs = [Span(nadir_of(event), 0.0) for event in detected]
        pairs = overlapping_pairs([_nadir_window(event) for event in true], nadirs)
        links = [Link(i, j, _nadir_fit(true[i], nadirs[j].onset_s)) for i, j in pairs]
    else:
        pairs = overlapping_pairs(true, detected)
        links = [Link(i, j, _intersection_over_union(true[i], detected[j])) for i, j in pairs]
    return Matching(true, detected, rule, links)


def overlapping_pairs(first: Sequence[Span], second: Sequence[Span]) -> Iterator[tuple[int, int]]:
    """The indices of spans that share time. An instant shares time with a span around it."""
    sides = (first, second)
    starts = [(span.onset_s, side, i) for side in (0, 1) for i, span in enumerate(sides[side])]
    running: list[list[int]] = [[], []]
    for onset_s, side, index in sorted(starts):
        others = sides[1 - side]
        running[1 - side] = [i for i in running[1 - side] if others[i].end_s - onset_s > ROUNDING_S]
        for other in running[1 - side]:
            yield (other, index) if side else (index, other)
        running[side].append(index)


def _intersection_over_union(first: Span, second: Span) -> float:
    shared_s = first.overlap_s(second)
    return shared_s / (first.duration_s + second.duration_s - shared_s)


def nadir_of(desaturation: Event) -> float:
    nadir_s = desaturation.details.get("nadir_s", "")
    return desaturation.end_s if isinstance(nadir_s, str) or not isfinite(nadir_s) else nadir_s


def _nadir_window(event: Event) -> Span:
    """Both ends belong to the window."""
    return Span.between(
        event.onset_s + NADIR_AFTER_ONSET_S - ROUNDING_S,
        event.end_s + NADIR_AFTER_END_S + 2 * ROUNDING_S,
    )


def _nadir_fit(event: Event, nadir_s: float) -> float:
    return 1 / (1 + abs(nadir_s - event.end_s - _USUAL_NADIR_LAG_S))


def _best_pairing(links: Sequence[Link]) -> list[Link]:
    """A minimum-cost assignment in which each true event may also take a costly blank."""
    if not links:
        return []
    from scipy.sparse import coo_matrix
    from scipy.sparse.csgraph import min_weight_full_bipartite_matching

    true, detected, fits = zip(*links, strict=True)
    rows, first_blank = max(true) + 1, max(detected) + 1
    # Whole numbers, on which the solver cannot cycle. A blank outweighs all loss of fit together.
    costs = [1.0 + round((1 - fit) * _FIT_STEPS) for fit in fits]
    costs += [(rows + 1.0) * (_FIT_STEPS + 1)] * rows
    cells = ([*true, *range(rows)], [*detected, *range(first_blank, first_blank + rows)])
    assigned = min_weight_full_bipartite_matching(coo_matrix((costs, cells)).tocsr())
    chosen = set(zip(*assigned, strict=True))
    return sorted(link for link in links if (link.true, link.detected) in chosen)
