"""When a file's time 0 was, as far as the file tells."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta, tzinfo

HOUR_S = 3600.0
DAY_S = 86400.0
# The date given to a time of day that has none.
NO_DATE = datetime(2000, 1, 1)


@dataclass(frozen=True)
class Clock:
    """`readings` holds one moment, or one for each way to read a date such as 03/04/2025.

    A reading in `UTC` itself is a moment whose local time is unknown. `may_be_elapsed` marks times
    such as 00:12:30, which could as well count from the start of the recording.
    """

    readings: tuple[datetime, ...]
    has_date: bool = True
    may_be_elapsed: bool = False

    @staticmethod
    def from_unix(seconds: float, zone: tzinfo = UTC) -> "Clock":
        return Clock((datetime.fromtimestamp(seconds, zone),))

    @staticmethod
    def time_of_day(seconds: float) -> "Clock":
        return Clock((NO_DATE + timedelta(seconds=seconds % DAY_S),), has_date=False)

    @property
    def is_universal(self) -> bool:
        return self.readings[0].tzinfo is UTC

    @property
    def has_zone(self) -> bool:
        return self.readings[0].tzinfo is not None

    @property
    def is_date_open(self) -> bool:
        return self.has_date and len(set(self.readings)) > 1

    def later(self, seconds: float) -> "Clock":
        return replace(self, readings=tuple(_add(r, seconds) for r in self.readings))

    def in_zone(self, zone: tzinfo | None) -> "Clock":
        """The same moment as wall time in `zone`, or in this computer's for None."""
        if not self.has_zone:
            return self
        return replace(self, readings=tuple(r.astimezone(zone) for r in self.readings))

    def kept_in(self, zone: tzinfo) -> "Clock":
        """A local time as one of `zone`."""
        if self.has_zone:
            return self
        return replace(self, readings=tuple(r.replace(tzinfo=zone) for r in self.readings))

    def near(self, other: "Clock") -> "Clock":
        """A time of day on the day that is nearest to `other`, for that day's summer time."""
        if self.has_date:
            return self
        days = round(_between_s(self.readings[0], other.readings[0]) / DAY_S)
        return replace(self, readings=(self.readings[0] + timedelta(days=days),))

    def seconds_until(self, other: "Clock") -> float:
        """By the nearest readings of the two. Without both dates, by the nearer way round."""
        gaps_s = [_between_s(mine, theirs) for mine in self.readings for theirs in other.readings]
        gap_s = min(gaps_s, key=abs)
        if self.has_date and other.has_date:
            return gap_s
        return (gap_s + DAY_S / 2) % DAY_S - DAY_S / 2

    def __str__(self) -> str:
        """ISO 8601. An open date is left out, as the time of day is all that is certain."""
        reading = self.readings[0]
        precision = "milliseconds" if reading.microsecond >= 1000 else "seconds"
        if self.has_date and not self.is_date_open:
            return reading.isoformat(timespec=precision)
        return reading.timetz().isoformat(timespec=precision)


def _add(reading: datetime, seconds: float) -> datetime:
    if reading.tzinfo is None:
        return reading + timedelta(seconds=seconds)
    return (reading.astimezone(UTC) + timedelta(seconds=seconds)).astimezone(reading.tzinfo)


def _between_s(first: datetime, second: datetime) -> float:
    if first.tzinfo and second.tzinfo:
        return second.timestamp() - first.timestamp()
    return (second.replace(tzinfo=None) - first.replace(tzinfo=None)).total_seconds()
