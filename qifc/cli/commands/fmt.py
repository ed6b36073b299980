"""`qifc fmt`"""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

import click

from qifc.api.frontend import language_of
from qifc.api.loading import STDIO, Reading
from qifc.cli import outputs
from qifc.cli.batch import Batch, SourceFile
from qifc.cli.options import language_option, limit_option, message_format_option, paths_argument
from qifc.cli.terminal import say, shown
from qifc.support.diagnostics.error import QifError
from qifc.support.limits import Limits


@click.command()
@paths_argument
@click.option("--check", is_flag=True, help="Write nothing, and exit with 1 if a file would change.")
@message_format_option
@language_option
@limit_option
def fmt(paths: Sequence[Path], check: bool, message_format: str, language: str | None, limits: Limits) -> int:
    """Rewrite files in one style. Standard input goes to standard output."""
    from qifc.api.formatting import reformat

    batch = Batch(
        [path for path in paths if path != STDIO], Reading(None, {}, limits, language, strict=False), message_format
    )
    is_untidy = False
    for source in [*batch.sources, *[SourceFile(STDIO, None)] * (STDIO in paths)]:
        try:
            file = sys.stdin.buffer if source.path == STDIO and sys.stdin else source.path
            if isinstance(file, Path) and os.path.exists(file) and not os.path.isfile(file):
                raise QifError("io", f"cannot format `{file}`: it is not a regular file")
            before, after = reformat(file, source.name, language or language_of(source.path), limits)
            if not check and (after != before or source.path == STDIO):
                outputs.write(source.path, after, [])
            if after != before and (check or source.path != STDIO):
                say(
                    f"{'would format' if check else 'formatted'} {shown(source.name)}",
                    error=STDIO in paths and not check,
                )
                is_untidy = check
        except QifError as error:
            batch.fail(error.about(source.name))
    return int(is_untidy or batch.tally["failed"] > 0)
