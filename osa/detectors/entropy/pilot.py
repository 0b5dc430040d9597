"""The `entropy-pilot` detector: the earlier method, with a fixed threshold."""

from collections.abc import Sequence

import numpy as np
from pydantic import Field

from osa import intervals
from osa.config.model import Duration
from osa.detectors import required_audio
from osa.detectors.entropy import silences
from osa.detectors.guide import Guide
from osa.dsp.frames import cut, frames, mean_squares
from osa.dsp.threads import map_threads
from osa.events import Span
from osa.findings import Findings
from osa.ratios import ratio
from osa.recording import Recording, Signal

_LOUD_PERCENTILE = 95


class Parameters(silences.SilenceParameters):
    offset_percentile: float | None = Field(default=None, ge=0, le=100)
    """The pilot subtracts no offset."""
    threshold_percentile: float | None = Field(default=None, ge=0, le=100)
    """The pilot's threshold does not adapt."""
    artifact_window_s: Duration = Field(default=1, ge=0.05, le=60)
    """The window in which the variance is taken."""
    artifact_ratio: float = Field(default=20, gt=1, le=1e9)
    """An artifact has this many times the variance of the segment's 95th percentile."""


def detect(recording: Recording, parameters: Parameters, *, threads: int = 1) -> Findings:
    sound = silences.prepared(required_audio(recording, "entropy-pilot"), parameters)
    guide = Guide.of(recording, parameters.spo2)

    def study(span: Span) -> tuple[silences.Silences, list[Span]]:
        segment = cut(sound, span)
        artifacts = loud_artifacts(segment, parameters)
        return silences.find_silences(segment, [*sound.gaps, *artifacts], parameters), artifacts

    parts = map_threads(study, silences.segments(sound.span, guide, parameters), threads=threads)
    found = [part[0] for part in parts]
    left_out = [*sound.gaps, *guide.blind, *(span for part in parts for span in part[1])]
    excluded = silences.excluded(recording.span, sound, left_out, found)
    events = intervals.merge(span for each in found for span in guide.confirmed(each.spans))
    return Findings(
        events=[span.named("event") for span in events],
        excluded=excluded,
        measures={"event_time_fraction": _share(events, recording.span, excluded)},
        traces=silences.traces(found, sound.span, parameters),
        notes=[*guide.notes, *silences.notes(found)],
    )


def loud_artifacts(segment: Signal, parameters: Parameters) -> list[Span]:
    length = round(parameters.artifact_window_s * segment.rate_hz)
    variances = mean_squares(frames(segment.values, length))
    if not len(variances):
        return []
    loud = variances > parameters.artifact_ratio * np.percentile(variances, _LOUD_PERCENTILE)
    return intervals.from_mask(loud, segment.rate_hz / length, segment.start_s)


def _share(events: Sequence[Span], recorded: Span, excluded: Sequence[Span]) -> float | None:
    valid = intervals.subtract([recorded], excluded)
    return ratio(intervals.total_s(intervals.intersect(events, valid)), intervals.total_s(valid))
