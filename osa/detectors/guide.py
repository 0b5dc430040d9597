"""SpO2 as a guide: only what a desaturation follows is an event."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from pydantic import Field

from osa import intervals
from osa.config.model import Duration
from osa.detectors.desaturations import DesaturationParameters, clean, covered, find_desaturations
from osa.events import Event, Span
from osa.intervals import AnySpan
from osa.recording import Recording

_UNGUIDED = "Ran unguided, {why}: events were kept whether or not a desaturation followed."


class GuideParameters(DesaturationParameters):
    guided: bool = True
    """Whether to use SpO2 where there is some."""
    onset_before_s: Duration = Field(default=10, ge=0, le=600)
    """A desaturation may begin this long before its event begins."""
    onset_after_s: Duration = Field(default=20, ge=0, le=600)
    """A desaturation may begin this long after its event ends."""
    nadir_from_s: Duration = Field(default=5, ge=0, le=600)
    """Its nadir comes at least this long after the event begins."""
    nadir_until_s: Duration = Field(default=45, ge=0, le=600)
    """Its nadir comes at most this long after the event ends."""


@dataclass(frozen=True)
class Guide:
    """The night's desaturations, or None when unguided. `blind` is time without SpO2."""

    parameters: GuideParameters
    desaturations: Sequence[Event] | None = None
    blind: Sequence[Span] = ()
    notes: Sequence[str] = ()

    @staticmethod
    def of(recording: Recording, parameters: GuideParameters) -> "Guide":
        if not parameters.guided:
            return Guide(parameters, notes=[_UNGUIDED.format(why="as asked")])
        if recording.spo2 is None:
            return Guide(parameters, notes=[_UNGUIDED.format(why="without SpO2")])
        cleaned = clean(recording.spo2, parameters)
        seen = covered(cleaned, parameters)
        if not seen:
            return Guide(parameters, notes=[_UNGUIDED.format(why="without a usable SpO2 reading")])
        blind = intervals.subtract([recording.span], seen)
        return Guide(parameters, find_desaturations(cleaned, parameters), blind)

    def confirmed(self, events: Sequence[AnySpan]) -> list[AnySpan]:
        """The events that a desaturation follows, or all of them when unguided."""
        if self.desaturations is None:
            return list(events)
        onsets_s = np.array([fall.onset_s for fall in self.desaturations])
        nadirs_s = np.array([fall.details["nadir_s"] for fall in self.desaturations])
        limits = self.parameters
        return [
            event
            for event in events
            if np.any(
                (onsets_s >= event.onset_s - limits.onset_before_s)
                & (onsets_s <= event.end_s + limits.onset_after_s)
                & (nadirs_s >= event.onset_s + limits.nadir_from_s)
                & (nadirs_s <= event.end_s + limits.nadir_until_s)
            )
        ]
