"""`qifc sweep`"""

import gc
import os
from collections.abc import Sequence
from pathlib import Path

import click

from qifc.api.choices import known_metric
from qifc.api.loading import STDIO, Reading, parse
from qifc.api.program import Program
from qifc.cli import outputs
from qifc.cli.options import (
    OUTPUT,
    PATH,
    input_option,
    jobs_option,
    metric_option,
    picture_of,
    reading_options,
    state_files,
)
from qifc.cli.saving import descriptor_of
from qifc.cli.terminal import progress_bar, report, say


@click.command()
@click.argument("file", type=PATH)
@click.option(
    "--over",
    metavar="NAME=START:STOP:COUNT|NAME=A,B,C",
    multiple=True,
    required=True,
    help="A param's range, with both ends, or its values. Repeat it for a grid.",
)
@metric_option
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
    given: str | None,
    output: Path | None,
    plot: Path | None,
    jobs: int,
    scheduler: str | None,
    reading: Reading,
) -> int:
    """Tabulate exact figures over values of params; by default, the probabilities."""
    from qifc.api.sweep import parse_axes, plotted

    try:
        ranges = {name.strip(): values for name, _, values in (text.partition("=") for text in over)}
        if len(ranges) < len(over):
            raise ValueError("a param is swept twice")
        axes = parse_axes(ranges, reading.limits)
        if plot:
            plotted(axes)
    except ValueError as error:
        raise click.BadParameter(str(error), param_hint="--over") from None
    if output and plot and os.path.realpath(output) == os.path.realpath(plot):
        raise click.UsageError("-o and --plot name the same file")
    picture = picture_of(plot, "--plot")
    parsed = parse(reading.request(file))
    for metric in metrics:
        parsed.fetch(known_metric(metric)[1], "--metric")
    inputs = [*parsed.files, *state_files(given)]
    for path in filter(None, (output, plot)):
        outputs.refuse_inputs(path, inputs)
    gc.enable()  # the garbage of many points does add up
    with progress_bar("points") as progress:
        table = Program(parsed.request).sweep(
            axes, metrics or "probabilities", given, jobs=jobs, scheduler=scheduler, progress=progress, note=_note
        )
    for failure in table.errors:
        report(failure)
    if output:
        outputs.write(output, table.csv().encode(), inputs)
    if picture:
        outputs.write(picture.path, picture.of_table(table, parsed.request.source.name), inputs)
    if output is None or (output != STDIO and descriptor_of(output) != 1):
        say(table)
    return 1 if table.errors else 0


def _note(text: str) -> None:
    say(f"note: {text}", error=True)
