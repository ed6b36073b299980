"""The commands that take one circuit: run and draw."""

import json
import os
from pathlib import Path
from typing import Any

import click

from qifc.api.program import VIEWS
from qifc.cli import outputs
from qifc.cli.options import (
    PATH,
    Reading,
    compile_options,
    input_option,
    json_option,
    reading_options,
    self_check_option,
)
from qifc.cli.terminal import abruptly, progress_bar, say
from qifc.output.running.methods import METHODS
from qifc.output.running.noise import Noise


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
@click.option("--plot", type=PATH, metavar="FILE", help="Draw the histogram as .svg, .png or .pdf.")
@self_check_option
@reading_options
def run(
    file: Path,
    kets: str | None,
    as_json: bool,
    plot: Path | None,
    reading: Reading,
    shots: int,
    **options: Any,
) -> None:
    """Sample a program's result on Aer."""
    picture = outputs.picture_format(plot, "--plot") if plot else None
    program = reading.program(file)
    with abruptly(), progress_bar("shots") as progress:
        result = program.run(shots, input=kets, progress=progress, **options)
    fields = {"type": str(result.type), "shots": result.shots, "aborted": result.aborted, "counts": result.counts}
    say(json.dumps(fields) if as_json else result)
    if plot and picture:
        from qifc.output.pictures.figures import figure_bytes
        from qifc.output.pictures.plots import histogram

        figure = histogram(result, Path(program._request.source.name).name)
        outputs.write(plot, figure_bytes(figure, picture), outputs.inputs_of(program._request))


@click.command()
@click.argument("file", type=PATH)
@click.option("-o", "--output", type=PATH, metavar="FILE", help="Write .svg, .png, .pdf or .txt.")
@click.option(
    "--view",
    type=click.Choice(VIEWS),
    default="circuit",
    help="boxes shows each function instance as a box under its controls.",
)
@compile_options
@reading_options
def draw(file: Path, output: Path | None, view: str, options: dict[str, Any], reading: Reading) -> None:
    """Draw a program's circuit, as text by default."""
    as_text = output in (None, outputs.STDIO) or (output is not None and output.suffix.lower() == ".txt")
    picture = None if as_text or output is None else outputs.picture_format(output, "-o")
    program = reading.program(file)
    if output is None or output == outputs.STDIO:
        say(program.draw(view=view, **options))
        return
    if picture is None:
        data = f"{program.draw(view=view, **options)}\n".encode()
    else:
        from qifc.output.pictures.figures import figure_bytes

        os.environ["MPLBACKEND"] = "agg"  # Qiskit draws through pyplot, which would look for a screen
        data = figure_bytes(program.draw("mpl", view=view, **options), picture)
    outputs.write(output, data, outputs.inputs_of(program._request))
