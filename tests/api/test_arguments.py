"""A meaningless argument raises `ValueError`, whichever public function is given it."""

import inspect
from contextlib import suppress
from decimal import Decimal
from functools import partial

import numpy as np
import pytest

import qifc

TEXT = "param p = 1 def main(a) = CX(RY[p] a, |0>)"
NONSENSE = [object(), b"x", {1: 2}, [None], np.array([[0.6, 0.8]]), float("nan"), -1.5, 1j, print]


def calls(path):
    program = qifc.loads(TEXT)
    compiled = program.compile()
    yield qifc.load, {"path": path}
    yield qifc.loads, {"text": TEXT}
    yield from [
        (method, {}) for method in (program.compile, program.run, program.meaning, program.verify, program.draw)
    ]
    yield program.emit, {"stage": "ir"}
    yield program.equiv, {"other": program}
    yield program.diamond, {"other": program}
    yield program.metric, {"name": "purity"}
    yield program.sweep, {"over": {"p": [0]}}
    yield compiled.qasm, {}
    yield compiled.export, {"format": "qpy"}
    yield compiled.results, {"counts": {}}


def test_every_parameter_of_every_function(write):
    accepted = []
    for function, needed in calls(write("a.qif", TEXT)):
        for name in inspect.signature(function).parameters.keys() - {"options"}:
            for value in NONSENSE:
                with suppress(ValueError):
                    function(**{**needed, name: value})
                    accepted.append((name, value))
    assert sorted([name for name, _ in accepted]) == ["counts", *["input"] * 4, "note", "progress", "progress"]


@pytest.mark.parametrize(
    "call",
    [
        lambda program: program.run(0),
        lambda program: program.run(10.5),
        lambda program: program.run("10"),
        lambda program: program.run(seed=-1),
        lambda program: program.run(noise=0.1),
        lambda program: program.run(noise=(0.1, 0.1, 0.1, 0.1)),
        lambda program: program.run(noise=(0, 2, 0)),
        lambda program: program.run(input=0),
        lambda program: program.compile(measure="no"),
        lambda program: program.compile(max_qubits=-1),
        lambda program: program.compile(backend=5),
        lambda program: program.verify(dynamic="yes"),
        lambda program: program.meaning(input={0.6, 0.8}),
        lambda program: program.equiv(TEXT),
        lambda program: program.compile().results({"01": 0.5, "00": 0.5}),
        lambda program: program.compile().results({"01": -1}),
        lambda program: program.compile().results({"111": 1}),
        lambda program: program.compile().results({"02": 1}),
        lambda program: program.compile().results([{"01": 1}]),
        lambda program: qifc.loads(TEXT, {"p": None}),
        lambda program: qifc.loads(TEXT, limits={"depth": "9"}),
        lambda program: qifc.Program(TEXT, None),
    ],
)
def test_near_misses(call):
    with pytest.raises(ValueError, match=r"must be|is not|lies between|comes from"):
        call(qifc.loads(TEXT))


def test_numbers_as_other_libraries_have_them():
    program = qifc.loads(TEXT, [("p", Decimal("0"))], limits={"size": 1e6})
    assert program.run(1e1, np.int64(1), noise=np.zeros(3), dynamic=np.False_).counts == {"00": 10}
    result = program.compile(optimise=0).results({1: 10, np.int64(2): 5.0, "0x1": np.int32(1), "1 11": 2})
    assert (result.shots, result.counts) == (18, {"01": 5, "10": 11, "11": 2})
    assert "shots: 0" in repr(program.compile().results({"00": 0}))


def test_keywords_are_checked_also_where_nothing_is_compiled():
    program = qifc.loads(TEXT)
    for call in (partial(program.emit, "core"), partial(program.draw, view="boxes")):
        with pytest.raises(ValueError, match="basis"):
            call(basis=3)


def test_what_other_libraries_give_and_take():
    assert (
        qifc.loads(TEXT)
        .compile(basis=["rz", "sx", "cz", "measure", "barrier", "if_else", "for_loop"])
        .stats()["two_qubit"]
        == 1
    )
    assert qifc.loads("def main = |01>").meaning().to_choi().data[2, 2] == 1
