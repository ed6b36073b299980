"""Programs with known meanings, through every stage and every format."""

import io

import pytest
from oracle import ACCEPTED, CASES, EXPECTED, assert_close, circuit_choi, expected_matrix, layout_of
from qiskit import qasm2, qasm3, qpy

import qifc
from qifc.operational.dilation.check import check_program
from qifc.support.limits import Limits


@pytest.fixture(params=ACCEPTED)
def name(request):
    return request.param


def load(name):
    return qifc.load(CASES / "accept" / name)


def test_meaning(name):
    meaning = load(name).meaning()
    assert meaning.wires == EXPECTED[name]["wires"]
    assert_close(meaning.matrix, expected_matrix(name))


def test_dilation_is_well_typed(name):
    program = load(name)
    dilated = program._front.dilate(Limits())
    check_program(dilated)
    assert dilated.type is program.type


@pytest.mark.parametrize("optimise", [False, True])
def test_every_format_has_the_channel(name, optimise):
    compiled = load(name).compile(optimise=optimise)
    stored = qpy.load(io.BytesIO(compiled.export("qpy")))[0]
    for circuit, layout in (
        (qasm3.loads(compiled.qasm()), layout_of(compiled.qasm())),
        (qasm2.loads(compiled.qasm(2)), layout_of(compiled.qasm(2))),
        (stored, stored.metadata["qifc"]),
        (compiled.circuit, compiled.circuit.metadata["qifc"]),
    ):
        assert_close(circuit_choi(circuit, layout, EXPECTED[name]["wires"]), expected_matrix(name))


@pytest.mark.parametrize("optimise", [False, True])
def test_dynamic_circuit_has_the_channel(name, optimise):
    text = load(name).compile(optimise=optimise, dynamic=True).qasm()
    assert_close(circuit_choi(qasm3.loads(text), layout_of(text), EXPECTED[name]["wires"]), expected_matrix(name))


def test_core_parses_and_means_the_same(name):
    again = qifc.loads(load(name).emit("core"), language=name.rpartition(".")[2])
    assert_close(again.meaning().matrix, expected_matrix(name))


@pytest.mark.parametrize("path", sorted((CASES / "reject").glob("*.qif")), ids=lambda path: path.stem)
def test_rejected_with_its_code(path):
    with pytest.raises(qifc.QifError) as caught:
        qifc.load(path)
    assert path.read_text().startswith(f"// expect: {caught.value.code}\n")
