"""`qifc check`"""

from collections.abc import Sequence
from pathlib import Path

import click

from qifc.api.loading import Reading
from qifc.api.program import Program
from qifc.cli.batch import Batch
from qifc.cli.options import batch_options, reading_options
from qifc.cli.terminal import say, shown


def _type(program: Program) -> str:
    return str(program.type)


@click.command()
@batch_options
@reading_options
def check(paths: Sequence[Path], jobs: int, message_format: str, reading: Reading) -> int:
    """Type-check programs, and print the type of each entry."""
    batch = Batch(paths, reading, message_format)
    for outcome in batch.run(_type, jobs):
        say(f"{shown(outcome.source.name)}: {outcome.value}" if batch.many else outcome.value)
        batch.tally["ok"] += 1
    return batch.finish()
