"""Events, positions and stages at set times."""

from typing import Literal, Self

from pydantic import Field, model_validator

from osa import aasm
from osa.config.explanation import KeyedError
from osa.config.model import Duration
from osa.events import EventType, Position, Span
from simulators.schema.distributions import Section

# One short breath has to fit between two events, or they are one.
SHORTEST_GAP_S = 2.0


class ScriptedEvent(Section):
    """An event. It is built to meet the rule, unless `flow_reduction` sets its depth."""

    at_s: Duration = Field(alias="at", ge=0)
    """Onset, from the start of the night."""
    type: EventType
    duration_s: Duration = Field(20, alias="duration", ge=1, le=aasm.LONGEST_S)
    """Length."""
    flow_reduction: float | None = Field(None, ge=0, le=1)
    """Fall in airflow, as a fraction of normal."""
    arousal: bool = True
    """Whether it ends in an arousal."""
    snoring: bool = False
    """Snores throughout a hypopnea, or loud efforts in an apnea."""
    route: Literal["nasal", "oral"] | None = None
    """Where the air that is left passes. By default the route does not change."""

    @property
    def span(self) -> Span:
        return Span(self.at_s, self.duration_s)

    @model_validator(mode="after")
    def _central_is_silent(self) -> Self:
        if self.snoring and self.type == "central_apnea":
            raise KeyedError(("snoring",), "a central apnea has no effort to snore with")
        return self


class ScriptedPosition(Section):
    """A position, held until the next."""

    at_s: Duration = Field(alias="at", ge=0)
    """When the sleeper turns."""
    type: Position


class ScriptedStage(Section):
    """A sleep stage, held until the next."""

    at_s: Duration = Field(alias="at", ge=0)
    """When it starts."""
    type: Literal["wake", "nrem", "rem"]
