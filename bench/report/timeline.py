"""The night from left to right: events above, SpO2 and position below."""

from collections.abc import Iterable, Mapping, Sequence
from math import isnan
from typing import Any

from bench.report import page
from bench.report.wording import clock
from bench.scoring.night import DetectorScore
from osa.events import POSITIONS, Event, Span
from osa.findings import Findings
from osa.recording import Recording, Signal
from osa.truth import Truth

TRUTH_ROW = "true events"
_MOST_POINTS = 40_000
_COLOURS = {
    "apnea": "#222222",
    "hypopnea": "#999999",
    "detected": page.BLUE,
    "false alarm": page.ORANGE,
    "missed": page.PINK,
    "excluded": "#e2e2e2",
}
Marks = list[tuple[str, Event]]


def timeline(
    recording: Recording,
    findings: Mapping[str, Findings],
    truth: Truth | None = None,
    scores: Mapping[str, DetectorScore] | None = None,
) -> page.Figure:
    rows = [TRUTH_ROW] * (truth is not None) + list(findings)
    marks = _marks(findings, truth, scores or {})
    positions = {TRUTH_ROW: truth.positions} if truth else {}
    positions |= {name: found.positions for name, found in findings.items() if found.positions}
    traces = [_bars(kind, marks[kind]) for kind in reversed(_COLOURS) if marks.get(kind)]
    traces += [
        _positions(name, spans, index) for index, (name, spans) in enumerate(positions.items())
    ]
    traces += [_spo2(recording.spo2)] if recording.spo2 else []
    heights = {"yaxis": 36 * len(rows), "yaxis2": 130 * bool(recording.spo2)}
    heights["yaxis3"] = 110 * bool(positions)
    domains = _domains(heights)
    return page.figure(
        traces,
        height=sum(heights.values()) + 140,
        barmode="overlay",
        xaxis=page.axis(
            "Time (min)", anchor="free", position=0, range=[0, recording.span.end_s / 60]
        ),
        yaxis=_rows_axis(rows[::-1], domains["yaxis"]),
        yaxis2=page.axis("SpO2 (%)", domain=domains["yaxis2"], fixedrange=True),
        yaxis3=_rows_axis(POSITIONS, domains["yaxis3"]),
    )


def _marks(
    findings: Mapping[str, Findings], truth: Truth | None, scores: Mapping[str, DetectorScore]
) -> dict[str, Marks]:
    marks: dict[str, Marks] = {kind: [] for kind in _COLOURS}
    for event in truth.events if truth else ():
        marks["hypopnea" if event.type == "hypopnea" else "apnea"].append((TRUTH_ROW, event))
    marks["excluded"] += _excluded(TRUTH_ROW, truth.excluded if truth else ())
    for name, found in findings.items():
        marks["excluded"] += _excluded(name, found.excluded)
        score = scores.get(name)
        false = {mention.onset_s for mention in score.false_alarms} if score else set()
        for event in found.events:
            kind = "false alarm" if round(event.onset_s, 3) in false else "detected"
            marks[kind].append((name, event))
        marks["missed"] += [(name, mention.event) for mention in (score.missed if score else ())]
    return marks


def _excluded(row: str, spans: Iterable[Span]) -> Marks:
    return [(row, span.named("excluded")) for span in spans]


def _bars(kind: str, marks: Marks) -> dict[str, Any]:
    """Misses are thinner too, so that colour is not the only sign."""
    return {
        "type": "bar",
        "orientation": "h",
        "name": kind,
        "y": [page.label(row) for row, _ in marks],
        "base": [round(event.onset_s / 60, 4) for _, event in marks],
        "x": [round(event.duration_s / 60, 4) for _, event in marks],
        "width": 0.3 if kind == "missed" else 0.7,
        "marker": {"color": _COLOURS[kind], "line": {"color": _COLOURS[kind], "width": 0.5}},
        "hovertext": [
            page.label(f"{kind}: {e.type} at {clock(e.onset_s)}, {e.duration_s:.0f} s")
            for _, e in marks
        ],
        "hoverinfo": "text",
    }


def _spo2(spo2: Signal) -> dict[str, Any]:
    step = -(-len(spo2.values) // _MOST_POINTS) or 1
    return {
        "name": "SpO2",
        "y": [None if isnan(value) else round(value, 1) for value in spo2.values[::step].tolist()],
        "x0": spo2.start_s / 60,
        "dx": step / spo2.rate_hz / 60,
        "yaxis": "y2",
        "mode": "lines",
        "line": {"color": page.GREY, "width": 1},
        "showlegend": False,
    }


def _positions(name: str, positions: Sequence[Event], index: int) -> dict[str, Any]:
    true = name == TRUTH_ROW
    colours = (page.GREEN, page.RED, page.SKY)
    return {
        "name": "true position" if true else page.label(f"position by {name}"),
        "x": [x for p in positions for x in (p.onset_s / 60, p.end_s / 60, None)],
        "y": [y for p in positions for y in (p.type, p.type, None)],
        "yaxis": "y3",
        "mode": "lines",
        "line": {"color": "#cccccc" if true else colours[index % 3], "width": 12 if true else 3},
    }


def _rows_axis(rows: Sequence[str], domain: list[float]) -> dict[str, object]:
    return page.axis(
        type="category",
        categoryarray=[page.label(row) for row in rows],
        range=[-0.5, len(rows) - 0.5],
        dtick=1,
        domain=domain,
        fixedrange=True,
    )


def _domains(heights: Mapping[str, int]) -> dict[str, list[float]]:
    """Each panel's share of the height, from the top down."""
    total, top, domains = sum(heights.values()) or 1, 1.0, {}
    for name, height in heights.items():
        bottom = max(0.0, top - height / total)
        domains[name] = [bottom, max(bottom, top - 0.03)]
        top = bottom
    return domains
