"""Uses qifc as a script written against the first release would. Nothing here may change."""

import json

import numpy as np
import pytest
from oracle import assert_close, layout_of

import qifc

SOURCE = """
param p = 0.5
def while(as) = H as
def main(std) = { let (ket, len) = switch(|+>, while std, bit_flip[p], phase_flip[p]); (meas (H ket), len) }
"""


def test_the_python_interface(write):
    program = qifc.load(write("a.qif", SOURCE), {"p": "1 / 2"}, "main", language="qif", limits={"depth": 100})
    assert isinstance(program, qifc.Program) and str(program.type) == "qbit -o bool * qbit"
    options = {"optimise": True, "measure": True, "basis": "u,cx", "dynamic": False, "max_qubits": 9, "backend": None}
    compiled = program.compile(**options)
    assert (len(compiled.inputs), len(compiled.outputs), compiled.postselect, compiled.postselect_bits) == (
        1,
        2,
        [],
        [],
    )
    assert compiled.export("qasm3").decode() == compiled.qasm(version=3)
    assert compiled.circuit.metadata["qifc"] == layout_of(compiled.qasm(2))
    assert compiled.stats().keys() >= {"qubits", "ancillas", "gates", "two_qubit", "depth"}
    assert compiled.results({"01": 3, "0x2": 1}).counts == {"01": 1, "10": 3}

    result = program.run(100, 1, input="+", method="statevector", noise=(0, 0, 0), dynamic=False, progress=None)
    assert (str(result.type), result.shots, result.aborted, sum(result.counts.values())) == ("bool * qbit", 100, 0, 100)
    meaning = program.meaning(input="+")
    assert (meaning.kind, meaning.wires, meaning.success) == ("state", ["bool", "qbit"], pytest.approx(1))
    assert meaning.probabilities == pytest.approx({"00": 0.5, "01": 0.25, "11": 0.25})
    assert_close(np.trace(meaning.to_density_matrix().data), 1)
    assert_close(np.trace(program.meaning().to_choi().data), 2)
    assert len(program.meaning().to_kraus().data) == len(program.meaning().kraus)

    verdict = program.verify(format="qasm3", dynamic=True)
    assert verdict and verdict.trials == 0 and verdict.difference < 1e-9
    comparison = program.equiv(qifc.loads(SOURCE, {"p": 0.1}), up_to_phase=False)
    assert not comparison and comparison.distance > 0 and comparison.input is not None and comparison.phase is None
    assert "std" in str(program.draw("text", view="boxes"))
    assert all(program.emit(stage) for stage in ("core", "unitary", "ir"))

    with pytest.raises(qifc.QifError) as caught:
        qifc.loads("def main = h |0>")
    error = caught.value
    assert (error.code, error.file, error.line, error.column) == ("unknown-name", "<string>", 1, 12)
    assert error.message in str(error) and error.help in str(error)


def test_the_commands_and_their_formats(cli, write, tmp_path):
    write("a.qif", SOURCE)
    write("b.qif", "def main = h |0>")
    assert (
        cli("check", "a.qif", "--entry", "main", "-D", "p=0.1", "--limit", "size=9999").stdout
        == "qbit -o bool * qbit\n"
    )
    diagnostic = json.loads(cli("check", "b.qif", "--message-format", "json", status=1).stderr)
    assert diagnostic.keys() >= {"file", "line", "column", "code", "message", "help"}
    layout = layout_of(cli("compile", "a.qif", "-O0", "--no-measure", "--format", "qasm2", "--stats").stdout)
    assert list(layout) == ["version", "inputs", "outputs", "postselect", "postselect_bits"] and layout["version"] == 1
    counts = json.loads(cli("run", "a.qif", "--shots", "10", "--seed", "1", "--static", "--json").stdout)
    assert counts.keys() >= {"type", "shots", "aborted", "counts"}
    exact = json.loads(cli("eval", "a.qif", "--input", "+", "--json", "-o", "a.npy").stdout)
    assert exact.keys() >= {"type", "wires", "success", "probabilities", "matrix"}
    assert_close(np.load(tmp_path / "a.npy"), np.array(exact["matrix"]["re"]) + 1j * np.array(exact["matrix"]["im"]))
    assert (
        cli("sweep", "a.qif", "--over", "p=0:1:2", "--metric", "success", "-o", "-").stdout == "p,success\n0,1\n1,1\n"
    )
    cli("verify", "a.qif", "--dynamic")
    cli("equiv", "a.qif:while", "a.qif:while", "--up-to-phase")
    cli("run", "a.qif", "--shots", "0", status=2)
