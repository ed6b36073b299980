"""Each faulty program stands beside its diagnostic. QIFC_BLESS=1 rewrites the expected texts."""

import os
import pickle
import re
import tomllib
from pathlib import Path

import pytest
from oracle import CASES, ROOT

import qifc

FOLDERS = (CASES / "reject", ROOT / "tests" / "diagnostics")
FAULTY = sorted(path for folder in FOLDERS for path in folder.iterdir() if path.suffix not in (".txt", ".toml"))
FOLLOWED = tomllib.loads((FOLDERS[1] / "followed.toml").read_text("utf-8"))


@pytest.mark.parametrize("path", FAULTY, ids=lambda path: path.stem)
def test_golden(path, monkeypatch):
    monkeypatch.chdir(path.parent)
    with pytest.raises(qifc.QifError) as caught:
        qifc.load(path.name).compile(optimise=False)
    golden = Path(path.stem + ".txt")
    if os.environ.get("QIFC_BLESS"):
        golden.write_text(f"{caught.value}\n", "utf-8")
    assert f"{caught.value}\n" == golden.read_text("utf-8")


def help_of(path):
    golden = path.with_suffix(".txt")
    return golden.read_text("utf-8").partition("\nhelp: ")[2] if golden.exists() else ""


@pytest.mark.parametrize("path", [path for path in FAULTY if help_of(path)], ids=lambda path: path.stem)
def test_following_the_help_gives_a_working_program(path, write):
    edit, text = FOLLOWED["edits"][path.stem], path.read_text("utf-8")
    if isinstance(edit, str):
        text = edit
    else:
        for old, new in zip(edit[::2], edit[1::2], strict=True):
            assert old in text
            text = text.replace(old, new)
    quoted = [".*".join(map(re.escape, re.split(" ?… ?", code))) for code in re.findall("`([^`]+)`", help_of(path))]
    assert path.stem in FOLLOWED["rules"] or not quoted or any(re.search(code, text) for code in quoted)
    write("nowhere.qif", "")
    entry = "start" if "--entry start" in help_of(path) else None
    assert qifc.load(write(path.name, text), entry=entry).verify(format="qpy")


def test_error_has_fields_and_survives_pickling():
    with pytest.raises(qifc.QifError) as caught:
        qifc.loads("def main(q: qbit) =\n  CX(q, q)")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.code, error.file, error.line, error.column) == ("used-twice", "<string>", 2, 9)
    assert error._render_traceback_() == str(caught.value).splitlines()


def test_long_line_is_cut_around_the_fault():
    with pytest.raises(qifc.QifError) as caught:
        qifc.loads("def main(q) = " + "H (" * 500 + "nonsense q" + ")" * 500)
    source, carets = str(caught.value).splitlines()[3:5]
    assert len(source) < 200
    assert source[carets.index("^") :].startswith("nonsense")
