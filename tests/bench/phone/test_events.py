"""Events exported by hand, for a night that began at 23:58:00 in a zone one hour ahead of UTC."""

import json

import pytest

from bench.rigs.recorded import from_events
from osa.errors import InputError
from osa.recording import Recording

ZERO_S = 1_740_869_880  # 2025-03-01T22:58:00Z


@pytest.fixture
def score(tmp_path, fixtures):
    def score(*rows, **changes):
        playback = json.loads((fixtures / "rigs" / "playback-1.json").read_text())
        (tmp_path / "playback.json").write_text(json.dumps(playback | changes))
        (tmp_path / "events.csv").write_text("\n".join(["onset,duration,type", *rows]))
        return from_events(tmp_path / "events.csv", tmp_path, Recording(), 300)

    return score


@pytest.mark.parametrize(
    ("first", "second", "onsets_s"),
    [
        ("2025-03-01T23:58:45", "2025-03-02T00:00:30", [45, 150]),
        ("2025-03-01T22:58:45Z", "2025-03-01T23:00:30Z", [45, 150]),
        ("23:58:45", "00:00:30", [45, 150]),
        ("00:00:30", "00:01:00", [150, 180]),
        (ZERO_S + 45, ZERO_S + 150, [45, 150]),
    ],
)
def test_any_kind_of_clock_time_lands_in_the_night(score, first, second, onsets_s):
    found = score(f"{first},20,apnea", f"{second},20,apnea").findings["app"]
    assert [event.onset_s for event in found.events] == pytest.approx(onsets_s, abs=0.05)
    assert "not measured" in found.notes[0]


def test_what_the_speaker_lost_or_never_reached_is_excluded(score):
    assert [(span.onset_s, span.end_s) for span in score().excluded] == [(100, 102), (240, 300)]


@pytest.mark.parametrize(
    ("row", "changes", "message"),
    [
        ("45,20,apnea", {}, "events.csv: its times are not clock times"),
        ("2025-03-02T23:58:45,20,apnea", {}, r"the first is \+24.0 h"),
        ("23:58:45,20,apnea", {"format_version": 2}, "later osa-bench"),
        ("23:58:45,20,apnea", {"moments": []}, "playback.json: moments"),
    ],
)
def test_events_that_cannot_be_placed_are_refused(score, row, changes, message):
    with pytest.raises(InputError, match=message):
        score(row, **changes)
