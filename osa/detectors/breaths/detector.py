"""The `breaths` detector."""

from collections.abc import Sequence

from osa import intervals
from osa.detectors import required_audio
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
from osa.ratios import per_hour
from osa.recording import Recording, Signal

_TRACE_STEP = 7


class Parameters(DisturbanceParameters):
    series: SeriesParameters = SeriesParameters()


def detect(recording: Recording, parameters: Parameters, *, threads: int = 1) -> Findings:
    audio = required_audio(recording, "breaths")
    envelope = Envelope.of(audio, parameters.series, threads=threads)
    unusable = [*audio.gaps, *envelope.rejected]
    packets = intervals.clear_of(find_packets(envelope, parameters), unusable)
    unheard = [*envelope.rejected, *_out_of_earshot(audio.span, packets, parameters.longest_s)]
    valid = intervals.subtract([audio.span], [*audio.gaps, *unheard])
    excluded = intervals.subtract([recording.span], valid)
    usual_db = usual_levels_db(packets, parameters.context_s)
    lapses = intervals.clear_of(find_lapses(packets, usual_db, parameters), excluded)
    events = [lapse for lapse in lapses if lapse.duration_s <= parameters.longest_s]
    noises = [span.named("noise") for span in find_noises(envelope, parameters)]
    breaths = intervals.clear_of(name_breaths(packets, usual_db, events, parameters), noises)
    sounds = intervals.in_order([*breaths, *intervals.clear_of(noises, excluded)])
    valid_s = intervals.total_s(valid)
    return Findings(
        events=events,
        sounds=sounds,
        excluded=excluded,
        measures={
            "respiratory_index": per_hour(len(events), valid_s),
            "gasps_per_hour": per_hour(len(intervals.of_type(sounds, "gasp")), valid_s),
        },
        traces=_traces(envelope, parameters),
        notes=_notes(intervals.intersect(unheard, [audio.span])),
    )


def _out_of_earshot(recorded: Span, packets: Sequence[Span], longest_s: float) -> list[Span]:
    quiet = intervals.subtract([recorded], packets)
    return [span for span in quiet if span.duration_s > longest_s or not packets]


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
