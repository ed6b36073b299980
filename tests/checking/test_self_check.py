"""Plants a fault in each stage, and requires the default `compile` and `run` to catch it."""

import json
from random import Random

import numpy as np
import pytest
from faults import flipped, halved, nudged, plant, plant_in_pass
from generators import KINDS
from oracle import BENCHMARKS, PROGRAMS, WORKLOADS, assert_close, circuit_choi

import qifc
from qifc.checking import self_check
from qifc.checking.unwinding import unwinds
from qifc.checking.verify import read_back, verify
from qifc.circuits.forms.ops import Op, X, Z, ry
from qifc.circuits.passes import order
from qifc.circuits.passes.branches import assemble, choose, control, mixture, route, share, table, whole
from qifc.circuits.passes.context import Context, Settings
from qifc.circuits.pipeline import optimise
from qifc.circuits.synthesis.clifford_t import words
from qifc.circuits.synthesis.pauli.network import Network
from qifc.circuits.target import Target
from qifc.operational.machine import reduce
from qifc.output.running import native
from qifc.semantics.denotation.allowance import Allowance
from qifc.support.limits import Limits

NOISY_SWITCH = "def main(c, y) = switch(c, y, amplitude_damp[0.3], depolarize[0.4])"
ROTATIONS = "for i in 0..{} {{ let (a, b) = CX(RY[i + 1] a, RX[i + 2] b); let (b, c) = CX(b, RY[i + 3] c); }}"
DEEP = f"def deep[t]((a, b, c)) = {{ let a = RZ[t] a; {ROTATIONS.format(12)} (a, b, c) }}\n"
ZZ_CHAIN = "for i in 0..4 { let (a, b) = CX(H a, b); let (b, c) = CX(RZ[1 + i] b, H c); let (a, b) = CX(a, b); }"
WIDE_CLIFFORD = "def main(q[0..5]) = { for i in 0..60 { let (q[i % 5], q[(i + 2) % 5]) = CX(H q[i % 5], S q[(i + 2) % 5]); } q[0..5] }"
LEVELS = "def main(a, b, c) = qif a { qif (RY[1] b) { RY[2] c } else { RY[3] c } } else { qif (RY[4] b) { RY[5] c } else { H c } }"
LOOKUP = "def main(a, b, y) = qif a { qif b { X y } else { Y y } } else { qif b { Z y } else { y } }"
DECAY_SWITCH = "def main(c, y) = switch(c, y, amplitude_damp[0.3], \\q. H (amplitude_damp[0.6] q))"


def spoiled_piece(piece):
    piece.ops = nudged(piece.ops)
    return piece


IN_BRANCHES = {
    "shrink": (assemble._Assembler, "piece", spoiled_piece, NOISY_SWITCH),
    "share": (
        share,
        "_common_prefix",
        lambda parts: (parts[0], halved(parts[1]), halved(parts[2])),
        "def main(c, a, b) = qif c { CX(H a, T b) } else { (a, b) }",
    ),
    "frame": (
        choose,
        "framed",
        halved,
        f"def main(x, a, b, c) = qif x {{ {ZZ_CHAIN} (a, b, c) }} else {{ (a, b, c) }}",
    ),
    "layers": (share, "layered", lambda ops: ops and halved(ops), LEVELS),
    "schedule": (route.Router, "run", lambda circuit: circuit.but(body=halved(circuit.ops)), DECAY_SWITCH),
    "route": (control, "_on_blanks", halved, DEEP + "def main(x, y) = qif x { deep[1] y } else { y }"),
    "table": (table, "_wire_by_wire", halved, LOOKUP),
    "multiplex": (whole, "synthesise", halved, "def main(c, a, b) = qif c { CY(CX(H a, T b)) } else { CH(a, b) }"),
    "difference": (whole, "diagonal", halved, "def main(c, y) = switch(c, y, depolarize[0.3], depolarize[0.4])"),
    "mixture": (mixture, "state_ops", nudged, "def main(c, y) = switch(c, y, depolarize[0.3], depolarize[0.4])"),
}
# These only compete where there is something for them to gain.
SUITED = {"network": WIDE_CLIFFORD, "unravel": (WORKLOADS / "kraus.qif").read_text()}
SUITED |= dict.fromkeys(["fold", "erase"], "def main(c, a, b) = qif c { CX(T a, H b) } else { (a, b) }")
OPTIONS = {
    "unravel": {"dynamic": True},
    "erase": {"basis": "clifford+t", "dynamic": True},
    "fold": {"basis": "clifford+t"},
}
OVER_GATES = [*[name for name in order.PASSES if name not in order.WAYS], "lower", "compact"]


