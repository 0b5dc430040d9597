"""What really happened in a night, which detectors are scored against and never see."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

from osa import intervals
from osa.events import Event, Span
from osa.ratios import per_hour

Denominator = Literal["sleep", "valid_recording"]


@dataclass(frozen=True)
class Truth:
    """The scored events of a night, and what went on around them.

    `rule` names the AASM rule that scored `events`. `stages` holds `wake`, `nrem` and `rem`.
    `excluded` is time that the reference does not score. `unscored` is what was not an event and
    may have looked like one, such as a `flow_reduction`, an `arousal` or a `sigh`; a scripted event
    that fell short of the rule is there as a `shortfall`, with a `reason`.
    """

    duration_s: float
    events: Sequence[Event] = ()
    _: KW_ONLY
    positions: Sequence[Event] = ()
    sounds: Sequence[Event] = ()
    routes: Sequence[Event] = ()
    stages: Sequence[Event] = ()
    unscored: Sequence[Event] = ()
    excluded: Sequence[Span] = ()
    rule: str | None = None
    denominator: Denominator = "valid_recording"

    @property
    def counted(self) -> list[Span]:
        """The time that the AHI is counted over."""
        if self.denominator == "sleep":
            left_out = intervals.of_type(self.stages, "wake")
        else:
            left_out = intervals.of_type(self.positions, "upright")
        return intervals.subtract([Span(0.0, self.duration_s)], [*left_out, *self.excluded])

    @property
    def ahi(self) -> float | None:
        return per_hour(len(self.events), intervals.total_s(self.counted))
