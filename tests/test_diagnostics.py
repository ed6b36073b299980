"""Each faulty program stands beside its diagnostic. QIFC_BLESS=1 rewrites the expected texts."""

import os
import pickle
from pathlib import Path

import pytest
from oracle import CASES, ROOT

import qifc

FOLDERS = (CASES / "reject", ROOT / "tests" / "diagnostics")
FAULTY = sorted(path for folder in FOLDERS for path in folder.iterdir() if path.suffix != ".txt")


@pytest.mark.parametrize("path", FAULTY, ids=lambda path: path.stem)
def test_golden(path, monkeypatch):
    monkeypatch.chdir(path.parent)
    with pytest.raises(qifc.QifError) as caught:
        qifc.load(path.name).compile(optimise=False)
    golden = Path(path.stem + ".txt")
    if os.environ.get("QIFC_BLESS"):
        golden.write_text(f"{caught.value}\n", "utf-8")
    assert f"{caught.value}\n" == golden.read_text("utf-8")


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
