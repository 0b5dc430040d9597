"""Plots stacked on one time axis. `report.js` unpacks their signals and sets their clock."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bench.report import page
from osa.events import Span
from osa.recording import Signal

Limits = tuple[float, float]

_MISSING = 255
_SLATE = "#66788f"
_PEAK_REACH = 0.6
_GAP_PX = 14
_MARGINS = {"l": 96, "r": 24, "t": 8, "b": 42}


class Strip(NamedTuple):
    height_px: int
    axis: dict[str, object]
    traces: list[page.Trace]


def stacked(strips: Sequence[Strip], span: Span, **layout: object) -> page.Figure:
    total_px = sum(strip.height_px + _GAP_PX for strip in strips) - _GAP_PX
    traces: list[page.Trace] = []
    top_px = total_px
    for number, strip in enumerate(strips, start=1):
        suffix = str(number) if number > 1 else ""
        domain = [(top_px - strip.height_px) / total_px, top_px / total_px]
        layout[f"yaxis{suffix}"] = {**strip.axis, "domain": domain, "fixedrange": True}
        traces += [_placed(trace, f"y{suffix}", domain) for trace in strip.traces]
        top_px -= strip.height_px + _GAP_PX
    whole = [span.onset_s, max(span.end_s, span.onset_s + 1)]
    plot = page.figure(
        traces,
        height=max(0, total_px) + _MARGINS["t"] + _MARGINS["b"],
        **{"margin": _MARGINS, "showlegend": False, "barmode": "overlay", **layout},
        plot_bgcolor="#fafbfc",
        xaxis=page.axis("Time (h:mm:ss)", anchor="free", position=0, range=whole, ticks="outside"),
    )
    return {**plot, "whole": whole}


def line_strip(title: str, lines: list[page.Trace], limits: Limits, height_px: int) -> Strip:
    return Strip(height_px, page.axis(title, range=_widened(limits, 0.05), nticks=4), lines)


def line(signal: Signal, limits: Limits, *, name: str, form: str, **style: object) -> page.Trace:
    """A byte a sample, which is finer than a strip has pixels. `form` is how a value is shown."""
    low, high = _widened(limits, 0.1)  # what is cut off lies outside the plot
    step = (high - low) / (_MISSING - 1)
    levels = np.rint((signal.values.astype(float).clip(low, high) - low) / step)
    packed = np.where(np.isfinite(signal.values), levels, _MISSING).astype(np.uint8)
    return {
        "packed": {
            "bytes": page.base64(packed.tobytes()),
            "low": low,
            "step": step,
            "start_s": signal.start_s,
            "rate_hz": signal.rate_hz,
        },
        "name": page.label(name),
        "mode": "lines",
        "line": {"width": 1, "color": _SLATE, **style},
        "hovertemplate": f"%{{text}}<br>%{{fullData.name}}: %{{y:{form}}}<extra></extra>",
    }


def limits_of(*signals: Signal, cut_peaks: bool = False) -> Limits:
    """With `cut_peaks`, a sigh or a turn leaves the plot and does not flatten the breaths."""
    values = np.concatenate([signal.values[np.isfinite(signal.values)] for signal in signals])
    low, lower, upper, high = np.percentile(values if values.size else 0, [0, 5, 95, 100]).tolist()
    if cut_peaks and upper > lower:
        reach = _PEAK_REACH * (upper - lower)
        return max(low, lower - reach), min(high, upper + reach)
    reach = 0.0 if high > low else max(1.0, abs(low) / 2)
    return low - reach, high + reach


def thinned(signal: Signal, span: Span, most: int) -> Signal:
    """The part in `span`, with no more than `most` samples."""
    first = max(0, int((span.onset_s - signal.start_s) * signal.rate_hz))
    last = max(0, int((span.end_s - signal.start_s) * signal.rate_hz) + 2)
    values = signal.values[first:last]
    step = max(1, -(-len(values) // most))
    return Signal(values[::step], signal.rate_hz / step, signal.start_s + first / signal.rate_hz)


def _widened(limits: Limits, share: float) -> Limits:
    margin = share * (limits[1] - limits[0])
    return limits[0] - margin, limits[1] + margin


def _placed(trace: page.Trace, axis: str, domain: Sequence[float]) -> page.Trace:
    if "colorbar" in trace:
        beside = {"y": domain[0], "yanchor": "bottom", "len": domain[1] - domain[0], "ypad": 0}
        trace = {**trace, "colorbar": {**trace["colorbar"], **beside}}
    return {**trace, "yaxis": axis}
