"""Sleep stages and body positions through the night."""

from collections.abc import Sequence
from itertools import groupby, pairwise

import numpy as np
from numpy.random import Generator

from osa import intervals
from osa.events import Event, Span
from simulators.randomness import apportion, moments_s
from simulators.schema import Settings

TURN_S = 8.0

_CYCLE_S = 90 * 60
_LATENCY_SHARE = 0.25
_AWAKENINGS_PER_HOUR = 1.0
_SHORTEST_AWAKENING_S = 15.0
_CLEARANCE_S = 15.0  # of scripted events, which leaves them their recovery breaths

Changes = Sequence[tuple[float, str]]


def draw_positions(settings: Settings, random: Generator) -> list[Event]:
    if settings.positions is not None:
        changes: Changes = [(change.at_s, change.type) for change in settings.positions]
    else:
        busy = _scripted(settings)
        changes = [(_after(busy, at_s), name) for at_s, name in _turns(settings, random)]
    return _held([(0.0, "supine"), *changes], settings.duration_s)


def draw_stages(settings: Settings, positions: Sequence[Event], random: Generator) -> list[Event]:
    night = Span(0.0, settings.duration_s)
    wake: list[Span] = list(intervals.of_type(positions, "upright"))
    if settings.stages is not None:
        changes = [(0.0, "nrem"), *((change.at_s, change.type) for change in settings.stages)]
        scripted = _held(changes, night.end_s)
        wake += intervals.of_type(scripted, "wake")
        rem: Sequence[Span] = intervals.of_type(scripted, "rem")
    else:
        wake += intervals.subtract(_awakenings(settings, positions, random), _scripted(settings))
        rem = _rem_periods(night, settings.sleep.rem_share, random)
    stages = {
        "wake": intervals.intersect([night], wake),
        "rem": intervals.subtract(intervals.intersect([night], rem), wake),
        "nrem": intervals.subtract([night], [*wake, *rem]),
    }
    return intervals.in_order(span.named(name) for name, spans in stages.items() for span in spans)


def turns(positions: Sequence[Event]) -> list[Span]:
    """The movements, each centred on its change of position."""
    return [Span(position.onset_s - TURN_S / 2, TURN_S) for position in positions[1:]]


def _turns(settings: Settings, random: Generator) -> Changes:
    """Spells in random order that give each position its share, where there are spells enough."""
    count = 1 + round(settings.sleep.turns_per_hour * settings.duration_s / 3600)
    ranked = sorted(settings.sleep.position_shares, key=lambda pair: -pair[1])
    shares = {name: share for name, share in ranked[:count] if share}
    weights = np.array(list(shares.values())) / sum(shares.values())
    further = apportion(count - len(shares), weights)
    spells = [
        (name, weight * part * settings.duration_s)
        for name, weight, more in zip(shares, weights, further, strict=True)
        for part in random.dirichlet(np.full(1 + more, 4.0))
    ]
    names, lengths_s = zip(*(spells[i] for i in random.permutation(len(spells))), strict=True)
    return list(zip(np.cumsum([0, *lengths_s[:-1]]).round().tolist(), names, strict=True))


def _awakenings(settings: Settings, positions: Sequence[Event], random: Generator) -> list[Span]:
    """Falling asleep, then waking at each turn and now and then between."""
    wake_s = settings.sleep.wake_share * settings.duration_s
    if not wake_s:
        return []
    times_s = [turn.onset_s - 2 for turn in turns(positions)]
    times_s += moments_s(random, [Span(0.0, settings.duration_s)], _AWAKENINGS_PER_HOUR)
    latency_s = wake_s * _LATENCY_SHARE if times_s else wake_s
    lengths_s = random.dirichlet(np.full(len(times_s), 0.6)) * (wake_s - latency_s)
    return [
        Span(0.0, float(round(latency_s))),
        *(
            Span(float(round(at_s)), max(_SHORTEST_AWAKENING_S, float(round(length_s))))
            for at_s, length_s in zip(times_s, lengths_s, strict=True)
        ),
    ]


def _rem_periods(night: Span, share: float, random: Generator) -> list[Span]:
    """One at the end of each cycle, longer toward morning."""
    cycles = intervals.split(night, _CYCLE_S * random.uniform(1.0, 1.15))
    weights = np.linspace(1, 2.5, len(cycles))
    lengths_s = share * night.duration_s * weights / weights.sum()
    return [
        Span.between(round(cycle.end_s - length_s), round(cycle.end_s))
        for cycle, length_s in zip(cycles, lengths_s, strict=True)
    ]


def _scripted(settings: Settings) -> list[Span]:
    return intervals.widen([event.span for event in settings.events or ()], _CLEARANCE_S)


def _after(busy: Sequence[Span], time_s: float) -> float:
    ends_s = (span.end_s for span in busy if span.onset_s < time_s < span.end_s)
    return next(ends_s, time_s) if time_s else time_s


def _held(changes: Changes, end_s: float) -> list[Event]:
    """Each value from its time until the next. Of two at one time, the later counts."""
    ordered = sorted((at_s, name) for at_s, name in dict(changes).items() if at_s < end_s)
    firsts = [next(run) for _, run in groupby(ordered, key=lambda change: change[1])]
    return [
        Span.between(onset_s, next_s).named(name)
        for (onset_s, name), (next_s, _) in pairwise([*firsts, (end_s, "")])
    ]
