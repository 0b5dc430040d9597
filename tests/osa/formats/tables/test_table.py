"""Long tables are read in blocks, some by numpy and some cell by cell."""

import numpy as np
import pytest

from osa import Event, InputError
from osa.errors import InputWarning
from osa.formats.events import read_events, write_events
from tests.osa.formats.spo2 import read_spo2

VALUES = 90 + np.arange(5000) % 40 / 4


@pytest.mark.parametrize(("delimiter", "mark"), [(",", "."), (";", ","), ("\t", ",")])
def test_an_irregular_block_among_regular_ones_shifts_nothing(save, delimiter, mark):
    rows = [f"{n / 4}|{value}".replace(".", mark) for n, value in enumerate(VALUES)]
    rows[2500] = "625|off"
    rows.insert(2400, "")
    with pytest.warns(InputWarning, match="'off' on line 2503"):
        spo2 = read_spo2(save([row.replace("|", delimiter) for row in ["time|spo2", *rows]]))
    np.testing.assert_array_equal(spo2.values, np.where(np.arange(5000) == 2500, np.nan, VALUES))


def test_cells_of_several_lines_may_straddle_blocks(tmp_path):
    events = [Event(n, 1, "snore", {"note": "one\ntwo\nthree"}) for n in range(1500)]
    write_events(tmp_path / "e.csv", events)
    assert read_events(tmp_path / "e.csv") == events


@pytest.mark.parametrize(
    ("line", "message"),
    [("1" * 200_000, "a line is beyond"), ("1," * 2000, "columns is beyond")],
    ids=["long", "wide"],
)
def test_lines_beyond_the_limits_are_refused(save, line, message):
    with pytest.raises(InputError, match=message):
        read_spo2(save(["time,spo2", line]))
