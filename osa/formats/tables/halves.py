"""AM and PM in a column of their own, apart from the times that they belong to."""

import re
from collections.abc import Sequence

from osa.errors import InputError
from osa.formats.names import Heading
from osa.formats.tables.stamps import is_stamp

# A column of times, and the column of their AM or PM.
Pair = tuple[int, int]

_HALF = re.compile(r"\s*[ap]\.? ?m\.?\s*", re.IGNORECASE)
# A time from 13:00 on says its half itself.
_OPEN_TIME = re.compile(
    r"(?<![\d:+-])(0?\d|1[0-2]):\d\d(:\d\d([.,]\d+)?)?(?![\d:.,]| ?[ap]\.? ?m)", re.IGNORECASE
)


def pair_halves(headings: Sequence[Heading], rows: Sequence[Sequence[str]]) -> list[Pair]:
    """`rows` are the first rows of data."""
    columns = [[row[n] for row in rows if row[n].strip()] for n in range(len(headings))]
    # AM is also French for a mixed apnea.
    halves = [
        n
        for n, cells in enumerate(columns)
        if cells and headings[n].role != "type" and all(map(_HALF.fullmatch, cells))
    ]
    times = [
        n
        for n, cells in enumerate(columns)
        if halves and headings[n].role != "duration" and any(map(_lacks_half, cells))
    ]
    if times and len(times) != len(halves):
        raise InputError(
            f"AM or PM stands alone in column {halves[0] + 1}, and it is unclear to which times it "
            "belongs. Put it in each time's cell, or write the times from 0 to 24 hours"
        )
    return list(zip(times, halves, strict=False))


def join_halves(rows: Sequence[list[str]], pairs: Sequence[Pair]) -> None:
    for time, half in pairs:
        for row in rows:
            if _HALF.fullmatch(row[half]):
                row[time] = _OPEN_TIME.sub(rf"\g<0> {row[half].strip()}", row[time], count=1)
                row[half] = ""


def _lacks_half(cell: str) -> bool:
    return bool(_OPEN_TIME.search(cell)) and is_stamp(cell)
