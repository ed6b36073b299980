"""The back end as a list of named passes, costed by a target."""

import pytest
from oracle import BENCHMARKS, PROGRAMS, assert_close, circuit_choi, layout_of
from qiskit import qasm3

import qifc
from qifc.circuits.passes.order import NAMES

HERALDED = (
    "def main(c, y) = { let (c, y) = switch(c, y, amplitude_damp[0.3], reset); postselect0 (H c); (meas |+>, y) }"
)


@pytest.mark.parametrize("options", [[], ["--dynamic"], ["-O0"], ["--max-qubits", "4"]])
@pytest.mark.full_search
def test_emit_passes_accounts_for_the_cost(cli, options):
    path = BENCHMARKS / "switch_decay.qif"
    result = cli("compile", path, "--emit", "passes", "--stats", *options)
    header, *rows = [line.split() for line in result.stdout.splitlines()]
    assert header == ["pass", "cx", "before", "cx", "after", "ms"]
    assert {row[0] for row in rows} <= {"literal", *NAMES} and ("dynamic" in result.stdout) == ("--dynamic" in options)
    assert [row[1] for row in rows[1:]] == [row[2] for row in rows[:-1]]
    assert int(rows[0][1]) == qifc.load(path).compile(optimise=False).stats()["two_qubit"]
    assert f"two-qubit gates: {rows[-1][2]}\n" in result.stderr


@pytest.mark.parametrize("dynamic", [False, True])
@pytest.mark.parametrize("name", [name for name in NAMES if name not in ("shrink", "schedule", "multiplex")])
def test_the_circuit_after_each_pass_has_the_meaning(name, dynamic):
    program = qifc.loads(HERALDED)
    text, meaning = program.emit(f"after:{name}", dynamic=dynamic, measure=False), program.meaning()
    assert_close(circuit_choi(qasm3.loads(text), layout_of(text), meaning.wires, measured=False), meaning.matrix)


def test_after_the_last_pass_is_the_output_and_before_it_is_not(cli, tmp_path):
    path = PROGRAMS / "gallery" / "through_noise.qif"
    assert cli("compile", path, "--emit", "after:compact").stdout == cli("compile", path).stdout
    assert cli("compile", path, "--emit", "after:branches").stdout != cli("compile", path).stdout
    cli("compile", path, "--emit", "after:cancel", "--out-dir", "out")
    assert (tmp_path / "out" / "through_noise.qasm").exists()
    assert "cancel" in cli("compile", path, "--emit", "after:cancle", status=2).stderr
