"""The commands that use the denotation alone: eval, equiv and sweep."""

from __future__ import annotations

import gc
import io
import json
import os
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

import click

from qifc.api.frontend import Parsed, Request
from qifc.api.program import open_program
from qifc.cli import outputs
from qifc.cli.options import PATH, Reading, input_option, jobs_option, json_option, reading_options
from qifc.cli.terminal import abruptly, progress_bar, report, say, standard_output
from qifc.language.expand.defines import evaluate_defines
from qifc.output.table import CHANNEL_METRICS, STATE_METRICS, Table
from qifc.support.diagnostics.error import Note, QifError, QifWarning, plural
from qifc.support.diagnostics.warn import warn
from qifc.support.limits import guarded

if TYPE_CHECKING:
    from qifc.semantics.denotation.tensor import Array
    from qifc.semantics.meaning import Meaning

MATRIX_WIRES = 12  # with more, the matrix is given as Kraus operators


@click.command("eval")
@click.argument("file", type=PATH)
@input_option
@json_option
@click.option("-o", "--output", type=PATH, metavar="FILE.npy", help="Save the matrix for numpy.")
@reading_options
def evaluate(file: Path, kets: str | None, as_json: bool, output: Path | None, reading: Reading) -> None:
    """Print the exact meaning of a program."""
    program = reading.program(file)
    if output is not None:
        outputs.refuse_inputs(output, outputs.inputs_of(program._request))
    with abruptly(), guarded(reading.limits, program._request.source.name):
        meaning = program.meaning(kets)
        array = _array(meaning, required=output is not None) if as_json or output else None
        text = None if as_json or output == outputs.STDIO else str(meaning)
    if output is not None and array is not None:
        import numpy as np

        np.save(buffer := io.BytesIO(), array)
        outputs.write(output, buffer.getvalue(), outputs.inputs_of(program._request))
    if as_json:
        with standard_output() as stream:
            _print_json(meaning, array, stream)
    elif text is not None:
        say(text)


def _array(meaning: Meaning, required: bool) -> Array | None:
    """The matrix, or else the Kraus operators. The probabilities of a state can do without either."""
    if len(meaning.wires) <= MATRIX_WIRES:
        return meaning.matrix
    too_large = f"note: the matrix would have 4^{len(meaning.wires)} entries"
    if meaning.kind == "state" and not required and meaning.wires.count("bool") > MATRIX_WIRES // 2:
        say(f"{too_large}, so it is left out", error=True)
        return None
    say(f"{too_large}, so its Kraus operators stand in for it", error=True)
    return meaning.kraus


def _print_json(meaning: Meaning, array: Array | None, stream: TextIO) -> None:
    """Row by row, as a matrix takes many times its size as Python lists."""

    def write_matrix(matrix: Array) -> None:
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


def _parsed(request: Request) -> Parsed:
    with guarded(request.limits, request.source.name):
        return Parsed(request)


class _Equiv(click.Command):
    def parse_args(self, context: click.Context, args: list[str]) -> list[str]:
        """Keeps `-:NAME`, a definition on standard input, from being taken for an option."""
        return super().parse_args(context, ["\0" + word if word.startswith("-:") else word for word in args])


@click.command(cls=_Equiv)
@click.argument("terms", metavar="A B", nargs=2)
@click.option("--up-to-phase", is_flag=True, help="Accept pure terms that differ by a global phase.")
@reading_options
def equiv(terms: tuple[str, str], up_to_phase: bool, reading: Reading) -> int:
    """Decide whether any program can tell two terms apart. Each is FILE or FILE:NAME."""
    requests: dict[str, Request] = {}  # so that standard input is read once
    sides = []
    for term in terms:
        term = term.removeprefix("\0")
        file, _, name = term.rpartition(":")
        if not file or os.path.exists(term) or not name.replace("'", "").isidentifier():
            file, name = term, ""
        requests[file] = requests.get(file) or reading.request(Path(file))
        sides.append(_parsed(requests[file]._replace(entry=name or reading.entry)))
    evaluate_defines(reading.defines, sides[0].params | sides[1].params, reading.limits)
    first, second = (open_program(side.request._replace(defines=side.declared())) for side in sides)
    with abruptly():
        comparison = first.equiv(second, up_to_phase=up_to_phase)
    say(comparison)
    return 0 if comparison else 3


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
    type=click.Choice(STATE_METRICS + CHANNEL_METRICS),
    multiple=True,
    help="A figure to find; probabilities by default.",
)
@input_option
@click.option("-o", "--output", type=PATH, metavar="FILE.csv", help="Write the table as CSV.")
@click.option("--plot", type=PATH, metavar="FILE", help="Draw it as .svg, .png or .pdf.")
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
    from qifc.api.sweep import failed, measure, parse_axes, points
    from qifc.support.executors import run_all

    try:
        axes = parse_axes(over, reading.limits)
    except ValueError as error:
        raise click.BadParameter(str(error), param_hint="--over") from None
    picture = outputs.picture_format(plot, "--plot") if plot else None
    parsed = _parsed(reading.request(file))
    request, metrics, grid = parsed.request, list(dict.fromkeys(metrics)) or ["probabilities"], points(axes)
    evaluate_defines(reading.defines, parsed.params, reading.limits)
    evaluate_defines(grid[0], parsed.params, reading.limits, "--over")
    for path in filter(None, (output, plot)):
        outputs.refuse_inputs(path, outputs.inputs_of(request))

    gc.enable()  # the garbage of many points does add up
    work, note = partial(measure, request, metrics, kets), lambda text: say(f"note: {text}", error=True)
    rows, failures, warnings = [], list[QifError](), dict[object, QifWarning]()
    with progress_bar("points") as progress:
        progress(0, len(grid))
        for outcome in run_all(work, grid, failed, jobs, scheduler=scheduler, note=note):
            rows.append(outcome.row)
            failures += [outcome.error] if outcome.error else []
            for warning in outcome.warnings:  # once for each place, whatever the params
                if warnings.setdefault((warning.file, warning.line, warning.column), warning) is warning:
                    warn(warning)
            progress(len(rows), len(grid))
    if not any(rows):
        raise failures[0]
    alike: dict[str, list[QifError]] = {}
    for failure in failures:
        alike.setdefault(failure.message, []).append(failure)
    for first, *others in alike.values():
        first.notes += [Note(f"and at {plural(len(others), 'more point')}")] if others else []
        report(first)
    table = Table(axes, metrics, rows)
    if output:
        outputs.write(output, table.csv().encode(), outputs.inputs_of(request))
    if plot and picture:
        from qifc.output.pictures.figures import figure_bytes
        from qifc.output.pictures.plots import sweep_plot

        outputs.write(
            plot,
            figure_bytes(sweep_plot(table, Path(request.source.name).name), picture),
            outputs.inputs_of(request),
        )
    if output != outputs.STDIO:
        say(table)
    return 1 if failures else 0
