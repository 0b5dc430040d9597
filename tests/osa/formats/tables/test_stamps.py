import pytest

from osa.formats.tables.stamps import is_stamp, read_clock


@pytest.mark.parametrize(
    ("cell", "meant"),
    [
        ("2025-03-04 23:56:00", "2025-03-04T23:56:00"),
        ("2025-03-04T23:56:00.250Z", "2025-03-04T23:56:00.250+00:00"),
        ("2025-03-04T23:56:00-0330", "2025-03-04T23:56:00-03:30"),
        ("2025-03-04 23:56:00.125 UTC+01:00", "2025-03-04T23:56:00.125+01:00"),
        ("23:56:00 Mar 04 2025", "2025-03-04T23:56:00"),
        ("Tuesday, 4th October 2022, 12:05:00 a.m.", "2022-10-04T00:05:00"),
        ("4 août 2025 11:56\u202fPM", "2025-08-04T23:56:00"),
        ("25.07.2018 23:45:40,500", "2018-07-25T23:45:40.500"),
        ("7/25/2018 12:00:01 PM", "2018-07-25T12:00:01"),
        ("20250304 23:56:00", "2025-03-04T23:56:00"),
        ("20250304T235600Z", "2025-03-04T23:56:00+00:00"),
        ("2025/3/4 下午11:56:00", "2025-03-04T23:56:00"),
        ("Tue Mar 04 2025 23:56:00 GMT+0100 (Central European Time)", "2025-03-04T23:56:00+01:00"),
        ("2025-03-04 23:56:00 CET", "2025-03-04T23:56:00"),
        ("2025-03-05", "2025-03-05T00:00:00"),
        ("00.00.00 23.56.00", "23:56:00"),
        ("03/04/2025 23:56:00", "23:56:00"),
    ],
)
def test_clock_times_as_programs_write_them(cell, meant):
    assert str(read_clock(cell)) == meant


@pytest.mark.parametrize(("order", "date"), [("dmy", "2025-04-03"), ("mdy", "2025-03-04")])
def test_an_open_date_is_settled_by_the_user_and_a_plain_one_is_left_alone(order, date):
    assert str(read_clock("03/04/2025 23:56:00", order)) == f"{date}T23:56:00"
    assert str(read_clock("2025-03-04 23:56:00", order)) == "2025-03-04T23:56:00"


@pytest.mark.parametrize("cell", ["", "12.5", "23:61:00", "13:00:00 PM", "2025-02-30 10:00:00"])
def test_what_is_no_time(cell):
    assert not is_stamp(cell)
