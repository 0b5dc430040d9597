from pathlib import Path
from typing import Annotated

import typer

import bench
from bench.cli import options
from bench.cli.terminal import progress_bar, say, show_table


def detect(
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder.")],
    night: Annotated[
        Path | None,
        typer.Argument(metavar="[NIGHT]", help="A folder with audio.flac, sensors.edf or both."),
    ] = None,
    audio: Annotated[Path | None, typer.Option(metavar="FILE", help="Sound.")] = None,
    accel: Annotated[Path | None, typer.Option(metavar="FILE", help="Chest acceleration.")] = None,
    spo2: Annotated[Path | None, typer.Option(metavar="FILE", help="Oxygen saturation.")] = None,
    detectors: options.Detectors = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Set detectors.NAME.KEY. Repeatable."),
    ] = None,
    timeout: options.Timeout = None,
    jobs: options.Jobs = None,
) -> None:
    """Run detectors on your own recording.

    Writes result.json, NAME.events.csv for each detector, and report.html.

    Example: osa-bench detect --audio night.m4a --spo2 ring.csv -o found
    """
    from bench.report import tables
    from bench.results import REPORT_FILE

    with progress_bar() as progress:
        detection = bench.detect(
            night,
            audio=audio,
            accel=accel,
            spo2=spo2,
            output=output,
            detectors=detectors,
            overrides=options.overrides(settings),
            timeout_s=options.duration_s("--timeout", timeout),
            jobs=jobs,
            progress=progress,
        )
    if detection.detectors:
        show_table(*tables.findings_table(detection.detectors))
        say("", tables.NO_DIAGNOSIS)
    say(*tables.note_lines(detection), f"Report: {output / REPORT_FILE}")
    options.raise_errors(detection.errors)
