"""`qifc causal`"""

import json
from pathlib import Path

import click

from qifc.api.loading import STDIO, Reading, checked, parse
from qifc.cli import outputs
from qifc.cli.options import OUTPUT, PATH, json_option, reading_options
from qifc.cli.terminal import abruptly, say


@click.command()
@click.argument("file", type=PATH)
@json_option
@click.option("--witness", type=OUTPUT, metavar="FILE.npy", help="Save the causal witness for numpy.")
@reading_options
def causal(file: Path, as_json: bool, witness: Path | None, reading: Reading) -> None:
    """Decide whether a process with two slots is causally separable."""
    parsed = parse(reading.request(file))
    program = checked(parsed)
    if witness is not None:
        outputs.refuse_inputs(witness, parsed.files)
    with abruptly():
        found = program.causal()
    if witness is not None and found.witness is None:
        say(f"note: a separable process has no witness, so `{witness}` is not written", error=True)
    elif witness is not None:
        outputs.write_array(witness, found.witness, parsed.files)
    fields = {
        "separable": found.separable,
        "random": round(found.random, 6),
        "generalised": round(found.generalised, 6),
    }
    say(json.dumps(fields) if as_json else found, error=witness == STDIO)
