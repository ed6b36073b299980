"""`qifc lsp`"""

import gc
from importlib.util import find_spec

import click

from qifc.support.diagnostics.error import missing


@click.command()
@click.option("--stdio", is_flag=True, hidden=True, expose_value=False)  # some clients always pass it
def lsp() -> None:
    """Serve an editor on standard input and output."""
    if find_spec("pygls") is None:
        raise missing("lsp", "the language server needs pygls")
    from qifc.editor.requests import server

    gc.enable()
    try:
        server.start_io()
    finally:
        server.workers.close()
