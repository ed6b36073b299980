"""Arrays, circuits and channels from elsewhere."""

import io
import pickle

import numpy as np
import pytest
from oracle import assert_close, choi, circuit_choi
from qiskit import QuantumCircuit, qasm2, qasm3, qpy
from qiskit.circuit import Parameter
from qiskit.circuit.classical import expr
from qiskit.circuit.library import CUGate, QFTGate, RYGate, UGate, XGate, get_standard_gate_name_mapping
from qiskit.quantum_info import Choi, Kraus, Operator, Statevector, random_quantum_channel, random_unitary

import qifc
from qifc.api.loading import Reading, open_program, parse
from qifc.support.limits import Limits

QASM2 = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
QASM3 = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'


def npy(array, **options):
    np.save(buffer := io.BytesIO(), array, **options)
    return buffer.getvalue()


def as_qpy(*circuits):
    qpy.dump(list(circuits), buffer := io.BytesIO())
    return buffer.getvalue()


def assert_is(program, circuit):
    size = circuit.num_qubits
    layout = {"inputs": list(range(size)), "outputs": list(range(size)), "postselect": [], "postselect_bits": []}
    assert_close(program.meaning().matrix, circuit_choi(circuit, layout, ["qbit"] * 2 * size, measured=False))


def given(circuit):
    return qifc.loads("def main = c", circuits={"c": circuit})


@pytest.fixture
def imported(write):
    def load(name, content):
        write(name, content)
        return qifc.load(write("a.qif", f'import "{name}" as circuit\ndef main = circuit'))

    return load


GATES = [
    gate.base_class(*[0.3, 0.5, 0.7, 1.1][: len(gate.params)])
    for name, gate in get_standard_gate_name_mapping().items()
    if name not in ("measure", "reset", "delay")
]
GATES += [
    XGate().control(3, ctrl_state=5, annotated=False),
    RYGate(1).control(2, ctrl_state=0, annotated=False),
    QFTGate(3),
]
GATES += [
    UGate(1, 2, 3).control(2, annotated=False),
    CUGate(1, 2, 3, 4, ctrl_state=0),
    RYGate(1).control(2, annotated=True),
    random_unitary(4, seed=1).to_instruction(),
]


def test_every_gate_keeps_its_matrix_and_its_phase():
    for gate in GATES:
        circuit = QuantumCircuit(5, global_phase=0.4)
        circuit.append(gate, [3, 0, 4, 1, 2][: gate.num_qubits])
        assert_close(given(circuit).meaning().kraus[0], Operator(circuit).reverse_qargs().data)


def test_a_real_file(imported, write):
    write("mine.inc", "gate twist(t) a, b { cx a, b; rz(t / 2) b; }")
    body = """qreg a[2]; qreg b[1]; creg m[2]; creg n[1]; // include "no.inc";
    h a; barrier a, b; twist(pi) a[1], b[0]; sx b; p(0.2) a[0]; cswap a[0], a[1], b[0]; rzz(1) a[0], b[0]; u(1, 2, 3) b;
    measure a -> m; if (m == 2) x b[0]; reset a[0]; measure b -> n;"""
    program = imported("c.qasm", f'{QASM2}include "mine.inc";{body}')
    expected = qasm2.loads(
        f"{QASM2}gate twist(t) a, b {{ cx a, b; rz(t / 2) b; }}{body}",
        custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS,
    )
    assert_is(program, expected)
    assert program.verify(dynamic=True, format="qpy")


def test_a_declared_gate_is_the_files_own(imported):
    assert imported("c.qasm", f"{QASM2}gate sx a {{ z a; }} qreg q[1]; sx q;").equiv(qifc.loads("def main = Z"))


def test_openqasm_3_and_qpy(imported):
    text = f"{QASM3}qubit[2] q; bit[2] c; ctrl @ ry(1) q[1], q[0]; c[0] = measure q[0]; if (!c[0]) {{ h q[1]; }} else {{ c[1] = measure q[1]; }} if (c == 3) {{ t q[0]; h q[0]; }}"
    assert_is(imported("c.qasm", text), circuit := qasm3.loads(text))
    assert_is(imported("c.qpy", as_qpy(circuit)), circuit)
    assert imported("c.qasm", f"{QASM3}qubit q; for int i in [1:3] {{ rz(i) q; }}").equiv(
        qifc.loads("def main = RZ[6]")
    )


def test_classical_expressions():
    circuit = QuantumCircuit(3, 2)
    circuit.measure([0, 1], [0, 1])
    with circuit.if_test(
        expr.logic_or(
            expr.equal(circuit.cregs[0], 0), expr.logic_and(circuit.clbits[0], expr.logic_not(circuit.clbits[1]))
        )
    ):
        circuit.x(2)
    assert [max(given(circuit).meaning(f"{bits}0").probabilities)[2] for bits in ("00", "10", "01", "11")] == list(
        "1100"
    )


def test_a_unitary_circuit_is_pure_and_keeps_its_gates():
    circuit = QuantumCircuit(3)
    circuit.ccx(0, 1, 2)
    program = qifc.loads("def main(c, t) = qif c { adjoint f t } else { t }", circuits={"f": circuit})
    assert program.compile(optimise=False, measure=False).stats()["gates"] == {"cccx": 1}


