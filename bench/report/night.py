"""The files that `run` and `detect` leave."""

from collections.abc import Mapping
from pathlib import Path

import yaml

from bench.evaluation import Evaluation
from bench.report import tables
from bench.report.page import write_page
from bench.report.timeline import timeline
from bench.results import REPORT_FILE, RESULT_FILE, Detection, events_file
from bench.scoring.night import scorable
from osa.durations import format_duration
from osa.findings import Findings
from osa.formats.events import write_events
from osa.recording import Recording


def write_night_output(folder: Path, evaluation: Evaluation, command: str) -> None:
    result = evaluation.result
    result.write(folder / RESULT_FILE)
    _write_events(folder, evaluation.findings)
    positional = {name: score.positional for name, score in result.detectors.items()}
    write_page(
        folder / REPORT_FILE,
        "night.html",
        title=f"{result.scenario}, seed {result.seed}",
        facts=[*tables.truth_lines(result.truth), *tables.rig_lines(result)],
        verdict=tables.scores_table(result.detectors),
        legend=" ".join(tables.LEGEND),
        caveat=tables.CAVEAT,
        notes=[*tables.note_lines(result), *result.limits],
        errors=result.errors,
        timeline=timeline(
            evaluation.recording, evaluation.findings, scorable(evaluation.truth), result.detectors
        ),
        positional=tables.positional_table({"truth": result.truth.positional, **positional}),
        details={name: tables.detail_tables(score) for name, score in result.detectors.items()},
        command=command,
        scenario=yaml.safe_dump(result.settings, sort_keys=False, default_flow_style=None),
    )


def write_detection_output(
    folder: Path, detection: Detection, recording: Recording, findings: Mapping[str, Findings]
) -> None:
    detection.write(folder / RESULT_FILE)
    _write_events(folder, findings)
    length = format_duration(round(detection.duration_s))
    write_page(
        folder / REPORT_FILE,
        "night.html",
        title="Detections",
        facts=[
            f"Recording: {length} of {', '.join(detection.channels)}. It has no truth to score."
        ],
        verdict=tables.findings_table(detection.detectors),
        legend="AHI is events per hour of valid time.",
        caveat=tables.NO_DIAGNOSIS,
        notes=tables.note_lines(detection),
        errors=detection.errors,
        timeline=timeline(recording, findings),
        positional=tables.positional_table(
            {name: summary.positional for name, summary in detection.detectors.items()}
        ),
        details={},
        command=None,
    )


def _write_events(folder: Path, findings: Mapping[str, Findings]) -> None:
    for name, found in findings.items():
        write_events(folder / events_file(name), found.rows())
