"""Large programs work, runaway ones are refused, and broken ones never crash."""

import random
import re

import pytest
from oracle import BENCHMARKS, CASES, PROGRAMS, ROOT

import qifc

DOUBLING = "def f0(q) = H q\n" + "".join(f"def f{k + 1}(q) = f{k} (f{k} q)\n" for k in range(60)) + "def main = f60"
CLOSURES = (
    "def main(y) = { let f = H;"
    + "let f = \\y. { let (c, y) = qif |+> { f y } else { f y }; discard c; y };" * 60
    + "f y }"
)
TOKEN = re.compile(r"\|[01+-]+>|[\w']+|\s+|.")


@pytest.mark.parametrize(
    ("source", "limits"),
    [
        (DOUBLING, {}),
        ("def f[n](q) = static if n == 0 { H q } else { f[n - 1] (f[n - 1] q) } def main = f[60]", {}),
        ("def main(q) = { for i in 0..10 ^ 6 { for j in 0..i { let q = H q; } } q }", {}),
        ("def main = { let b = true;" + "let b = (b, b);" * 60 + "b }", {}),
        ("def main(q: qbit ^ (10 ^ 12)) = q", {}),
        ("def main(q[0..10 ^ 12]) = q", {}),
        ("gate a = kron(H, H, H, H) gate main = kron(a, a, a, a)", {}),
        ("param n = " + "9" * 5000, {}),
        (
            "def f[n, k] = static if n == 0 { () } else { f[n - 1, 2 * k]; f[n - 1, 2 * k + 1] } def main = f[60, 0]",
            {"instances": 999},
        ),
        (CLOSURES, {"size": 100_000}),
        ("def main = " + "H (" * 9000 + "|0>" + ")" * 9000, {"depth": 100}),
        ("def main = |0>" + " " * 100, {"file": 99}),
    ],
    ids=range(12),
)
def test_runaway_is_refused(source, limits):
    with pytest.raises(qifc.QifError) as caught:
        qifc.loads(source, limits=limits).compile()
    assert caught.value.code == "limit"


def test_option_raises_a_limit(cli):
    source = "def f[n] = static if n == 0 { |0> } else { f[n - 1] } def main = f[12000]"
    assert "--limit depth=N" in cli("check", "-", stdin=source, status=1).stderr
    assert cli("check", "-", "--limit", "depth=2e4", stdin=source).stdout == "qbit\n"


def test_meaning_that_cannot_fit_is_refused_with_its_size():
    ghz = "let q[0] = |+>; for i in 1..50 { let (q[i - 1], q[i]) = CX(q[i - 1], |0>); }"
    undo = "for i in 1..50 { let (q[49 - i], q[50 - i]) = CX(q[49 - i], q[50 - i]); }"
    with pytest.raises(qifc.QifError, match="needs 64 PiB"):
        qifc.loads(f"def main = {{ {ghz} {undo} discard q[1..50]; q[0] }}").meaning()


@pytest.mark.parametrize(
    "source",
    [
        "def main(q) = " + "X (" * 9001 + "q" + ")" * 9001,
        "def main(q) = " + "let q = X q in " * 9001 + "q",
        "def f[n](q) = static if n == 0 { q } else { f[n - 1] (X q) } def main = f[9001]",
        "def main = RX[pi * (" + "1 + " * 9000 + "1)]",
    ],
    ids=range(4),
)
def test_deep_nesting(source):
    program = qifc.loads(source)
    assert len(program.compile(measure=False, basis="u,cx").stats()["gates"]) == 1
    assert program.meaning("0").probabilities["1"] == pytest.approx(1)


def test_wide_registers():
    assert qifc.load(ROOT / "benchmarks" / "long" / "ghz.qif", {"n": 1000}).compile().stats()["two_qubit"] == 999
    stats = qifc.load(PROGRAMS / "algorithms" / "qft.qif", {"n": 100}).compile(optimise=False).stats()
    assert stats["gates"]["h"] == 100
    assert stats["gates"]["cp"] >= 40 * 60


def test_every_benchmark_compiles_literally(cli, tmp_path):
    cli("compile", BENCHMARKS, "-O0", "--out-dir", "out")
    assert len(list(tmp_path.glob("out/*.qasm"))) == len(list(BENCHMARKS.glob("*.qif"))) - 1


@pytest.mark.parametrize("seed", range(4))
def test_mutated_programs_never_crash(seed):
    rng = random.Random(seed)
    paths = sorted([*(CASES / "accept").iterdir(), *(PROGRAMS / "gallery").glob("*.qif")])
    texts = {path: TOKEN.findall(re.sub("//.*", "", path.read_text("utf-8"))) for path in paths}
    words = sorted(
        {token for tokens in texts.values() for token in tokens} | {"-1", "1e308", "0.5j", "\x00", "[[1]]", "_", "'"}
    )
    outcomes = set()
    for _ in range(500):
        path = rng.choice(paths)
        tokens = list(texts[path])
        for _ in range(rng.choice([1, 1, 2])):
            at = rng.choice([index for index, token in enumerate(tokens) if not token.isspace()])
            alike = [word for word in rng.choice([tokens, words]) if word[0].isalnum() == tokens[at][0].isalnum()]
            tokens[at : at + 1] = rng.choice(
                [[], [tokens[at], " ", tokens[at]], [rng.choice(alike)], [rng.choice(alike)]]
            )
        try:
            program = qifc.loads(
                "".join(tokens), language=path.suffix[1:], limits={"size": 20_000, "depth": 200, "memory": 16}
            )
            outcomes.add("OPENQASM" in program.compile(optimise=False).qasm() and bool(str(program.meaning())))
        except qifc.QifError as error:
            assert str(error).startswith(f"error[{error.code}]")
            outcomes.add(error.code)
    assert outcomes >= {True, "syntax", "unknown-name", "type-mismatch"}
