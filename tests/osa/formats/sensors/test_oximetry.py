from datetime import datetime, timedelta

import numpy as np
import pytest

from osa import InputError, Span
from osa.errors import InputWarning
from osa.formats.options import ReadOptions
from osa.formats.sensors import read_sensors
from osa.formats.sensors.reading import read_channels
from tests.osa.formats.spo2 import read_spo2

VALUES = [90 + n % 9 for n in range(150)]


def timed(pattern, start="2025-03-04 23:59:10", step_s=1, header="time,spo2"):
    times = (datetime.fromisoformat(start) + timedelta(seconds=n * step_s) for n in range(150))
    return [header, *(f"{t:{pattern}},{value}" for t, value in zip(times, VALUES, strict=True))]


LAYOUTS = {
    "times of day": timed("%H:%M:%S"),
    "twelve hours, month first": timed("%m/%d/%y %I:%M:%S %p"),
    "AM and PM in their own column": timed("%D,%I:%M:%S,%p", header="Date,Time,AM/PM,SpO2"),
    "day first": timed("%d/%m/%Y %H:%M:%S"),
    "a date with a comma": timed('"%I:%M:%S%p %b %d, %Y"', header="Time,SpO2(%)"),
    "the evening's date throughout": timed("2025-03-04,%H:%M:%S", header="Date,Time,SpO2"),
    "a spreadsheet's day number": timed(
        "45720,%H:%M:%S", "2025-03-04 22:00:00", header="Date,Time,SpO2"
    ),
    "a column for each part": timed(
        "%Y,%m,%d,%H,%M,%S", header="year,month,day,hour,minute,second,spo2"
    ),
    "seconds lost in a spreadsheet": timed("%d.%m.%Y %H:%M", start="2025-03-04 23:59:40"),
    "newest first": [timed("%H:%M:%S")[0], *timed("%H:%M:%S")[:0:-1]],
    "Unix milliseconds": [
        "timestamp,SpO2",
        *(f"{1741132560 + n}000,{v}" for n, v in enumerate(VALUES)),
    ],
    "elapsed time": timed("%H:%M:%S", start="2025-01-01 00:00:00"),
    "units in cells": ["t;SpO2", *(f"{n} s;{value},0 %" for n, value in enumerate(VALUES))],
    "a rate above bare values": ["Signal Type: SpO2", "Sample Rate: 1", "Data:", *map(str, VALUES)],
    "a summary above": ["Name,Ann", "Date,4/3/25", "Min SpO2,Time below 90", "90,0", *timed("%X")],
    "date and time in 14 digits": timed("%Y%m%d%H%M%S"),
    "a last time cut short": ["time,spo2", *(f"{n},{v}" for n, v in enumerate(VALUES)), "15"],
    "a closing row": [*timed("%H:%M:%S"), "", "Collection Halted,"],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_same_readings_in_any_layout(save, layout):
    spo2 = read_spo2(save(LAYOUTS[layout]))
    assert (spo2.rate_hz, spo2.values.tolist()) == (1, VALUES)


@pytest.mark.parametrize(
    "code",
    ["", "--", "-", "NaN", "N/A", "#N/A", "null", "-1", "0", "0.1", "127", "255", "500", "65535"],
)
def test_every_missing_value_code_is_a_gap(save, code):
    found = read_sensors(
        save(["time,spo2,pulse", "0,96,127", f"1,{code},255", "2,95,0", "3,100,61"])
    )
    np.testing.assert_array_equal(found.spo2.values, [96, np.nan, 95, 100])
    np.testing.assert_array_equal(found.pulse.values, [127, np.nan, np.nan, 61])


def test_missing_rows_are_a_gap_and_shift_nothing(save):
    lines = timed("%H:%M:%S", step_s=4)
    with pytest.warns(InputWarning, match="leave 40 s without data"):
        spo2 = read_spo2(save(lines[:21] + lines[31:]))
    assert (spo2.rate_hz, spo2.gaps, spo2.values[30:].tolist()) == (
        0.25,
        [Span(80, 40)],
        VALUES[30:],
    )


def test_25_readings_to_each_stamped_second_are_25_hz(save):
    spo2 = read_spo2(save(timed("%H:%M:%S", start="2025-03-04 23:59:58.4", step_s=0.04)))
    assert (spo2.rate_hz, spo2.values.tolist()) == (25, VALUES)


@pytest.mark.parametrize("hour", [1, 3])
def test_a_change_of_the_clocks_is_no_gap_and_no_overlap(save, hour):
    lines = timed("%H:%M:%S", start="2025-03-30 01:59:00")
    with pytest.warns(InputWarning, match="clock change"):
        spo2 = read_spo2(
            save([line.replace("02:0", f"0{hour}:0", line.startswith("02")) for line in lines])
        )
    assert spo2.values.tolist() == VALUES


def test_a_fraction_becomes_percent_with_a_warning(save):
    with pytest.warns(InputWarning, match="fraction"):
        spo2 = read_spo2(save(["time,spo2", "0,0.96", "1,0.9", "2,127"]))
    np.testing.assert_array_equal(spo2.values, [96, 90, np.nan])


def test_text_among_readings_is_missing_with_a_warning(save):
    with pytest.warns(InputWarning, match="'Sensor off' on line 3"):
        assert read_spo2(save(["time,spo2", "0,96", "1,Sensor off", "2,95"])).gaps == [Span(1, 1)]


def test_spo2_between_the_rows_of_a_faster_sensor_keeps_its_own_rate(save):
    rows = [f"{n / 10},0,0,9.8,{'' if n % 10 else 90 + n // 10}" for n in range(40)]
    found = read_sensors(save(["time,x,y,z,spo2", *rows]))
    assert (found.acceleration.rate_hz, found.spo2.rate_hz) == (10, 1)
    assert found.spo2.values.tolist() == [90, 91, 92, 93]


@pytest.mark.parametrize(
    ("lines", "advice", "options"),
    [
        (["time,spo2", "0,96", "1000,", "2000,95"], "--time-unit", {"time_unit": "ms"}),
        (["t,spo2", "0,96", "0.016667,", "0.033333,95"], "unlikely 60 Hz", {"time_unit": "min"}),
        (["SpO2", "96", "", "95", ""], "--rate", {"rate_hz": 1}),
        (["0,96", "1,", "2,95"], "--column spo2=", {"columns": {"time": "1", "spo2": "2"}}),
        (["time,ox1", "0,96", "1,", "2,95"], "among 'time', 'ox1'", {"columns": {"spo2": "ox1"}}),
    ],
)
def test_an_ambiguous_table_names_the_option_that_settles_it(save, lines, advice, options):
    with pytest.raises(InputError, match=advice):
        read_spo2(save(lines))
    spo2 = read_spo2(save(lines), ReadOptions(**options))
    assert spo2.rate_hz == 1
    np.testing.assert_array_equal(spo2.values, [96, np.nan, 95])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([f"{n % 20},96" for n in range(40)], "time runs back by 19 s after 20 rows"),
        ([f"{n % 4},96" for n in range(40)], "time runs back by 3 s"),
        ([f"1.7411{n // 20}E+12,96" for n in range(60)], "rounded to 10000 s"),
        (["0,96", "1,96", "2,96", "9e6,96"], "beyond the limit of 168h"),
        (["2025-03-04 23:00:00,96", "2025-05-04 23:00:01,96"], "may span 7 days"),
        ([f"{n},{960 + n}" for n in range(9)], "should be in percent"),
        (["0,96,5", "1,96,5"], "Decimal commas need quotes"),
        ([], "no rows of data"),
    ],
)
def test_what_cannot_be_a_night_is_refused(save, rows, message):
    with pytest.raises(InputError, match=message):
        read_spo2(save(["time,spo2", *rows]))


