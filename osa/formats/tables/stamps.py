"""Dates and times of day, as people and programs write them."""

import re
from datetime import UTC, datetime, timedelta, timezone
from typing import Literal, NamedTuple

from osa.formats.clock import NO_DATE, Clock
from osa.formats.names import words

DateOrder = Literal["dmy", "mdy", "ymd"]

_TIME = (
    r"(?<![\d:])(\d{1,3})%s([0-5]\d)(?:%s([0-5]\d|60)(?:[.,:](\d{1,9}))?|[.,](\d{1,9}))?(?![\d:])"
    r"(?:[\s,;]*([ap])\.?\s?m\b\.?)?"
    r"(?:\s*(z\b|(?:utc|gmt)?\s?[+-](?:0\d|1[0-4])(?::?[0-5]\d)?(?![\d:/.-])|utc\b|gmt\b))?"
)
_COLON_TIME = re.compile(_TIME % (":", ":"), re.ASCII)
# 23.56.00 looks like a date, so it counts as a time only at the end of a cell.
_DOTTED_TIME = re.compile(r"(?<![.\d])" + _TIME % (r"\.", r"\.") + "$", re.ASCII)
_MONTHS = (
    "jan janv januar ene enero january janvier",
    "feb fev fevr februar febrero february fevrier",
    "mar mars mrz marz mrt marzo march",
    "apr avr abr april avril abril",
    "may mai mei mayo",
    "jun juin juni junio june",
    "jul juil juli julio july juillet",
    "aug aout ago agosto august",
    "sep sept september septembre septiembre",
    "oct okt october oktober octobre octubre",
    "nov november novembre noviembre",
    "dec dez dic december dezember decembre diciembre",
)
_FILLER = re.compile(
    r"(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?|t|at|st|nd|rd|th|de"
    # A zone's abbreviation has several meanings, so the time stays a local one.
    r"|(a?[cew]|[mp]|nz)[sd]t|[cew]es?t|[bijk]st|mes?z"
)
_ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")
_LONGEST_CHARACTERS = 100
_PACKED = re.compile(r"((?:19|20)\d{6})[t_ -]?([01]\d|2[0-3])([0-5]\d)([0-5]\d)(?!\d)", re.ASCII)
_HALF_IN_FRONT = re.compile(r"(?:(上午|午前|오전)|下午|午後|오후) ?([0-9:.]+)")


class Stamp(NamedTuple):
    """A cell taken apart.

    `is_pair` marks `1:30`, given as hours and minutes but maybe less. Neither that nor `1:30.5`
    is known to have hours.
    """

    date: str
    seconds: float
    zone_s: float | None = None
    is_pair: bool = False
    has_hours: bool = True


def split_stamp(cell: str) -> Stamp | None:
    """The time in a cell, with the rest of it as the date. None where there is no time."""
    if len(cell) > _LONGEST_CHARACTERS:
        return None
    text = _usual_spelling(cell.strip().lower())
    found = _COLON_TIME.search(text) or _DOTTED_TIME.search(text)
    if not found or (found.re is _DOTTED_TIME and not found[3]):
        # Spreadsheets write midnight as the date alone.
        return Stamp(text, 0.0) if read_date(text) else None
    hours, minutes, seconds, fraction, short_fraction, half, zone = found.groups()
    date = f"{text[: found.start()]} {text[found.end() :]}".strip(" ,")
    if half and int(hours) > 12:
        return None
    hour = int(hours) % 12 + 12 * (half == "p") if half else int(hours)
    total_s = hour * 3600 + int(minutes) * 60 + float(f"{seconds or 0}.{fraction or 0}")
    if short_fraction:
        total_s = total_s / 60 + float(f"0.{short_fraction}")
    is_pair = not (seconds or short_fraction or half or date)
    has_hours = not (is_pair or short_fraction)
    return Stamp(date, total_s, _zone_s(zone) if zone else None, is_pair, has_hours)


def read_date(text: str, order: DateOrder | None = None) -> dict[DateOrder, datetime]:
    """The date under each order of day, month and year that makes one. Empty if none does."""
    parts = [p for word in words(text) for p in re.findall(r"[0-9]+|[^0-9]+", word)]
    parts = [part for part in parts if not _FILLER.fullmatch(part) and part not in "年月日"]
    if len(parts) == 1 and re.fullmatch(r"(19|20)[0-9]{6}", parts[0]):
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    if len(parts) != 3:
        return {}
    dates = {each: _date(dict(zip(each, parts, strict=True))) for each in _ORDERS}
    valid = {each: date for each, date in dates.items() if date}
    # A year of four digits in front, or a month by name, is plain whatever the user expects.
    is_plain = len(valid) == 1 and (len(parts[0]) == 4 or not "".join(parts).isdigit())
    return {each: date for each, date in valid.items() if is_plain or order in (None, each)}


def read_clock(cell: str, order: DateOrder | None = None) -> Clock | None:
    """One time of day, with its date if it has one that can be read."""
    stamp = split_stamp(cell)
    if stamp is None:
        return None
    dates = list(read_date(stamp.date, order).values())
    return clock_at(dates, stamp.zone_s).later(stamp.seconds)


def clock_at(dates: list[datetime], zone_s: float | None) -> Clock:
    """Midnight of a day that is one of `dates`."""
    zone = None if zone_s is None else timezone(timedelta(seconds=zone_s)) if zone_s else UTC
    readings = tuple(dict.fromkeys(date.replace(tzinfo=zone) for date in dates or [NO_DATE]))
    return Clock(readings, has_date=bool(dates))


def is_stamp(cell: str) -> bool:
    stamp = split_stamp(cell)
    return stamp is not None and (not stamp.date or bool(read_date(stamp.date)))


def split_range(cell: str) -> tuple[str, str] | None:
    """The two ends of `23:59:52-00:00:16`."""
    found = re.fullmatch(
        r"(.{5,50}?)\s*[-\u2013]\s*(\d\d?:\d\d:\d\d[.,\d]*(?: ?[AP]M)?)", cell.strip()
    )
    return (found[1], found[2]) if found and ":" in found[1] and is_stamp(found[1]) else None


def _usual_spelling(text: str) -> str:
    """For `20250304T235800`, `下午11:58:00`, and JavaScript's name of the zone in brackets."""
    if packed := _PACKED.match(text):
        return packed.expand(r"\1 \2:\3:\4") + text[packed.end() :]
    if not text.isascii():
        spaced = " ".join(text.split())
        text = _HALF_IN_FRONT.sub(lambda half: f" {half[2]} {'am' if half[1] else 'pm'}", spaced)
    return re.sub(r"(gmt[+-][0-9]{4}) \(.*\)", r"\1", text) if text.endswith(")") else text


def _date(parts: dict[str, str]) -> datetime | None:
    named = [number for number, names in enumerate(_MONTHS, 1) if parts["m"] in names.split()]
    if len(parts["y"]) not in (2, 4) or len(parts["d"]) > 2:
        return None
    try:
        year = int(parts["y"])
        year += 0 if len(parts["y"]) == 4 else 1900 if year >= 85 else 2000
        date = datetime(year, named[0] if named else int(parts["m"]), int(parts["d"]))
    except (ValueError, OverflowError):
        return None
    return date if 1800 < year < 2200 else None


def _zone_s(zone: str) -> float:
    digits = re.sub(r"\D", "", zone).ljust(4, "0")
    return (int(digits[:2]) * 3600.0 + int(digits[2:]) * 60) * (-1 if "-" in zone else 1)
