"""`score`: one list of events against another."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from math import isfinite
from pathlib import Path

from bench.scoring.night import DetectorScore, score_findings
from osa import intervals
from osa.durations import format_duration
from osa.errors import InputError
from osa.events import RESPIRATORY_TYPES, STAGES, Event
from osa.findings import Findings
from osa.formats.events.pairing import ROLES, line_up, read_for_scoring
from osa.formats.events.rows import EventsFile
from osa.formats.options import ReadOptions, by_role
from osa.truth import Truth

Rows = str | Path | Iterable[Event]


def score(
    reference: Rows | Truth,
    detected: Rows | Findings,
    *,
    duration_s: float | None = None,
    reading: ReadOptions | Mapping[str, ReadOptions] | None = None,
) -> DetectorScore:
    """Score events against a reference. Each is an events file or its rows.

    An AHI needs `duration_s`, the length of the recording, unless the reference states it or is a
    `Truth`. `reading` says how to read the files: one set of options, or one each for `reference`
    and `detected`.
    """
    options = by_role(reading, ROLES)
    given = {"reference": reference, "detected": detected}
    files = line_up({role: _file(given[role], options[role]) for role in ROLES}, options)
    findings = detected if isinstance(detected, Findings) else _findings(files["detected"])
    truth = reference if isinstance(reference, Truth) else _truth(files["reference"])
    if duration_s is not None:
        _check_duration(duration_s, [*truth.events, *findings.events])
        truth = replace(truth, duration_s=duration_s)
    return score_findings(truth, findings, timed=truth.duration_s > 0)


def _file(source: Rows | Truth | Findings, options: ReadOptions) -> EventsFile:
    if isinstance(source, str | Path):
        return read_for_scoring(source, options)
    return EventsFile([] if isinstance(source, Truth | Findings) else list(source))


def _findings(file: EventsFile) -> Findings:
    """Desaturations are a detector's events only where it reports no others."""
    findings = Findings.from_rows(file.rows)
    events = intervals.of_type(findings.events, *RESPIRATORY_TYPES)
    return replace(findings, events=events or findings.events)


def _truth(file: EventsFile) -> Truth:
    rows, stated_s = file.rows, file.duration_s or 0.0
    parts = Findings.from_rows(rows)
    stages = intervals.in_order(intervals.of_type(rows, *STAGES))
    return Truth(
        stated_s if all(row.onset_s < stated_s for row in parts.events) else 0.0,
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
