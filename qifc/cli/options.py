"""Options that several commands share."""

import functools
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import click

from qifc.api.choices import FORMATS, LANGUAGES, SELF_CHECKS, SPELLINGS, is_device_file, is_state_file, known_metric
from qifc.api.loading import Reading
from qifc.api.pictures import Picture
from qifc.cli.terminal import MESSAGE_FORMATS, report
from qifc.support import arguments
from qifc.support.diagnostics.error import QifWarning
from qifc.support.diagnostics.warn import warnings_to
from qifc.support.limits import Limits

Command = Callable[..., Any]
PATH = click.Path(path_type=Path, allow_dash=True, readable=False)


class _Output(click.Path):
    def convert(self, value: Any, param: click.Parameter | None, context: click.Context | None) -> Any:
        if str(value).endswith(("/", os.sep)) and not os.path.isdir(value):  # `Path` would drop the slash
            self.fail(f"`{value}` names a folder, not a file", param, context)
        return super().convert(value, param, context)


OUTPUT = _Output(path_type=Path, allow_dash=True, readable=False)


def _assignments(context: click.Context, option: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    for text in given:
        if not all(part.strip() for part in text.partition("=")):
            raise click.BadParameter(f"`{text}` is not NAME=VALUE")
    return {name.strip(): value for name, value in (text.split("=", 1) for text in given)}


def _limits(context: click.Context, option: click.Parameter, given: tuple[str, ...]) -> Limits:
    values = _assignments(context, option, given)
    try:
        return Limits.of({name: int(float(value)) for name, value in values.items()})
    except (ValueError, OverflowError) as error:
        raise click.BadParameter(str(error)) from None


def _epsilon(context: click.Context, option: click.Parameter, value: float | None) -> float | None:
    try:
        return None if value is None else arguments.positive(value, "E")
    except ValueError as error:
        raise click.BadParameter(str(error)) from None


def _metrics(context: click.Context, option: click.Parameter, given: tuple[str, ...]) -> tuple[str, ...]:
    try:
        for metric in given:
            known_metric(metric)
    except ValueError as error:
        raise click.BadParameter(str(error)) from None
    return given


def _stacked(command: Command, *options: Callable[[Command], Command]) -> Command:
    return functools.reduce(lambda inner, option: option(inner), reversed(options), command)


def _report_once(seen: set[str], warning: QifWarning) -> None:
    if str(warning) not in seen:
        seen.add(str(warning))
        report(warning)


def reading_options(command: Command) -> Command:
    """Passes them on as `reading`."""

    @functools.wraps(command)
    def gathered(**given: Any) -> Any:
        reading = Reading(*[given.pop(field) for field in Reading._fields])
        with warnings_to(functools.partial(_report_once, set()), strict=reading.strict):
            return command(reading=reading, **given)

    return _stacked(
        gathered,
        click.option("--entry", metavar="NAME", help="The definition to use in place of main."),
        click.option(
            "-D",
            "defines",
            metavar="NAME=VALUE",
            multiple=True,
            callback=_assignments,
            help="Replace a param.",
        ),
        limit_option,
        language_option,
        click.option("--unroll", type=click.IntRange(0), metavar="N", help="Abort any loop after N rounds."),
        click.option("--strict", is_flag=True, help="Make warnings errors."),
    )


def device_options(command: Command) -> Command:
    return _stacked(
        command,
        click.option(
            "--backend", metavar="NAME|FILE.json", help="An offline device, such as fake_torino, or your own."
        ),
        click.option("--black-box", is_flag=True, help="Run what a qif controls as it is written."),
    )


def device_files(options: Mapping[str, Any]) -> list[Path]:
    """They are inputs too, which no output may replace."""
    backend = options["backend"]
    return [Path(backend)] if backend is not None and is_device_file(backend) else []


def state_files(given: str | None) -> list[Path]:
    return [Path(given)] if given is not None and is_state_file(given) else []


def compile_options(command: Command) -> Command:
    """Passes them on as `options`, the keywords of `Program.compile`."""

    @functools.wraps(command)
    def gathered(level: int, no_measure: bool, **given: Any) -> Any:
        options = {
            name: given.pop(name) for name in ("basis", "dynamic", "max_qubits", "epsilon", "backend", "black_box")
        }
        if options["backend"] is not None and options["basis"] is not None:
            raise click.UsageError("a backend has its own gates: give --backend or --basis, not both")
        return command(options={"optimise": level > 0, "measure": not no_measure, **options}, **given)

    return _stacked(
        gathered,
        click.option(
            "-O",
            "level",
            type=click.IntRange(0, 1),
            default=1,
            metavar="0|1",
            help="-O0 is the paper's procedure, literally. The default is to optimise.",
        ),
        click.option("--no-measure", is_flag=True, help="Leave the result on its qubits."),
        click.option("--basis", metavar="GATES", help="Lower to these gates, as in u,cx or clifford+t."),
        click.option(
            "--epsilon", type=float, metavar="E", callback=_epsilon, help="Let Clifford+T be this far from exact."
        ),
        click.option("--dynamic", is_flag=True, help="Allow mid-circuit measurement, reset and if."),
        click.option("--max-qubits", type=click.IntRange(0), metavar="N", help="Trade gates for width."),
        device_options,
    )


def batch_options(command: Command) -> Command:
    return _stacked(
        command,
        paths_argument,
        jobs_option,
        message_format_option,
    )


def picture_of(path: Path | None, option: str) -> Picture | None:
    try:
        return None if path is None else Picture(path)
    except ValueError as error:
        raise click.BadParameter(str(error), param_hint=option) from None


format_option = click.option("--format", "format_", type=click.Choice(FORMATS), help="qpy for -o *.qpy, else qasm3.")
jobs_option = click.option("-j", "--jobs", type=click.IntRange(1), default=1, metavar="N", help="Use N processes.")
self_check_option = click.option(
    "--self-check",
    type=click.Choice(SELF_CHECKS),
    default="auto",
    help="Compare the circuit with the exact meaning; auto does so as far as is quick.",
)
input_option = click.option(
    "--input", "given", metavar="KETS|FILE.npy", help="One of 0 1 + - or a level for each input wire, or a whole state."
)
metric_option = click.option(
    "--metric", "metrics", metavar="M", multiple=True, callback=_metrics, help=f"One of {', '.join(SPELLINGS)}."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
limit_option = click.option(
    "--limit",
    "limits",
    metavar="NAME=N",
    multiple=True,
    callback=_limits,
    help=f"Change a limit: {', '.join(Limits._fields)}.",
)
language_option = click.option(
    "--language", type=click.Choice(LANGUAGES), help="By default the extension decides, or else qif."
)
message_format_option = click.option(
    "--message-format",
    type=click.Choice(MESSAGE_FORMATS),
    default="human",
    help="How to print diagnostics.",
)
paths_argument = click.argument("paths", metavar="PATH...", nargs=-1, required=True, type=PATH)
