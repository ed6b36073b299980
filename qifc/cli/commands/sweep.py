"""`qifc sweep`"""

import gc
import os
from collections.abc import Sequence
from pathlib import Path

import click

from qifc.api.choices import METRICS
from qifc.api.loading import STDIO, Reading, parse
from qifc.cli import outputs
from qifc.cli.options import (
    OUTPUT,
    PATH,
    input_option,
    jobs_option,
    picture_of,
    reading_options,
)
from qifc.cli.saving import descriptor_of
from qifc.cli.terminal import progress_bar, report, say


@click.command()
@click.argument("file", type=PATH)
@click.option(
    "--over",
    metavar="NAME=START:STOP:COUNT",
    multiple=True,
    required=True,
    help="A param's range, with both ends. Twice for a grid.",
)
@click.option(
    "--metric",
    "metrics",
    type=click.Choice(METRICS),
    multiple=True,
    help="A figure to find; probabilities by default.",
)
@input_option
@click.option("-o", "--output", type=OUTPUT, metavar="FILE.csv", help="Write the table as CSV.")
@click.option("--plot", type=OUTPUT, metavar="FILE", help="Draw it as .svg, .png or .pdf.")
@jobs_option
@click.option("--scheduler", metavar="ADDRESS", help="Run the points on this Dask cluster.")
@reading_options
def sweep(
    file: Path,
    over: Sequence[str],
    metrics: Sequence[str],
    kets: str | None,
    output: Path | None,
    plot: Path | None,
    jobs: int,
    scheduler: str | None,
    reading: Reading,
) -> int:
    """Tabulate exact figures over one param, or a grid of two."""
    from qifc.api.sweep import parse_axes, tabulate

    try:
        axes = parse_axes(over, reading.limits)
    except ValueError as error:
        raise click.BadParameter(str(error), param_hint="--over") from None
    if output and plot and os.path.realpath(output) == os.path.realpath(plot):
        raise click.UsageError("-o and --plot name the same file")
    picture = picture_of(plot, "--plot")
    parsed = parse(reading.request(file))
    for path in filter(None, (output, plot)):
        outputs.refuse_inputs(path, parsed.files)
    gc.enable()  # the garbage of many points does add up
    with progress_bar("points") as progress:
        table, errors = tabulate(
            parsed,
            axes,
            metrics or ["probabilities"],
            kets,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
            note=_note,
        )
    for failure in errors:
        report(failure)
    if output:
        outputs.write(output, table.csv().encode(), parsed.files)
    if picture:
        outputs.write(picture.path, picture.of_table(table, parsed.request.source.name), parsed.files)
    if output is None or (output != STDIO and descriptor_of(output) != 1):
        say(table)
    return 1 if errors else 0


def _note(text: str) -> None:
    say(f"note: {text}", error=True)
