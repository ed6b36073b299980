"""Sweeps: their figures, their files, and where their points run."""

import csv
import io
import os
import signal
import time

import numpy as np
import psutil
import pytest
from oracle import PROGRAMS

NOISE = PROGRAMS / "gallery" / "through_noise.qif"


def table(cli, *arguments, **options):
    rows = list(csv.reader(io.StringIO(cli("sweep", *arguments, "-o", "-", **options).stdout)))
    return {name: [float(cell or "nan") for cell in cells] for name, *cells in zip(*rows, strict=True)}


def entropy(*weights):
    return -sum(weight * np.log2(weight) for weight in weights)


@pytest.mark.parametrize("jobs", [1, 2])
def test_holevo_of_the_switch(cli, jobs):
    columns = table(cli, NOISE, "--over", "p=0:1:11", "--metric", "holevo", "-j", jobs)
    assert columns["p"] == [step / 10 for step in range(11)]
    assert (columns["holevo"][0], columns["holevo"][-1]) == pytest.approx((1, 0.048795), abs=5e-7)


def test_every_metric_on_a_known_channel(cli, write):
    path = write("a.qif", "param p = 0 def main(q) = { postselect0 |+>; depolarize[p] q }")
    metrics = ["probabilities", "success", "purity", "entropy", "holevo", "coherent-information", "fidelity"]
    columns = table(cli, path, "--over", "p=0.2:1:1", "--input", "1", *[f"--metric={name}" for name in metrics])
    expected = {"p": 0.2, "P(0)": 0.1, "P(1)": 0.9, "success": 0.5, "purity": 0.82, "entropy": entropy(0.1, 0.9)}
    expected |= {
        "holevo": 1 - entropy(0.1, 0.9),
        "coherent-information": 1 - entropy(0.85, 0.05, 0.05, 0.05),
        "fidelity": 0.85,
    }
    assert {name: value for name, [value] in columns.items()} == pytest.approx(expected)


def test_grid_and_static_ends(cli, write):
    path = write("a.qif", "param s = 0 param t = 0 def main = (RY[s] |0>, RY[t] |0>)")
    columns = table(cli, path, "--over", "s=0:pi:2", "--over", "t=pi:0:3")
    assert list(columns) == ["s", "t", "P(00)", "P(01)", "P(10)", "P(11)"]
    assert columns["t"] == pytest.approx([np.pi, np.pi / 2, 0] * 2)
    assert columns["P(11)"] == pytest.approx([0, 0, 0, 1, 0.5, 0])


def test_failed_point_is_reported_and_the_others_kept(cli, tmp_path):
    result = cli("sweep", NOISE, "--over", "p=0:2:3", "--metric", "purity", "-o", "a.csv", status=1)
    assert "at p = 2" in result.stderr
    assert (tmp_path / "a.csv").read_text().splitlines()[1::2] == ["0,1", "2,"]
    assert result.stdout.splitlines()[-1].split() == ["2", "-"]


def test_point_that_always_aborts_keeps_its_success(cli, write):
    path = write("a.qif", "param t = 0 def main = { postselect1 (RY[t] |0>); |0> }")
    columns = table(cli, path, "--over", "t=0:pi:2", "--metric", "entropy", "--metric", "success", status=1)
    assert columns["success"] == [0, 1]
    assert np.isnan(columns["entropy"][0])


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["--over", "q=0:1:3"], 1, "no param `q`"),
        (["--over", "p=0:1"], 2, "START:STOP:COUNT"),
        (["--over", "p=0:1:0"], 2, "positive"),
        (["--over", "p=0:0,5:3"], 2, "comma"),
        (["--over", "p=0:1:2", "--over", "p=0:1:2"], 2, "swept twice"),
        (["--over", "p=0:1:999999999999"], 1, "too many points"),
        (["--over", "p=0:1:2", "--metric", "fidelity"], 1, "as many outputs"),
        (["--over", "p=0:1:2", "--metric", "holevo", "--entry", "control"], 1, "no inputs"),
    ],
)
def test_bad_sweeps(cli, arguments, status, words):
    assert cli("sweep", NOISE, *arguments, status=status).stderr.count(words) == 1


