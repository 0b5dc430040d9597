"""The `breaths` detector."""

from collections.abc import Sequence

from osa import intervals
from osa.detectors import MissingChannelError
from osa.detectors.breaths.disturbances import (
    DisturbanceParameters,
    find_lapses,
    name_breaths,
    usual_levels_db,
)
from osa.detectors.breaths.packets import find_noises, find_packets, least_prominence_db
from osa.detectors.breaths.series import Envelope, SeriesParameters
from osa.durations import format_duration
from osa.events import Span
from osa.findings import Findings
from osa.recording import Recording, Signal

_TRACE_STEP = 7


class Parameters(DisturbanceParameters):
    series: SeriesParameters = SeriesParameters()


def detect(recording: Recording, parameters: Parameters, *, threads: int = 1) -> Findings:
    audio = recording.audio
    if audio is None or not audio.frames:
        raise MissingChannelError("breaths", "audio")
    envelope = Envelope.of(audio, parameters.series, threads=threads)
    packets = intervals.clear_of(
        find_packets(envelope, parameters), [*audio.gaps, *envelope.rejected]
    )
    unheard = [*envelope.rejected, *_out_of_earshot(audio.span, packets, parameters.longest_s)]
    valid = intervals.subtract([audio.span], [*audio.gaps, *unheard])
    excluded = intervals.subtract([recording.span], valid)
    usual_db = usual_levels_db(packets, parameters.context_s)
    lapses = intervals.clear_of(find_lapses(packets, usual_db, parameters), excluded)
    events = [lapse for lapse in lapses if lapse.duration_s <= parameters.longest_s]
    noises = [span.named("noise") for span in find_noises(envelope, parameters)]
    breaths = intervals.clear_of(name_breaths(packets, usual_db, events, parameters), noises)
    sounds = intervals.in_order([*breaths, *intervals.clear_of(noises, excluded)])
    return Findings(
        events=events,
        sounds=sounds,
        excluded=excluded,
        measures={
            "respiratory_index": _per_hour(events, valid),
            "gasps_per_hour": _per_hour(intervals.of_type(sounds, "gasp"), valid),
        },
        traces=_traces(envelope, parameters),
        notes=_notes(intervals.intersect(unheard, [audio.span])),
    )


def _out_of_earshot(recorded: Span, packets: Sequence[Span], longest_s: float) -> list[Span]:
    quiet = intervals.subtract([recorded], packets)
    return [span for span in quiet if span.duration_s > longest_s or not packets]


def _per_hour(spans: Sequence[Span], valid: Sequence[Span]) -> float | None:
    return len(spans) * 3600 / intervals.total_s(valid) if valid else None


def _notes(unheard: Sequence[Span]) -> list[str]:
    lost = format_duration(intervals.total_s(unheard))
    return [f"Left out {lost} in which no breathing could be heard."] if unheard else []


def _traces(envelope: Envelope, parameters: Parameters) -> dict[str, Signal]:
    level = envelope.level
    traces = {
        "level_over_floor_db": envelope.heights_db,
        "threshold": least_prominence_db(envelope, parameters),
    }
    return {
        name: Signal(values[::_TRACE_STEP].copy(), level.rate_hz / _TRACE_STEP, level.start_s)
        for name, values in traces.items()
    }
