"""`qifc verify`"""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import click

from qifc.api.loading import Reading
from qifc.api.program import Program
from qifc.cli.batch import Batch
from qifc.cli.options import batch_options, compile_options, format_option, reading_options
from qifc.cli.terminal import say, shown
from qifc.support.diagnostics.error import QifError


def _verdict(options: dict[str, Any], program: Program) -> tuple[bool, str]:
    verdict = program.verify(**options)
    return bool(verdict), str(verdict)


@click.command()
@batch_options
@compile_options
@format_option
@reading_options
def verify(
    paths: Sequence[Path],
    jobs: int,
    message_format: str,
    options: dict[str, Any],
    format_: str | None,
    reading: Reading,
) -> int:
    """Check that compiled circuits have the exact meaning of their programs."""
    batch = Batch(paths, reading, message_format)
    for outcome in batch.run(partial(_verdict, {**options, "format": format_ or "qasm3"}), jobs):
        agrees, text = outcome.value
        say(f"{shown(outcome.source.name)}: {text}")
        if agrees:
            batch.tally["ok"] += 1
        else:
            advice = "this is a fault in qifc: please report it, and try `-O0` meanwhile"
            message = "the circuit does not have the program's meaning"
            batch.fail(QifError("verify", message, help=advice, file=outcome.source.name), "differs")
    return batch.finish()
