"""Limit curves, and the AHI against the truth's."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

from bench.report import page
from bench.suites.curves import Curve, Estimate
from bench.suites.results import SuiteResult
from bench.suites.statements import conditions_of, figures_of, unit_of

_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "star")
_HEIGHT = 330


def curve_plots(curves: Sequence[Curve]) -> list[page.Figure]:
    """Se, PPV and AHI error, with a line for each curve."""
    first = curves[0]
    unit = unit_of(first.key)
    along = page.axis(f"{first.key} ({unit})" if unit else first.key)
    titles = {"sensitivity": f"{figures_of(first)} (%)", "ppv": "PPV (%)"}
    plots = [
        page.figure(
            _lines(curves, name, 100),
            height=_HEIGHT,
            xaxis=along,
            yaxis=page.axis(title, range=[-3, 103]),
            shapes=[_level(100 * first.at_least)],
        )
        for name, title in titles.items()
    ]
    error_axis = page.axis("AHI less the truth's (per hour)")
    lines = _lines(curves, "ahi_error", 1)
    return [
        *plots,
        page.figure(lines, height=_HEIGHT, xaxis=along, yaxis=error_axis, shapes=[_level(0)]),
    ]


def ahi_plots(result: SuiteResult, detector: str) -> list[page.Figure]:
    """A scatter plot and a Bland-Altman plot."""
    rows = [
        (night.label, night.truth.ahi, score.ahi)
        for night in result.nights
        if (score := night.detectors.get(detector)) and None not in (night.truth.ahi, score.ahi)
    ]
    if len(rows) < 2:
        return []
    labels, true, seen = zip(*rows, strict=True)
    top = 1.05 * max(*true, *seen, 1)
    limits = result.detectors[detector].bland_altman
    scatter = page.figure(
        [_dots(true, seen, labels)],
        height=_HEIGHT,
        xaxis=page.axis("True AHI (per hour)", range=[0, top]),
        yaxis=page.axis("Detected AHI (per hour)", range=[0, top]),
        shapes=[{**_level(0), "xref": "x", "x1": top, "y1": top}],
    )
    pairs = list(zip(true, seen, strict=True))
    reach = 1.2 * max(1, *(abs(b - a) for a, b in pairs), *(abs(at) for _, at in limits or ()))
    differences = page.figure(
        [_dots([(a + b) / 2 for a, b in pairs], [b - a for a, b in pairs], labels)],
        height=_HEIGHT,
        xaxis=page.axis("Mean of the two (per hour)"),
        yaxis=page.axis("Detected less true (per hour)", range=[-reach, reach]),
        shapes=[_level(value, f"{name} {value:+.1f}") for name, value in limits or ()],
    )
    return [scatter, differences]


def _lines(curves: Sequence[Curve], name: str, scale: float) -> list[dict[str, Any]]:
    lines = []
    for curve, colour, symbol in zip(curves, cycle(page.COLOURS), cycle(_SYMBOLS)):
        estimates: list[Estimate] = [getattr(point, name) for point in curve.points]
        below, above = ([scale * _reach(e, side) for e in estimates] for side in (0, 1))
        lines.append(
            {
                "name": page.label(conditions_of(curve.conditions)),
                "x": [point.at for point in curve.points],
                "y": [None if e.value is None else scale * e.value for e in estimates],
                "error_y": {"array": above, "arrayminus": below, "thickness": 0.8, "width": 2},
                "mode": "lines+markers",
                "line": {"color": colour},
                "marker": {"symbol": symbol, "size": 7},
            }
        )
    return lines


def _reach(estimate: Estimate, side: int) -> float:
    if estimate.value is None or estimate.interval is None:
        return 0.0
    return abs(estimate.interval[side] - estimate.value)


def _dots(x: Sequence[float], y: Sequence[float], labels: Sequence[str]) -> dict[str, Any]:
    hover = [page.label(label) for label in labels]
    marker = {"color": page.BLUE, "size": 8, "opacity": 0.7}
    return {"x": x, "y": y, "hovertext": hover, "mode": "markers", "marker": marker}


def _level(value: float, text: str = "") -> dict[str, Any]:
    return {
        **{"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": value, "y1": value},
        "line": {"color": page.GREY, "width": 1, "dash": "dot"},
        "label": {"text": text, "textposition": "end", "font": {"size": 11}},
    }
