"""Where a command's results go: never over an input."""

import io
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from qifc.api.loading import STDIO
from qifc.cli.saving import save
from qifc.cli.terminal import standard_output
from qifc.support.diagnostics.error import QifError


def refuse_inputs(path: Path, inputs: Iterable[Path]) -> None:
    if path != STDIO and os.path.isfile(path):
        for source in inputs:
            if os.path.exists(source) and os.path.samefile(path, source):
                message = f"`{path}` is an input, so it will not be overwritten"
                raise QifError("io", message, help="choose another output", file=str(path))


def write(path: Path, data: bytes, inputs: Iterable[Path], *, make_folders: bool = False) -> None:
    if path == STDIO:
        with standard_output() as stream:
            stream.buffer.write(data)
        return
    refuse_inputs(path, inputs)
    try:
        if make_folders:
            path.parent.mkdir(parents=True, exist_ok=True)
        save(path, data)
    except BrokenPipeError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise QifError("io", f"cannot write `{path}`: {reason.lower()}", file=str(path)) from None


def write_array(path: Path, array: Any, inputs: Iterable[Path]) -> None:
    import numpy as np

    np.save(buffer := io.BytesIO(), array)
    write(path, buffer.getvalue(), inputs)
