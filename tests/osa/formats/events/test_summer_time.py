import time
from zoneinfo import ZoneInfo

import pytest

from osa.errors import InputWarning
from osa.formats.options import timezone_named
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
            with pytest.warns(InputWarning, match="clocks changed that night.*give --timezone"):
                assert spans(save(SPRING))[2] == (4800, 30)
    finally:
        time.tzset()
