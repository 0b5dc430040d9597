"""Columns of a table with their times, as written."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from osa.errors import InputError
from osa.formats import limits
from osa.formats.clock import HOUR_S, Clock
from osa.formats.files import quoted, warn
from osa.formats.names import plain
from osa.formats.sensors.ordering import follow_the_clock, in_order, restore_hours
from osa.formats.tables.block import Block
from osa.formats.tables.numbers import is_missing
from osa.formats.tables.table import Table
from osa.formats.tables.times import Seconds, TimeReader, is_elapsed, is_rounded, stated_start
from osa.recording import Mask, Samples

_Timed = tuple[Seconds, NDArray[np.float64]]

_CELL_UNITS = r"%|bpm|/min|g|m/s\^?2"
_RATE_KEYS = ("samplerate", "samplingrate", "samplingfrequency", "sampleratehz", "samplingratehz")


@dataclass(frozen=True)
class Series:
    """One row of `values` for each of `times_s`, which never fall but may repeat or be uneven.

    `is_unit_assumed` says that the times were bare numbers, whose unit was not given.
    """

    times_s: Seconds
    values: Samples
    clock: Clock | None = None
    is_unit_assumed: bool = False


def read_series(table: Table, columns: Sequence[int]) -> Series:
    table.check_choices("time", "date")
    if not any(any(map(str.strip, row)) for block in table.blocks() for row in block.rows):
        raise InputError("the table has no rows of data")
    _check_one_sensor(table)
    candidates = [column for column in table.find("time", "onset") if table.examples(column)]
    candidates = candidates or table.find("date") or _unix_epochs(table)
    if not candidates:
        return _counted(table, columns)
    column = next((c for c in candidates if is_elapsed(table, c)), candidates[0])
    reader = TimeReader(table, column)
    times_s, values = _Rows(table, columns).read(reader, column)
    if not reader.is_numeric and reader.kind != "elapsed":
        follow_the_clock(times_s, reader, table.source.name)
    if reader.lacks_hours and times_s.max() < HOUR_S:
        restore_hours(times_s, table.source.name)
    if len(times_s) > 2 and times_s[0] < times_s[-2] > times_s[-1] and np.isnan(values[-1]).all():
        # The recorder died while it wrote the last row's time.
        times_s, values = times_s[:-1], values[:-1]
    times_s, values = in_order(times_s, values)
    clock, is_unit_assumed = reader.zero, reader.is_numeric and reader.unit is None
    if reader.is_time_of_day and reader.kind is None and times_s[0] == 0:
        clock = None
    if clock is None:
        clock = _clock_beside(table, column, candidates) or stated_start(table)
        return Series(times_s, values, clock, is_unit_assumed)
    first_s = float(times_s[0])
    times_s -= first_s
    return Series(times_s, values, clock.later(first_s), is_unit_assumed)


def _check_one_sensor(table: Table) -> None:
    for column, heading in enumerate(table.headings):
        names = sorted({cell.strip() for cell in table.examples(column)})
        if re.fullmatch("sensor(name|type|id)?", plain(heading.title)) and len(names) > 1:
            raise InputError(
                f"its rows come from several sensors, such as {quoted(names[0])} and "
                f"{quoted(names[1])}. Export each sensor to its own file"
            )


def _unix_epochs(table: Table) -> list[int]:
    return [column for column in table.find("epoch") if not is_elapsed(table, column)]


def _counted(table: Table, columns: Sequence[int]) -> Series:
    """A table without times, whose rate is stated above it or by the user."""
    stated = re.fullmatch(
        r"([0-9]+(?:[.,][0-9]+)?)\s*(?:hz)?", (table.fact(*_RATE_KEYS) or "").lower()
    )
    rate_hz = float(stated[1].replace(",", ".")) if stated else table.options.rate_hz
    if not rate_hz:
        raise InputError(f"{table.lacks('times', 'time')}, or give the rate with --rate")
    _, values = _Rows(table, columns).read(None, 0)
    # Blank lines and words at the end are not samples.
    values = values[: len(values) - int(np.isnan(values[::-1]).all(axis=1).argmin())]
    return Series(np.arange(len(values)) / rate_hz, values, stated_start(table))


def _clock_beside(table: Table, column: int, candidates: Sequence[int]) -> Clock | None:
    """Time 0 of a column of elapsed time, by another column that gives clock times."""
    for other in set(candidates) - {column}:
        reader, first = TimeReader(table, other), table.sample[0]
        if is_rounded(first[other]):
            continue
        dates = [first[date] for date in table.find("date")[:1]]
        gap_s = reader.read([first[other]], dates) - TimeReader(table, column).read([first[column]])
        if reader.zero and abs(gap_s[0]) < limits.MAX_DURATION_S:
            return reader.zero.later(gap_s[0])
    return None


class _Rows:
    """Gathers a table's rows, and keeps count of those that it cannot use."""

    def __init__(self, table: Table, columns: Sequence[int]) -> None:
        self._table, self._columns = table, columns
        self._words, self._first_word = 0, ""
        self._untimed, self._first_untimed = 0, ""

    def read(self, reader: TimeReader | None, column: int) -> tuple[Seconds, Samples]:
        # A bytearray grows in place, where joining arrays would hold the night twice.
        times, values = bytearray(), bytearray()
        for block in self._table.blocks():
            quick = self._quickly(block, reader, column)
            times_s, numbers = quick or self._by_cell(block, reader, column)
            times += times_s.astype(np.float64).tobytes()
            values += numbers.astype(np.float32).tobytes()
            limits.check(len(times) / 8, limits.MAX_SAMPLES, "rows")
        self._report(len(times) // 8)
        return np.frombuffer(times), np.frombuffer(values, np.float32).reshape(len(times) // 8, -1)

    def _quickly(self, block: Block, reader: TimeReader | None, column: int) -> _Timed | None:
        if reader is None or not reader.is_numeric:
            return None
        numbers = block.plain_numbers([column, *self._columns], self._table.numbers.mark)
        return None if numbers is None else (reader.from_numbers(numbers[:, 0]), numbers[:, 1:])

    def _by_cell(self, block: Block, reader: TimeReader | None, column: int) -> _Timed:
        read = self._table.numbers.read
        numbers = np.column_stack([read(block.column(c), _CELL_UNITS) for c in self._columns])
        if reader is None:
            times_s = np.array([0 if self._is_sample(row) else np.nan for row in block.rows])
        else:
            dates = [date for date in self._table.find("date")[:1] if date != column]
            times_s = reader.read(block.column(column), *map(block.column, dates))
            self._count_untimed(block, column, times_s, numbers)
        kept = ~np.isnan(times_s)
        self._count_words(block, np.isnan(numbers) & kept[:, None])
        return times_s[kept], numbers[kept]

    def _is_sample(self, row: Sequence[str]) -> bool:
        """Without times, a dropped row would shift all that follow, so only blank lines go."""
        return len(row) == 1 or any(cell.strip() for cell in row)

    def _count_untimed(self, block: Block, column: int, times_s: Seconds, numbers: Seconds) -> None:
        for row in np.flatnonzero(np.isnan(times_s) & ~np.isnan(numbers).all(axis=1)).tolist():
            cell = block.rows[row][column]
            self._first_untimed = self._first_untimed or f"{quoted(cell)} on line {block.line(row)}"
            self._untimed += 1

    def _count_words(self, block: Block, unread: Mask) -> None:
        for row, index in np.argwhere(unread).tolist():
            cell = block.rows[row][self._columns[index]]
            if not is_missing(cell):
                self._first_word = self._first_word or f"{quoted(cell)} on line {block.line(row)}"
                self._words += 1

    def _report(self, rows: int) -> None:
        name = self._table.source.name
        if self._untimed > max(3, rows / 10) or (self._untimed and not rows):
            raise InputError(
                f"{self._untimed:,} rows have no time that can be read, such as "
                f"{self._first_untimed}. If the times are elsewhere, give --column time=NAME"
            )
        if not rows:
            raise InputError("the table has no rows of data")
        if self._words > max(rows / 2, 3):
            raise InputError(f"expected numbers, but found text such as {self._first_word}")
        if self._untimed:
            warn(name, f"left out {self._untimed} row(s) with no time, first {self._first_untimed}")
        if self._words:
            warn(name, f"took {self._words:,} cell(s) of text as missing, first {self._first_word}")
