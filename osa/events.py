"""Stretches of time, and the names given to them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, get_args

EventType = Literal["obstructive_apnea", "central_apnea", "mixed_apnea", "hypopnea"]
Position = Literal["supine", "left", "right", "prone", "upright"]

EVENT_TYPES: tuple[EventType, ...] = get_args(EventType)
POSITIONS: tuple[Position, ...] = get_args(Position)
APNEA_TYPES = ("obstructive_apnea", "central_apnea", "mixed_apnea", "apnea")
# A detector may know only that breathing stopped (`apnea`) or that it was disturbed (`event`).
RESPIRATORY_TYPES = (*APNEA_TYPES, "hypopnea", "event")
DETECTED_TYPES = (*RESPIRATORY_TYPES, "desaturation")
SOUND_TYPES = ("inhale", "exhale", "breath", "snore", "gasp", "cough", "movement", "click", "noise")
ROUTES = ("nasal", "oral")
STAGES = ("wake", "nrem", "rem")


@dataclass(frozen=True)
class Span:
    """From `onset_s` up to, but not including, `end_s`."""

    onset_s: float
    duration_s: float

    @staticmethod
    def between(onset_s: float, end_s: float) -> "Span":
        return Span(float(onset_s), float(end_s - onset_s))

    @property
    def end_s(self) -> float:
        return self.onset_s + self.duration_s

    @property
    def middle_s(self) -> float:
        return self.onset_s + self.duration_s / 2

    def overlap_s(self, other: "Span") -> float:
        return max(0.0, min(self.end_s, other.end_s) - max(self.onset_s, other.onset_s))

    def named(self, name: str, /, **details: float | str) -> "Event":
        return Event(self.onset_s, self.duration_s, name, details)


@dataclass(frozen=True)
class Event(Span):
    """A span with a type: a respiratory event, a desaturation, a sound, a position or a stage.

    `details` are the further columns of an events file, such as a desaturation's `nadir_s`.
    """

    type: str = "event"
    details: Mapping[str, float | str] = field(default_factory=dict, hash=False)
