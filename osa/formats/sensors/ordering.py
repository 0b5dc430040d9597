"""Times that run back: at midnight, at a change of the clocks, or in rows out of turn."""

import numpy as np

from osa.errors import InputError
from osa.formats.clock import DAY_S, HOUR_S
from osa.formats.files import warn
from osa.formats.tables.times import Seconds, TimeReader
from osa.recording import Samples


def follow_the_clock(times_s: Seconds, reader: TimeReader, name: str) -> None:
    """Count on through midnight, and through a change to or from summer time."""
    steps_s = np.diff(times_s)
    if reader.is_time_of_day:
        corrections_s = -DAY_S * np.rint(steps_s / DAY_S)
    else:
        # Some programs write the date of the evening on every row.
        corrections_s = np.where(np.abs(steps_s + DAY_S) < HOUR_S, DAY_S, 0.0)
    usual_s = float(np.median(steps_s)) if len(steps_s) else 0.0
    if reader.zero and not reader.zero.has_zone:
        for row in np.flatnonzero(np.abs(np.abs(steps_s - usual_s) - HOUR_S) <= usual_s):
            hour, past_s = divmod((times_s[row + 1]) % DAY_S, HOUR_S)
            if 1 <= hour <= 4 and past_s <= max(usual_s, 1):
                corrections_s[row] -= HOUR_S * np.sign(steps_s[row])
                warn(name, f"took the jump to {hour:02.0f}:00 for a clock change")
    times_s[1:] += np.cumsum(corrections_s)


def restore_hours(times_s: Seconds, name: str) -> None:
    """Spreadsheets save 23:59:58.5 as 59:58.5."""
    turns = np.diff(times_s) < 60 - HOUR_S
    if turns.any():
        warn(name, "its times have lost their hours, so they are counted from the first row")
        times_s[1:] += np.cumsum(turns) * HOUR_S
        times_s -= times_s[0]


def in_order(times_s: Seconds, values: Samples) -> tuple[Seconds, Samples]:
    """Rows may be newest first, or a little out of turn. A clock that restarts is refused."""
    if (times_s[1:] >= times_s[:-1]).all():
        return times_s, values
    if (times_s[1:] <= times_s[:-1]).all():
        return times_s[::-1].copy(), values[::-1].copy()
    steps_s = np.diff(times_s)
    worst = int(steps_s.argmin())
    order = times_s.argsort(kind="stable")
    goes_round = np.mean(np.diff(times_s[order]) == 0) > np.mean(steps_s == 0) + 0.2
    if goes_round or -steps_s[worst] > max(1.0, 5 * np.median(np.abs(steps_s))):
        raise InputError(
            f"time runs back by {-steps_s[worst]:.6g} s after {worst + 1:,} rows of data. "
            "Sort the rows by time, or split the file if it holds two recordings"
        )
    return times_s[order], values[order]
