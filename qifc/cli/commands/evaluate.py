"""`qifc eval`"""

import io
import json
from math import prod
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

import click

from qifc.api.loading import STDIO, Reading, checked, parse
from qifc.cli import outputs
from qifc.cli.options import (
    OUTPUT,
    PATH,
    input_option,
    json_option,
    reading_options,
)
from qifc.cli.terminal import abruptly, say, standard_output
from qifc.support.limits import guarded

if TYPE_CHECKING:
    from qifc.api.results import Meaning

MATRIX_ROWS = 4096  # with more, the matrix is given as Kraus operators


@click.command("eval")
@click.argument("file", type=PATH)
@input_option
@json_option
@click.option("-o", "--output", type=OUTPUT, metavar="FILE.npy", help="Save the matrix for numpy.")
@reading_options
def evaluate(file: Path, kets: str | None, as_json: bool, output: Path | None, reading: Reading) -> None:
    """Print the exact meaning of a program."""
    parsed = parse(reading.request(file))
    program = checked(parsed)
    if output is not None:
        outputs.refuse_inputs(output, parsed.files)
    with abruptly(), guarded(reading.limits, parsed.request.source.name):
        meaning = program.meaning(kets)
        array = _array(meaning, required=output is not None) if as_json or output else None
        text = None if as_json or output == STDIO else str(meaning)
    if output is not None and array is not None:
        import numpy as np

        np.save(buffer := io.BytesIO(), array)
        outputs.write(output, buffer.getvalue(), parsed.files)
    if as_json:
        with standard_output() as stream:
            _print_json(meaning, array, stream)
    elif text is not None:
        say(text)


def _array(meaning: "Meaning", required: bool) -> Any:
    """The matrix, or else the Kraus operators. The probabilities of a state can do without either."""
    if prod(meaning.levels) <= MATRIX_ROWS:
        return meaning.matrix
    size = f"4^{len(meaning.wires)}" if set(meaning.levels) == {2} else f"{prod(meaning.levels):,}^2"
    too_large = f"note: the matrix would have {size} entries"
    classical = [
        count for wire, count in zip(meaning.wires, meaning.levels, strict=True) if wire.startswith(("bool", "digit"))
    ]
    if meaning.kind == "state" and not required and prod(classical) ** 2 > MATRIX_ROWS:
        say(f"{too_large}, so it is left out", error=True)
        return None
    say(f"{too_large}, so its Kraus operators stand in for it", error=True)
    return meaning.kraus


def _print_json(meaning: "Meaning", array: Any, stream: TextIO) -> None:
    """Row by row, as a matrix takes many times its size as Python lists."""

    def write_matrix(matrix: Any) -> None:
        for opening, part in (('{"re": [', matrix.real), ('], "im": [', matrix.imag)):
            for index, row in enumerate(part):
                stream.write((", " if index else opening) + json.dumps((row + 0.0).tolist()))
        stream.write("]}")

    fields: dict[str, object] = {"type": str(meaning.type), "wires": meaning.wires}
    if meaning.kind == "state":
        fields |= {"success": meaning.success, "probabilities": meaning.probabilities}
    if array is None:
        say(json.dumps(fields))
        return
    whole = array.ndim == 2
    stream.write(json.dumps(fields)[:-1] + (', "matrix": ' if whole else ', "kraus": ['))
    for index, matrix in enumerate([array] if whole else array):
        stream.write(", " if index else "")
        write_matrix(matrix)
    say("}" if whole else "]}")