def test_times_whose_hours_a_spreadsheet_dropped_count_on(save):
    with pytest.warns(InputWarning, match="lost their hours"):
        spo2 = read_spo2(save(timed("%M:%S.0")))
    assert (spo2.start_s, spo2.rate_hz, spo2.values.tolist()) == (0, 1, VALUES)


def test_the_plain_reading_goes_before_a_flow_or_an_alarm_limit(save):
    path = save(["time,O2 (L/min),SpO2 (low limit),SpO2 (%)", "0,2,85,96", "1,2,85,95"])
    with pytest.warns(InputWarning, match="--column spo2="):
        assert read_spo2(path).values.tolist() == [96, 95]


@pytest.mark.parametrize("titles", ["Time,AM/PM", "Time,", "Hour,Minute,Second,Period"])
def test_pm_in_its_own_column_makes_it_evening(save, titles):
    pattern = "%I,%M,%S,%p" if "Hour" in titles else "%I:%M:%S,%p"
    path = save(timed(pattern, "2025-03-04 22:30:00", header=f"{titles},SpO2"))
    assert str(read_channels(path, ["spo2"], ReadOptions()).clock) == "22:30:00"


def test_a_ring_timed_in_bare_minutes_is_not_read_as_15_hz(save):
    path = save(["time,spo2", *(f"{n * 4 / 60:.4f},{value}" for n, value in enumerate(VALUES))])
    with pytest.raises(InputError, match="--time-unit min"):
        read_spo2(path)
    assert read_spo2(path, ReadOptions(time_unit="min")).rate_hz == 0.25


def test_a_steady_reading_in_bare_seconds_may_come_at_15_hz(save):
    path = save(["time,spo2", *(f"{n / 15:.4f},{96 - n // 60}" for n in range(300))])
    assert read_spo2(path).rate_hz == 15


def test_a_bare_o2_gives_way_to_spo2(save):
    with pytest.warns(InputWarning, match="read SpO2 from 'SpO2'"):
        spo2 = read_spo2(save(["Time (s),O2,SpO2", "0,2,96", "1,2,95"]))
    assert spo2.values.tolist() == [96, 95]