def test_dask_cluster(cli):
    from distributed import LocalCluster

    arguments = (NOISE, "--over", "p=0:1:4", "--metric", "holevo")
    with LocalCluster(n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        assert table(cli, *arguments, "--scheduler", cluster.scheduler_address) == table(cli, *arguments)


def test_workers_need_not_see_the_files(write):
    import qifc
    from qifc.api.sweep import measure

    library = write("lib.qif", "param t = 0 def turn = RY[t]")
    request = qifc.load(write("a.qif", 'import "lib.qif" def main = turn |0>'))._request
    library.unlink()
    assert measure(request, ["probabilities"], None, {"t": np.pi}) == ({"P(0)": 0, "P(1)": 1}, None, [])


def test_progress_bar_shows_on_a_terminal_alone(process):
    arguments = ("sweep", NOISE, "--over", "p=0:1:3")
    assert process(*arguments).communicate()[1] == b""
    reader, terminal = os.openpty()
    process(*arguments, stderr=terminal).communicate()
    assert b"100%" in os.read(reader, 10_000)


@pytest.mark.parametrize(("started", "delay"), [(1, 0), (2, 0), (2, 0.5)])
def test_ctrl_c_leaves_no_file_and_no_worker(process, write, tmp_path, started, delay):
    path = write("slow.qif", "param t = 0 def main(q) = { for i in 0..20000 { let q = bit_flip[t] q; } q }")
    sweep = process("sweep", path, "--over", "t=0:1:500", "-j", 2, "-o", "a.csv", start_new_session=True)
    while len(workers := psutil.Process(sweep.pid).children(recursive=True)) < started:
        assert sweep.poll() is None
    time.sleep(delay)
    os.killpg(sweep.pid, signal.SIGINT)
    assert (sweep.communicate(timeout=60)[1], sweep.returncode) == (b"interrupted\n", 130)
    assert psutil.wait_procs(workers, timeout=10)[1] == []
    assert list(tmp_path.iterdir()) == [path]


def test_lists_and_three_params(cli, write):
    path = write("a.qif", "param a = 9 param b = 9 param c = 9 def main = coin[a * b * c]")
    over = ("--over", "a=1,atan2(0, 1),1/2", "--over", "b=0.5:1:2", "--over")
    assert table(cli, path, *over, "c=0.5")["P(1)"] == pytest.approx([0.25, 0.5, 0, 0, 0.125, 0.25])
    cli("sweep", path, *over, "c=0.5", "--plot", "a.png")
    assert "two params" in cli("sweep", path, *over, "c=0,1", "--plot", "a.png", status=2).stderr


@pytest.mark.parametrize("name", ["a.vac", "a.qgcl"])
def test_scripts_have_params(cli, write, name):
    path = write(name, "param t = 1; param twice = 2 * t\nqubits param; RY[twice](param);")
    columns = table(cli, path, "--over", "t=0,pi/4", "--metric", "expect:Z", "--metric", "qfi:t")
    assert (columns["expect:Z"], columns["qfi:t"]) == (pytest.approx([1, 0]), pytest.approx([4, 4]))


def test_a_heading_cannot_become_a_formula(cli):
    metric = 'expect:-kron(X, I) // ;=1+1\t=2 "'
    text = cli("sweep", NOISE, "--over", "p=1", "--metric", metric, "--metric", "qfi:p", "-o", "-").stdout
    assert text.startswith('p,"expect:-kron') and next(csv.reader(io.StringIO(text))) == ["p", metric, "qfi:p"]


def test_sweep_from_python():
    import qifc

    found = qifc.load(NOISE).sweep({"p": np.array([0, 1, 2])}, ["holevo", "success"])
    assert found["p"] == [0, 1, 2] and found["holevo"] == pytest.approx([1, 0.048795, np.nan], abs=5e-7, nan_ok=True)
    assert [error.code for error in found.errors] == ["static"]
    for over in ({}, {"p": []}, {"p": [1j]}, {"p": "0:1"}, 3):
        with pytest.raises(ValueError, match=r"sweep|over|COUNT"):
            qifc.load(NOISE).sweep(over)
