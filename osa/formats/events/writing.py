"""Writing events as CSV, and as Audacity labels."""

import csv
import re
from collections.abc import Iterable

from osa.errors import InputError
from osa.events import Event
from osa.formats.events.cells import to_cell
from osa.formats.files import PathLike, blaming, replacing

COLUMNS = ("onset", "duration", "type")


def write_events(path: PathLike, events: Iterable[Event]) -> None:
    """Write `onset,duration,type` in seconds, then a column for each kind of detail."""
    rows = list(events)
    details = list(dict.fromkeys(name for event in rows for name in event.details))
    if taken := [name for name in details if name in COLUMNS]:
        raise InputError(f"an event's detail cannot be named '{taken[0]}', which is a fixed column")
    with replacing(path) as draft, blaming(path), draft.open("w", -1, "utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(to_cell, [*COLUMNS, *details]))
        for event in rows:
            fixed = (_time(event.onset_s), _time(event.duration_s), to_cell(event.type))
            writer.writerow([*fixed, *(_detail(event, name) for name in details)])


def write_audacity(path: PathLike, events: Iterable[Event]) -> None:
    """Write a label track, for Audacity's File > Import > Labels."""
    lines = (f"{e.onset_s:.6f}\t{e.end_s:.6f}\t{_one_line(e.type)}\n" for e in events)
    with replacing(path) as draft, blaming(path):
        draft.write_text("".join(lines), encoding="utf-8", newline="\n")


def _time(seconds: float) -> str:
    """To the nanosecond, below which there is only the rounding of sums. Zero has no sign."""
    return to_cell(round(float(seconds), 9) or 0.0)


def _detail(event: Event, name: str) -> str:
    if (value := event.details.get(name)) is None:
        return ""
    return _time(value) if name.endswith("_s") and not isinstance(value, str) else to_cell(value)


def _one_line(text: str) -> str:
    return to_cell(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text))
