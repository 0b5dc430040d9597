"""The `fusion` detector."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from osa import intervals
from osa.detectors import MissingChannelError
from osa.detectors.fusion.cases import Cases, Parameters
from osa.detectors.fusion.channels import Channels
from osa.detectors.fusion.series import RATE_HZ
from osa.detectors.positional import Positional
from osa.durations import format_duration
from osa.events import Event, Span
from osa.findings import Findings
from osa.recording import Recording, Signal

__all__ = ["Parameters", "detect"]

_WORDS = {"audio": "sound", "acceleration": "chest motion", "spo2": "SpO2", "pulse": "pulse"}
_WITNESSES = ("audio", "acceleration", "spo2")
_NOTED_LOSS = 0.1
_TRACE_STEP = 2


def detect(recording: Recording, parameters: Parameters, *, threads: int = 1) -> Findings:
    if all(getattr(recording, name) is None for name in _WITNESSES):
        raise MissingChannelError("fusion", "audio, chest acceleration or SpO2")
    channels = Channels.of(recording, parameters, threads=threads)
    cases, usable, posture = Cases.of(channels, parameters), channels.usable(), channels.posture
    judged = [span for name in _WITNESSES for span in usable[name]]
    unseen = intervals.subtract([recording.span], judged)
    findings = Findings(
        positions=posture.positions if posture else (),
        excluded=intervals.merge([*unseen, *(posture.artifacts if posture else ())]),
        traces=_traces(channels, parameters),
        notes=_notes(recording, usable),
    )
    valid = findings.valid([recording.span])
    events = _within(_events(channels, cases, parameters), valid)
    measures = {
        "circulation_delay_s": cases.delay_s,
        **{f"{name}_usable_s": intervals.total_s(spans) for name, spans in usable.items()},
        **(Positional.of(events, posture.positions, valid).measures() if posture else {}),
    }
    return replace(findings, events=events, measures=measures)


def _events(channels: Channels, cases: Cases, parameters: Parameters) -> list[Event]:
    margins, events = parameters.signs.margins(cases.signs), []
    positions = channels.posture.positions if channels.posture else ()
    for index in cases.events(margins, parameters):
        span = channels.span(cases.lulls.onsets[index], cases.lulls.ends[index])
        figures = {"margin": margins[index]} | {k: sign[index] for k, sign in cases.signs.items()}
        details: dict[str, float | str] = {
            name: round(float(value), 2) for name, value in figures.items() if not np.isnan(value)
        }
        if position := intervals.type_at(positions, span.middle_s):
            details["position"] = position
        events.append(span.named(cases.stops.type_of(index), **details))
    return intervals.in_order(events)


def _within(events: Sequence[Event], valid: Sequence[Span]) -> list[Event]:
    """By their middles, since an event often ends in a movement."""
    counted = intervals.overlapping([Span(event.middle_s, 1 / RATE_HZ) for event in events], valid)
    return [event for event, kept in zip(events, counted, strict=True) if kept]


def _notes(recording: Recording, usable: Mapping[str, Sequence[Span]]) -> list[str]:
    """Which channels it had, and which of them failed for long."""
    had = [name for name in _WORDS if getattr(recording, name) is not None]
    notes = [f"Had {', '.join(_WORDS[name] for name in had)}."]
    for name in had:
        lost_s = recording.span.duration_s - intervals.total_s(usable[name])
        if lost_s > _NOTED_LOSS * recording.span.duration_s:
            lacking = "reading" if name in ("spo2", "pulse") else "breathing"
            notes.append(f"The {_WORDS[name]} held no {lacking} for {format_duration(lost_s)}.")
    return notes


def _traces(channels: Channels, parameters: Parameters) -> dict[str, Signal]:
    breathing = channels.breathing
    traces = {
        "breath_size_spreads": breathing.change,
        "threshold": 0 * breathing.change - parameters.lulls.clear_depth,
        "sound_change_db": breathing.airflow.change_db,
        "chest_change_db": breathing.chest.change_db,
        "spo2_percent": channels.oximeter.spo2,
    }
    rate_hz, start_s = RATE_HZ / _TRACE_STEP, float(channels.times_s[0])
    return {
        name: Signal(values[::_TRACE_STEP].astype(np.float32), rate_hz, start_s)
        for name, values in traces.items()
        if not np.isnan(values).all()
    }
