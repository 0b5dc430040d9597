from pathlib import Path
from typing import Annotated

import typer

import bench
from bench.cli import options
from bench.cli.terminal import progress_bar, say


def simulate(
    scenario: Annotated[
        str, typer.Argument(metavar="SCENARIO", help="A built-in name or YAML file.")
    ],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="NIGHT", help="The folder.")],
    seed: options.Seed = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Set a scenario key. Repeatable."),
    ] = None,
    stimulus: Annotated[
        bool, typer.Option("--stimulus", help="Add stimulus.flac, to play through a speaker.")
    ] = False,
    jobs: options.Jobs = None,
) -> None:
    """Write a night's sound, sensors and truth to a folder.

    Example: osa-bench simulate moderate -o night --seed 7 --set duration=1h
    """
    from bench.report.tables import truth_lines

    with progress_bar() as progress:
        truth = bench.simulate(
            scenario,
            output=output,
            seed=seed,
            overrides=options.overrides(settings),
            stimulus=stimulus,
            jobs=jobs,
            progress=progress,
        )
    say(*truth_lines(truth), f"Night: {output}")
