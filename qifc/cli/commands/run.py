"""`qifc run`"""

import json
from pathlib import Path
from typing import Any

import click

from qifc.api.choices import METHODS, Noise
from qifc.api.loading import Reading, checked, parse
from qifc.cli import outputs
from qifc.cli.options import (
    OUTPUT,
    PATH,
    device_files,
    device_options,
    input_option,
    json_option,
    picture_of,
    reading_options,
    self_check_option,
    state_files,
)
from qifc.cli.terminal import abruptly, progress_bar, say


def _noise(context: click.Context, option: click.Parameter, text: str | None) -> Noise | None:
    try:
        return None if text is None else Noise.parse(text).checked()
    except ValueError as error:
        raise click.BadParameter(str(error)) from None


@click.command()
@click.argument("file", type=PATH)
@click.option("--shots", type=click.IntRange(1), default=1000, show_default=True, metavar="N", help="How many runs.")
@click.option("--seed", type=click.IntRange(0), metavar="S", help="Makes the counts repeatable.")
@input_option
@json_option
@click.option("--method", type=click.Choice(("automatic", *METHODS)), help="Aer's method; by default the fastest.")
@click.option("--dynamic/--static", default=None, help="The form of the circuit; by default the fastest.")
@click.option(
    "--noise", metavar="1Q,2Q,READOUT", callback=_noise, help="Error rates, as in 0.001,0.01,0.02 or 2q=0.01."
)
@click.option("--plot", type=OUTPUT, metavar="FILE", help="Draw the histogram as .svg, .png or .pdf.")
@device_options
@self_check_option
@reading_options
def run(
    file: Path,
    given: str | None,
    as_json: bool,
    plot: Path | None,
    reading: Reading,
    shots: int,
    **options: Any,
) -> None:
    """Sample a program's result on Aer."""
    if options["backend"] is not None and options["noise"] is not None:
        raise click.UsageError("a backend has its own noise: give --backend or --noise, not both")
    picture = picture_of(plot, "--plot")
    parsed = parse(reading.request(file))
    program = checked(parsed)
    with abruptly(), progress_bar("shots") as progress:
        result = program.run(shots, input=given, progress=progress, **options)
    fields = {"type": str(result.type), "shots": result.shots, "aborted": result.aborted, "counts": result.counts}
    say(json.dumps(fields) if as_json else result)
    if picture:
        outputs.write(
            picture.path,
            picture.of_counts(result, parsed.request.source.name),
            [*parsed.files, *device_files(options), *state_files(given)],
        )
