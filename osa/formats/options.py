"""What a user can say about a file that does not say it itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import tzinfo
from typing import Literal

DateOrder = Literal["dmy", "mdy", "ymd"]
TimeUnit = Literal["ns", "us", "ms", "s", "min", "h"]
TimeKind = Literal["clock", "elapsed"]
AccelerationUnit = Literal["m/s2", "g", "mg"]
DecimalMark = Literal["point", "comma"]


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Each field is a flag of `detect`, `score` and `inspect`; see docs/file-formats.md.

    `columns` maps a role, such as `spo2`, to a column's title or number, or to an EDF label.
    `labels` maps a file's label to an event type or to `ignore`. `record` picks one night from a
    table of several. `phone` says how the phone lay, such as `top-head` or `-x,y,z`.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    labels: Mapping[str, str] = field(default_factory=dict)
    record: str | None = None
    encoding: str | None = None
    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    timezone: tzinfo | None = None
    time_unit: TimeUnit | None = None
    times: TimeKind | None = None
    rate_hz: float | None = None
    accel_unit: AccelerationUnit | None = None
    phone: str | None = None
    audio_channel: int | None = None


AS_WRITTEN = ReadOptions()
