"""`qifc draw`"""

import os
from pathlib import Path
from typing import Any

import click

from qifc.api.choices import VIEWS
from qifc.api.loading import STDIO, Reading, checked, parse
from qifc.cli import outputs
from qifc.cli.options import OUTPUT, PATH, compile_options, device_files, picture_of, reading_options
from qifc.cli.saving import descriptor_of
from qifc.cli.terminal import say


@click.command()
@click.argument("file", type=PATH)
@click.option("-o", "--output", type=OUTPUT, metavar="FILE", help="Write .svg, .png, .pdf or .txt.")
@click.option(
    "--view",
    type=click.Choice(VIEWS),
    default="circuit",
    help="boxes shows each function instance as a box under its controls.",
)
@click.option("--environments", is_flag=True, help="Show the environment of each box as wires.")
@compile_options
@reading_options
def draw(
    file: Path, output: Path | None, view: str, environments: bool, options: dict[str, Any], reading: Reading
) -> None:
    """Draw a program's circuit, as text by default."""
    options |= {"view": view, "environments": environments}
    as_text = output is None or output == STDIO or output.suffix.lower() == ".txt" or descriptor_of(output) is not None
    picture = None if as_text else picture_of(output, "-o")
    parsed = parse(reading.request(file))
    program, inputs = checked(parsed), [*parsed.files, *device_files(options)]
    if output is None or output == STDIO:
        say(program.draw(**options))
    elif picture is None:
        outputs.write(output, f"{program.draw(**options)}\n".encode(), inputs)
    else:
        os.environ["MPLBACKEND"] = "agg"  # Qiskit draws through pyplot, which would look for a screen
        outputs.write(output, picture.of_circuit(program, **options), inputs)
