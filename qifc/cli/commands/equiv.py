"""`qifc equiv`"""

import os
from pathlib import Path

import click

from qifc.api.frontend import Request
from qifc.api.loading import Reading, checked, parse
from qifc.cli.options import (
    reading_options,
)
from qifc.cli.terminal import abruptly, say


class _Equiv(click.Command):
    def parse_args(self, context: click.Context, args: list[str]) -> list[str]:
        """Keeps `-:NAME`, a definition on standard input, from being taken for an option."""
        return super().parse_args(context, ["\0" + word if word.startswith("-:") else word for word in args])


@click.command(cls=_Equiv)
@click.argument("terms", metavar="A B", nargs=2)
@click.option("--up-to-phase", is_flag=True, help="Accept pure terms that differ by a global phase.")
@click.option("--diamond", is_flag=True, help="Also print the diamond norm of the difference.")
@reading_options
def equiv(terms: tuple[str, str], up_to_phase: bool, diamond: bool, reading: Reading) -> int:
    """Decide whether any program can tell two terms apart. Each is FILE or FILE:NAME."""
    requests: dict[str, Request] = {}  # so that standard input is read once
    sides = []
    for term in terms:
        term = term.removeprefix("\0")
        file, _, name = term.rpartition(":")
        if not file or os.path.exists(term) or not name.replace("'", "").isidentifier():
            file, name = term, ""
        requests[file] = requests.get(file) or reading.request(Path(file))
        sides.append(parse(requests[file]._replace(entry=name or reading.entry)))
    reading.require_params(sides[0].params | sides[1].params)
    first, second = (checked(side, shared_defines=True) for side in sides)
    with abruptly():
        comparison = first.equiv(second, up_to_phase=up_to_phase)
        distance = first.diamond(second) if diamond else None
    say(comparison)
    if distance is not None:
        say(distance)
    return 0 if comparison else 3
