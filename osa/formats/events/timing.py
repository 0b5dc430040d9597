"""The onsets and lengths in a table of events, and the clock time that they count from."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from osa.errors import InputError
from osa.formats import limits
from osa.formats.clock import DAY_S, HOUR_S, Clock
from osa.formats.events.columns import Columns
from osa.formats.events.summer_time import as_elapsed
from osa.formats.files import quoted, warn
from osa.formats.tables.numbers import is_missing
from osa.formats.tables.stamps import split_range
from osa.formats.tables.table import Table
from osa.formats.tables.times import EPOCH_S, Seconds, TimeReader, is_rounded, stated_start

# Clock times are often cut to whole seconds, at both ends.
_AGREEMENT_S = 2.0
# A mark such as lights-off may come this long before the stated start.
_EARLY_S = 3600.0
_WITHOUT_SECONDS = re.compile(r"(?<![\d:+-])\d\d?:\d\d(?![\d:.,])")


@dataclass(frozen=True)
class Rows:
    """A table's rows of data, each with the number of its line."""

    cells: list[Sequence[str]]
    lines: list[int]

    def column(self, index: int) -> list[str]:
        return [cells[index] for cells in self.cells]

    def error(self, row: int, problem: str) -> InputError:
        return InputError(f"line {self.lines[row]}: {problem}")


@dataclass(frozen=True)
class Timing:
    """A duration is NaN where the row gives none. See `EventsFile` for the rest."""

    onsets_s: Seconds
    durations_s: Seconds
    clock: Clock | None = None
    starts_at_first_row: bool = False
    is_unit_assumed: bool = False


def read_timing(table: Table, columns: Columns, rows: Rows, *, start_row: int | None) -> Timing:
    """`start_row` is a row that marks the start of the recording."""
    if not rows.cells:
        return Timing(np.zeros(0), np.zeros(0), stated_start(table))
    timed = [c for c in (columns.onset, columns.duration, columns.end) if c is not None]
    table.numbers.learn(cells[column] for cells in rows.cells for column in timed)
    onsets, ends = _onsets_and_ends(rows, columns)
    dates = None if columns.date is None else rows.column(columns.date)
    reader = TimeReader(table, columns.onset)
    onsets_s = _read(reader, onsets, rows, dates, required=True)
    to_end_s = _ends(table, columns, rows, reader, onsets_s, ends)
    if reader.counts_epochs:
        # Epochs are numbered from 1, unless there is an epoch 0.
        onsets_s = onsets_s - min(EPOCH_S, onsets_s.min())
    if reader.lacks_hours and not table.options.time_unit:
        _check_hours_were_not_lost(onsets_s, rows)
    unknown_s = np.full_like(onsets_s, np.nan)
    if reader.zero is None:
        clock = _clock_beside(table, columns, rows, onsets_s) or stated_start(table)
        timing = Timing(onsets_s, unknown_s, clock, False, reader.is_numeric and not reader.unit)
    else:
        _check_not_rounded(onsets, table)
        timing = _on_the_clock(Timing(onsets_s, unknown_s, reader.zero), table, start_row)
        onsets_s, to_end_s = as_elapsed(timing.onsets_s, to_end_s, timing.clock, table)
        timing = replace(timing, onsets_s=onsets_s)
    timing = replace(timing, durations_s=_durations(table, columns, rows, to_end_s))
    if columns.duration is not None and not timing.is_unit_assumed:
        lengths = TimeReader(table, columns.duration)
        timing = replace(timing, is_unit_assumed=lengths.is_numeric and not lengths.unit)
    _check_span(timing)
    return timing


def _onsets_and_ends(rows: Rows, columns: Columns) -> tuple[list[str], list[str] | None]:
    onsets = rows.column(columns.onset)
    if not columns.is_range:
        return onsets, None if columns.end is None else rows.column(columns.end)
    pairs = [split_range(cell) or (cell, "") for cell in onsets]
    return [pair[0] for pair in pairs], [pair[1] for pair in pairs]


def _read(
    reader: TimeReader,
    cells: Sequence[str],
    rows: Rows,
    dates: Sequence[str] | None = None,
    *,
    required: bool = False,
) -> Seconds:
    seconds = reader.read(cells, dates)
    for row in np.flatnonzero(np.isnan(seconds)).tolist():
        if required or not is_missing(cells[row]):
            cell = f"{dates[row]} {cells[row]}" if dates and not reader.is_numeric else cells[row]
            raise rows.error(row, f"cannot read {quoted(cell)} as a time, in {reader.title}")
    return seconds


def _ends(
    table: Table,
    columns: Columns,
    rows: Rows,
    onset_reader: TimeReader,
    onsets_s: Seconds,
    ends: Sequence[str] | None,
) -> Seconds | None:
    """The time from each onset to its end."""
    if ends is None:
        return None
    reader = TimeReader(table, columns.onset if columns.end is None else columns.end)
    if reader.is_numeric:
        same = onset_reader.zero or reader.unit in (None, onset_reader.unit)
        return (_read(onset_reader if same else reader, ends, rows) - onsets_s).round(9)
    # An end needs no date: no event lasts a day.
    lengths_s = _read(reader, ends, rows) - onsets_s
    if reader.zero and onset_reader.zero:
        lengths_s += onset_reader.zero.seconds_until(reader.zero)
        if not (reader.zero.has_date and onset_reader.zero.has_date and columns.date is None):
            lengths_s = (lengths_s + DAY_S / 4) % DAY_S - DAY_S / 4
    return lengths_s.round(6)


