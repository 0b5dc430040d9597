"""From uneven, repeated or gapped times to evenly spaced samples."""

from collections.abc import Iterator

import numpy as np

from osa.errors import InputError
from osa.formats import limits
from osa.formats.files import warn
from osa.formats.sensors.series import Series
from osa.formats.tables.times import Seconds
from osa.recording import Samples, Signal

# Rows further apart than both of these have a gap between them.
_GAP_S = 0.25
_GAP_STEPS = 1.75
_COARSEST_TICK_S = 60
_BLOCK_SAMPLES = 2**18


def to_signal(
    series: Series, name: str, *, slowest_hz: float, usual_hz: tuple[float, float], smooth: bool
) -> Signal:
    """Samples at the rows' usual rate, with NaN in gaps.

    With `smooth` they are interpolated; otherwise each is the reading nearest to it. Times
    without a unit are believed only if they give a rate within `usual_hz`.
    """
    times_s, values = _distinct(series.times_s, series.values)
    rate_hz = _rate_hz(times_s)
    if series.is_unit_assumed and not usual_hz[0] <= rate_hz <= usual_hz[1]:
        raise InputError(
            f"its times have no unit, and seem to give an unlikely {rate_hz:.4g} Hz. "
            "Give --time-unit, such as ms, or s if that is right"
        )
    if not slowest_hz <= rate_hz <= limits.MAX_SENSOR_RATE_HZ:
        fastest_hz = limits.MAX_SENSOR_RATE_HZ
        raise InputError(
            f"{rate_hz:.4g} Hz is beyond the limits of {slowest_hz} to {fastest_hz} Hz"
        )
    limits.check_duration(times_s[-1] - times_s[0])
    count = round((times_s[-1] - times_s[0]) * rate_hz) + 1
    limits.check(count, limits.MAX_SAMPLES, "samples")
    even = np.empty((count, values.shape[1]), dtype=np.float32)
    missing = 0
    for block in _blocks(count):
        wanted_s = times_s[0] + np.arange(block.start, block.stop) / rate_hz
        even[block], in_gaps = _sample(times_s, values, wanted_s, rate_hz, smooth=smooth)
        missing += in_gaps
    if missing:
        warn(name, f"gaps in its times leave {missing / rate_hz:.4g} s without data")
    return Signal(even, rate_hz, float(times_s[0]))


def _blocks(count: int) -> Iterator[slice]:
    return (slice(n, min(n + _BLOCK_SAMPLES, count)) for n in range(0, count, _BLOCK_SAMPLES))


def _distinct(times_s: Seconds, values: Samples) -> tuple[Seconds, Samples]:
    """A stray repeat is dropped. Under a clock coarser than the rows, they share out each tick."""
    is_new = np.concatenate([[True], times_s[1:] > times_s[:-1]])
    ticks = int(is_new.sum())
    if ticks < 2:
        raise InputError("needs rows at two different times at least")
    if ticks == len(times_s):
        return times_s, values
    if ticks > 0.8 * len(times_s):
        return times_s[is_new], values[is_new]
    firsts = np.flatnonzero(is_new)
    counts = np.diff(firsts, append=len(times_s))
    steps_s = np.diff(times_s[firsts])
    tick_s = float(np.median(steps_s))
    if tick_s > _COARSEST_TICK_S:
        raise InputError(f"its times are rounded to {tick_s:g} s. Use the file as it was exported")
    is_gap = steps_s > max(_GAP_S, _GAP_STEPS * tick_s)
    lengths_s = np.append(np.where(is_gap, tick_s, steps_s), tick_s)
    # The recording begins and ends within a tick, so those two hold fewer rows.
    shares = counts.copy()
    usual = np.median(counts[1:-1] if ticks > 2 else counts.max())
    shares[[0, -1]] = np.maximum(counts[[0, -1]], usual)
    firsts[0] -= shares[0] - counts[0]
    places = np.arange(len(times_s)) - np.repeat(firsts, counts)
    return times_s + places * np.repeat(lengths_s / shares, counts), values


def _rate_hz(times_s: Seconds) -> float:
    steps_s = np.diff(times_s).astype(np.float32)
    median_s = max(float(np.median(steps_s[:: 1 + len(steps_s) // 100_003])), 1e-9)
    unbroken = steps_s <= max(_GAP_S, _GAP_STEPS * median_s)
    usual = (steps_s > median_s / _GAP_STEPS) & (steps_s < median_s * _GAP_STEPS)
    # Dropped rows should not lower the rate, but rows that come in bursts have no usual step.
    is_regular = steps_s.sum(where=usual) > 0.6 * steps_s.sum(where=unbroken)
    counted = usual if is_regular else unbroken
    rate_hz = 1 / max(float(steps_s.mean(where=counted, dtype=np.float64)), 1e-9)
    round_hz = round(rate_hz) if rate_hz > 0.9 else 1 / round(1 / rate_hz)
    return float(round_hz if abs(round_hz / rate_hz - 1) < 1e-3 else f"{rate_hz:.5g}")


def _sample(
    times_s: Seconds, values: Samples, wanted_s: Seconds, rate_hz: float, *, smooth: bool
) -> tuple[Samples, int]:
    """The values at `wanted_s`, and how many of those lie in gaps."""
    after = np.searchsorted(times_s, wanted_s).clip(1, len(times_s) - 1)
    width_s = np.maximum(times_s[after] - times_s[after - 1], 1e-12)
    weight = ((wanted_s - times_s[after - 1]) / width_s).clip(0, 1)
    sampled = values[after - (weight <= 0.5)]
    steps_away = np.minimum(weight, 1 - weight) * width_s * rate_hz
    is_bridged = width_s <= max(_GAP_S, _GAP_STEPS / rate_hz)
    if smooth:
        between = is_bridged & (steps_away > 1e-3)
        later, share = after[between], weight[between, None]
        sampled[between] = values[later - 1] * (1 - share) + values[later] * share
    in_gap = ~is_bridged & (steps_away > 0.5)
    sampled[in_gap] = np.nan
    return sampled, int(in_gap.sum())
