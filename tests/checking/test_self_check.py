"""Plants a fault in each stage, and requires the default `compile` and `run` to catch it."""

import json

import numpy as np
import pytest
from oracle import BENCHMARKS, PROGRAMS, assert_close, circuit_choi

import qifc
from qifc.circuits import pipeline as compiler
from qifc.circuits.forms.ops import Op, ry
from qifc.circuits.passes import tidy
from qifc.circuits.passes.branches import assemble as pipeline
from qifc.circuits.passes.branches import control, route, share, whole
from qifc.circuits.passes.gates.refit import Refitter
from qifc.operational.machine import reduce
from qifc.output.running import native

NOISY_SWITCH = "def main(c, y) = switch(c, y, amplitude_damp[0.3], depolarize[0.4])"
ROTATIONS = "for i in 0..{} {{ let (a, b) = CX(RY[i + 1] a, RX[i + 2] b); let (b, c) = CX(b, RY[i + 3] c); }}"
DEEP = f"def deep[t]((a, b, c)) = {{ let a = RZ[t] a; {ROTATIONS.format(12)} (a, b, c) }}\n"
DECAY_SWITCH = "def main(c, y) = switch(c, y, amplitude_damp[0.3], \\q. H (amplitude_damp[0.6] q))"


def nudged(ops):
    """The same gates and a rotation too small to show in any count, so that the result costs no more."""
    wires = [op.target for op in ops if op.controls] or [op.target for op in ops if op.target >= 0]
    return [*ops, *[Op(wire, ry(1e-5)) for wire in dict.fromkeys(wires)]]


def halved(ops):
    """For a pass that competes with others: the fault makes its circuit cheaper, and so gets it chosen."""
    return ops[: len(ops) // 2]


def spoiled(result):
    if isinstance(result, list):
        return nudged(result)
    if hasattr(result, "netlist"):
        return result._replace(netlist=spoiled(result.netlist))
    return result and result._replace(ops=nudged(result.ops))


def plant(monkeypatch, owner, name, spoil=spoiled):
    sound = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments, **keywords: spoil(sound(*arguments, **keywords)))


def without_last_gate(circuit):
    last = max(k for k, step in enumerate(circuit.instructions) if hasattr(step, "ops"))
    return circuit._replace(instructions=circuit.instructions[:last] + circuit.instructions[last + 1 :])


def spoiled_piece(piece):
    piece.ops = nudged(piece.ops)
    return piece


FAULTS = {
    "shrink": (pipeline._Optimiser, "piece", spoiled_piece, NOISY_SWITCH),
    "share": (share, "control", nudged, "def main(c, a, b) = qif c { CX(H a, T b) } else { (a, b) }"),
    "schedule": (route.Router, "run", lambda netlist: netlist._replace(ops=halved(netlist.ops)), DECAY_SWITCH),
    "route": (control, "_on_blanks", halved, DEEP + "def main(x, y) = qif x { deep[1] y } else { y }"),
    "multiplex": (whole, "synthesise", halved, "def main(c, a, b) = qif c { CY(CX(H a, T b)) } else { CH(a, b) }"),
    "difference": (whole, "diagonal", halved, "def main(c, y) = switch(c, y, depolarize[0.3], depolarize[0.4])"),
    "propagate": (tidy, "propagate", spoiled, NOISY_SWITCH),
    "prune": (tidy, "prune", spoiled, NOISY_SWITCH),
    "cancel": (tidy, "cancel", spoiled, NOISY_SWITCH),
    "resynthesise": (
        tidy,
        "resynthesise",
        spoiled,
        "def main(a, b) = { for i in 0..5 { let (b, a) = CX(RY[i] a, T b); } (a, b) }",
    ),
    "refit": (Refitter, "dense", spoiled, DEEP + "def main = deep[1]"),
    "lower": (tidy, "lower", nudged, "def main(a, b, c) = CCX(a, b, c)"),
}


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_in_a_pass_is_replaced_by_a_right_circuit(name, monkeypatch):
    owner, function, spoil, text = FAULTS[name]
    plant(monkeypatch, owner, function, spoil)
    program = qifc.loads(text)
    assert not program.verify(format="qpy")
    with pytest.warns(qifc.QifWarning, match="please report it") as caught:
        compiled = program.compile()
    assert [warning.message.code for warning in caught] == ["self-check"]
    assert compiled.stats()["checked"] == "yes"
    meaning = program.meaning()
    assert_close(circuit_choi(compiled.circuit, compiled.circuit.metadata["qifc"], meaning.wires), meaning.matrix)


@pytest.mark.parametrize("name", ["cancel", "propagate", "prune", "resynthesise", "refit", "lower"])
def test_the_warning_names_the_pass(name, monkeypatch):
    owner, function, spoil, text = FAULTS[name]
    plant(monkeypatch, owner, function, spoil)
    with pytest.warns(qifc.QifWarning, match=f"the pass `{name}`"):
        qifc.loads(text).compile()


