from pathlib import Path
from typing import Annotated

import typer

from bench.cli import reading
from bench.cli.terminal import say
from osa.errors import InputError


@reading.with_flags(*reading.EVENT_FLAGS)
def convert(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Events, in any format.")],
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="FILE", help=".txt for Audacity labels, or .csv."),
    ],
    force: Annotated[bool, typer.Option("--force", help="Replace the output file.")] = False,
    *,
    flags: reading.Flags,
) -> None:
    """Write events as Audacity labels or as plain CSV.

    Example: osa-bench convert night/truth/events.csv -o labels.txt
    """
    from osa.formats.events import write_audacity, write_events
    from osa.formats.events.pairing import read_one_night
    from osa.formats.events.rows import with_clock

    suffix = output.suffix.lower()
    if suffix not in (".txt", ".csv"):
        raise InputError(f"{output}: expected a name that ends in .txt (Audacity labels) or .csv")
    if (output.exists() or output.is_symlink()) and not force:
        raise InputError(f"{output}: already exists. Give --force to replace it")
    if output.exists() and file.exists() and output.samefile(file):
        raise InputError(f"{output}: is the file to convert. Write to another")
    night = read_one_night(file, reading.read_options(flags))
    rows = sorted(night.known, key=lambda row: row.onset_s)
    if suffix == ".txt":
        write_audacity(output, rows)
    else:
        write_events(output, with_clock(rows, night.clock))
    since = f", timed from its first row at {night.clock}" if night.starts_at_first_row else ""
    say(f"Wrote {len(rows)} rows to {output}{since}")
