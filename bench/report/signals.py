"""The strips that show a night's signals, and a detector's own."""

from collections.abc import Mapping
from dataclasses import dataclass
from textwrap import wrap

import numpy as np
from scipy.ndimage import uniform_filter1d

from bench.report import page
from bench.report.strips import Limits, Strip, limits_of, line, line_strip, thinned
from osa.events import Span
from osa.recording import Floats, Signal

THRESHOLD = "threshold"

_RATE_HZ = 5.0
_MOST_HZ = 8.5
_MOST_SAMPLES = 200_000
_MOST_TRACE_SAMPLES = 600
_MOST_TRACES = 3
_MOST_THRESHOLDS = 12
_POSTURE_S = 10.0
_AXIS_S = 30.0
_UNITS = {
    "db": "dB",
    "degrees": "degrees",
    "hz": "Hz",
    "percent": "%",
    "s": "s",
    "spreads": "spreads",
}


@dataclass(frozen=True)
class Signals:
    sound_level: Signal | None = None
    airflow: Signal | None = None
    tilt: Signal | None = None
    spo2: Signal | None = None

    def strips(self, span: Span, height_px: int) -> list[Strip]:
        kinds = (
            (self.sound_level, "Sound level\n(dBFS)", ".0f", False),
            (self.airflow, "True airflow\n(L/s)", ".2f", True),
            (self.tilt, "Chest tilt\n(degrees)", ".2f", True),
            (self.spo2, "SpO2\n(%)", ".0f", False),
        )
        return [
            _strip(signal, span, title, form, cut_peaks, height_px)
            for signal, title, form, cut_peaks in kinds
            if signal is not None
        ]


def chest_tilt(acceleration: Signal) -> Signal | None:
    """In degrees from the posture, about the axis that breathing turns most in each half minute."""
    count = max(1, round(acceleration.rate_hz / _RATE_HZ))
    rate_hz = acceleration.rate_hz / count
    rows = acceleration.values[: len(acceleration.values) // count * count].reshape(-1, 3 * count)
    if not len(rows):
        return None
    gravity = rows @ np.tile(np.eye(3, dtype=rows.dtype), (count, 1))
    size = np.linalg.norm(gravity, axis=1, keepdims=True)
    known = np.isfinite(size) & (size > 0)
    down = np.divide(gravity, size, out=np.zeros(gravity.shape), where=known)
    length = max(1, round(_POSTURE_S * rate_hz))
    sums, counts = (uniform_filter1d(part, length, axis=0) for part in (down, 1.0 * known))
    turns = known * (down - sums / np.maximum(counts, 1 / length))
    degrees = np.degrees(_along_main_axis(turns, max(1, round(_AXIS_S * rate_hz))))
    start_s = acceleration.start_s + (count - 1) / 2 / acceleration.rate_hz
    return Signal(np.where(known[:, 0], degrees, np.nan), rate_hz, start_s)


def trace_strips(traces: Mapping[str, Signal], span: Span, height_px: int) -> list[Strip]:
    """A detector's first few traces. The one named `threshold` is drawn over the first."""
    shown = {name: thinned(trace, span, _MOST_TRACE_SAMPLES) for name, trace in traces.items()}
    threshold = shown.pop(THRESHOLD, None)
    strips: list[Strip] = []
    for name, trace in list(shown.items())[:_MOST_TRACES]:
        over = [threshold] if threshold and not strips else []
        limits = _around_threshold(trace, *over) if over else limits_of(trace)
        lines = [line(trace, limits, name=name, form=".3~g", color=page.BLUE, width=1.5)]
        lines += [
            line(each, limits, name=THRESHOLD, form=".3~g", color=page.RED, width=1.5, dash="dash")
            for each in over
        ]
        strips.append(line_strip(_title(name), lines, limits, height_px + 30 * (not strips)))
    return strips


def _strip(
    signal: Signal, span: Span, title: str, form: str, cut_peaks: bool, height_px: int
) -> Strip:
    shown = thinned(signal, span, min(_MOST_SAMPLES, int(_MOST_HZ * span.duration_s) + 4))
    limits = limits_of(shown, cut_peaks=cut_peaks)
    lines = [line(shown, limits, name=title.replace("\n", " "), form=form)]
    return line_strip(title, lines, limits, height_px)


def _along_main_axis(turns: Floats, length: int) -> Floats:
    blocks = np.pad(turns, ((0, -len(turns) % length), (0, 0))).reshape(-1, length, 3)
    axes = np.linalg.eigh(blocks.transpose(0, 2, 1) @ blocks).eigenvectors[..., -1]
    axes *= np.sign(np.take_along_axis(axes, np.abs(axes).argmax(axis=1, keepdims=True), axis=1))
    return np.asarray((blocks @ axes[..., None]).ravel()[: len(turns)])


def _around_threshold(trace: Signal, threshold: Signal) -> Limits:
    """Peaks that dwarf the threshold are cut off, so that its crossings can be seen."""
    low, high = limits_of(trace, threshold)
    highest = float(threshold.values[np.isfinite(threshold.values)].max(initial=0))
    return low, min(high, _MOST_THRESHOLDS * highest) if low >= 0 and highest > 0 else high


def _title(name: str) -> str:
    """`tilt_amplitude_degrees` is in degrees."""
    *words, last = name.replace("spo2", "SpO2").split("_")
    unit = _UNITS.get(last) if words else None
    lines = wrap(" ".join(words if unit else [*words, last]), 11, max_lines=2, placeholder="…")
    return "\n".join([*lines, f"({unit or 'no unit'})"])
