"""Events in wall time, on a night when the clocks change."""

from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from osa.formats.clock import Clock
from osa.formats.files import warn
from osa.formats.tables.table import Table
from osa.formats.tables.times import Seconds

# Earlier dates are placeholders, and not every system can convert them.
_FIRST_YEAR = 1971


def clock_jumps_s(times_s: Seconds, zero: Clock, table: Table) -> Seconds:
    """How far the wall clock has jumped since `zero`, for rows of an onset and an end.

    Phones follow a change of the clocks and many recorders do not, so only `--timezone` says so.
    """
    start, name = zero.readings[0].replace(tzinfo=table.options.timezone), table.source.name
    if not zero.has_date or zero.has_zone or zero.is_date_open or start.year < _FIRST_YEAR:
        return np.zeros_like(times_s)
    if _jump_s(start, times_s.min(), 0) == _jump_s(start, times_s.max(), 1) == 0:
        return np.zeros_like(times_s)
    if start.tzinfo is None:
        warn(
            name,
            "the clocks changed that night in this computer's zone, and its times were left as "
            "they are. If the recorder's clock changed too, give --timezone",
        )
        return np.zeros_like(times_s)
    warn(
        name,
        f"took its times to follow that night's clock change in {start.tzinfo}. If the recorder's "
        f"clock ran on, give this file --timezone {start:%z}",
    )
    jump_s = np.vectorize(lambda time_s, fold: _jump_s(start, time_s, fold), otypes=[float])
    onsets_s = times_s[:, 0]
    folds = _second_pass(onsets_s, jump_s(onsets_s, 1) < jump_s(onsets_s, 0))
    return np.asarray(jump_s(times_s, folds[:, None]))


def _jump_s(start: datetime, time_s: float, fold: int) -> int:
    """`fold` is 1 in the second pass through an hour that comes twice."""
    moment = (start + timedelta(seconds=time_s)).replace(fold=fold)
    return round(time_s - (moment.timestamp() - start.timestamp()))


def _second_pass(onsets_s: Seconds, is_repeated: NDArray[np.bool_]) -> NDArray[np.int_]:
    """The repeated hour begins again where one of its rows is earlier than the row before."""
    folds = np.zeros(len(onsets_s), dtype=int)
    rows = range(len(onsets_s))
    for before, row in pairwise(reversed(rows) if onsets_s[0] > onsets_s[-1] else rows):
        if is_repeated[before] and is_repeated[row]:
            folds[row] = folds[before] or onsets_s[row] < onsets_s[before]
    return folds
