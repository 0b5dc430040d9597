"""`detect`: detectors on a user's own recording, which has no truth."""

from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from bench.cores import job_count, single_threaded_libraries
from bench.detectors.choosing import Choices, choose_detectors, scenario_overrides, set_parameters
from bench.detectors.running import Conditions, Outcomes, run_detectors
from bench.nights.channels import channel_names, read_channels
from bench.output import staged_folder
from bench.progress import Progress, silent
from bench.report.night import write_detection_output
from bench.results import Detection, earlier_result_files, result_files
from bench.scoring.night import summarise
from osa.errors import InputError
from osa.formats import sensors
from osa.formats.audio import read_audio
from osa.recording import Recording

OptionalPath = str | Path | None


def detect(
    night: OptionalPath = None,
    *,
    audio: OptionalPath = None,
    accel: OptionalPath = None,
    spo2: OptionalPath = None,
    output: OptionalPath = None,
    detectors: Choices | None = None,
    overrides: Mapping[str, object] | None = None,
    timeout_s: float | None = None,
    jobs: int | None = None,
    progress: Progress = silent,
) -> Detection:
    """Run detectors on a night folder's channels, on separate files, or on both.

    A file takes the place of the folder's channel. Default detectors that lack a channel are
    skipped with a note. Nothing is kept without `output`.
    """
    conditions = Conditions(job_count(jobs), timeout_s, optional=not detectors, progress=progress)
    for key in scenario_overrides(overrides or {}):
        raise InputError(f"{key}: a recording has no scenario; only detectors.NAME.KEY can be set")
    chosen = set_parameters(choose_detectors(detectors), overrides or {})
    with single_threaded_libraries(), ExitStack() as stack:
        stage = None
        if output is not None:
            names = result_files(detector.name for detector in chosen)
            stage = stack.enter_context(staged_folder(Path(output), names, earlier_result_files))
        progress("reading", 0)
        recording = _read(night, audio=audio, accel=accel, spo2=spo2)
        outcomes = run_detectors(chosen, recording, conditions)
        detection = _detection(recording, outcomes)
        if stage:
            write_detection_output(stage, detection, recording, outcomes.findings)
    return detection


def _read(
    night: OptionalPath, *, audio: OptionalPath, accel: OptionalPath, spo2: OptionalPath
) -> Recording:
    if night is audio is accel is spo2 is None:
        raise InputError("nothing to read: give a night folder, or --audio, --accel or --spo2")
    recording = Recording() if night is None else read_channels(Path(night))
    if audio is not None:
        recording = replace(recording, audio=read_audio(Path(audio)))
    if accel is not None:
        recording = replace(recording, acceleration=sensors.read_acceleration(Path(accel)))
    if spo2 is not None:
        recording = replace(recording, spo2=sensors.read_spo2(Path(spo2)))
    return recording


def _detection(recording: Recording, outcomes: Outcomes) -> Detection:
    return Detection(
        duration_s=recording.span.duration_s,
        channels=channel_names(recording),
        notes=outcomes.skipped,
        detectors={
            name: outcomes.with_parameters(name, summarise(findings, [recording.span]))
            for name, findings in outcomes.findings.items()
        },
        errors=outcomes.errors,
    )
