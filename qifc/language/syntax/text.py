"""Reads files as people save them, and straightens the characters that a PDF or a word processor bends."""

import codecs
import re
import unicodedata
from collections import Counter
from pathlib import Path
from typing import BinaryIO

from qifc.support.diagnostics.error import QifError
from qifc.support.diagnostics.source import Source
from qifc.support.limits import Limits

# UTF-32 first: its little-endian mark starts with that of UTF-16.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
LINE_END = re.compile("\r*\n|[\r\x85\u2028\u2029]")
LOOKALIKES = {
    **dict.fromkeys("−–‐‑", "-"),
    **dict.fromkeys("′’‘ʹʼ", "'"),
    **dict.fromkeys("“”„", '"'),
    **dict.fromkeys("\u2329\u3008", "⟨"),
    **dict.fromkeys("\u232a\u3009", "⟩"),
    "∣": "|",
    "∗": "*",
    "⨂": "⊗",
}
# Inside a word an invisible character may join or separate, so there it stays and is reported.
INVISIBLE = re.compile(r"(?<!\w)[\u200b-\u200f\u2060\ufeff\xad]|[\u200b-\u200f\u2060\ufeff\xad](?!\w)")


def read_bytes(path: Path, limits: Limits) -> bytes:
    try:
        with path.open("rb") as stream:
            data = stream.read(limits.file + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise QifError("io", f"cannot read `{path}`: {reason.lower()}", file=str(path)) from None
    _check_size(len(data), str(path), limits)
    return data


def read_file(path: Path, limits: Limits) -> Source:
    return from_bytes(read_bytes(path, limits), str(path), limits)


def read_stream(stream: BinaryIO, name: str, limits: Limits) -> Source:
    return from_bytes(stream.read(limits.file + 1), name, limits)


def from_bytes(data: bytes, name: str, limits: Limits) -> Source:
    _check_size(len(data), name, limits)
    return from_text(_decode(data, name), name, limits)


def from_text(text: str, name: str, limits: Limits) -> Source:
    _check_size(len(text), name, limits)
    text = text.lstrip("\ufeff").rstrip("\x1a")
    return Source(name, LINE_END.sub("\n", text))


def _check_size(size: int, name: str, limits: Limits) -> None:
    if size > limits.file:
        raise limits.exceeded("file", "the file has too many bytes").about(name)


def _encoding(data: bytes) -> str | None:
    """None for UTF-8."""
    encoding = next((encoding for mark, encoding in MARKS if data.startswith(mark)), None)
    if encoding is None and 4 * data.count(0) > len(data):
        return "utf-16-be" if data[::2].count(0) > data[1::2].count(0) else "utf-16-le"
    return encoding


def encoded_like(text: str, original: bytes) -> bytes:
    """With the encoding, the byte order mark and the commonest line ending of the original."""
    before = _decode(original, "")
    ending = Counter(re.findall("\r\n|\r|\n", before) or ["\n"]).most_common(1)[0][0]
    text = "\ufeff" * before.startswith("\ufeff") + text.replace("\n", ending)
    return text.encode(_encoding(original) or "utf-8", "surrogateescape")


def _decode(data: bytes, name: str) -> str:
    encoding = _encoding(data)
    if encoding is None:
        # Bytes of a legacy code page survive as surrogates: harmless in a comment, reported elsewhere.
        return data.decode("utf-8", "surrogateescape")
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        message = f"the file starts as {encoding[:6].upper()} but is not: {error.reason} at byte {error.start}"
        raise QifError("io", message, help="save it as UTF-8", file=name) from None


def straighten(text: str) -> str:
    """The text that the lexer sees. It is as long as the original, so positions carry over."""
    if text.isascii():
        return text
    table = {ord(char): _plain(char) for char in set(text) if not char.isascii()}
    return INVISIBLE.sub(" ", text).translate(table)


def _plain(char: str) -> str:
    if char.isspace():
        return " "
    if char in LOOKALIKES:
        return LOOKALIKES[char]
    folded = unicodedata.normalize("NFKC", char)
    styled = unicodedata.decomposition(char).startswith(("<font>", "<wide>"))
    return folded if styled and len(folded) == 1 else char