def test_every_way_of_compiling_a_qif_has_a_fault_here():
    assert list(IN_BRANCHES) == list(order.WAYS)


@pytest.mark.parametrize("name", [*IN_BRANCHES, *OVER_GATES])
def test_a_fault_in_a_pass_is_replaced_by_a_right_circuit(name, monkeypatch):
    if name in IN_BRANCHES:
        *fault, text = IN_BRANCHES[name]
        plant(monkeypatch, *fault)
    else:
        plant_in_pass(monkeypatch, name, flipped if name in OPTIONS else nudged)
        text = SUITED.get(name, DECAY_SWITCH)
    program, options = qifc.loads(text), OPTIONS.get(name, {})
    assert not program.verify(format="qpy", **options)
    with pytest.warns(qifc.QifWarning, match="please report it") as caught:
        compiled = program.compile(**options)
    assert [warning.message.code for warning in caught] == ["self-check"]
    assert name in IN_BRANCHES or f"the pass `{name}`" in caught[0].message.message
    assert compiled.stats()["checked"] == "yes"
    meaning = program.meaning()
    assert_close(circuit_choi(compiled.circuit, compiled.circuit.metadata["qifc"], meaning.wires), meaning.matrix)


def test_a_fault_in_a_required_pass_for_clifford_t_is_an_error(monkeypatch):
    plant_in_pass(monkeypatch, "toffolis", flipped)
    with pytest.raises(qifc.QifError, match="self-check"):
        qifc.loads("def main = CH").compile(basis="clifford+t")


def test_a_wrong_approximation_is_an_error(monkeypatch):
    pytest.importorskip("qiskit.synthesis.discrete_basis.ross_selinger")
    plant(monkeypatch, words, "_rotation", lambda word: word[2:])
    with pytest.raises(qifc.QifError, match="self-check"):
        qifc.loads("def main = RY[0.3]").compile(basis="clifford+t", epsilon=1e-4)


def test_a_fault_in_making_a_circuit_dynamic_gives_a_static_one(monkeypatch):
    plant_in_pass(monkeypatch, "dynamic", lambda body: [step for step in body if not hasattr(step, "conditions")])
    with pytest.warns(qifc.QifWarning, match="the pass `dynamic`"):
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
    plant_in_pass(monkeypatch, "lower")
    with pytest.raises(qifc.QifError, match="self-check"):
        compiled.qasm(2)


def test_a_lost_global_phase_counts_only_where_it_is_promised(monkeypatch):
    plant_in_pass(monkeypatch, "cancel", lambda ops: [op for op in ops if op.wires])
    program = qifc.loads("def main(y) = { phase[0.3] (); H y }")
    program.compile()
    with pytest.warns(qifc.QifWarning):
        assert program.compile(measure=False).circuit.global_phase == pytest.approx(0.3)


def test_run_falls_back_too(monkeypatch):
    plant_in_pass(monkeypatch, "cancel", lambda ops: ops[1:])
    with pytest.warns(qifc.QifWarning):
        assert qifc.loads("def main = CX(|1>, |0>)").run(20).counts == {"11": 20}


def test_run_checks_the_gates_that_aer_is_given(monkeypatch):
    plant(monkeypatch, native, "_native", nudged)
    with pytest.raises(qifc.QifError, match="self-check"):
        qifc.loads("def main = RY[1] |0>").run(20)


def test_a_warning_leaves_the_status_alone_unless_strict(monkeypatch, cli, write, tmp_path):
    plant_in_pass(monkeypatch, "cancel")
    source = write("a.qif", NOISY_SWITCH)
    assert cli("compile", source, warns=True).stderr.startswith("warning[self-check]")
    line = json.loads(cli("compile", source, "--message-format", "json", warns=True).stderr)
    assert (line["severity"], line["code"]) == ("warning", "self-check")
    assert cli("compile", source, "--message-format", "github", warns=True).stderr.startswith("::warning file=")
    assert "error[self-check]" in cli("compile", source, "--strict", "-o", "a.qasm", status=1).stderr
    assert not (tmp_path / "a.qasm").exists()


