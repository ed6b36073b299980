"""Writing to terminals and logs."""

import codecs
import io
import json
import os
import signal
import sys
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, TextIO

import click

from qifc.support.diagnostics.error import Diagnostic, QifError
from qifc.support.diagnostics.render import columns, printable

MESSAGE_FORMATS = ("human", "json", "github")
SHOW_CURSOR = "\x1b[?25h"
STAND_INS = {
    "λ": "\\",
    "⊗": "*",
    "⟩": ">",
    "…": "~",
    "×": "x",
    "†": "+",
    "π": "p",
    "■": "*",
    "»": ">",
    "«": "<",
}
STAND_INS |= {"─": "-", "═": "=", "│": "|", "║": "|", "┤": "|", "├": "|"}


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    """Spells a character that the terminal lacks in as many ASCII ones as it is wide, so that carets line up."""
    assert isinstance(error, UnicodeEncodeError)
    char = error.object[error.start]
    base = unicodedata.normalize("NFKD", char)[0]
    plain = STAND_INS.get(char) or ("+" if "\u2500" <= char <= "\u257f" else base if base.isascii() else "?")
    return plain * columns(char), error.start + 1


def tolerate_any_encoding() -> None:
    codecs.register_error("qifc", _stand_in)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="qifc")


def stand_in_for_closed_stderr() -> None:
    """`print` would send the diagnostics to standard output instead, among the results."""
    if sys.stderr is None:
        sys.stderr = open(os.devnull, "w")  # noqa: SIM115


@contextmanager
def standard_output() -> Iterator[TextIO]:
    if sys.stdout is None:
        raise QifError("io", "standard output is closed", help="leave it open, or send it to a file")
    try:
        yield sys.stdout
        sys.stdout.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise abandon_stdout(error) from None


def abandon_stdout(error: OSError) -> QifError:
    sys.stdout = None  # or Python would try again as it exits, and print a traceback
    return QifError("io", f"cannot write to standard output: {(error.strerror or str(error)).lower()}")


def say(text: object, *, error: bool = False) -> None:
    if error:
        with suppress(OSError):  # there is nowhere left to complain
            print(text, file=sys.stderr, flush=True)
        return
    with standard_output() as stream:
        print(text, file=stream)


def shown(name: str) -> str:
    """A file name that is safe at the start of a line in a CI log."""
    name = printable(name).replace("##[", "## [")
    return f"./{name}" if name.lstrip().startswith("::") else name


def internal(error: Exception) -> QifError:
    """Stands for an exception that no input should cause."""
    if os.environ.get("QIFC_TRACEBACK"):
        raise error
    advice = "this is a fault in qifc: please report it; set QIFC_TRACEBACK=1 to see where it happened"
    return QifError("internal", f"{type(error).__name__}: {error}", help=advice)


def report(error: Diagnostic, message_format: str = "human") -> None:
    for each in (error, *(error.others if isinstance(error, QifError) else ())):
        _report_one(each, message_format)


def _report_one(error: Diagnostic, message_format: str) -> None:
    if message_format == "json":
        fields = {"file": error.file, "line": error.line, "column": error.column, "code": error.code}
        severity = {} if isinstance(error, QifError) else {"severity": error.severity}
        say(json.dumps({**fields, "message": error.message, "help": error.help, **severity}), error=True)
    elif message_format == "github":
        place = f"file={_property(error.file)},line={error.line},col={error.column}," if error.file else ""
        text = "\n".join([error.message, *([f"help: {error.help}"] if error.help else [])])
        say(f"::{error.severity} {place}title={_property(error.code)}::{_data(text)}", error=True)
    else:
        say(error, error=True)


def _data(text: str) -> str:
    return printable(text.replace("%", "%25").replace("\r", "%0D").replace("\n", "%0A"))


def _property(text: str) -> str:
    return _data(text).replace(":", "%3A").replace(",", "%2C")


@contextmanager
def abruptly() -> Iterator[None]:
    """Lets Ctrl-C end the process outright: Python cannot interrupt Aer or LAPACK. Nothing may be written inside."""
    handlers = {number: signal.signal(number, signal.SIG_DFL) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """Gives a function that takes the work done and the work in all. The bar appears at its first call."""
    with ExitStack() as stack:
        bars: list[Any] = []

        def update(done: int, total: int) -> None:
            if sys.stderr.isatty():
                if not bars:
                    bars.append(stack.enter_context(click.progressbar(length=total, label=label, file=sys.stderr)))
                bars[0].update(done - bars[0].pos)
                print(SHOW_CURSOR, end="", file=sys.stderr, flush=True)  # the process may end abruptly

        yield update
