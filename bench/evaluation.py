"""Detectors on a captured night, scored: the step that every command with a truth shares."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from bench.detectors.base import Detector
from bench.detectors.running import Conditions, run_detectors
from bench.nights.opening import OpenNight
from bench.results import Result
from bench.rigs.capture import Capture
from bench.scoring.limits import Limit, judge
from bench.scoring.night import score_findings
from bench.scoring.truth import TruthSummary
from osa.findings import Findings
from osa.recording import Recording
from osa.truth import Truth


@dataclass(frozen=True)
class Evaluation:
    """A result, and what lies behind it. `truth` excludes what the rig lost."""

    result: Result
    truth: Truth
    recording: Recording
    findings: Mapping[str, Findings]
    used_files: set[Path]


def evaluate(
    night: OpenNight,
    capture: Capture,
    detectors: Iterable[Detector],
    conditions: Conditions,
    *,
    rig: str = "software",
    limits: Iterable[Limit] = (),
) -> Evaluation:
    manifest = night.manifest
    bits = manifest.audio.bits if capture.channels.get("audio") == "simulated" else 24
    outcomes = run_detectors(detectors, capture.recording, conditions, bits=bits)
    findings = {**outcomes.findings, **capture.findings}
    truth = replace(night.truth, excluded=[*night.truth.excluded, *capture.excluded])
    scores = {name: outcomes.score(name, truth) for name in outcomes.findings}
    scores |= {name: score_findings(truth, found) for name, found in capture.findings.items()}
    result = Result(
        scenario=manifest.scenario,
        seed=manifest.seed,
        rig=rig,
        channels=dict(capture.channels),
        truth=TruthSummary.of(truth),
        sync=capture.sync,
        timing_errors_s=dict(capture.timing_errors_s),
        notes=[*capture.notes, *outcomes.skipped],
        detectors=scores,
        limits=judge(limits, scores),
        errors=outcomes.errors,
        simulator_version=manifest.simulator_version,
        settings=manifest.settings,
    )
    return Evaluation(result, truth, capture.recording, findings, outcomes.used_files)
