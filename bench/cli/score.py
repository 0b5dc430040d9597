from pathlib import Path
from typing import Annotated

import typer

import bench
from bench.cli import options, reading
from bench.cli.terminal import say, show_table


@reading.with_flags(*reading.EVENT_FLAGS, *reading.ALIGNING_FLAGS, example_role="detected")
def score(
    reference: Annotated[Path, typer.Option(metavar="FILE", help="The true events.")],
    detected: Annotated[Path, typer.Option(metavar="FILE", help="A detector's events.")],
    duration: Annotated[
        str | None, typer.Option(metavar="TIME", help="The recording's length, for the AHI.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print every figure, as JSON.")] = False,
    *,
    flags: reading.Flags,
) -> None:
    """Score one events file against another.

    Files with clock times are lined up by them. An option for one file only names it first:
    --time-unit detected=ms.

    Example: osa-bench score --reference lab.edf --detected app.csv --duration 7h30min
    """
    from bench.report import tables
    from osa.formats.events.pairing import ROLES

    entry = bench.score(
        reference,
        detected,
        duration_s=options.duration_s("--duration", duration),
        reading={role: reading.read_options(flags, role, ROLES) for role in ROLES},
    )
    if as_json:
        say(entry.model_dump_json(indent=2))
        return
    show_table(*tables.scores_table({detected.name: entry}))
    say("", f"Found {entry.tp}, missed {entry.fn}, false {entry.fp}.", *tables.LEGEND)
    if duration is None and entry.ahi is None:
        say("An AHI needs --duration.")
