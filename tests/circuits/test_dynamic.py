"""Dynamic circuits: their width, their bits, and what OpenQASM 2 can say."""

from itertools import product
from operator import and_, xor
from random import Random

import pytest
from oracle import BENCHMARKS, ROOT, WORKLOADS, assert_close, circuit_choi, holds, layout_of
from qiskit import qasm2

import qifc
from qifc.checking import self_check
from qifc.circuits.forms.circuit import Measure
from qifc.circuits.forms.logic import TRUE, Logic
from qifc.circuits.forms.runs import dearest
from qifc.circuits.passes.order import EVERYTHING
from qifc.circuits.pipeline import build
from qifc.circuits.target import Target
from qifc.support.limits import Limits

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
    compiled = qifc.load(CHAIN, {"n": 5}).compile(dynamic=True, optimise=False)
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


@pytest.mark.parametrize("measure", [False, True])
@pytest.mark.parametrize(
    "source",
    [
        "def main(q) = H (reset (H q))",
        "def main(m, y) = if meas m { X y } else { H y }",
        "def main(a, b, y) = if and(meas a, not (meas b)) { T (H y) } else { y }",
        "def main(a: bool, b: bool, c: bool, y) = (a, b, c, if or(a, and(b, c)) { H y } else { y })",
    ],
)
def test_openqasm_2_gives_each_tested_bit_a_register(source, measure):
    program = qifc.loads(source)
    text, meaning = program.compile(dynamic=True, measure=measure).qasm(2), program.meaning()
    circuit = qasm2.loads(text)
    assert all(step.operation.condition[0].size == 1 for step in circuit.data if step.name == "if_else")
    assert_close(circuit_choi(circuit, layout_of(text), meaning.wires, measure), meaning.matrix)
    assert program.verify(dynamic=True, measure=measure, format="qasm2", basis="rz,sx,cz")


def test_openqasm_2_keeps_to_the_width():
    program = qifc.loads("def main(a: bool, b: bool, y) = (a, b, if and(a, b) { H y } else { y })")
    with pytest.raises(qifc.QifError, match="no spare qubit"):
        program.compile(dynamic=True, max_qubits=3).qasm(2)


def dearest_run(circuit):
    """Tries every value of the bits."""

    def cx(block, values):
        total = 0
        for step in block.data:
            if step.name == "if_else":
                body = step.operation.params[not holds(step.operation.condition, values)]
                total += cx(body, values) if body else 0
            else:
                total += len(step.qubits) == 2
        return total

    return max(
        cx(circuit, dict(zip(circuit.clbits, bits, strict=True))) for bits in product((0, 1), repeat=circuit.num_clbits)
    )


def checked(program, **options):
    compiled, meaning = program.compile(dynamic=True, measure=False, **options), program.meaning()
    assert_close(
        circuit_choi(compiled.circuit, compiled.circuit.metadata["qifc"], meaning.wires, False), meaning.matrix
    )
    return compiled


@pytest.mark.parametrize(("rank", "cx"), [(2, 8), (4, 13), (16, 23)])
def test_a_channel_is_a_tree_of_measurements_on_one_ancilla(rank, cx):
    compiled = checked(qifc.load(WORKLOADS / "kraus.qif", {"rank": rank}))
    assert (compiled.stats()["two_qubit"], dearest_run(compiled.circuit), compiled.stats()["qubits"]) == (cx, cx, 3)


def test_a_channel_in_a_branch_is_a_tree_too():
    text = (WORKLOADS / "kraus.qif").read_text().replace("def main", "def other")
    compiled = checked(qifc.loads(text + "def main(b, y) = if meas b { K4 y } else { K2 y }"))
    assert compiled.stats()["two_qubit"] == dearest_run(compiled.circuit) == 13


