import pytest

from bench.scoring.night import score_findings
from bench.scoring.truth import TruthSummary
from osa import Event, Findings, Span
from osa.truth import Truth

APNEA, HYPOPNEA = Event(100, 20, "obstructive_apnea"), Event(1000, 30, "hypopnea")
HOUR = Truth(3600, [APNEA, HYPOPNEA])


def test_undefined_ratios_are_null():
    score = score_findings(Truth(3600), Findings())
    assert score.sensitivity is score.ppv is score.apnea_sensitivity is None
    assert score.position_agreement is score.typing is score.onset_error is None
    assert (score.ahi, score.severity) == (0, "normal")


def test_figures_by_type():
    score = score_findings(HOUR, Findings([Event(95, 20, "apnea"), Event(500, 20, "apnea")]))
    assert (score.apnea_sensitivity, score.hypopnea_sensitivity) == (1, 0)
    assert score.by_type["apnea"].ppv == 0.5
    assert [event.onset_s for event in score.missed + score.false_alarms] == [1000, 500]


def test_timing_errors_are_detected_less_true():
    score = score_findings(HOUR, Findings([Event(104, 20), Event(998, 24)]))
    assert (score.onset_error.mean_s, score.onset_error.mean_absolute_s) == (1, 3)
    assert (score.duration_error.mean_s, score.duration_error.mean_absolute_s) == (-3, 3)


def test_time_that_the_reference_excludes_drops_events_and_detections():
    truth = Truth(3600, [APNEA, HYPOPNEA], excluded=[Span(0, 900)])
    score = score_findings(truth, Findings([Event(300, 20), HYPOPNEA]))
    assert (score.events, score.tp, score.fp, score.fn) == (1, 1, 0, 0)
    assert score.ahi == TruthSummary.of(truth).ahi == pytest.approx(4 / 3)


def test_a_detector_cannot_excuse_its_misses_by_excluding_time():
    findings = Findings(
        [HYPOPNEA], excluded=[Span(0, 900)], positions=[Event(2700, 900, "upright")]
    )
    score = score_findings(HOUR, findings)
    assert (score.tp, score.fn, score.valid_s, score.ahi) == (1, 1, 1800, 2)


def test_desaturations_are_scored_by_their_nadir_unless_there_are_events():
    trailing = Event(125, 30, "desaturation", {"nadir_s": 140.0})
    alone = score_findings(HOUR, Findings([trailing]))
    assert (alone.matching, alone.tp, alone.onset_error) == ("nadir", 1, None)
    beside = score_findings(HOUR, Findings([trailing, HYPOPNEA]))
    assert (beside.matching, beside.events, beside.apnea_sensitivity) == ("overlap", 1, 0)


def test_no_ahi_without_the_length_of_the_night():
    score = score_findings(HOUR, Findings([APNEA]), timed=False)
    assert (score.sensitivity, score.ahi, score.ahi_error) == (0.5, None, None)


def test_routes_agree_by_whole_windows_clear_of_events():
    truth = Truth(100, [Event(21, 8)], routes=[Event(0, 55, "nasal"), Event(55, 45, "oral")])
    route = score_findings(
        truth, Findings(routes=[Event(0, 70, "nasal"), Event(70, 20, "oral")])
    ).route
    assert route.confusion == {"nasal": {"nasal": 4}, "oral": {"nasal": 1, "oral": 2}}
    assert (route.agreement, route.coverage) == (6 / 7, 7 / 8)


def test_a_breath_may_be_any_breath_sound_but_a_snore_must_be_a_snore():
    truth = Truth(60, sounds=[Event(0, 1, "inhale"), Event(4, 1, "snore"), Event(8, 1, "cough")])
    heard = [Event(at, 1, kind) for at in (0, 4, 8) for kind in ("breath", "snore")]
    sounds = score_findings(truth, Findings(sounds=heard)).sounds
    assert {kind: (c.tp, c.fp, c.fn) for kind, c in sounds.items()} == {
        "breath": (2, 1, 0),
        "snore": (1, 2, 0),
    }


@pytest.mark.parametrize(
    ("supine_s", "supine", "side", "verdict"),
    [(1800, 10, 5, True), (1800, 9, 5, False), (3600, 20, 0, None), (1800, 4, 0, None)],
)
def test_cartwright_needs_twice_the_rate_time_in_both_and_an_ahi_of_5(
    supine_s, supine, side, verdict
):
    positions = [Event(0, supine_s, "supine"), Event(supine_s, 3600 - supine_s, "left")]
    events = [Event(60 * n, 20) for n in range(supine)]
    events += [Event(supine_s + 60 * n, 20) for n in range(side)]
    assert (
        TruthSummary.of(Truth(3600, events, positions=positions)).positional.by_cartwright
        is verdict
    )


def test_the_truth_lists_scripted_events_that_fell_short():
    short = Event(50, 12, "shortfall", {"reason": "no desaturation"})
    summary = TruthSummary.of(Truth(600, unscored=[short, Event(9, 3, "sigh")]))
    assert [(s.onset_s, s.reason) for s in summary.shortfalls] == [(50, "no desaturation")]


def test_positions_in_sliding_windows_count_each_second_once():
    truth = Truth(200, positions=[Event(0, 200, "supine")])
    given = [*(Event(at_s, 30, "supine") for at_s in range(0, 100, 10)), Event(100, 100, "left")]
    assert score_findings(truth, Findings(positions=given)).position_agreement == 0.5
