"""Runs the manual's examples. In an expected output, a line `...` stands for any lines."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from oracle import PROGRAMS, ROOT

import qifc
from qifc.circuits.passes.order import NAMES
from qifc.cli.main import qifc as commands
from qifc.support.limits import Limits

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def page(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def shell(command, expected):
    if command.startswith("cd "):
        os.chdir(command[3:])
        return
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        f"{command} 2>&1", shell=True, capture_output=True, text=True, env={**os.environ, "PATH": path}
    )
    failing = "error[" in expected or '"code"' in expected
    assert done.returncode == (1 if failing else 3 if "not equivalent" in expected else 0), done.stdout
    lines = ["(?:.*\n)*" if line == "..." else re.escape(line) + "\n" for line in expected.splitlines()]
    if command.startswith("qifc run"):  # another version of Aer draws other counts from the same seed
        lines = [re.sub(r"(?<=^[01]{2})\\ .*%.*", " .*%.*", line) for line in lines]
    assert re.fullmatch("".join(lines), done.stdout), f"{command}\n{done.stdout}"


# The gallery's values have quicker tests of their own.
@pytest.mark.parametrize(
    "path",
    [pytest.param(path, id=path.name, marks=[pytest.mark.slow] * (path.stem == "gallery")) for path in PAGES],
)
def test_examples(path, tmp_path, monkeypatch):
    shutil.copytree(PROGRAMS, tmp_path / "programs")
    monkeypatch.chdir(tmp_path)
    text = path.read_text("utf-8")
    for language, code in BLOCK.findall(text):
        assert language in ("qif", "console", "python", "yaml", "sh", "text", "json")
        if language == "qif" and (name := re.match(r"// (\w+\.qif)", code)):
            assert f" {name[1]}" in text.replace(code, "")
            Path(name[1]).write_text(code, "utf-8")
        elif language == "qif":
            assert qifc.loads(code).verify()
        elif language == "json":
            Path("device.json").write_text(code)
            assert qifc.loads("def main = CCX").verify(backend="device.json")
        elif language == "python":
            exec(code, {})
        elif language == "yaml":
            for command in re.findall(r"run: (.*)", code):
                shell(command, "...")
        elif language == "console":
            for command, _, expected in (example.partition("\n") for example in code.split("$ ")[1:]):
                shell(command, expected)
    for target in re.findall(r"\]\((?!http)([^)#]+)", re.sub("`[^`]*`", "", BLOCK.sub("", text))):
        assert (path.parent / target).exists()


def test_every_option_is_described():
    text = page("commands.md") + page("ci.md")
    for command in commands.commands.values():
        for option in command.params:
            assert (
                not option.opts[0].startswith("-") or option.hidden or any(f"`{name}" in text for name in option.opts)
            ), option.opts


def test_every_code_limit_and_pass_is_described():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "qifc").rglob("*.py"))
    for code in set(re.findall(r'QifError\(\s*"([a-z-]+)"', source)):
        assert f"`{code}`" in page("errors.md")
    for name, default in Limits()._asdict().items():
        assert f"| `{name}` | {f'{default:,}' if default else 'half'}" in page("errors.md")
    for name in NAMES:
        assert f"| `{name}` |" in page("optimiser.md")
