"""Apneas, shallow breathing and gasps, from the run of packets."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from pydantic import Field

from osa import intervals
from osa.config.model import Duration
from osa.detectors.breaths.packets import Packet, PacketParameters, neighbours
from osa.events import Event, Span

# Breathing in and breathing out are separate packets. This is the middle of the louder half.
_USUAL_QUANTILE = 0.75


class DisturbanceParameters(PacketParameters):
    shortest_s: Duration = Field(default=10, gt=0, le=600)
    """The least time without a full breath that is an event, or without any that is an apnea."""
    longest_s: Duration = Field(default=120, gt=0, le=3600)
    """After longer than this, the sleeper is taken to have been out of earshot."""
    shallow_db: float = Field(default=5, gt=0, le=60)
    """A breath this far under the usual level is shallow: about 30 % less flow."""
    gasp_db: float = Field(default=6, ge=0, le=60)
    """A gasp is this far over the usual level."""
    gasp_within_s: Duration = Field(default=5, ge=0, le=60)
    """A gasp is over within this time of an event's end."""


def usual_levels_db(packets: Sequence[Packet], context_s: float) -> list[float]:
    """At each packet, the lower of the usual levels before and after, so that a step is no dip."""
    levels_db = [packet.level_db for packet in packets]
    return [
        min(_usual(levels_db[near.start : index + 1]), _usual(levels_db[index : near.stop]))
        for index, near in enumerate(neighbours(packets, context_s))
    ]


def find_lapses(
    packets: Sequence[Packet], usual_db: Sequence[float], parameters: DisturbanceParameters
) -> list[Event]:
    """The long stretches between full breaths, each an `apnea` or a `hypopnea`."""
    full = [
        packet
        for packet, level_db in zip(packets, usual_db, strict=True)
        if packet.level_db > level_db - parameters.shallow_db
    ]
    lapses, pauses = (_between(spans, parameters.shortest_s) for spans in (full, packets))
    return [
        lapse.named("apnea" if silent else "hypopnea")
        for lapse, silent in zip(lapses, intervals.overlapping(lapses, pauses), strict=True)
    ]


def name_breaths(
    packets: Sequence[Packet],
    usual_db: Sequence[float],
    events: Sequence[Event],
    parameters: DisturbanceParameters,
) -> list[Event]:
    """Each packet as a `gasp` or a `breath`."""
    recoveries = [Span(event.end_s, parameters.gasp_within_s) for event in events]
    recovering = intervals.to_mask(recoveries, np.array([packet.end_s for packet in packets]))
    return [
        packet.named(
            "gasp" if early and packet.level_db >= usual + parameters.gasp_db else "breath"
        )
        for packet, usual, early in zip(packets, usual_db, recovering, strict=True)
    ]


def _usual(levels_db: Sequence[float]) -> float:
    return sorted(levels_db)[int(_USUAL_QUANTILE * len(levels_db))]


def _between(spans: Sequence[Span], shortest_s: float) -> list[Span]:
    gaps = (Span.between(before.end_s, after.onset_s) for before, after in pairwise(spans))
    return [gap for gap in gaps if gap.duration_s >= shortest_s]
