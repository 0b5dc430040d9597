import pytest
from hypothesis import given
from hypothesis import strategies as st

from osa import InputError
from osa.durations import format_duration, parse_duration_s


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("8h", 28800),
        ("90min", 5400),
        ("45s", 45),
        ("1:30:00", 5400),
        ("1 H 30 min", 5400),
        ("7", 7),
    ],
)
def test_durations_are_read_as_people_write_them(text, seconds):
    assert parse_duration_s(text) == seconds


@pytest.mark.parametrize("text", ["", "soon", "-5s", "8 parsecs", "nan", "1:75:00"])
def test_anything_else_is_refused(text):
    with pytest.raises(InputError, match="8h, 90min"):
        parse_duration_s(text)


def test_two_clock_fields_are_not_guessed():
    with pytest.raises(InputError, match="1h30min or 1min30s"):
        parse_duration_s("1:30")


@given(st.integers(0, 10**6))
def test_a_formatted_duration_reads_back(tenths):
    assert parse_duration_s(format_duration(tenths / 10)) == pytest.approx(tenths / 10)