def test_a_fault_in_making_a_circuit_dynamic_gives_a_static_one(monkeypatch):
    plant(monkeypatch, compiler, "make_dynamic", without_last_gate)
    with pytest.warns(qifc.QifWarning):
        compiled = qifc.loads("def main(a, y) = if meas a { X y } else { y }").compile(dynamic=True)
    assert "if" not in compiled.stats()["gates"]


def test_a_fault_in_the_machine_is_an_error_and_nothing_is_written(monkeypatch, cli, write, tmp_path):
    plant(monkeypatch, reduce, "synthesise", lambda tree: tree._replace(outputs=tree.outputs[::-1]))
    source = write("a.qif", "def main(a, b) = CX(X a, H b)")
    assert "error[self-check]" in cli("compile", source, "-o", "a.qasm", status=1).stderr
    assert not (tmp_path / "a.qasm").exists()
    assert cli("run", source, status=1).stdout == ""
    cli("compile", source, "--self-check", "never")


def test_a_fault_in_lowering_for_a_format_is_an_error(monkeypatch):
    compiled = qifc.loads("def main(a, b, c) = CCX(a, b, c)").compile(optimise=False)
    plant(monkeypatch, tidy, "lower", nudged)
    with pytest.raises(qifc.QifError, match="self-check"):
        compiled.qasm(2)


def test_a_lost_global_phase_counts_only_where_it_is_promised(monkeypatch):
    plant(monkeypatch, tidy, "cancel", lambda netlist: netlist._replace(ops=[op for op in netlist.ops if op.wires]))
    program = qifc.loads("def main(y) = { phase[0.3] (); H y }")
    program.compile()
    with pytest.warns(qifc.QifWarning):
        assert program.compile(measure=False).circuit.global_phase == pytest.approx(0.3)


def test_run_falls_back_too(monkeypatch):
    plant(monkeypatch, tidy, "cancel", lambda netlist: netlist._replace(ops=netlist.ops[1:]))
    with pytest.warns(qifc.QifWarning):
        assert qifc.loads("def main = CX(|1>, |0>)").run(20).counts == {"11": 20}


def test_run_checks_the_gates_that_aer_is_given(monkeypatch):
    plant(monkeypatch, native, "_native", nudged)
    with pytest.raises(qifc.QifError, match="self-check"):
        qifc.loads("def main = RY[1] |0>").run(20)


def test_a_warning_leaves_the_status_alone_unless_strict(monkeypatch, cli, write, tmp_path):
    plant(monkeypatch, tidy, "cancel")
    source = write("a.qif", NOISY_SWITCH)
    assert cli("compile", source, warns=True).stderr.startswith("warning[self-check]")
    line = json.loads(cli("compile", source, "--message-format", "json", warns=True).stderr)
    assert (line["severity"], line["code"]) == ("warning", "self-check")
    assert cli("compile", source, "--message-format", "github", warns=True).stderr.startswith("::warning file=")
    assert "error[self-check]" in cli("compile", source, "--strict", "-o", "a.qasm", status=1).stderr
    assert not (tmp_path / "a.qasm").exists()


EXAMPLES = [path for path in [*PROGRAMS.rglob("*.*"), *BENCHMARKS.glob("*.qif")] if path.stem != "parts"]


@pytest.mark.parametrize("path", sorted(EXAMPLES), ids=lambda path: path.name)
def test_every_example_and_benchmark_is_checked_whole(path):
    assert qifc.load(path).compile().stats()["checked"] == "yes"


WIDE_AND = "def main(q[0..40]) = { for i in 0..38 { let (q[i], q[i + 1], q[i + 2]) = CCX(q[i], q[i + 1], q[i + 2]); } q[0..40] }"


def test_a_wide_circuit_is_checked_in_part(monkeypatch, cli, write):
    source = write("a.qif", WIDE_AND)
    assert "checked: partly" in cli("compile", source, "--stats").stderr
    assert "checked: no" in cli("compile", source, "--stats", "--self-check", "never").stderr
    assert "error[limit]" in cli("compile", source, "--self-check", "always", "--limit", "memory=8", status=1).stderr
    plant(monkeypatch, tidy, "lower", nudged)
    with pytest.warns(qifc.QifWarning):
        assert qifc.loads(WIDE_AND).compile().stats()["checked"] == "partly"


def test_checking_changes_no_byte():
    program = qifc.loads(NOISY_SWITCH)
    assert len({program.compile(self_check=mode).qasm() for mode in ("always", "auto", "never")}) == 1


def test_a_fault_behind_a_rare_post_selection_is_caught(monkeypatch):
    plant(
        monkeypatch,
        tidy,
        "cancel",
        lambda netlist: netlist._replace(ops=[*netlist.ops, Op(netlist.outputs[0], ry(0.01))]),
    )
    with pytest.warns(qifc.QifWarning):
        qifc.loads(f"def main(y) = {{ postselect0 (RY[{np.pi - 0.002}] |0>); H y }}").compile()
