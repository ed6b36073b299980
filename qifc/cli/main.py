"""The `qifc` command, and the exit status of each way that it can end."""

import atexit
import gc
import signal
import sys
from typing import Any

import click

from qifc.cli.commands.causal import causal
from qifc.cli.commands.check import check
from qifc.cli.commands.compile import compile_
from qifc.cli.commands.draw import draw
from qifc.cli.commands.equiv import equiv
from qifc.cli.commands.evaluate import evaluate
from qifc.cli.commands.fmt import fmt
from qifc.cli.commands.lsp import lsp
from qifc.cli.commands.run import run
from qifc.cli.commands.sweep import sweep
from qifc.cli.commands.verify import verify
from qifc.cli.terminal import abandon_stdout, internal, report, say, stand_in_for_closed_stderr, tolerate_any_encoding
from qifc.support.diagnostics.error import QifError
from qifc.version import VERSION

INTERRUPTED = 130


class _Commands(click.Group):
    def invoke(self, context: click.Context) -> Any:
        try:
            status = super().invoke(context) or 0
        except QifError as error:
            report(error)
            status = 2 if error.code == "input" else 1
        except KeyboardInterrupt:
            say("interrupted", error=True)
            status = INTERRUPTED
        except (click.ClickException, click.exceptions.Exit, BrokenPipeError):
            raise
        except OSError as error:
            report(QifError("io", (error.strerror or str(error)).lower(), file=error.filename))
            status = 1
        except Exception as error:
            report(internal(error))
            status = 1
        context.exit(status)


@click.group(
    cls=_Commands,
    commands=[check, compile_, run, evaluate, verify, equiv, draw, sweep, causal, fmt, lsp],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
@click.version_option(VERSION, prog_name="qifc", message="%(prog)s %(version)s")
def qifc() -> None:
    """Compile Qif, a language with quantum control over channels, to quantum circuits."""


def main() -> None:
    stand_in_for_closed_stderr()
    tolerate_any_encoding()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # clean up as after Ctrl-C
    # One program makes millions of objects and little garbage, so collecting it, also at exit, only takes time.
    gc.disable()
    atexit.register(gc.freeze)
    try:
        qifc(prog_name="qifc")
    except OSError as error:  # from printing the help or the version, which happens before any command
        report(abandon_stdout(error))
        sys.exit(1)
