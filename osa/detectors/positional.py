"""How events fall among sleeping positions, for a detector's findings and for the truth alike."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from osa import intervals
from osa.events import POSITIONS, Event, Span
from osa.ratios import ratio

LYING: tuple[str, ...] = tuple(position for position in POSITIONS if position != "upright")
# The paper leaves healthy sleepers out, since their few events prove nothing.
_LEAST_AHI = 5.0
# A few minutes in a position give no AHI worth comparing.
_LEAST_TIME_SHARE = 0.05


@dataclass(frozen=True)
class Positional:
    """The time spent in each lying position, and the events in it. Undefined figures are None."""

    times_s: Mapping[str, float]
    events: Mapping[str, int]

    @staticmethod
    def of(
        events: Sequence[Span], positions: Sequence[Event], counted: Sequence[Span]
    ) -> "Positional":
        """Over the `counted` time. An event belongs to the position at its middle."""
        ordered = intervals.in_order(positions)
        counts = Counter(intervals.type_at(ordered, event.middle_s) for event in events)
        times_s = {
            name: intervals.total_s(intervals.intersect(intervals.of_type(ordered, name), counted))
            for name in LYING
        }
        return Positional(times_s, {name: counts[name] for name in LYING})

    def time_fraction(self, position: str) -> float | None:
        return ratio(self.times_s[position], sum(self.times_s.values()))

    def event_fraction(self, position: str) -> float | None:
        return ratio(self.events[position], sum(self.events.values()))

    def ratio(self, position: str) -> float | None:
        """The position's share of the events over its share of the time."""
        return ratio(self.ahi(position), self.ahi(*LYING))

    def ahi(self, *positions: str) -> float | None:
        hours = sum(self.times_s[position] for position in positions) / 3600
        return ratio(sum(self.events[position] for position in positions), hours)

    @property
    def non_supine_ahi(self) -> float | None:
        return self.ahi("left", "right", "prone")

    @property
    def by_ratio(self) -> bool | None:
        """Positional OSA by Ferrer-Lluis: a supine ratio over 1, to one decimal as in the paper."""
        supine = self.ratio("supine")
        return round(supine, 1) > 1 if supine is not None and self._has_apnea else None

    @property
    def by_cartwright(self) -> bool | None:
        """Positional OSA by Cartwright: a supine AHI at least twice that in other positions."""
        supine, elsewhere = self.ahi("supine"), self.non_supine_ahi
        if supine is None or elsewhere is None or not self._has_apnea:
            return None
        share = self.time_fraction("supine") or 0
        return supine >= 2 * elsewhere if min(share, 1 - share) >= _LEAST_TIME_SHARE else None

    def measures(self) -> dict[str, float | None]:
        """All of the figures by name. A verdict is 1 or 0."""
        figures: dict[str, float | None] = {}
        for position in LYING:
            figures[f"{position}_time_fraction"] = self.time_fraction(position)
            figures[f"{position}_event_fraction"] = self.event_fraction(position)
            figures[f"{position}_ratio"] = self.ratio(position)
        verdicts = {"ratio": self.by_ratio, "cartwright": self.by_cartwright}
        return {
            **figures,
            "supine_ahi": self.ahi("supine"),
            "non_supine_ahi": self.non_supine_ahi,
            **{f"positional_by_{k}": None if v is None else float(v) for k, v in verdicts.items()},
        }

    @property
    def _has_apnea(self) -> bool:
        return (self.ahi(*LYING) or 0) >= _LEAST_AHI
