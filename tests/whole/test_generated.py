"""Generated programs: every route from source to circuit must agree with the denotation."""

import pytest
from generators import programs, twins
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import qifc
from qifc.api.compiled import Compiled
from qifc.checking.verify import verify
from qifc.circuits.passes.context import Context, Settings
from qifc.circuits.passes.order import PASSES
from qifc.circuits.pipeline import optimise
from qifc.circuits.synthesis import literal
from qifc.circuits.target import Target
from qifc.operational.dilation.check import check_program
from qifc.operational.machine import reduce
from qifc.support.limits import Limits

WIDEST = 14  # qubits in the literal circuit; wider ones take too long to simulate
TOLERANCE = 1e-9
TEXTS = {language: programs(language) for language in ("qif", "vac", "qgcl")}


def load(text, language="qif"):
    program = qifc.loads(text, language=language)
    check_program(program._front.dilate(Limits()))
    assume(program._tree.width <= WIDEST)
    return program


def difference(program, compiled):
    circuit = compiled.circuit
    return verify(circuit, circuit.metadata["qifc"], compiled._promise, Limits()).difference


def with_passes(program, passes, **wishes):
    check = program._self_check("never", measure=False, exact=program._front.coherent)
    target = Target(exact=check.promise.exact, **wishes)
    circuit = optimise(program._tree, Context(target, Settings(passes))).circuit
    return Compiled(circuit, target, program._signature[1], check)


@pytest.mark.parametrize("dynamic", [False, True])
@pytest.mark.parametrize("language", TEXTS)
@given(data=st.data())
def test_circuits_have_the_denotation(language, dynamic, data):
    program = load(data.draw(TEXTS[language]), language)
    plain, cheap = (program.compile(optimise=on, dynamic=dynamic, measure=dynamic) for on in (False, True))
    assert difference(program, plain) <= TOLERANCE
    assert difference(program, cheap) <= TOLERANCE
    assert cheap.stats()["two_qubit"] <= plain.stats()["two_qubit"]


@pytest.mark.parametrize("name", PASSES)
@given(TEXTS["qif"])
def test_each_pass_alone(name, text):
    program = load(text)
    assert difference(program, with_passes(program, frozenset([name]))) <= TOLERANCE


@given(TEXTS["qif"], st.frozensets(st.sampled_from(PASSES), min_size=4), st.booleans(), st.booleans())
def test_any_mixture_of_passes(text, passes, scratch, narrow):
    program = load(text)
    assert difference(program, with_passes(program, passes, ancillas=scratch, narrow=narrow)) <= TOLERANCE


@pytest.mark.parametrize(
    "passes",
    [frozenset(PASSES), frozenset(["shrink", "route"]), frozenset(["shrink", "schedule", "multiplex"])],
    ids=len,
)
@given(programs("orders"))
def test_orders_of_deep_channels(passes, text):
    program = load(text)
    compiled = with_passes(program, passes)
    assume(compiled.stats()["qubits"] <= WIDEST)
    assert difference(program, compiled) <= TOLERANCE


@given(twins())
def test_another_kraus_form_changes_nothing(generated):
    assume(generated.text != generated.twin)
    program, twin = load(generated.text), load(generated.twin)
    assert program.equiv(twin)
    assert difference(program, twin.compile(optimise=False, measure=False)) <= TOLERANCE


@given(TEXTS["qif"])
def test_core_means_the_same(text):
    program = qifc.loads(text)
    assert qifc.loads(program.emit("core")).equiv(program)


def assert_caught():
    @settings(max_examples=40)
    @given(TEXTS["qif"])
    def literal_circuit_is_right(text):
        program = load(text)
        assert difference(program, program.compile(optimise=False, self_check="never")) <= TOLERANCE, "wrong circuit"

    with pytest.raises(AssertionError, match="wrong circuit"):
        literal_circuit_is_right()


def test_a_wrong_pairing_of_environments_is_caught(monkeypatch):
    apart = reduce._Machine._apart

    def in_order_of_use(machine):
        nodes, retired = apart(machine)
        return nodes, dict(zip(sorted(retired), retired.values(), strict=True)) if not any(
            t for t, _ in retired
        ) else retired

    monkeypatch.setattr(reduce._Machine, "_apart", in_order_of_use)
    assert_caught()


def test_a_dropped_phase_is_caught(monkeypatch):
    gate_ops = literal.gate_ops
    monkeypatch.setattr(literal, "gate_ops", lambda gate, wires: gate_ops(gate, wires) if wires else [])
    assert_caught()
