"""A clock time that is spread over columns of hours, minutes and seconds, and maybe of a date."""

from collections.abc import Sequence

from osa.formats.names import Heading, plain

_TIME = (("hour", "hours", "hh"), ("minute", "minutes", "min"), ("second", "seconds", "sec"))
_DATE = (("year",), ("month",), ("day",))


def clock_parts(headings: Sequence[Heading]) -> list[int]:
    """The columns from the year or the hour down to the second, or none."""
    titles = [plain(heading.title) for heading in headings]
    for parts in (_DATE + _TIME, _TIME):
        found = [titles.index(name) for names in parts for name in names if name in titles]
        if len(found) == len(parts):
            return found
    return []


def with_one_clock(headings: Sequence[Heading], parts: Sequence[int]) -> list[Heading]:
    """The column of seconds stands for the whole time."""
    joined = list(headings)
    for part in parts:
        joined[part] = Heading(headings[part].title, "time" if part == parts[-1] else None)
    return joined


def join_clock(rows: Sequence[list[str]], parts: Sequence[int]) -> None:
    for row in rows if parts else ():
        *date, hour, minute, second = (row[part].strip() for part in parts)
        if hour.isdigit():
            lead = "" if second[:2].isdigit() and len(second) > 1 else "0"
            row[parts[-1]] = f"{'-'.join(date)} {hour}:{minute:0>2}:{lead}{second}"
