"""A source file's bytes, before and after formatting."""

from pathlib import Path
from typing import BinaryIO

from qifc.language.formatting.layout import formatted
from qifc.language.syntax.text import encoded_like, from_bytes, read_bytes
from qifc.support.limits import Limits, guarded


def reformat(file: Path | BinaryIO, name: str, language: str, limits: Limits) -> tuple[bytes, bytes]:
    with guarded(limits, name):
        data = read_bytes(file, limits) if isinstance(file, Path) else file.read(limits.file + 1)
        return data, encoded_like(formatted(from_bytes(data, name, limits), language), data)
