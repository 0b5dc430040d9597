"""`score`: one list of events against another."""

from collections.abc import Iterable
from dataclasses import replace
from math import isfinite
from pathlib import Path

from bench.scoring.night import DetectorScore, score_findings
from osa import intervals
from osa.durations import format_duration
from osa.errors import InputError
from osa.events import RESPIRATORY_TYPES, STAGES, Event
from osa.findings import Findings
from osa.formats.events import read_events
from osa.truth import Truth

Rows = str | Path | Iterable[Event]


def score(
    reference: Rows | Truth, detected: Rows | Findings, *, duration_s: float | None = None
) -> DetectorScore:
    """Score events against a reference. Each is an events file or its rows.

    An AHI needs `duration_s`, the length of the recording, unless the reference is a `Truth`.
    """
    findings = detected if isinstance(detected, Findings) else Findings.from_rows(_rows(detected))
    truth = reference if isinstance(reference, Truth) else _truth(_rows(reference))
    if duration_s is not None:
        _check_duration(duration_s, [*truth.events, *findings.events])
        truth = replace(truth, duration_s=duration_s)
    return score_findings(truth, findings, timed=truth.duration_s > 0)


def _rows(source: Rows) -> list[Event]:
    return read_events(Path(source)) if isinstance(source, str | Path) else list(source)


def _truth(rows: list[Event]) -> Truth:
    parts = Findings.from_rows(rows)
    stages = intervals.in_order(intervals.of_type(rows, *STAGES))
    return Truth(
        0.0,
        events=intervals.of_type(parts.events, *RESPIRATORY_TYPES),
        positions=parts.positions,
        sounds=parts.sounds,
        routes=parts.routes,
        stages=stages,
        excluded=parts.excluded,
        denominator="sleep" if stages else "valid_recording",
    )


def _check_duration(duration_s: float, events: list[Event]) -> None:
    if not isfinite(duration_s) or duration_s <= 0:
        raise InputError(f"duration = {duration_s:g} s: expected more than 0")
    last_s = max((event.onset_s for event in events), default=0.0)
    if last_s > duration_s:
        raise InputError(
            f"duration = {format_duration(duration_s)}, but an event starts at "
            f"{format_duration(last_s)}. A bare number is seconds; hours are written as 8h."
        )
