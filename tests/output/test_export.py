"""Exports mean the same to other readers."""

import io
import re

import openqasm3
import pytest
from oracle import CASES, assert_close, circuit_choi, circuit_isometry, layout_of
from phases import FORMS, PHASES
from qiskit import qasm2, qasm3, qpy

import qifc
from qifc.output.export.qiskit import standard_gates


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
        for version, reader in ((3, qasm3), (2, qasm2)):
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


@pytest.mark.parametrize("options", [{}, {"measure": False}, {"dynamic": True}, {"basis": "rz,sxdg,rzz"}], ids=str)
@pytest.mark.parametrize("source", [*list(PHASES)[2::2], "def main(a, b) = (CH(T a, |+>), b)"])
def test_braket_has_its_own_names(source, options):
    text = qifc.loads(source).compile(**options).export("braket").decode()
    assert openqasm3.parse(text) and not re.search(r"include|@|^ *(cx|sdg|tdg|p|gate)\b", text, re.MULTILINE)
    assert qifc.loads(source).verify(format="braket", **options)


ABORTING_LOOP = """def main(y) = {
  let go = meas |+>;
  while go { let go = meas |+>; let y = if go { H y } else { RY[0.9] y }; postselect0 (RY[0.6] |0>); }
  y
}"""


@pytest.mark.parametrize("measure", [True, False])
@pytest.mark.parametrize(
    "source", [ABORTING_LOOP, "def main(a, y) = { let b = meas a; while b { let b = meas y; let y = |+>; } (b, y) }"]
)
def test_braket_gets_every_bit_measured_before_any_loop(source, measure):
    program = qifc.loads(source)
    before, rest = program.compile(dynamic=True, measure=measure).export("braket").decode().split("while", 1)
    assert set(re.findall(r"^ +(c\[\d+\]) = measure", rest, re.MULTILINE)) <= set(re.findall(r"c\[\d+\]", before))
    assert program.verify(dynamic=True, measure=measure, format="braket")


@pytest.mark.parametrize(
    "source", [ABORTING_LOOP, "def main(a: bool, b: bool, y) = (a, b, if and(a, b) { H y } else { y })"]
)
def test_stats_and_layout_are_those_of_the_openqasm_2_that_is_written(cli, write, source):
    printed = cli("compile", write("a.qif", source), "--dynamic", "--format", "qasm2", "--stats")
    circuit, layout = qasm2.loads(printed.stdout), layout_of(printed.stdout)
    assert f"qubits: {circuit.num_qubits}\n" in printed.stderr and "checked: yes" in printed.stderr
    assert f"measure {circuit.count_ops()['measure']}" in printed.stderr and "while" not in printed.stderr

    compiled = qifc.loads(source).compile(dynamic=True)
    written = compiled.for_format("qasm2")
    assert compiled.for_format("qasm3") is compiled and written.qasm(2) == printed.stdout
    assert written.circuit.metadata["qifc"] == layout and written.circuit.num_clbits == circuit.num_clbits


def test_a_gate_that_braket_lacks():
    with pytest.raises(qifc.QifError, match="no gate `ecr`"):
        qifc.loads("def main = CX").compile(basis="u,ecr").export("braket")
