"""The AASM's rules for adults' respiratory events (Berry 2012, doi:10.5664/jcsm.2172).

They are applied to clean signals, in which every upward zero crossing of airflow starts a breath.
"""

from bisect import bisect_right
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median
from typing import Literal

import numpy as np

from osa import intervals
from osa.events import Event, Span
from osa.recording import Floats, Mask, Signal

Rule = Literal["3%-or-arousal", "3%", "4%"]

SEVERITIES = ("normal", "mild", "moderate", "severe")
SEVERITY_LIMITS = (5.0, 15.0, 30.0)
SHORTEST_S = 10.0
HYPOPNEA_LEVEL = 0.7
APNEA_LEVEL = 0.1
# Breathing that stays lower for longer than this is a new baseline, not an event.
LONGEST_S = 180.0

_BASELINE_BREATHS = 30  # about the manual's two minutes
_RECOVERY_BREATHS = 3
_AROUSAL_WITHIN_S = 5.0
_NADIR_WITHIN_S = 15.0
_MISSED_EFFORT_S = 3.0


@dataclass(frozen=True)
class Study:
    """What a scorer reads. `saturation` is in percent, with no circulation delay."""

    airflow: Signal
    effort: Signal
    saturation: Signal
    arousals: Sequence[Span] = ()
    wake: Sequence[Span] = ()


def severity(ahi: float) -> str:
    return SEVERITIES[bisect_right(SEVERITY_LIMITS, ahi)]


def score(study: Study, rule: Rule) -> list[Event]:
    """Every fall in airflow of 30 % for 10 s. One that is no event is a `flow_reduction`."""
    onsets_s, ends_s, levels = _breaths(study.airflow)
    whole = study.airflow.span
    falls = _without_breaths(whole, onsets_s, ends_s, levels > HYPOPNEA_LEVEL)
    stops = _without_breaths(whole, onsets_s, ends_s, levels > APNEA_LEVEL)
    least_effort = APNEA_LEVEL * float(np.percentile(np.abs(study.effort.values), 90))
    arousals_s = np.array([arousal.onset_s for arousal in study.arousals])
    awake = intervals.overlapping([Span(fall.middle_s, 0.1) for fall in falls], study.wake)
    scored = []
    for fall, is_awake in zip(falls, awake, strict=True):
        inside = levels[slice(*np.searchsorted(onsets_s, [fall.onset_s - 0.1, fall.end_s - 0.1]))]
        points = _desaturation(study.saturation, fall)
        aroused = any((arousals_s >= fall.onset_s) & (arousals_s <= fall.end_s + _AROUSAL_WITHIN_S))
        stop = next((stop for stop in stops if fall.onset_s <= stop.onset_s < fall.end_s), None)
        if is_awake or not (stop or _confirmed(rule, points, aroused)):
            name = "flow_reduction"
        else:
            name = _apnea_type(study.effort, stop, least_effort) if stop else "hypopnea"
        depth = round(1 - float(np.median(inside)), 2) if inside.size else 1.0
        details = {"flow_reduction": depth, "desaturation": points, "arousal": float(aroused)}
        scored.append(fall.named(name, **details))
    return scored


def _confirmed(rule: Rule, points: float, aroused: bool) -> bool:
    return points >= (4 if rule == "4%" else 3) or (aroused and rule == "3%-or-arousal")


def _breaths(airflow: Signal) -> tuple[Floats, Floats, Floats]:
    """Each breath's onset, end, and peak-to-trough excursion as a fraction of its baseline."""
    flow = airflow.values
    firsts = np.flatnonzero((flow[:-1] <= 0) & (flow[1:] > 0))
    if not firsts.size:
        return np.empty(0), np.empty(0), np.empty(0)
    exhaled = np.append(np.flatnonzero((flow[:-1] < 0) & (flow[1:] >= 0)) + 1, len(flow))
    lasts = exhaled[np.searchsorted(exhaled[:-1], firsts + 2)]
    sizes = np.maximum.reduceat(flow, firsts + 1) - np.minimum.reduceat(flow, firsts + 1)
    onsets_s, ends_s = (airflow.start_s + edge / airflow.rate_hz for edge in (firsts, lasts))
    return onsets_s, ends_s, _levels(onsets_s.tolist(), sizes.tolist())


def _levels(onsets_s: list[float], sizes: list[float]) -> Floats:
    """The baseline is the median of the latest stable breaths: neither reduced nor recovering."""
    levels = np.empty(len(sizes))
    stable = deque([float(np.percentile(sizes[:_BASELINE_BREATHS], 60))] * 5, _BASELINE_BREATHS)
    index = fell = recovering = 0
    rebased = -1
    while index < len(sizes):
        levels[index] = sizes[index] / median(stable)
        if levels[index] > HYPOPNEA_LEVEL:
            if onsets_s[index] - onsets_s[fell] >= SHORTEST_S / 2:
                recovering = _RECOVERY_BREATHS
            if not recovering:
                stable.append(sizes[index])
            fell, recovering = index + 1, max(0, recovering - 1)
        elif onsets_s[index] - onsets_s[fell] > LONGEST_S and fell > rebased:
            stable.extend([median(sizes[fell:index])] * _BASELINE_BREATHS)
            index, rebased = fell - 1, fell
        index += 1
    return levels


def _without_breaths(whole: Span, onsets_s: Floats, ends_s: Floats, chosen: Mask) -> list[Span]:
    """The spans of 10 s or more with none of the chosen breaths, to a tenth of a second."""
    starts_s = np.append(whole.onset_s, ends_s[chosen]).round(1)
    lengths_s = (np.append(onsets_s[chosen], whole.end_s) - starts_s).round(1)
    long = lengths_s >= SHORTEST_S
    return list(map(Span, starts_s[long].tolist(), lengths_s[long].tolist()))


def _desaturation(saturation: Signal, fall: Span) -> float:
    """The largest drop that starts with the event, rounded down to a tenth of a point."""
    values = saturation.read(fall.onset_s, fall.end_s + _NADIR_WITHIN_S)
    return float(np.floor(10 * np.max(np.maximum.accumulate(values) - values) + 1e-9) / 10)


def _apnea_type(effort: Signal, stop: Span, least_effort: float) -> str:
    working = np.flatnonzero(np.abs(effort.read(stop.onset_s + 0.2, stop.end_s)) > least_effort)
    if not working.size:
        return "central_apnea"
    return "mixed_apnea" if working[0] / effort.rate_hz > _MISSED_EFFORT_S else "obstructive_apnea"
