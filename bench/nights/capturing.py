"""A night through a rig."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from shutil import rmtree

from bench.nights.channels import write_channels
from bench.nights.folder import MANIFEST_FILE, write_truth
from bench.nights.opening import OpenNight
from bench.output import unused_path
from bench.progress import Progress
from bench.rigs.capture import Capture
from bench.rigs.instrument import Operator
from bench.rigs.schema import Rig

CAPTURE_FOLDER = "capture"


def in_software(night: OpenNight) -> Capture:
    return Capture.of({}, night.recording, night.manifest.duration_s)


def from_recording(night: OpenNight, path: Path, progress: Progress) -> Capture:
    from bench.rigs.recorded import from_file

    progress("lining up", 0)
    return from_file(path, night.stimulus(), night.recording)


def through_hardware(
    night: OpenNight, rig: Rig, output: Path, progress: Progress, operator: Operator | None
) -> Capture:
    """What the devices give back goes straight into a new folder in `output`, and stays there."""
    from bench.rigs.hardware import capture

    progress("stimulus", 0)
    stimulus = night.stimulus()
    with _capture_folder(night, output) as folder:
        return capture(
            rig,
            stimulus,
            night.recording,
            folder,
            partial(progress, "playing"),
            chest_tilt=night.chest_tilt(),
            positions=night.truth.positions,
            operator=operator,
        )


@contextmanager
def _capture_folder(night: OpenNight, output: Path) -> Iterator[Path]:
    """It is a night folder from the start, so that a killed run can still be scored from it."""
    folder = unused_path(output, CAPTURE_FOLDER)
    created = [path for path in folder.parents if not os.path.lexists(path)]
    folder.mkdir(parents=True)
    write_channels(folder, replace(night.recording, audio=None), bits=24, threads=1)
    write_truth(folder, night.truth)
    night.manifest.write(folder / MANIFEST_FILE)
    before = set(folder.iterdir())
    try:
        yield folder
    finally:
        if set(folder.iterdir()) == before:  # nothing was captured
            rmtree(folder)
            with suppress(OSError):
                for path in created:
                    path.rmdir()
