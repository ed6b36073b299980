"""The commands, their exit statuses, and the files that they write."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest
from oracle import BENCHMARKS, CASES, assert_close, expected_matrix, layout_of
from qiskit import qpy

import qifc

GOOD, BAD, LIBRARY = "param t = 1 def main(q) = RY[t] q", "def main = h |0>", "def helper(q) = H q"


@pytest.fixture
def folder(write):
    for name, text in {"a.qif": GOOD, "sub/b.VAC": "qubits q; H(q);", "sub/bad.qif": BAD, "lib.qif": LIBRARY}.items():
        write(f"src/{name}", text)
    write("src/.hidden/c.qif", BAD)
    write("src/notes.txt", BAD)
    return "src"


def test_version(cli):
    assert cli("--version").stdout == f"qifc {qifc.__version__}\n"


def test_check_reads_standard_input_and_other_entries(cli):
    assert cli("check", "-", stdin=GOOD).stdout == "qbit -o qbit\n"
    assert cli("check", "-", "--entry", "helper", stdin=LIBRARY).stdout == "qbit -o qbit\n"
    assert "error[entry]" in cli("check", "-", stdin=LIBRARY, status=1).stderr


def test_check_imports_nothing_heavy(write):
    command = [sys.executable, "-X", "importtime", "-m", "qifc", "check", write("a.qif", "def main = depolarize[0.1]")]
    imported = {
        line.split("|")[-1].strip()
        for line in subprocess.run(command, capture_output=True, text=True).stderr.splitlines()
    }
    assert "lark" in imported
    assert not imported & {"qiskit", "numpy", "scipy", "matplotlib"}


@pytest.mark.parametrize("jobs", [1, 2])
def test_folder_goes_on_after_a_failure(cli, folder, tmp_path, jobs):
    result = cli("compile", folder, "--out-dir", "out", "-j", jobs, "-D", "t=2", status=1)
    assert result.stdout == "4 files: 2 ok, 1 failed, 1 library\n"
    assert sorted(path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*.qasm")) == [
        "out/a.qasm",
        "out/sub/b.qasm",
    ]
    assert "ry(2.0)" in (tmp_path / "out" / "a.qasm").read_text()


def test_define_that_no_file_declares(cli, write):
    assert "no param `tt`" in cli("check", write("a.qif", GOOD), write("b.qif", GOOD), "-D", "tt=2", status=1).stderr


def test_inputs_that_share_an_output(cli, write, tmp_path):
    result = cli("compile", write("x/a.qif", GOOD), write("y/a.qif", GOOD), "--out-dir", "out", status=1)
    assert "would share" in result.stderr
    assert not (tmp_path / "out").exists()


def test_message_formats(cli, folder):
    [line] = cli("check", folder, "--message-format", "json", status=1).stderr.splitlines()
    fields = {"file": os.path.join("src", "sub", "bad.qif"), "line": 1, "column": 12, "code": "unknown-name"}
    assert json.loads(line).items() >= {**fields, "message": "there is no `h` here"}.items()
    annotation = cli("check", "src/sub/bad.qif", "--message-format", "github", status=1).stderr
    assert annotation.startswith(
        "::error file=src/sub/bad.qif,line=1,col=12,title=unknown-name::there is no `h` here%0A"
    )


def test_file_name_cannot_break_out(cli, write):
    name = "a,b:%\n::warning::x.qif"
    result = cli("check", write(name, BAD).name, write("::" + name, GOOD).name, "--message-format", "github", status=1)
    assert [line[:8] for line in result.output.splitlines() if line.startswith("::")] == ["::error "]
    assert "file=a%2Cb%3A%25%0A%3A%3Awarning%3A%3Ax.qif," in result.stderr
    assert "warning" not in cli("compile", "./::" + name).stdout


def test_compile_formats_and_stats(cli, write, tmp_path):
    path = write("a.qif", "def main(a, b) = { postselect0 (H a); CX(b, |0>) }")
    result = cli("compile", path, "--stats", "--basis", "u,cx")
    assert result.stdout == qifc.load(path).compile(basis=["u", "cx"]).qasm()
    assert layout_of(result.stdout) == {
        "version": 1,
        "inputs": [0, 1],
        "outputs": [1, 2],
        "postselect": [0],
        "postselect_bits": [],
    }
    assert (
        result.stderr
        == "qubits: 3\nancillas: 0\ngates: measure 3, u 1, cx 1\ntwo-qubit gates: 1\ndepth: 2\nchecked: yes\n"
    )
    assert "measure" not in cli("compile", path, "--no-measure").stdout
    assert cli("compile", path, "--format", "qasm2").stdout.startswith("OPENQASM 2.0;")
    cli("compile", path, "-o", "a.QPY")
    with (tmp_path / "a.QPY").open("rb") as file:
        assert qpy.load(file)[0].metadata["qifc"]["outputs"] == [1, 2]


def test_failed_compile_leaves_the_output_alone(cli, write, tmp_path):
    output = write("out.qasm", "precious")
    cli("compile", write("bad.qif", BAD), "-o", output, status=1)
    assert output.read_text() == "precious"
    assert len(list(tmp_path.iterdir())) == 2


def test_interrupted_write_leaves_nothing(cli, write, tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    output, source = write("out.qasm", "precious"), write("a.qif", GOOD)
    monkeypatch.setattr(type(output), "replace", interrupt)
    cli("compile", source, "-o", output, status=130)
    assert (output.read_text(), len(list(tmp_path.iterdir()))) == ("precious", 2)


@pytest.mark.parametrize("command", [["compile"], ["eval"], ["sweep", "--over", "t=0:1:2"]])
@pytest.mark.parametrize("output", ["a.qif", "lib.qif", "link.out"])
def test_never_writes_over_an_input(cli, write, tmp_path, command, output):
    texts = {"lib.qif": LIBRARY, "a.qif": f'import "lib.qif" {GOOD}'}
    for name, text in texts.items():
        write(name, text)
    (tmp_path / "link.out").symlink_to("a.qif")
    assert "is an input" in cli(*command, "a.qif", "-o", output, status=1).stderr
    assert {name: (tmp_path / name).read_text() for name in texts} == texts


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["check", "nowhere.qif"], 1, "error[io]"),
        (["run", "."], 1, "error[io]"),
        (["compile", "a.qif", "-o", "no/such/folder.qasm"], 1, "error[io]"),
        (["compile", "a.qif", "-D", "t=0,5"], 1, "write `0.5`"),
        (["compile", "a.qif", "-D", "t=1+"], 1, "<-D t>"),
        (["compile", "a.qif", "-D", "t=2*t"], 1, "only numbers"),
        (["compile", "a.qif", "-D", "t"], 2, "NAME=VALUE"),
        (["compile", "."], 2, "--out-dir"),
        (["compile", "a.qif", "-o", "x", "--out-dir", "y"], 2, "not both"),
        (["check", "a.qif", "--limit", "speed=1"], 2, "no limit `speed`"),
        (["run", "a.qif", "--input", "00"], 2, "1 input wire"),
        (["eval", "a.qif", "--input", "x"], 2, "`x`"),
        (["run", "a.qif", "--shots", "0"], 2, "--shots"),
        (["run", "a.qif", "--shots", 10**12], 1, "error[limit]"),
        (["run", "a.qif", "--noise", "0.1"], 2, "three rates"),
        (["run", "a.qif", "--noise", "2q=7"], 2, "between 0 and 1"),
        (["draw", "a.qif", "-o", "a.gif"], 2, ".svg"),
        (["equiv", "a.qif", "a.qif:nope"], 1, "error[entry]"),
    ],
)
def test_bad_command_lines(cli, write, arguments, status, words):
    write("a.qif", GOOD)
    result = cli(*arguments, status=status)
    assert words in result.stderr
    assert result.stdout == ""


def test_run_json(cli):
    source = "def main(a, b: bool) = { postselect1 |+>; (H a, b, |0>) }"
    fields = json.loads(cli("run", "-", "--json", "--seed", 1, "--shots", 400, "--input", "-1", stdin=source).stdout)
    assert 150 < fields["aborted"] < 250
    assert fields == {
        "type": "qbit * bool * qbit",
        "shots": 400,
        "aborted": fields["aborted"],
        "counts": {"110": 400 - fields["aborted"]},
    }


def test_eval_json_and_npy(cli, tmp_path):
    name = "core_abort_in_one_branch.qif"
    fields = json.loads(cli("eval", CASES / "accept" / name, "--json", "-o", "m.npy").stdout)
    assert_close(np.array(fields["matrix"]["re"]) + 1j * np.array(fields["matrix"]["im"]), expected_matrix(name))
    assert_close(np.load(tmp_path / "m.npy"), expected_matrix(name))
    assert (fields["type"], fields["wires"]) == ("qbit", ["qbit"])
    assert fields["success"] == pytest.approx(np.cos(0.5) ** 2)
    assert fields["probabilities"] == pytest.approx({"0": 0.5, "1": 0.5})


def test_eval_gives_kraus_operators_where_the_matrix_would_not_fit(cli):
    [kraus] = json.loads(cli("eval", BENCHMARKS / "controlled_adder.qif", "--json").stdout)["kraus"]
    matrix = np.array(kraus["re"]) + 1j * np.array(kraus["im"])
    assert_close(matrix[:64, :64], np.eye(64))
    assert_close(np.abs(matrix[64:, 64:]).max(axis=0), np.ones(64))


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("def main = CX(S |->, |1>)", "0.707107 |01> - 0.707107i |10>"),
        ("def main = bit_flip[0.25] |0>", "density matrix (rank 2)"),
        ("def main = reset", "2 Kraus operators"),
        ("def main(f: qbit -o qbit) = f |0>", "process matrix on 3 wires"),
    ],
)
def test_eval_for_people(cli, source, words):
    assert words in cli("eval", "-", stdin=source).stdout


def test_equiv_statuses(cli):
    source = "param t = 1 def a = RZ[t] def b = P[t] def c = H"
    assert "global phase" in cli("equiv", "-:a", "-:b", stdin=source, status=3).stdout
    assert cli("equiv", "-:a", "-:b", "-D", "t=0", stdin=source).stdout == "equivalent\n"
    assert cli("equiv", "--up-to-phase", "-:a", "-:b", stdin=source).stdout.startswith("equivalent up to")
    assert "on input |" in cli("equiv", "-:a", "-:c", stdin=source, status=3).stdout


def test_notebook_display():
    program = qifc.loads("def main = H |0> // <b>")
    assert "&lt;b&gt;" in program._repr_html_()
    assert "┤ H ├" in program.compile()._repr_html_()
    assert "%" in repr(program.run(10, 1))
    assert "|0> + " in repr(program.meaning())