def _durations(table: Table, columns: Columns, rows: Rows, to_end_s: Seconds | None) -> Seconds:
    durations_s = np.full(len(rows.cells), np.nan)
    if columns.duration is not None:
        reader = TimeReader(table, columns.duration, is_length=True)
        durations_s = _read(reader, rows.column(columns.duration), rows)
    if to_end_s is not None:
        for row in np.flatnonzero(np.abs(durations_s - to_end_s) > _AGREEMENT_S).tolist()[:1]:
            raise rows.error(
                row,
                f"the duration is {durations_s[row]:g} s, but the end is {to_end_s[row]:g} s after "
                "the onset. Choose one with --column end=NAME or --column duration=NAME",
            )
        durations_s = np.where(np.isnan(durations_s), to_end_s, durations_s)
    for row in np.flatnonzero(durations_s < 0).tolist()[:1]:
        raise rows.error(row, f"the event ends {-durations_s[row]:g} s before it begins")
    return durations_s


def _clock_beside(table: Table, columns: Columns, rows: Rows, onsets_s: Seconds) -> Clock | None:
    """Time 0 of onsets in seconds, by the first row that also gives its clock time."""
    if columns.clock is None:
        return None
    row = next((n for n, cell in enumerate(rows.column(columns.clock)) if cell.strip()), 0)
    reader, cells = TimeReader(table, columns.clock), rows.cells[row]
    dates = None if columns.date is None else [cells[columns.date]]
    gap_s = float(reader.read([cells[columns.clock]], dates)[0] - onsets_s[row])
    return reader.zero.later(gap_s) if reader.zero and abs(gap_s) < limits.MAX_DURATION_S else None


def _on_the_clock(timing: Timing, table: Table, start_row: int | None) -> Timing:
    """Count from the stated start, or else from the row that marks it, or else from the first."""
    zero, onsets_s = timing.clock or Clock.time_of_day(0), timing.onsets_s
    _check_span(timing)
    could_be_elapsed = not zero.has_date and not table.options.times and onsets_s.max() < DAY_S / 2
    _check_24_hours(onsets_s, zero)
    is_one_date = zero.has_date and not zero.has_zone and not (onsets_s // DAY_S).any()
    if is_one_date and _longest_pause_s(onsets_s) > DAY_S / 2:
        warn(
            table.source.name,
            "has one date throughout, so its early rows were taken as the next day's",
        )
        onsets_s = _past_midnight(onsets_s)
    if start := stated_start(table):
        onsets_s = onsets_s + start.seconds_until(zero)
        if not (zero.has_date and start.has_date):
            onsets_s = (onsets_s + _EARLY_S) % DAY_S - _EARLY_S
        if could_be_elapsed and abs(start.seconds_until(zero)) > 0:
            warn(table.source.name, "took its times as times of day. If not, give --times elapsed")
        return replace(timing, onsets_s=onsets_s.round(6), clock=start)
    if could_be_elapsed and start_row is None:
        return replace(timing, clock=replace(zero, may_be_elapsed=True))
    if not zero.has_date:
        onsets_s = _past_midnight(onsets_s)
    first_s = float(onsets_s.min() if start_row is None else onsets_s[start_row])
    onsets_s = (onsets_s - first_s).round(6)
    return Timing(onsets_s, timing.durations_s, zero.later(first_s), start_row is None)


def _check_not_rounded(onsets: Sequence[str], table: Table) -> None:
    """Spreadsheets save clock times as they show them."""
    advice = "as when a spreadsheet has saved it. Use the file as it was exported"
    if all(map(is_rounded, onsets)):
        raise InputError(f"its times are rounded, as in {quoted(onsets[0])}, {advice}")
    if all(_WITHOUT_SECONDS.search(cell) for cell in onsets) and not table.options.time_unit:
        warn(table.source.name, f"its times have no seconds, {advice}")


def _check_hours_were_not_lost(onsets_s: Seconds, rows: Rows) -> None:
    if onsets_s.max() < HOUR_S and (back := np.flatnonzero(np.diff(onsets_s) < -HOUR_S / 2)).size:
        raise rows.error(
            int(back[0]) + 1,
            "the minutes start again, as when a spreadsheet has dropped the hours. Use the file "
            "as it was exported, or give --time-unit mm:ss if it lasts under an hour",
        )


def _check_24_hours(times_s: Seconds, zero: Clock) -> None:
    runs_back = times_s[0] > times_s[-1] and _longest_pause_s(times_s) > DAY_S / 4
    if runs_back and not zero.has_date and 3600 <= times_s.min() <= times_s.max() < 13 * 3600:
        raise InputError(
            "its times run back by hours and never pass 12:59, as when AM and PM are missing. "
            "Write them from 0 to 24 hours"
        )


def _longest_pause_s(times_s: Seconds) -> float:
    return float(np.diff(np.sort(times_s)).max(initial=0))


def _past_midnight(times_s: Seconds) -> Seconds:
    """In whatever order the rows come, the night begins after the longest time without one."""
    ordered = np.sort(times_s)
    first_s = ordered[np.diff(ordered, prepend=ordered[-1] - DAY_S).argmax()]
    return np.where(times_s < first_s, times_s + DAY_S, times_s)


def _check_span(timing: Timing) -> None:
    farthest_s = float(np.max(np.abs(timing.onsets_s) + np.nan_to_num(timing.durations_s)))
    try:
        limits.check_duration(farthest_s)
    except InputError as error:
        if timing.is_unit_assumed:
            raise InputError(f"{error}. If they are not in seconds, give --time-unit") from error
        raise