@pytest.mark.parametrize(
    ("name", "content", "phrase"),
    [
        ("c.qasm", "", "empty"),
        ("c.qasm", f"{QASM2}qreg q[1]; foo q;", "'foo' is not defined"),
        ("c.qasm", f"{QASM3}qubit q h q;", "3,8"),
        ("c.qasm", f"{QASM3}input float a; qubit q; rz(a) q;", "parameter `a` is not bound"),
        ("c.qasm", f"{QASM2}opaque magic a; qreg q[1]; magic q;", "`magic` has no definition"),
        ("c.qasm", f"{QASM2}qreg q[1]; rz(1e999) q;", "angle of inf"),
        ("c.qasm", f'{QASM2}include "gone.inc";', "gone.inc"),
        ("c.qasm", f"{QASM2}qreg q[99999999999];", "too many wires"),
        ("c.qasm", b"\x89PNG\r\n\x1a\n\x00\x01", "not OpenQASM"),
        ("c.qpy", b"QISKIT\x0d\x02", "not QPY"),
        ("c.qpy", as_qpy(QuantumCircuit(1), QuantumCircuit(1)), "2 circuits"),
        ("c.qif", "", "only a circuit"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_a_faulty_circuit_file(name, content, phrase, imported, capfd):
    with pytest.raises(qifc.QifError, match=phrase) as caught:
        imported(name, content)
    assert name in str(caught.value) and caught.value.line == 1 and not capfd.readouterr().err


def test_declared_gates_cannot_run_away(write):
    write(
        "c.qasm",
        QASM2
        + "gate g0 a { x a; }"
        + "".join(f"gate g{k + 1} a {{ g{k} a; g{k} a; }}" for k in range(40))
        + "qreg q[1]; g40 q;",
    )
    with pytest.raises(qifc.QifError, match="too many gates"):
        qifc.load(write("a.qif", 'import "c.qasm" as main'), limits={"size": 50_000})


def test_arrays(write):
    write("sub/u.npy", npy(np.asfortranarray([[0, 1j], [1, 0]])))
    write("sub/order.npy", npy(np.array([2, 0], dtype=">i2")))
    write("sub/lib.qif", 'gate G = load("u.npy") def f(q) = RZ[load("order.npy")[0]] (G q)')
    program = qifc.load(
        write("a.qif", 'import "sub/lib.qif" def main = static if 1 { f } else { RZ[load("none.npy")] }')
    )
    assert_close(program.meaning().kraus[0], np.diag(np.exp([-1j, 1j])) @ [[0, 1j], [1, 0]])


@pytest.mark.parametrize(
    ("content", "phrase"),
    [
        (None, "no such file"),
        (b"", "not a .npy file"),
        (b"1,0\n0,1\n", "not a .npy file"),
        (b"PK\x03\x04", ".npz archive"),
        (npy(np.eye(2))[:-3], "cut short"),
        (npy(np.eye(2)).replace(b"(2, 2), }" + b" " * 10, b"(999999, 999999), }"), "cut short"),
        (npy(np.array([{}]), allow_pickle=True), "never loaded"),
        (npy(np.array(["a"])), "not numbers"),
        (npy([[1, 0], [0, np.nan]]), r"NaN or infinity, at \[1, 1\]"),
        (npy(np.zeros((2,) * 4)), r"shape \(2, 2, 2, 2\)"),
        (npy(np.eye(2, 3)), "2 × 3"),
        (npy(np.zeros((2000, 1))), "2,000 rows"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_faulty_array(content, phrase, write):
    if content is not None:
        write("u.npy", content)
    with pytest.raises(qifc.QifError, match=phrase) as caught:
        qifc.load(write("a.qif", 'gate G = load("u.npy") def main = G'))
    assert "u.npy" in str(caught.value)


def test_imported_files_are_inputs(cli, write, tmp_path):
    files = [write("u.npy", npy(np.eye(2))), write("v.npy", npy(np.eye(2))), write("c.qasm", f"{QASM2}qreg q[1]; h q;")]
    source = write("a.qif", 'import "c.qasm" as c param V = I gate G = load("u.npy") * V def main(q) = G (c q)')
    defines = ["-D", 'V=load("v.npy")']
    for path in files:
        assert "is an input" in cli("eval", source, *defines, "-o", path, status=1).stderr
        assert "is an input" in cli("compile", source, *defines, "-o", path, status=1).stderr
    assert "error[limit]" in cli("check", source, "--limit", "file=100", status=1).stderr
    request = parse(Reading(None, {"V": 'load("v.npy")'}, Limits(), None, False).request(source)).request
    for path in files:
        path.unlink()
    assert open_program(pickle.loads(pickle.dumps(request))).equiv(qifc.loads("def main = H"))  # as on a worker


@pytest.mark.parametrize("kind", [Kraus, Choi])
def test_a_channel_from_qiskit(kind):
    channel = kind(random_quantum_channel((2, 2), 2, rank=3, seed=1))
    meaning = qifc.loads("param K = 0 channel N = kraus(K) def main = N", {"K": channel}).meaning()
    assert_close(meaning.to_choi().data, Choi(channel).data)


def test_other_defines():
    gate, state = random_unitary((2, 3), seed=1), Statevector([0, 1, 0, 0])
    text = "param U = 0 param v = 0 param xs = 0 gate G: qbit * qudit[3] = U def main = \\t. (G t, ket[v], RY[xs[1][0]] |0>)"
    meaning = qifc.loads(text, {"U": gate, "v": state, "xs": [[0], (np.float64(np.pi), 2)]}).meaning()
    assert_close(meaning.matrix, choi([np.kron(gate.reverse_qargs().data, np.eye(8)[:, [0b101]])]))
    unbound = QuantumCircuit(1)
    unbound.rx(Parameter("θ"), 0)
    with pytest.raises(qifc.QifError, match="`c`: its parameter `θ`"):
        given(unbound)
    with pytest.raises(qifc.QifError, match="NaN"):
        qifc.loads(text, {"U": np.full((2, 2), np.nan)})
    for wrong in ({"circuits": {"c": "h q;"}}, {"defines": {"U": unbound}}, {"defines": {"U": Choi(-np.eye(4))}}):
        with pytest.raises(ValueError):
            qifc.loads(text, **wrong)
