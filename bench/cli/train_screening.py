from pathlib import Path
from typing import Annotated

import typer

import bench
from bench.cli import options
from bench.cli.terminal import note, progress_bar, say, show_table


def train_screening(
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The tree.")],
    table: Annotated[
        Path | None,
        typer.Argument(metavar="[TABLE]", help="Your nights, in the CSV columns audio and ahi."),
    ] = None,
    nights: Annotated[
        int | None,
        typer.Option(min=4, max=100_000, metavar="N", help="Nights to simulate. [default: 80]"),
    ] = None,
    held_out: Annotated[
        float, typer.Option(metavar="SHARE", help="The share of nights kept for judging the tree.")
    ] = 0.5,
    seed: Annotated[
        int, typer.Option(min=0, metavar="N", help="The first night, and which are held out.")
    ] = 0,
    settings: options.Settings = None,
    jobs: options.Jobs = None,
) -> None:
    """Train the snore detector's CPAP screening tree.

    It learns from your nights, or without a table from synthetic ones.
    Use the tree with --set detectors.snore.screening.tree=FILE.

    Example: osa-bench train-screening nights.csv -o tree.json
    """
    with progress_bar() as progress:
        training = bench.train_screening(
            table,
            output=output,
            nights=nights,
            held_out=held_out,
            seed=seed,
            overrides=options.overrides(settings),
            jobs=jobs,
            progress=progress,
        )
    tree, judged = training.tree, training.tree.judged
    for name, reason in training.left_out.items() if table else ():
        note(f"Left out {name}: {reason}.")
    say(*tree.root.lines(), "")
    if judged.nights:
        rows = [("AHI 15 or more", judged.tp, judged.fn), ("AHI under 15", judged.fp, judged.tn)]
        show_table(["Held out", "CPAP", "No CPAP"], [list(map(str, row)) for row in rows])
        say("")
    if training.left_out:
        say(f"Nights left out for too little snoring or sound: {len(training.left_out)}.")
    say(tree.provenance, f"Tree: {output}")
