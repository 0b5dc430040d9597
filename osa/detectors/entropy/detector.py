"""The `entropy` detector."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, floor

from osa import intervals
from osa.detectors import required_audio
from osa.detectors.accelerometer.posture import Posture, PostureParameters
from osa.detectors.entropy import silences
from osa.detectors.entropy.residual import ResidualParameters, classify
from osa.detectors.entropy.route import RouteParameters, label_windows, route_of, runs
from osa.detectors.entropy.silences import Silences
from osa.detectors.guide import Guide
from osa.dsp.frames import cut
from osa.dsp.threads import map_threads
from osa.events import Event, Span
from osa.findings import Findings
from osa.ratios import ratio
from osa.recording import Audio, Recording, Signal

_WINDOWS_AT_ONCE = 24


class Parameters(silences.SilenceParameters):
    classify: bool = True
    """Whether to tell apneas from hypopneas. Otherwise each silence is an `event`."""
    residual: ResidualParameters = ResidualParameters()
    route: RouteParameters = RouteParameters()
    posture: PostureParameters = PostureParameters()


def detect(recording: Recording, parameters: Parameters, *, threads: int = 1) -> Findings:
    sound = silences.prepared(required_audio(recording, "entropy"), parameters)
    guide = Guide.of(recording, parameters.spo2)
    left_out = [*sound.gaps, *_restless(recording.acceleration, parameters.posture)]
    search = _Search(sound, guide, intervals.merge(left_out), parameters)
    parts = map_threads(search.study, search.plan(), threads=threads)
    found = [part.silences for part in parts if part.silences]
    routes = runs(window for part in parts for window in part.routes)
    return Findings(
        events=_without_repeats([event for part in parts for event in part.events]),
        routes=routes,
        excluded=silences.excluded(recording.span, sound, [*left_out, *guide.blind], found),
        measures={"oral_fraction": _oral_fraction(routes)},
        traces=silences.traces(found, sound.span, parameters),
        notes=[*guide.notes, *silences.notes(found)],
    )


@dataclass(frozen=True)
class _Job:
    """Sound that is read once: whole route windows, and the segment among them if there is one."""

    span: Span
    segment: Span | None = None


@dataclass(frozen=True)
class _Part:
    routes: Sequence[Event]
    silences: Silences | None = None
    events: Sequence[Event] = ()


@dataclass(frozen=True)
class _Search:
    sound: Audio
    guide: Guide
    left_out: Sequence[Span]
    parameters: Parameters

    def plan(self) -> list[_Job]:
        """In order of time, which is how files are read fastest."""
        segments = silences.segments(self.sound.span, self.guide, self.parameters)
        jobs = [_Job(_hull(self._windows(segment)), segment) for segment in segments]
        if self.parameters.route.whole_night:
            for rest in intervals.subtract([self.sound.span], (job.span for job in jobs)):
                windows = self._windows(rest)
                starts = range(0, len(windows), _WINDOWS_AT_ONCE)
                jobs += [_Job(_hull(windows[n : n + _WINDOWS_AT_ONCE])) for n in starts]
        return sorted(jobs, key=lambda job: job.span.onset_s)

    def study(self, job: _Job) -> _Part:
        sound = cut(self.sound, job.span)
        recorded = Span.between(job.span.onset_s, min(job.span.end_s, self.sound.span.end_s))
        windows = label_windows(cut(sound, recorded), self.parameters.route)
        routes = intervals.clear_of(windows, self.left_out)
        if job.segment is None:
            return _Part(routes)
        found = silences.find_silences(cut(sound, job.segment), self.left_out, self.parameters)
        events = [self._describe(cut(sound, span)) for span in self.guide.confirmed(found.spans)]
        return _Part(routes, found, events)

    def _describe(self, silence: Signal) -> Event:
        if not self.parameters.classify:
            return silence.span.named("event")
        kind = classify(silence, self.parameters.residual)
        way = route_of(silence, self.parameters.route) if kind == "hypopnea" else None
        return silence.span.named(kind, route=way) if way else silence.span.named(kind)

    def _windows(self, span: Span) -> list[Span]:
        """The route windows that `span` touches. They are counted from the start of the sound."""
        start_s, window_s = self.sound.start_s, self.parameters.route.window_s
        first = floor((span.onset_s - start_s) / window_s + 1e-9)
        last = max(first + 1, ceil((span.end_s - start_s) / window_s - 1e-9))
        return [Span(start_s + index * window_s, window_s) for index in range(first, last)]


def _hull(spans: Sequence[Span]) -> Span:
    return Span.between(spans[0].onset_s, spans[-1].end_s)


def _restless(acceleration: Signal | None, parameters: PostureParameters) -> list[Span]:
    if acceleration is None or not len(acceleration.values):
        return []
    posture = Posture.of(acceleration, parameters)
    return [*posture.artifacts, *posture.upright]


def _without_repeats(events: Sequence[Event]) -> list[Event]:
    """Overlapping segments can each find one silence. Its longest sighting gives its type."""
    joined = []
    for span in intervals.merge(events):
        longest = max(events, key=span.overlap_s)
        joined.append(span.named(longest.type, **longest.details))
    return joined


def _oral_fraction(routes: Sequence[Event]) -> float | None:
    return ratio(intervals.total_s(intervals.of_type(routes, "oral")), intervals.total_s(routes))
