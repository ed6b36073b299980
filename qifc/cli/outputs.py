"""Writes output files: whole or not at all, and never over an input."""

import os
import stat
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import click

from qifc.diagnostics.error import QifError
from qifc.frontend import Request

STDIO = Path("-")


def inputs_of(request: Request) -> list[Path]:
    return [*([request.path] if request.path else []), *request.imports]


def refuse_inputs(path: Path, inputs: Iterable[Path]) -> None:
    if path != STDIO and os.path.exists(path):
        for source in inputs:
            if os.path.exists(source) and os.path.samefile(path, source):
                message = f"`{path}` is an input, so it will not be overwritten"
                raise QifError("io", message, help="choose another output", file=str(path))


def write(path: Path, data: bytes, inputs: Iterable[Path], make_folders: bool = False) -> None:
    if path == STDIO:
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
        return
    refuse_inputs(path, inputs)
    try:
        if make_folders:
            path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and not path.is_file():
            path.write_bytes(data)  # a device or a pipe cannot be replaced
        else:
            _replace(Path(os.path.realpath(path)), data)
    except BrokenPipeError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise QifError("io", f"cannot write `{path}`: {reason.lower()}", file=str(path)) from None


def _replace(path: Path, data: bytes) -> None:
    temporary = path.with_name(f".qifc-{os.urandom(6).hex()}.tmp")
    try:
        with temporary.open("xb") as file:
            file.write(data)
        with suppress(FileNotFoundError):
            temporary.chmod(stat.S_IMODE(path.stat().st_mode))
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def picture_format(path: Path, option: str) -> str:
    """Fails before any work is done if the picture cannot be made."""
    from qifc.pictures.figures import FORMATS, require_matplotlib

    suffix = path.suffix.lower().removeprefix(".")
    if suffix not in FORMATS:
        raise click.BadParameter("a picture's name ends in .svg, .png or .pdf", param_hint=option)
    require_matplotlib()
    return suffix
