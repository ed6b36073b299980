"""`qifc compile`"""

import os
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import click

from qifc.api.choices import FORMATS, STAGES, known_stage
from qifc.api.loading import STDIO, Reading
from qifc.api.program import Program
from qifc.cli import outputs
from qifc.cli.batch import Batch, Outcome, SourceFile
from qifc.cli.options import (
    OUTPUT,
    batch_options,
    compile_options,
    device_files,
    format_option,
    reading_options,
    self_check_option,
)
from qifc.cli.terminal import say, shown
from qifc.support.diagnostics.error import QifError

SUFFIXES = {"qasm3": "qasm", "qasm2": "qasm", "braket": "qasm", "after": "qasm"}  # any other form is its own suffix
LABELS = {"two_qubit": "two-qubit gates", "t_count": "T count"}
LABELS |= {"used_qubits": "qubits used", "error_free": "chance of no error"}


def _stage(context: click.Context, option: click.Parameter, stage: str | None) -> str | None:
    try:
        return stage if stage is None else known_stage(stage)
    except ValueError as error:
        raise click.BadParameter(str(error)) from None


def _build(form: str, options: dict[str, Any], program: Program, *, stats: bool) -> tuple[bytes, list[str]]:
    compiled = program.compile(**options) if stats or form in FORMATS else None
    data = compiled.export(form) if compiled and form in FORMATS else program.emit(form, **options).encode()
    if not (compiled and stats):
        return data, []
    figures = (compiled.for_format(form) if form in FORMATS else compiled).stats()
    figures["gates"] = ", ".join([f"{name} {count}" for name, count in figures["gates"].items()]) or "none"
    figures |= {name: f"{value:.3g}" for name, value in figures.items() if isinstance(value, float)}
    return data, [f"{LABELS.get(name, name)}: {value}" for name, value in figures.items()]


def _destination(source: SourceFile, folder: Path, form: str) -> Path:
    relative = source.path.relative_to(source.folder) if source.folder else Path(source.path.name or "program")
    suffix = SUFFIXES.get(form.partition(":")[0], form)
    return folder / (Path("stdin") if source.path == STDIO else relative).with_suffix(f".{suffix}")


@click.command("compile")
@batch_options
@click.option("-o", "--output", type=OUTPUT, metavar="FILE", help="Where to write; standard output by default.")
@click.option("--out-dir", type=click.Path(path_type=Path), metavar="DIR", help="Write one file for each input here.")
@compile_options
@self_check_option
@format_option
@click.option("--emit", metavar="|".join([*STAGES, "after:NAME"]), callback=_stage, help="Print that stage instead.")
@click.option("--stats", is_flag=True, help="Print the circuit's size on standard error.")
@reading_options
def compile_(
    paths: Sequence[Path],
    jobs: int,
    message_format: str,
    output: Path | None,
    out_dir: Path | None,
    options: dict[str, Any],
    self_check: str,
    format_: str | None,
    emit: str | None,
    stats: bool,
    reading: Reading,
) -> int:
    """Compile programs to OpenQASM or QPY."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # compiling uses one, and starting more takes time
    if output and out_dir:
        raise click.UsageError("give -o or --out-dir, not both")
    form = emit or format_ or ("qpy" if output and output.suffix.lower() == ".qpy" else "qasm3")
    if form == "qpy" and not (output or out_dir) and sys.stdout and sys.stdout.isatty():
        raise click.UsageError("QPY is binary: name a file with -o")
    batch = Batch(paths, reading, message_format)
    if batch.many and out_dir is None:
        raise click.UsageError("several programs need --out-dir DIR")
    built = list(batch.run(partial(_build, form, {**options, "self_check": self_check}, stats=stats), jobs))
    _write_all(batch, built, output, out_dir, form, device_files(options))
    return batch.finish()


def _write_all(
    batch: Batch, built: Sequence[Outcome], output: Path | None, out_dir: Path | None, form: str, others: Sequence[Path]
) -> None:
    inputs = {source.path for source in batch.sources}.union(others, *[outcome.inputs for outcome in built])
    places = [_destination(outcome.source, out_dir, form) if out_dir else output or STDIO for outcome in built]
    owners: dict[str, list[str]] = {}
    for outcome, place in zip(built, places, strict=True):
        owners.setdefault(str(place).casefold(), []).append(outcome.source.name)
    for outcome, place in zip(built, places, strict=True):
        (data, figures), sharers = outcome.value, owners[str(place).casefold()]
        try:
            if len(sharers) > 1:
                message = f"{' and '.join([f'`{name}`' for name in sharers])} would share the output `{place}`"
                raise QifError("io", message, help="rename one, or compile them apart", file=outcome.source.name)
            outputs.write(place, data, inputs, make_folders=out_dir is not None)
        except QifError as error:
            batch.fail(error)
            continue
        batch.tally["ok"] += 1
        if figures:
            lines = [f"{shown(outcome.source.name)}:", *figures] if batch.many else figures
            say(("\n  " if batch.many else "\n").join(lines), error=True)
