"""Events in wall time, on a night when the clocks change."""

from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np

from osa.errors import InputError
from osa.formats.clock import Clock
from osa.formats.files import warn
from osa.formats.tables.table import Table
from osa.formats.tables.times import Seconds
from osa.recording import Mask

# Earlier dates are placeholders, and not every system can convert them.
_FIRST_YEAR = 1971
# Rows may be this far out of turn without the clock having gone back.
_DISORDER_S = 300.0


def as_elapsed(
    onsets_s: Seconds, to_end_s: Seconds | None, zero: Clock | None, table: Table
) -> tuple[Seconds, Seconds | None]:
    """Onsets after `zero`, and the times from them to their ends, without the clock's jump."""
    ends_s = onsets_s if to_end_s is None else onsets_s + np.nan_to_num(to_end_s)
    start = _start_if_changed(zero, onsets_s.min(), max(onsets_s.max(), ends_s.max()), table)
    if start is None:
        return onsets_s, to_end_s
    jump_s = np.vectorize(lambda time_s, fold: _jump_s(start, time_s, fold), otypes=[float])
    folds = _second_pass(onsets_s, jump_s(onsets_s, True) < jump_s(onsets_s, False))
    at_onset_s, at_end_s = jump_s(onsets_s, folds), jump_s(ends_s, folds | (ends_s < onsets_s))
    return onsets_s - at_onset_s, None if to_end_s is None else to_end_s - at_end_s + at_onset_s


def _start_if_changed(
    zero: Clock | None, first_s: float, last_s: float, table: Table
) -> datetime | None:
    """Phones follow a change of the clocks and many recorders do not, so `--timezone` decides."""
    if zero is None or not zero.has_date or zero.has_zone:
        return None
    zone, name = table.options.timezone, table.source.name
    starts = [each.replace(tzinfo=zone) for each in zero.readings if each.year >= _FIRST_YEAR]
    changed = [s for s in starts if _jump_s(s, first_s, False) or _jump_s(s, last_s, True)]
    if not changed:
        return None
    if zone is None:
        warn(
            name,
            f"the clocks changed on the night of {changed[0]:%Y-%m-%d} in this computer's zone, "
            "and its times were left alone. If the recorder's clock changed too, give --timezone",
        )
        return None
    if zero.is_date_open:
        raise InputError(
            f"its date may be {changed[0]:%Y-%m-%d}, a night when the clocks changed in {zone}. "
            "Give --date-order"
        )
    warn(
        name,
        f"took its times to follow that night's clock change in {zone}. If the recorder's "
        f"clock ran on, give this file --timezone {changed[0]:%z}",
    )
    return changed[0]


def _jump_s(start: datetime, time_s: float, is_second_pass: bool) -> int:
    """How far the wall clock has jumped since `start`."""
    moment = (start + timedelta(seconds=time_s)).replace(fold=int(is_second_pass))
    return round(time_s - (moment.timestamp() - start.timestamp()))


def _second_pass(onsets_s: Seconds, is_repeated: Mask) -> Mask:
    """The repeated hour begins again where one of its rows is well before the row above it."""
    again, rows = np.zeros(len(onsets_s), dtype=bool), range(len(onsets_s))
    for above, row in pairwise(reversed(rows) if onsets_s[0] > onsets_s[-1] else rows):
        if is_repeated[above] and is_repeated[row]:
            again[row] = again[above] or onsets_s[row] < onsets_s[above] - _DISORDER_S
    return again
