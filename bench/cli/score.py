from pathlib import Path
from typing import Annotated

import typer

import bench
from bench.cli import options
from bench.cli.terminal import say, show_table


def score(
    reference: Annotated[Path, typer.Option(metavar="FILE", help="The true events.")],
    detected: Annotated[Path, typer.Option(metavar="FILE", help="A detector's events.")],
    duration: Annotated[
        str | None, typer.Option(metavar="TIME", help="The recording's length, for the AHI.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print every figure, as JSON.")] = False,
) -> None:
    """Score one events file against another.

    Example: osa-bench score --reference lab.edf --detected app.csv --duration 7h30min
    """
    from bench.report import tables

    entry = bench.score(reference, detected, duration_s=options.duration_s("--duration", duration))
    if as_json:
        say(entry.model_dump_json(indent=2))
        return
    show_table(*tables.scores_table({detected.name: entry}))
    say("", f"Found {entry.tp}, missed {entry.fn}, false {entry.fp}.", *tables.LEGEND)
    if duration is None:
        say("An AHI needs --duration.")
