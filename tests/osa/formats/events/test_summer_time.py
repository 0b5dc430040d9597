import time
from zoneinfo import ZoneInfo

import pytest

from osa.errors import InputError, InputWarning
from osa.formats.events.pairing import ROLES, line_up, read_for_scoring
from osa.formats.options import ReadOptions, timezone_named
from tests.osa.formats.events.test_timing import spans

MADRID = ZoneInfo("Europe/Madrid")
# The clocks went from 02:00 to 03:00 on 30 March 2025, and from 03:00 to 02:00 on 26 October.
SPRING = [
    "start,end,type",
    "2025-03-30 01:50:00,2025-03-30 01:50:20,OA",
    "2025-03-30 01:59:50,2025-03-30 03:00:06,H",
    "2025-03-30 03:10:00,2025-03-30 03:10:30,H",
]
AUTUMN = [f"2025-10-26 {at}:00,20,OA" for at in ("01:50", "02:40", "02:10", "02:50", "03:00")]


def test_the_hour_that_is_skipped_takes_no_time(save):
    with pytest.warns(InputWarning, match=r"clock change in Europe/Madrid.*--timezone \+0100"):
        assert spans(save(SPRING), timezone=MADRID) == [(0, 20), (590, 16), (1200, 30)]


@pytest.mark.parametrize("order", [1, -1])
def test_the_hour_that_comes_twice_is_told_by_the_order_of_rows(save, order):
    with pytest.warns(InputWarning, match="clock change"):
        found = spans(save(["start,duration,type", *AUTUMN[::order]]), timezone=MADRID)
    assert found[::order] == [(minutes * 60, 20) for minutes in (0, 50, 80, 120, 130)]


def test_rows_a_little_out_of_turn_do_not_begin_the_second_pass(save):
    rows = [f"2025-10-26 {at},20,OA" for at in ("01:50:00", "02:10:05", "02:10:00", "02:20:00")]
    with pytest.warns(InputWarning, match="clock change"):
        assert spans(save(["start,duration,type", *rows]), timezone=MADRID)[-1] == (1800, 20)


def test_an_event_may_span_the_change(save):
    lines = ["start,end,duration,type", "2025-10-26 02:59:50,2025-10-26 02:00:10,20,OA"]
    with pytest.warns(InputWarning, match="clock change"):
        assert spans(save(lines), timezone=MADRID) == [(0, 20)]


def test_a_date_that_may_be_the_night_of_the_change_has_to_be_settled(save):
    path = save(["Start Time: 11/1/2025 22:00:00", "", "23:30:00;20;H", "03:30:00;20;H"])
    zone = ZoneInfo("America/New_York")
    with pytest.raises(InputError, match=r"may be 2025-11-01.*--date-order"):
        spans(path, timezone=zone)
    with pytest.warns(InputWarning, match="clock change"):
        assert spans(path, timezone=zone, date_order="mdy") == [(5400, 20), (6.5 * 3600, 20)]


def test_files_that_start_on_either_side_of_the_change_line_up(save):
    options = dict.fromkeys(ROLES, ReadOptions(timezone=MADRID))
    with pytest.warns(InputWarning, match="clock change"):
        whole = read_for_scoring(save(SPRING), options["reference"])
    late = read_for_scoring(save(SPRING[::3]), options["detected"])
    files = line_up({"reference": whole, "detected": late}, options)
    assert files["detected"].rows[0].onset_s == 1200


def test_a_fixed_zone_is_a_clock_that_ran_on(save):
    assert spans(save(SPRING), timezone=timezone_named("+0100"))[2] == (4800, 30)


def test_other_nights_are_left_alone(save):
    lines = [line.replace("03-30", "03-29") for line in SPRING]
    assert spans(save(lines), timezone=MADRID)[2] == (4800, 30)


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="the zone cannot be set on this system")
def test_a_change_in_this_computers_zone_is_pointed_out(save):
    try:
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3")
            time.tzset()
            with pytest.warns(InputWarning, match="night of 2025-03-30.*give --timezone"):
                assert spans(save(SPRING))[2] == (4800, 30)
    finally:
        time.tzset()
