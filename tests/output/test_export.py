"""Exports mean the same to other readers. `make test-peers` also runs them in QDK and pyqasm."""

import io
from collections import Counter

import openqasm3
import pytest
from oracle import CASES, assert_close, circuit_choi, circuit_isometry, layout_of
from qiskit import qasm2, qasm3, qpy

import qifc
from qifc.output.export.qiskit import standard_gates

# Each has one certain outcome, which a wrong phase under a control would change.
PHASES = {
    "def main = { let (c, y) = qif |+> { RZ[2 * pi] |0> } else { |0> }; (H c, y) }": "10",
    "def main = { let (c, ()) = qif |+> { () } else { phase[pi / 2] () }; H (Sdg c) }": "1",
    "def main = { let (c, y) = qif |+> { U[0, 1, pi - 1] |1> } else { |1> }; (H c, y) }": "11",
    "def main = { let (c, y) = qif |+> { Y (SX (SX |0>)) } else { |0> }; (H (Sdg c), y) }": "10",
    "gate V = 1j * X def main = { let (c, d, y) = qif |+> { qif |0> { |+> } else { V |+> } } else { |0+> }; (H (S c), d, H y) }": "100",
    "def main = { let (c, y) = switch(|+>, |0>, X, Z); let b = meas (H c); (if b { X y } else { y }, not b) }": "00",
    "def main = { let (c, y) = switch(|+>, |->, pauli[0.5, 0.5, 0], pauli[0.5, 0.5, 0]); H (if meas (H c) { Z y } else { y }) }": "1",
}
FORMS = [{"optimise": optimise, "dynamic": dynamic} for optimise in (False, True) for dynamic in (False, True)]


@pytest.mark.parametrize("options", FORMS, ids=str)
@pytest.mark.parametrize(("source", "outcome"), PHASES.items())
def test_reference_parser_and_qiskit(source, outcome, options):
    program = qifc.loads(source)
    assert program.meaning().probabilities == pytest.approx({outcome: 1})
    text = program.compile(**options).qasm()
    assert openqasm3.parse(text).version == "3.0"
    assert "@ U" not in text
    assert_close(circuit_choi(qasm3.loads(text), layout_of(text), program.meaning().wires), program.meaning().matrix)


@pytest.mark.parametrize(
    "basis", ["u,cx", "u3,cx", "rz,sx,x,cz", "rz,sx,ecr", "rx,ry,rzz", "ry,rz,cx", "ry,p,cz", "p,h,cx"]
)
def test_basis(basis):
    program = qifc.load(CASES / "accept" / "core_postselect_under_qif.qif")
    for dynamic in (False, True):
        compiled = program.compile(basis=basis, dynamic=dynamic)
        assert compiled.stats()["gates"].keys() <= {*basis.split(","), "measure", "reset", "if"}
        for version, reader in ((3, qasm3), (2, qasm2))[: 2 - dynamic]:
            text = compiled.qasm(version)
            assert_close(circuit_choi(reader.loads(text), layout_of(text), ["qbit"] * 4), program.meaning().matrix)


@pytest.mark.parametrize("basis", ["u,cnot", "h,t,cx", "u", ""])
def test_basis_that_cannot_be_exact(basis):
    with pytest.raises(qifc.QifError) as caught:
        qifc.loads("def main(a, b) = CX(RY[0.3] a, b)").compile(basis=basis)
    assert caught.value.code == "basis"


@pytest.mark.parametrize(
    ("source", "basis"),
    [("CCX", "ccx"), ("CCX", "h,t,tdg,cx"), ("\\(c, a, b). qif c { (b, a) } else { (a, b) }", "h,s,sdg,t,tdg,x,cx")],
)
def test_discrete_basis(source, basis):
    program = qifc.loads(f"def main = {source}")
    assert program.compile(basis=basis, measure=False).stats()["gates"].keys() <= set(basis.split(","))
    assert program.verify(basis=basis)


def test_basis_keeps_small_angles_and_the_layout():
    program = qifc.loads("def main(a, b, c) = { let (a, b) = CP[1e-7] (SWAP(RX[1e-7] a, b)); (c, a, b) }")
    for optimise in (False, True):
        assert program.verify(basis="rz,sx,cz", optimise=optimise).difference < 1e-10


@pytest.mark.parametrize("arguments", [["-O0"], ["--format", "qasm2"], ["--format", "qpy", "-O0", "--dynamic"]])
def test_same_bytes_in_any_process(process, arguments):
    path = CASES / "accept" / "core_control_or_target.qif"
    runs = [process("compile", path, *arguments, env={"PYTHONHASHSEED": n, "OPENBLAS_NUM_THREADS": n}) for n in "12"]
    first, second = (run.communicate()[0] for run in runs)
    assert first == second != b""


@pytest.mark.peers
@pytest.mark.parametrize("options", FORMS, ids=str)
@pytest.mark.parametrize(("source", "outcome"), PHASES.items())
def test_qdk_and_pyqasm(source, outcome, options):
    import pyqasm
    from qdk import openqasm
    from qiskit import transpile
    from qiskit_aer import AerSimulator

    compiled = qifc.loads(source).compile(**options)
    shots = openqasm.run(compiled.qasm(), shots=20)
    assert Counter("".join(str(int(str(bit) == "One")) for bit in shot[: len(outcome)]) for shot in shots) == {
        outcome: 20
    }

    module = pyqasm.loads(compiled.qasm())
    module.unroll()
    circuit = transpile(qasm3.loads(pyqasm.dumps(module)), AerSimulator(), optimization_level=0)
    assert compiled.results(AerSimulator().run(circuit, shots=20).result().get_counts()).counts == {outcome: 20}


ENTANGLING = [name for name, gate in standard_gates().items() if gate.num_qubits == 2 and name != "swap"]


@pytest.mark.parametrize("name", ENTANGLING)
def test_any_entangling_gate_makes_a_basis(name):
    program = qifc.loads("def main(a, b) = CX(U[1, 2, 3] a, RX[0.3] (T b))")
    compiled = program.compile(basis=f"u,{name}", measure=False)
    assert set(compiled.stats()["gates"]) <= {"u", name}
    assert_close(circuit_isometry(compiled.circuit, compiled.circuit.metadata["qifc"]), program.meaning().kraus[0])
    assert program.verify(basis=f"u,{name}", measure=False)
    assert program.verify(basis=f"u,{name}", format="qasm2")


def test_qpy_has_the_oldest_version_that_qiskit_writes():
    program = qifc.loads("def main(a, y) = if meas a { RY[1] y } else { y }")
    assert qpy.get_qpy_version(io.BytesIO(program.compile(dynamic=True).export("qpy"))) == 13
    assert program.verify(dynamic=True, format="qpy")


def test_an_if_whose_gates_cancel_in_a_basis_is_left_out():
    program = qifc.loads("def main(a, y) = if meas a { H (H y) } else { y }")
    assert "if" not in program.compile(optimise=False, dynamic=True, basis="rx,ry,rzz").stats()["gates"]
