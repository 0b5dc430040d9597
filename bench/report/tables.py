"""One night's figures as tables and sentences, the same in the terminal and on a page."""

from collections.abc import Mapping

from bench.report.wording import UNDEFINED, Table, clock, number, percent, plural, yes_no
from bench.results import Detection, Result
from bench.scoring.counts import Agreement
from bench.scoring.night import DetectorScore, DetectorSummary, EventScores
from bench.scoring.positional import PositionalSummary
from bench.scoring.truth import TruthSummary
from osa.durations import format_duration

CAVEAT = "A score on a synthetic night is not clinical evidence."
NO_DIAGNOSIS = "These detectors are for testing, and diagnose nobody."
LEGEND = (
    "Se and PPV count any overlap (a desaturation counts by its nadir).",
    "F1 pairs events one to one, so rank detectors by it.",
)
_DENOMINATORS = {"sleep": "sleep", "valid_recording": "valid recording"}


def scores_table(scores: Mapping[str, DetectorScore]) -> Table:
    header = ["Detector", "Events", "Se %", "PPV %", "Apnea\nSe %", "Hypop.\nSe %", "F1"]
    header += ["AHI", "Severity", "Position\n%"]
    rows = [
        [
            name,
            str(score.events),
            percent(score.sensitivity),
            percent(score.ppv),
            percent(score.apnea_sensitivity),
            percent(score.hypopnea_sensitivity),
            number(score.one_to_one.f1, ".2f"),
            number(score.ahi),
            score.severity or UNDEFINED,
            percent(score.position_agreement),
        ]
        for name, score in scores.items()
    ]
    return Table(header, rows)


def findings_table(summaries: Mapping[str, DetectorSummary]) -> Table:
    rows = [
        [
            name,
            str(summary.events),
            number(summary.ahi),
            summary.severity or UNDEFINED,
            UNDEFINED if summary.valid_s is None else format_duration(round(summary.valid_s)),
            _main_position(summary.positional),
        ]
        for name, summary in summaries.items()
    ]
    return Table(["Detector", "Events", "AHI", "Severity", "Valid time", "Mostly"], rows)


def detail_tables(score: EventScores) -> dict[str, Table]:
    """By title, and only those that have rows."""
    counts = ["Found", "False", "Missed", "Se %", "PPV %"]
    tables = {
        "By type": _types_table(score),
        "By position": Table(["Position", *counts], _count_rows(score, "by_position")),
        "Apnea or hypopnea": _typing_table(score),
        "Position, minutes": confusion_table(score.position, unit=60),
        "Route, 10 s windows": confusion_table(score.route),
        "Sounds": Table(["Sound", *counts], _count_rows(score, "sounds")),
    }
    return {title: table for title, table in tables.items() if table.rows}


def confusion_table(agreement: Agreement | None, *, unit: float = 1) -> Table:
    confusion = agreement.confusion if agreement else {}
    labels = list(dict.fromkeys([*confusion, *(key for row in confusion.values() for key in row)]))
    rows = [
        [true, *(f"{row.get(given, 0) / unit:.0f}" for given in labels)]
        for true, row in confusion.items()
    ]
    return Table(["True \\ given", *labels], rows)


def positional_table(summaries: Mapping[str, PositionalSummary | None]) -> Table:
    header = ["", "Supine time %", "Supine events %", "Ratio", "By ratio", "By Cartwright"]
    rows = []
    for name, summary in summaries.items():
        if summary and (supine := summary.positions.get("supine")):
            shares = [percent(supine.time_share), percent(supine.event_share), number(supine.ratio)]
            rows.append([name, *shares, yes_no(summary.by_ratio), yes_no(summary.by_cartwright)])
    return Table(header, rows)


def truth_lines(truth: TruthSummary) -> list[str]:
    hours = f"{format_duration(round(truth.counted_s))} of {_DENOMINATORS[truth.denominator]}"
    grade = f" ({truth.severity})" if truth.severity else ""
    lines = [
        f"Truth: {plural(truth.events, 'event')} in {hours}, AHI {number(truth.ahi)}{grade}, "
        f"by the {truth.rule} rule."
    ]
    if truth.excluded_s:
        lines.append(f"Excluded, with the events in it: {format_duration(truth.excluded_s)}.")
    return lines + [
        f"The event scripted at {clock(short.onset_s)} fell short and is not truth: {short.reason}."
        for short in truth.shortfalls
    ]


def rig_lines(result: Result) -> list[str]:
    real = [name for name, origin in result.channels.items() if origin == "hardware"]
    simulated = [name for name in result.channels if name not in real]
    rest = f" Simulated: {', '.join(simulated)}." if simulated else ""
    route = f"Through hardware: {', '.join(real)}.{rest}" if real else "Every channel is simulated."
    lines = [f"Rig: {result.rig}. {route}"]
    if errors_s := result.timing_errors_s:
        each = (f"{name} {1000 * error_s:.0f} ms" for name, error_s in errors_s.items())
        lines.append(f"Timing error: {', '.join(each)}.")
    if sync := result.sync:
        lines.append(
            f"Sync: offset {sync.offset_s:.3f} s, drift {sync.drift_ppm:+.1f} ppm, "
            f"{plural(len(sync.gaps), 'gap')}."
        )
    return lines


def sound_lines(scores: Mapping[str, EventScores]) -> list[str]:
    return [
        f"{name}: '{kind}' sounds, Se {percent(counts.sensitivity)} %, PPV {percent(counts.ppv)} %."
        for name, score in scores.items()
        for kind, counts in score.sounds.items()
    ]


def note_lines(result: Result | Detection) -> list[str]:
    own = (f"{name}: {note}" for name, entry in result.detectors.items() for note in entry.notes)
    return [*result.notes, *own]


def _main_position(positional: PositionalSummary | None) -> str:
    shares = positional.positions if positional else {}
    return max(shares, key=lambda name: shares[name].time_s, default=UNDEFINED)


def _types_table(score: EventScores) -> Table:
    rows = [
        [name, str(kind.events), percent(kind.sensitivity), str(kind.detections), percent(kind.ppv)]
        for name, kind in score.by_type.items()
    ]
    return Table(["Type", "True", "Se %", "Reported", "PPV %"], rows)


def _count_rows(score: EventScores, field: str) -> list[list[str]]:
    return [
        [name, str(c.tp), str(c.fp), str(c.fn), percent(c.sensitivity), percent(c.ppv)]
        for name, c in getattr(score, field).items()
    ]


def _typing_table(score: EventScores) -> Table:
    views = {"as scored": score.typing}
    if score.typing_oral_relabelled != score.typing:
        views["oral relabelled"] = score.typing_oral_relabelled
    rows = [
        [name, *map(percent, (t.sensitivity, t.specificity, t.ppv, t.npv, t.accuracy))]
        for name, t in views.items()
        if t
    ]
    return Table(["", "Se %", "Sp %", "PPV %", "NPV %", "Accuracy %"], rows)
