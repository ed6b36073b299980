"""How soon the language server answers an edit."""

import json
import subprocess
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any

from benchmarks.costs import Row
from benchmarks.process import QIFC, side_by_side

DEFINITION = """def step{0}(c, y) = {{
  let (c, y) = switch(c, y, bit_flip[{0} / 100], amplitude_damp[0.3]);
  let (c, y) = qif c {{ RY[{0}] y }} else {{ T y }};
  step{1}(c, y)
}}
"""
TEXT = "def step0 = CX\n" + "".join([DEFINITION.format(k, k - 1) for k in range(1, 101)]) + "def main = step100\n"


def _ask(server: subprocess.Popen[bytes], method: str, params: dict[str, Any], **fields: int) -> Any:
    """Gives the server's next message."""
    assert server.stdin is not None and server.stdout is not None
    body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **fields}).encode()
    server.stdin.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))
    server.stdin.flush()
    headers = dict(line.split(b": ") for line in iter(server.stdout.readline, b"\r\n"))
    return json.loads(server.stdout.read(int(headers[b"Content-Length"])))


def rows(scratch: Path, repeats: int) -> Iterator[Row]:
    (path := scratch / "long.qif").write_text(TEXT)
    document, seconds = {"uri": path.as_uri(), "version": 0}, []
    with subprocess.Popen([*QIFC, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
        _ask(server, "initialize", {"capabilities": {}}, id=1)
        _ask(server, "textDocument/didOpen", {"textDocument": {**document, "languageId": "qif", "text": TEXT}})
        for turn in range(3 * repeats):
            start, change = perf_counter(), {"text": TEXT.replace("RY[50]", f"R{turn}[50]")}
            answer = _ask(server, "textDocument/didChange", {"textDocument": document, "contentChanges": [change]})
            seconds.append(perf_counter() - start)
            [fault] = answer["params"]["diagnostics"]
            assert f"R{turn}" in fault["message"]
    [check] = side_by_side([[*QIFC, "check", path]], 3 * repeats)
    ours = median(seconds)
    yield (
        "diagnostics after an edit, 500 lines",
        f"{ours:.2f} s",
        f"qifc check {check}",
        f"{ours / check.seconds:.2f} of the time",
    )