@pytest.mark.parametrize(
    "condition",
    [
        "and(a, b)",
        "or(a, and(b, not c))",
        "xor(a, xor(b, c))",
        "not (xor(and(a, b), or(b, c)))",
        "(if a { b } else { c })",
    ],
)
@pytest.mark.parametrize("gate", ["X y", "T (H y)"])
def test_logic_on_measured_bits_stays_classical(condition, gate):
    text = f"def main(a, b, c, y) = {{ let (a, b, c) = (meas a, meas b, meas c); if {condition} {{ {gate} }} else {{ y }} }}"
    stats = checked(qifc.loads(text)).stats()
    assert (stats["two_qubit"], stats["gates"]["measure"], "reset" in stats["gates"]) == (
        0,
        2 + ("c" in condition),
        False,
    )


@pytest.mark.parametrize("gate", ["X y", "T y"])
def test_a_long_parity_takes_few_ifs(gate):
    loop = "let p = false; for i in 0..150 { let p = xor(p, meas q[i]); }"
    program = qifc.loads(f"def main(q[0..150], y) = {{ {loop} if p {{ {gate} }} else {{ y }} }}")
    stats = program.compile(dynamic=True).stats()
    assert stats["two_qubit"] == 0 and stats["gates"]["if"] < 170 and stats["gates"]["measure"] < 160


def test_the_repetition_code_measures_only_its_syndromes():
    stats = checked(qifc.load(WORKLOADS / "repetition.qif")).stats()
    assert (stats["two_qubit"], stats["gates"]["measure"]) == (4, 2)


RETRIES = (WORKLOADS / "retries.qif").read_text()


@pytest.mark.slow
def test_branches_share_their_qubits():
    assert (
        checked(qifc.loads(RETRIES)).stats()["qubits"]
        == checked(qifc.loads(RETRIES), max_qubits=2).stats()["qubits"]
        == 2
    )


def test_the_rewrite_of_an_if_may_dephase_its_control():
    settings = EVERYTHING._replace(rewrites=[])
    build(qifc.loads(RETRIES.replace("[10]", "[2]"))._tree, Target(), settings, ())
    assert self_check._audit(settings.rewrites, Limits(), 1e7) == self_check.Finding("partly")


@pytest.mark.parametrize(
    "name", ["switch_teleport", "switch_repeated", "classical_choice", "switch_kraus", "superswitch"]
)
def test_no_run_is_dearer_than_the_static_circuit(name):
    program = qifc.load(BENCHMARKS / f"{name}.qif")
    static, dynamic = (program.compile(dynamic=on, measure=False) for on in (False, True))
    assert dynamic.stats()["two_qubit"] == dearest_run(dynamic.circuit) < static.stats()["two_qubit"]


def test_formulas_have_the_truth_tables_of_their_cases_and_terms():
    random, logic, rows = Random(0), Logic(), list(product((0, 1), repeat=5))
    known = [(TRUE, [1] * 32), *[(logic.bit(bit), [row[bit] for row in rows]) for bit in range(5)]]
    for _ in range(200):
        (first, left), (second, right) = random.choices(known, k=2)
        combine, operator = random.choice([(logic.both, and_), (logic.differ, xor), (logic.differ, xor)])
        known.append((formula := combine(first, second), table := list(map(operator, left, right))))
        for cubes, modulus in ((logic.cases(formula), 99), (logic.terms(formula), 2)):
            assert [
                sum(all(row[bit] == value for bit, value in cube) for cube in cubes) % modulus for row in rows
            ] == table


def test_the_dearest_run_is_that_of_a_search():
    random = Random(0)
    for _ in range(100):
        cubes = [
            tuple((bit, random.randrange(2)) for bit in random.sample(range(6), random.randrange(4))) for _ in range(9)
        ]
        steps = [(cube, random.randrange(5)) for cube in cubes]
        totals = [
            sum(cost for cube, cost in steps if all(row[b] == v for b, v in cube)) for row in product((0, 1), repeat=6)
        ]
        assert dearest(steps) == max(totals)
