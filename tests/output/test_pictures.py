"""Drawings and plots."""

from random import Random

import pytest
from generators import KINDS, language_of
from oracle import CASES, PROGRAMS

import qifc
from qifc.output.pictures import figures
from qifc.output.pictures.boxes import Boxes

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


def drawn(text, **options):
    axes = qifc.loads(text).draw("mpl", view="boxes", **options).axes[0]
    return axes, [label.get_text() for label in axes.texts]


def test_no_box_covers_a_control():
    axes, labels = drawn(
        "def both = \\(a, b). CX(reset a, b) def main(a, c, b) = { let f = both; qif c { f(a, b) } else { f(b, a) } }"
    )
    dots = [line.get_xydata()[0] for line in axes.lines if line.get_marker() == "o"]
    assert len(dots) >= 2 and {"0", "1", "a", "b", "c"} <= set(labels)
    assert not any(box.get_bbox().contains(*dot) for box in axes.patches for dot in dots)


def test_an_instance_keeps_its_colour_and_its_environment_is_hidden():
    axes, labels = drawn(text := NOISE.read_text("utf-8"))
    _, first, second, third, fourth = [box.get_facecolor() for box in axes.patches]
    assert first == fourth != second == third
    assert [label for label in labels if label.isalnum()] == ["1", "1", "0", "0", "y", "c"]
    assert {"env1", "env4"} <= set(drawn(text, environments=True)[1])


@pytest.mark.parametrize("kind", ["qif", "vac", "orders", "levels", "loops"])
def test_generated_programs_have_a_box_view(kind):
    for seed in range(8):
        tree = qifc.loads(KINDS[kind](Random(seed)), language=language_of(kind))._tree
        hidden, shown = (Boxes(tree, environments=wanted) for wanted in (False, True))
        assert len(hidden.names) <= len(shown.names) == tree.width
        assert not any(set(box.rows) & set(dict(box.controls)) for box in hidden.boxes + shown.boxes)


def test_branches_that_leave_values_on_other_rows_show_a_swap():
    tree = qifc.loads("def main(c, a, b) = qif c { (b, a) } else { (a, b) }")._tree
    assert [(box.text, sorted(box.rows), box.controls) for box in Boxes(tree, environments=False).boxes] == [
        ("SWAP", [1, 2], ((0, 1),))
    ]