EXAMPLES = [
    path
    for path in [
        *PROGRAMS.rglob("*.qif"),
        *PROGRAMS.rglob("*.vac"),
        *PROGRAMS.rglob("*.qgcl"),
        *BENCHMARKS.glob("*.qif"),
    ]
    if path.stem != "parts"
]


@pytest.mark.parametrize("path", sorted(EXAMPLES), ids=lambda path: path.name)
def test_every_example_and_benchmark_is_checked_whole(path):
    compiled = qifc.load(path).compile()
    assert compiled.stats()["checked"] == "yes"
    if path.is_relative_to(PROGRAMS):
        assert verify(*read_back(compiled.export("qpy"), "qpy"), compiled._promise, Limits())


WIDE_AND = "def main(q[0..40]) = { for i in 0..38 { let (q[i], q[i + 1], q[i + 2]) = CCX(q[i], q[i + 1], q[i + 2]); } q[0..40] }"


def test_a_wide_circuit_is_checked_in_part(monkeypatch, cli, write):
    source = write("a.qif", WIDE_AND)
    assert "checked: partly" in cli("compile", source, "--stats").stderr
    assert "checked: no" in cli("compile", source, "--stats", "--self-check", "never").stderr
    assert "error[limit]" in cli("compile", source, "--self-check", "always", "--limit", "memory=8", status=1).stderr
    plant_in_pass(monkeypatch, "lower", lambda ops: [*ops, Op(0, X)])
    with pytest.warns(qifc.QifWarning):
        assert qifc.load(WORKLOADS / "cadder.qif", {"n": 20}).compile().stats()["checked"] == "partly"


@pytest.mark.parametrize(
    "spoil",
    [nudged, lambda ops: [Op(3, Z), *ops], lambda ops: ops[:40] + ops[40:80][::-1] + ops[80:]],
    ids=["angle", "sign", "order"],
)
def test_a_fault_in_a_network_is_caught_at_any_width(spoil, monkeypatch):
    program = qifc.load(WORKLOADS / "qft.qif", {"n": 26})
    assert program.compile().stats()["checked"] == "partly"
    plant(monkeypatch, Network, "ops", spoil)
    monkeypatch.setattr(self_check, "_against_denotation", lambda *_: self_check.Finding("no"))
    with pytest.warns(qifc.QifWarning, match="the pass `network`"):
        program.compile()


def test_checking_changes_no_byte():
    program = qifc.loads(NOISY_SWITCH)
    assert len({program.compile(self_check=mode).qasm() for mode in ("always", "auto", "never")}) == 1


def test_a_fault_behind_a_rare_post_selection_is_caught(monkeypatch):
    plant_in_pass(monkeypatch, "cancel", lambda ops: [*ops, Op(0, ry(0.01))])
    with pytest.warns(qifc.QifWarning):
        qifc.loads(f"def main(y) = {{ postselect0 (RY[{np.pi - 0.002}] |0>); H y }}").compile()


@pytest.mark.parametrize("kind", ["rotations", "toffolis", "angles"])
def test_every_network_unwinds(kind):
    networks = []
    for seed in range(25):
        tree = qifc.loads(KINDS[kind](Random(seed)))._tree
        optimise(tree, Context(Target(), Settings(frozenset(["network", "cancel", "frame"]), rewrites := [])))
        networks += [rewrite for rewrite in rewrites if rewrite.same_rotations]
    assert networks and all(unwinds(before, after, Allowance(Limits())) for _, before, after, _ in networks)


def test_tiny_angles_of_both_signs_at_every_scale_raise_no_false_alarm():
    turns = "let (q[i], q[i + 1]) = zz[-1e-8 / 1.25 ^ i](q[i], q[i + 1]); let (q[i + 1], q[i]) = zz[1.3e-8 / 1.25 ^ i](q[i + 1], q[i]);"
    text = f"""def zz[t](a, b) = {{ let (a, b) = CX(a, b); CX(a, RZ[t] b) }}
    def main(q[0..44]) = {{ for i in 0..44 {{ let q[i] = RY[0.3] q[i]; }} for i in 0..43 {{ {turns} }} q[0..44] }}"""
    assert qifc.loads(text).compile(measure=False).stats()["checked"] == "partly"
