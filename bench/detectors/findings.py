"""Whatever a user's detector returns, as checked findings."""

import reprlib
import traceback
from collections.abc import Iterable, Mapping
from itertools import islice
from math import isfinite
from numbers import Real
from typing import Any

from bench.errors import DetectorError
from osa.errors import suggest
from osa.events import POSITIONS, RESPIRATORY_TYPES, ROUTES, SOUND_TYPES, Event, Span
from osa.findings import Findings
from osa.recording import Signal

MAX_ROWS = 500_000
SHOWN_LINES = 15
_TYPES = (*RESPIRATORY_TYPES, "desaturation", *POSITIONS, *SOUND_TYPES, *ROUTES, "excluded")
_EXPECTED = "expected Findings, or a list of Event or of (onset_s, duration_s, type)"


def as_findings(returned: Any, recorded: Span) -> Findings:
    """Plain, ordered findings, or a `DetectorError` that says what is malformed."""
    if isinstance(returned, Findings):
        rows = as_findings(returned.rows(), recorded)
        return Findings(
            *(rows.events, rows.positions, rows.sounds, rows.routes, rows.excluded),
            measures={
                str(k): None if v is None else float(v) for k, v in returned.measures.items()
            },
            traces={str(k): v for k, v in returned.traces.items() if isinstance(v, Signal)},
            notes=[str(note) for note in returned.notes],
        )
    if not isinstance(returned, Iterable) or isinstance(returned, str | bytes | Mapping):
        raise DetectorError(f"returned {reprlib.repr(returned)}; {_EXPECTED}")
    items = list(islice(returned, MAX_ROWS + 1))
    if len(items) > MAX_ROWS:
        raise DetectorError(f"returned more than the limit of {MAX_ROWS:,} rows")
    return Findings.from_rows(_checked(_as_event(item), recorded) for item in items)


def describe_crash(error: BaseException) -> str:
    """The exception, then where it came from."""
    where = "".join(traceback.format_tb(error.__traceback__)[1:][-3:])
    return with_output(f"raised {traceback.format_exception_only(error)[-1].strip()}", where)


def with_output(problem: str, output: str) -> str:
    lines = [line[:300] for line in output.rstrip().splitlines()[-SHOWN_LINES:]]
    return "\n".join([problem, *(f"  | {line}" for line in lines)])


def _as_event(item: Any) -> Event:
    try:
        if isinstance(item, Span):
            kind, details = getattr(item, "type", "event"), getattr(item, "details", {})
            plain = {
                str(k): float(v) if isinstance(v, Real) else str(v) for k, v in details.items()
            }
            return Event(float(item.onset_s), float(item.duration_s), str(kind), plain)
        if isinstance(item, Mapping):
            item = (item["onset"], item["duration"], item.get("type", "event"))
        onset_s, duration_s, kind = (*item, "event") if len(item) == 2 else item
        return Event(float(onset_s), float(duration_s), str(kind))
    except (TypeError, ValueError, KeyError) as error:
        raise DetectorError(f"returned {reprlib.repr(item)} as an event; {_EXPECTED}") from error


def _checked(event: Event, recorded: Span) -> Event:
    shown = f"reported '{event.type}' at {event.onset_s:g} s for {event.duration_s:g} s"
    if not isfinite(event.end_s) or event.duration_s < 0:
        raise DetectorError(f"{shown}; times must be finite and durations not negative")
    if event.onset_s > recorded.end_s or event.end_s < min(0, recorded.onset_s):
        raise DetectorError(
            f"{shown}, outside the recording of {recorded.end_s:g} s; "
            "times are seconds from its start"
        )
    if event.type not in _TYPES:
        raise DetectorError(f"{shown}: unknown type. {suggest(event.type, _TYPES)}")
    return event
