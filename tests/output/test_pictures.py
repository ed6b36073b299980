"""Drawings and plots."""

import pytest
from oracle import CASES, PROGRAMS

import qifc
from qifc.output.pictures import figures

FLIPS = PROGRAMS / "semantics" / "flips.qif"
NOISE = PROGRAMS / "gallery" / "through_noise.qif"


def test_wires_have_their_names(cli):
    text = cli(
        "draw", "-", stdin="def main(control, q[0..2]) = { let fresh = |+>; CCX(control, fresh, q[0]) ⊗ q[1] }"
    ).stdout
    assert [line.split(":")[0].strip() for line in text.splitlines() if ": " in line and line[0] != "«"] == [
        "control",
        "q[0]",
        "q[1]",
        "fresh",
        "bits",
    ]


def test_a_switch_looks_like_one(cli):
    text = cli("draw", FLIPS, "--view", "boxes").stdout
    assert (text.count("flip #1"), text.count("flip #2")) == (2, 2)
    assert text.splitlines()[1].count("o") == 2


@pytest.mark.parametrize("path", sorted((CASES / "accept").iterdir()), ids=lambda path: path.stem)
def test_every_case_can_be_drawn(path):
    program = qifc.load(path)
    for options in ({"view": "boxes"}, {"optimise": False, "dynamic": True}):
        assert "─" in str(program.draw(**options))


@pytest.mark.parametrize(("suffix", "magic"), [("svg", b"<?xml"), ("PNG", b"\x89PNG"), ("pdf", b"%PDF")])
def test_picture_formats(cli, tmp_path, suffix, magic):
    cli("draw", CASES / "accept" / "core_math_notation.qif", "-o", f"a.{suffix}")
    assert (tmp_path / f"a.{suffix}").read_bytes().startswith(magic)


@pytest.mark.parametrize(
    ("arguments", "labels"),
    [
        (["run", FLIPS, "--input", "+0"], ["count", "1000 shots"]),
        (["sweep", NOISE, "--over", "p=0:1:3", "--metric", "holevo"], ["holevo (bits)", "p"]),
        (
            [
                "sweep",
                PROGRAMS / "gallery" / "heralded.qif",
                "--over",
                "p=0:1:2",
                "--over",
                "q=0:1:3",
                "--metric",
                "success",
            ],
            ["q", "success"],
        ),
    ],
)
def test_plots_are_labelled(cli, tmp_path, arguments, labels):
    cli(*arguments, "--plot", "a.svg")
    text = (tmp_path / "a.svg").read_text()
    assert all(f"{label} -->" in text for label in labels)


def test_histogram_of_runs_that_all_abort(cli, write, tmp_path):
    cli("run", write("$x^$.qif", "def main = { abort; |0> }"), "--plot", "a.svg")
    assert "1000 aborted" in (tmp_path / "a.svg").read_text()


def test_without_matplotlib(cli, monkeypatch):
    monkeypatch.setattr(figures, "find_spec", lambda _: None)
    assert "pip install" in cli("draw", FLIPS, "-o", "a.png", status=1).stderr
    assert "c:" in cli("draw", FLIPS).stdout
