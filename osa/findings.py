"""What a detector reports."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field

from osa import intervals
from osa.events import (
    DETECTED_TYPES,
    POSITIONS,
    ROUTES,
    SOUND_TYPES,
    Event,
    Span,
)
from osa.recording import Signal


@dataclass(frozen=True)
class Findings:
    """A detector's events, and whatever else it can tell.

    `excluded` is time that it could not judge, which its AHI does not count. `measures` are its
    own figures for the whole night, `traces` are signals to plot, and `notes` are for the user.
    """

    events: Sequence[Event] = ()
    _: KW_ONLY
    positions: Sequence[Event] = ()
    sounds: Sequence[Event] = ()
    routes: Sequence[Event] = ()
    excluded: Sequence[Span] = ()
    measures: Mapping[str, float | None] = field(default_factory=dict)
    traces: Mapping[str, Signal] = field(default_factory=dict)
    notes: Sequence[str] = ()

    @staticmethod
    def from_rows(rows: Iterable[Event]) -> "Findings":
        """Sort the rows of an events file by their type."""
        ordered = intervals.in_order(rows)
        return Findings(
            events=intervals.of_type(ordered, *DETECTED_TYPES),
            positions=intervals.of_type(ordered, *POSITIONS),
            sounds=intervals.of_type(ordered, *SOUND_TYPES),
            routes=intervals.of_type(ordered, *ROUTES),
            excluded=intervals.of_type(ordered, "excluded"),
        )

    def rows(self) -> list[Event]:
        """The rows of an events file."""
        excluded = [span.named("excluded") for span in self.excluded]
        return [*self.events, *self.positions, *self.sounds, *self.routes, *excluded]

    def valid(self, recorded: Sequence[Span]) -> list[Span]:
        """The recorded time that counts toward the AHI."""
        upright = intervals.of_type(self.positions, "upright")
        return intervals.subtract(recorded, [*self.excluded, *upright])
