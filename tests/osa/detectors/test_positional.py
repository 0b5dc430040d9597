import pytest

from osa import Event, Span
from osa.detectors.positional import Positional


def night(supine_h, side_h, supine_events, side_events):
    return Positional(
        {"supine": 3600 * supine_h, "left": 0, "right": 3600 * side_h, "prone": 0},
        {"supine": supine_events, "left": 0, "right": side_events, "prone": 0},
    )


# Subjects 4, 8, 7 and 13 of the paper's Table 4: supine share of time, of events, and the ratios.
@pytest.mark.parametrize(
    ("time", "events", "supine", "right", "verdict"),
    [(36, 91, 2.5, 0.1, 1), (24, 39, 1.6, 0.8, 1), (56, 74, 1.3, 0.6, 1), (98, 95, 1.0, 2.5, 0)],
)
def test_the_ratios_are_those_of_the_papers_table(time, events, supine, right, verdict):
    figures = night(time / 20, (100 - time) / 20, events, 100 - events).measures()
    assert (figures["supine_ratio"], figures["right_ratio"]) == pytest.approx(
        (supine, right), abs=0.05
    )
    assert (figures["positional_by_ratio"], figures["left_ratio"]) == (verdict, None)


@pytest.mark.parametrize(
    ("figures", "verdict"),
    [
        ((2, 4, 40, 40), True),
        ((2, 4, 39, 40), False),
        ((6, 0, 90, 0), None),
        ((6, 0.2, 90, 0), None),
        ((2, 4, 9, 0), None),
    ],
)
def test_cartwright_needs_twice_the_rate_both_positions_and_apnea(figures, verdict):
    assert night(*figures).by_cartwright is verdict


def test_only_counted_lying_time_counts_and_events_go_by_their_middle():
    positions = [Event(0, 100, "supine"), Event(100, 200, "left"), Event(300, 50, "upright")]
    found = Positional.of([Span(20, 10), Span(95, 20), Span(310, 9)], positions, [Span(0, 200)])
    assert found.times_s == {"supine": 100, "left": 100, "right": 0, "prone": 0}
    assert found.events == {"supine": 1, "left": 1, "right": 0, "prone": 0}
