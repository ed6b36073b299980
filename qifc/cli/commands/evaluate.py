"""`qifc eval`"""

import json
from collections.abc import Sequence
from math import prod
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

import click

from qifc.api.choices import known_metric
from qifc.api.loading import STDIO, Reading, checked, parse
from qifc.cli import outputs
from qifc.cli.options import (
    OUTPUT,
    PATH,
    input_option,
    json_option,
    metric_option,
    reading_options,
    state_files,
)
from qifc.cli.terminal import abruptly, say, standard_output
from qifc.support.limits import guarded

if TYPE_CHECKING:
    from qifc.api.results import Meaning

Figures = dict[str, float | dict[str, float]]
MATRIX_ROWS = 4096  # with more, the matrix is given as Kraus operators


@click.command("eval")
@click.argument("file", type=PATH)
@input_option
@metric_option
@json_option
@click.option("-o", "--output", type=OUTPUT, metavar="FILE.npy", help="Save the matrix for numpy.")
@reading_options
def evaluate(
    file: Path, given: str | None, metrics: Sequence[str], as_json: bool, output: Path | None, reading: Reading
) -> None:
    """Print the exact meaning of a program, or figures of it."""
    parsed = parse(reading.request(file))
    for metric in metrics:
        parsed.fetch(known_metric(metric)[1], "--metric")
    program, inputs = checked(parsed), [*parsed.files, *state_files(given)]
    if output is not None:
        outputs.refuse_inputs(output, inputs)
    with abruptly(), guarded(reading.limits, parsed.request.source.name):
        figures = {metric: program.metric(metric, given) for metric in metrics}
        if figures and not as_json and output is None:
            return say(_listed(figures))
        meaning = program.meaning(given)
        array = _array(meaning, required=output is not None) if as_json or output else None
        text = None if as_json or output == STDIO else _listed(figures) or str(meaning)
    if output is not None and array is not None:
        outputs.write_array(output, array, inputs)
    if as_json:
        with standard_output() as stream:
            _print_json(meaning, array, figures, stream)
    elif text is not None:
        say(text)
    return None


def _listed(figures: Figures) -> str:
    lines = []
    for metric, figure in figures.items():
        values = {f"P({name})": p for name, p in figure.items()} if isinstance(figure, dict) else {metric: figure}
        lines += [f"{name}: {value:z.6f}" for name, value in values.items()]
    return "\n".join(lines)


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


def _print_json(meaning: "Meaning", array: Any, figures: Figures, stream: TextIO) -> None:
    """Row by row, as a matrix takes many times its size as Python lists."""

    def write_matrix(matrix: Any) -> None:
        for opening, part in (('{"re": [', matrix.real), ('], "im": [', matrix.imag)):
            for index, row in enumerate(part):
                stream.write((", " if index else opening) + json.dumps((row + 0.0).tolist()))
        stream.write("]}")

    fields: dict[str, object] = {"type": str(meaning.type), "wires": meaning.wires}
    if meaning.kind == "state":
        fields |= {"success": meaning.success, "probabilities": meaning.probabilities}
    if figures:
        fields["metrics"] = figures
    if array is None:
        say(json.dumps(fields))
        return
    whole = array.ndim == 2
    stream.write(json.dumps(fields)[:-1] + (', "matrix": ' if whole else ', "kraus": ['))
    for index, matrix in enumerate([array] if whole else array):
        stream.write(", " if index else "")
        write_matrix(matrix)
    say("}" if whole else "]}")
