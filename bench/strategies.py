"""Hypothesis strategies for short, plausible nights. The names in `__all__` are public.

A night is a plain one, with a run of like events, plus a few departures from it. Shrinking drops
departures, makes the rest milder and shortens the run, so what is left is the cause of a failure.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import yaml
from hypothesis import strategies as st

import simulators
from osa.errors import InputError, suggest
from osa.events import EVENT_TYPES

__all__ = ["DEPARTURES", "Sketch", "nights", "sketches"]

# Each with its values from mild to strong. An `event.` key applies to every event.
DEPARTURES: Mapping[str, tuple[object, ...]] = {
    "event.arousal": (False,),
    "event.snoring": (True,),
    "event.route": ("oral",),
    "event.flow_reduction": (0.6, 0.45, 0.35),
    "event.duration": (20, 15, 11, 45, 70),
    "event.gap": (25, 15, 8),
    "position": ("left", "right", "prone"),
    "subject.bmi": (20, 40),
    "subject.breaths_per_min": (11, 22),
    "subject.oral_share": (0.5, 1),
    "subject.coughs_per_hour": (30, 90),
    "breathing.level_dba": (26, 22, 38),
    "snoring.share": (0, 0.9),
    "partner.snoring_share": (0.3, 0.8),
    "room.noise_dba": (35, 42, 50),
    "room.fan_dba": (35, 45),
    "room.traffic_dba": (40, 55),
    "room.clock_dba": (35, 50),
    "microphone.distance_m": (0.5, 1, 2),
    "microphone.gain_control": (True,),
    "microphone.noise_suppression_db": (15, 50),
    "chest.tilt_deg": (0.3, 0.15),
    "chest.movement_share": (0.5, 1),
    "oximeter.averaging": (8, 16),
    "oximeter.dropouts_per_hour": (20,),
}
# In order of how much there is to notice.
_TYPES = ("obstructive_apnea", "hypopnea", "central_apnea", "mixed_apnea")
_LEAD_S, _EVENT_S, _GAP_S = 60, 30, 45
# A plain hypopnea is deep enough to desaturate, or it would hide every subtler cause of a miss.
_CLEAR_REDUCTION = 0.75
_MOST_DEPARTURES, _MORE_EVENTS = 4, 3


@dataclass(frozen=True)
class Sketch:
    """`count` events of one `type`, and how the night departs from a plain one."""

    type: str
    count: int
    departures: tuple[tuple[str, Any], ...] = ()

    @property
    def scenario(self) -> dict[str, Any]:
        """As a scenario file holds it."""
        sections: dict[str, Any] = {"event": {"duration": _EVENT_S, "gap": _GAP_S}}
        if self.type == "hypopnea":
            sections["event"]["flow_reduction"] = _CLEAR_REDUCTION
        for key, value in self.departures:
            section, _, name = key.partition(".")
            if name:
                sections.setdefault(section, {})[name] = value
            else:
                sections["positions"] = [{"at": 0, "type": value}]
        event = sections.pop("event")
        step_s = event["duration"] + event.pop("gap")
        onsets_s = range(_LEAD_S, _LEAD_S + self.count * step_s, step_s)
        events = [{"at": onset_s, "type": self.type, **event} for onset_s in onsets_s]
        return {
            "duration": onsets_s[-1] + event["duration"] + _LEAD_S,
            "events": events,
            **sections,
        }

    def as_yaml(self) -> str:
        return yaml.safe_dump(self.scenario, sort_keys=False, default_flow_style=None, width=100)

    def draw(self, seed: int = 0) -> simulators.Night:
        with TemporaryDirectory() as folder:
            path = Path(folder, "sketch.yaml")
            path.write_text(self.as_yaml(), encoding="utf-8")
            return simulators.load_scenario(path).draw(seed)


def sketches(*, min_events: int = 3, without: Collection[str] = ()) -> st.SearchStrategy[Sketch]:
    """Descriptions of nights. `without` names event types and departures to leave out."""
    known = [*EVENT_TYPES, *DEPARTURES]
    for name in (name for name in without if name not in known):
        raise InputError(f"'{name}' is no event type or departure. {suggest(name, known)}")
    types = [name for name in _TYPES if name not in without]
    choices = [
        st.tuples(st.just(key), st.sampled_from(values))
        for key, values in DEPARTURES.items()
        if key not in without
    ]
    if not types:
        return st.nothing()
    return st.builds(
        _possible,
        st.sampled_from(types),
        st.lists(st.one_of(choices), max_size=_MOST_DEPARTURES if choices else 0),
        st.integers(min_events, min_events + _MORE_EVENTS),
    )


def nights(
    *, min_events: int = 3, without: Collection[str] = ()
) -> st.SearchStrategy[simulators.Night]:
    """Drawn nights, each with `.recording()` and `.truth`."""
    return sketches(min_events=min_events, without=without).map(Sketch.draw)


def simple_sketches(count: int, without: Collection[str]) -> list[Sketch]:
    """Each plain night, and then each with one departure at the last of its values."""
    changes = [[], *([(key, DEPARTURES[key][-1])] for key in DEPARTURES if key not in without)]
    types = [name for name in _TYPES if name not in without]
    every = (_possible(kind, change, count) for change in changes for kind in types)
    return list(dict.fromkeys(every))


def _possible(kind: str, departures: Iterable[tuple[str, object]], count: int) -> Sketch:
    """Only a hypopnea has a depth to vary, and a central apnea has no effort to snore with."""
    chosen = dict(departures)
    if kind != "hypopnea":
        chosen.pop("event.flow_reduction", None)
    if kind == "central_apnea":
        chosen.pop("event.snoring", None)
    return Sketch(kind, count, tuple((key, chosen[key]) for key in DEPARTURES if key in chosen))
