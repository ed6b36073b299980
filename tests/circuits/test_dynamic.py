"""Dynamic circuits: their width, their bits, and what OpenQASM 2 can say."""

import pytest
from oracle import BENCHMARKS, ROOT, assert_close, circuit_choi, layout_of
from qiskit import qasm2

import qifc
from qifc.circuits.forms.circuit import Measure

CHAIN = ROOT / "benchmarks" / "long" / "switch_chain.qif"


def qubits(program, **options):
    return program.compile(dynamic=True, **options).stats()["qubits"]


@pytest.mark.parametrize("optimise", [False, True])
def test_long_programs_need_few_qubits(optimise):
    assert qubits(qifc.load(BENCHMARKS / "teleport_chain.qif", {"hops": 200}), optimise=optimise) <= 3
    one, hundred = (qubits(qifc.load(CHAIN, {"n": n}), optimise=optimise) for n in (1, 100))
    assert hundred <= one


def test_long_program_is_right():
    assert qifc.load(CHAIN, {"n": 20}).verify(dynamic=True, format="qpy").difference <= 1e-9


def test_no_bit_is_measured_into_twice():
    compiled = qifc.load(CHAIN, {"n": 5}).compile(dynamic=True)
    bits = [step.bit for step in compiled._flat.body if isinstance(step, Measure)]
    assert len(set(bits)) == len(bits) > 5


def test_feed_forward_needs_no_cx():
    program = qifc.loads(
        "def main(m, y) = { let b = meas m; for i in 0..3 { let y = if b { RY[i] y } else { H y }; } y }"
    )
    stats = program.compile(dynamic=True).stats()
    assert (stats["qubits"], stats["two_qubit"], stats["gates"]["measure"]) == (2, 0, 2)


def test_abort_becomes_a_bit():
    compiled = qifc.loads("def main(a, b) = { postselect1 (H a); postselect0 b; |+> }").compile(dynamic=True)
    assert (compiled.postselect, len(compiled.postselect_bits)) == ([], 2)


def test_openqasm_2_takes_what_it_can_say():
    program = qifc.loads("def main(q) = { for i in 0..4 { let q = amplitude_damp[0.3] (H q); } q }")
    text = program.compile(dynamic=True, optimise=False, measure=False, max_qubits=2).qasm(3)
    assert "reset" in text
    teleport = qifc.load(BENCHMARKS / "teleport_chain.qif").compile(dynamic=True)
    with pytest.raises(qifc.QifError, match="OpenQASM 2"):
        teleport.qasm(2)
    for source in ("def main(q) = H (reset (H q))", "def main(m, y) = if meas m { X y } else { H y }"):
        program = qifc.loads(source)
        text = program.compile(dynamic=True, measure=False).qasm(2)
        assert_close(
            circuit_choi(qasm2.loads(text), layout_of(text), program.meaning().wires), program.meaning().matrix
        )
