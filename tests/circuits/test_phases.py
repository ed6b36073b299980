"""A pure program without measurements is exactly its isometry. Elsewhere the global phase is left out."""

import pytest
from oracle import CASES, assert_close, circuit_isometry, layout_of
from qiskit import qasm3
from qiskit.circuit import Gate
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator

import qifc
from qifc.api.compiled import Compiled
from qifc.output.export.qasm import KNOWN
from qifc.output.export.qiskit import gate_declaration

JUNK = CASES / "faults" / "junk.qif"
PURE = [
    "def main(a, b) = CX(H a, b)",
    "def main = U[2, 0.3, 0.4]",
    "def main(c, y) = { phase[0.7] (); qif c { (U[2, 0.3, 0.4] y, |1>) } else { CX(SX y, T |+>) } }",
    "def main = phase[2] ()",
]
FOREIGN = [
    name
    for name, gate in get_standard_gate_name_mapping().items()
    if name not in KNOWN[3] and 0 < gate.num_qubits <= 3 and isinstance(gate, Gate)
]


def assert_exact(program, **options):
    text = program.compile(measure=False, **options).qasm()
    assert_close(circuit_isometry(qasm3.loads(text), layout_of(text)), program.meaning().kraus[0])
    return text


@pytest.mark.parametrize("basis", [None, "rz,sxdg,cx", "rz,sx,ecr", "rx,ry,rzz", "r,cz"])
@pytest.mark.parametrize("optimise", [False, True])
@pytest.mark.parametrize("source", PURE)
def test_the_unitary_is_the_same_under_both_readings_of_u(source, optimise, basis):
    text = assert_exact(qifc.loads(source), optimise=optimise, basis=basis)
    assert not any(gate in text for gate in ("U(", "u2(", "u3("))


@pytest.mark.parametrize("source", PURE)
def test_a_basis_with_u_has_the_phase_that_qiskit_gives_it(source):
    assert_exact(qifc.loads(source), basis="u,cx")


@pytest.mark.parametrize("name", FOREIGN)
def test_a_declared_gate_keeps_its_phase(name):
    model = get_standard_gate_name_mapping()[name]
    angles = [0.3, -1.1, 2.5][: len(model.params)]
    call = f"{name}({', '.join(map(str, angles))})" if angles else name
    operands = ", ".join(f"q[{k}]" for k in range(model.num_qubits))
    text = (
        f'include "stdgates.inc"; {gate_declaration(name, exact=True)} qubit[{model.num_qubits}] q; {call} {operands};'
    )
    assert_close(
        Operator(qasm3.loads(text).data[0].operation.definition).data, model.base_class(*angles).to_matrix(), 1e-13
    )


@pytest.mark.parametrize("options", [{}, {"dynamic": True}, {"max_qubits": 7}], ids=str)
def test_ancillas_come_back_clean(options):
    program = qifc.load(JUNK)
    circuit = program.compile(measure=False, **options).circuit
    assert_close(circuit_isometry(circuit, circuit.metadata["qifc"]), program.meaning().kraus[0])


def test_a_routed_circuit_is_exact_too():
    program = qifc.loads(PURE[2])
    backend = GenericBackendV2(5, coupling_map=[[0, 1], [1, 2], [2, 3], [3, 4]], seed=1)
    assert_exact(program, backend=backend)


@pytest.mark.parametrize("basis", [None, "u,cx", "rz,sxdg,cx"])
@pytest.mark.parametrize(
    ("source", "measure"), [("def main = H (T (RY[1] |0>))", True), ("def main(q) = RZ[1] (bit_flip[0.2] q)", False)]
)
def test_no_phase_is_written_where_none_can_be_seen(source, measure, basis):
    assert "gphase" not in qifc.loads(source).compile(measure=measure, basis=basis).qasm()


def test_verify_sees_a_wrong_phase(monkeypatch):
    qasm = Compiled.qasm
    monkeypatch.setattr(Compiled, "qasm", lambda compiled, version=3: qasm(compiled, version) + "gphase(0.001);")
    program = qifc.loads(PURE[0])
    assert program.verify(measure=False).difference == pytest.approx(0.002, rel=1e-3)
    assert program.verify(measure=True)


def test_openqasm_2_has_no_phase_to_verify():
    assert qifc.loads(PURE[2]).verify(measure=False, format="qasm2")


@pytest.mark.parametrize("format", ["qasm3", "qasm2"])
@pytest.mark.parametrize("wires", [1, 13], ids=["whole", "random inputs"])
def test_verify_sees_an_ancilla_that_is_left_dirty(wires, format, monkeypatch):
    def dirty(compiled, version=3, qasm=Compiled.qasm):
        return qasm(compiled, version).replace(f"[{wires}]", f"[{wires + 1}]") + f"ry(1.0e-6) q[{wires}];"

    monkeypatch.setattr(Compiled, "qasm", dirty)
    verdict = qifc.loads(f"def main(q: qbit ^ {wires}) = q").verify(measure=False, format=format)
    assert not verdict
    assert bool(verdict.trials) == (wires > 1)
