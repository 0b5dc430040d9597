import numpy as np
import pytest

from osa import InputError
from osa.formats.tables.numbers import NumberReader


@pytest.mark.parametrize(
    ("delimiter", "cells", "numbers"),
    [
        (",", ["1.234", "40", " 1e3 "], [1.234, 40, 1000]),
        (";", ["1,234", "40", "\u22125,0E-1"], [1.234, 40, -0.5]),
        (";", ["1.234", "0.5"], [1.234, 0.5]),
        (";", ["40.000", "130.000"], [40, 130]),
        (";", ["1.234", "20,5", "1.234,5"], [1234, 20.5, 1234.5]),
        (",", ["1,234", "20.5", "1,234,567"], [1234, 20.5, 1234567]),
        (",", ["12,5", "1 234,5", "1\u00a0234"], [12.5, 1234.5, 1234]),
        ("\t", ["1'234.5", "\uff14\uff10"], [1234.5, 40]),
        (",", ["", "--", "inf", "1_0", "9 6", "1.2.3", "1e999"], [np.nan] * 7),
    ],
)
def test_numbers_in_any_convention(delimiter, cells, numbers):
    np.testing.assert_array_equal(NumberReader(delimiter).read(cells), numbers)


@pytest.mark.parametrize(("delimiter", "cell"), [(";", "1.234"), (",", "1,234"), ("\t", "1,234")])
def test_a_mark_that_could_be_either_is_not_guessed(delimiter, cell):
    with pytest.raises(InputError, match="--decimal"):
        NumberReader(delimiter).read(["40", cell])
    assert NumberReader(delimiter, cell[1]).read(["40", cell])[1] == 1.234
