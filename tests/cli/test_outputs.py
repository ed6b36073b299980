"""Nothing of the user's is lost to `-o`: descriptors, devices, links, owners, or the old contents."""

import os
import resource
import subprocess
import sys

import pytest

import qifc
from qifc.cli.saving import save

TEXT = "def main = H |0>"
QASM = qifc.loads(TEXT).compile().qasm()
NOBODY = 65534
as_root = pytest.mark.skipif(os.geteuid() != 0, reason="it takes root to act as two users")


@pytest.fixture
def shell(write, tmp_path):
    write("a.qif", TEXT)

    def run(script):
        function = f'qifc() {{ "{sys.executable}" -m qifc "$@"; }}; '
        return subprocess.run(["bash", "-c", function + script], cwd=tmp_path, capture_output=True, text=True)

    return run


@pytest.mark.parametrize(
    ("name", "redirection"),
    [("/dev/stdout", ""), ("/dev/stderr", "2>&1"), ("/dev/fd/3", "3>&1"), ("/proc/self/fd/1", ""), ("link", "")],
)
def test_an_open_descriptor_is_written_to(shell, tmp_path, name, redirection):
    shell(
        f"ln -s /dev/stdout link; echo earlier > log; {{ qifc compile a.qif -o {name} {redirection}; echo later; }} >> log"
    )
    assert (tmp_path / "log").read_text() == f"earlier\n{QASM}later\n"


def test_a_file_that_is_also_standard_output_stays_the_same_file(shell, tmp_path):
    shell("{ qifc compile a.qif -o log; echo later; } >> log")
    assert (tmp_path / "log").read_text() == f"{QASM}later\n"


def test_a_pipe_stays_a_pipe(shell):
    assert (
        shell("mkfifo pipe; qifc compile a.qif -o pipe & cat pipe; test -p pipe && echo kept").stdout == f"{QASM}kept\n"
    )


@pytest.mark.parametrize("redirection", [">&-", ">/dev/full"])
@pytest.mark.parametrize("command", ["compile", "compile --format qpy", "check", "eval --json"])
def test_standard_output_that_takes_nothing(shell, command, redirection):
    done = shell(f"qifc {command} a.qif {redirection}")
    assert (done.returncode, done.stderr.count("error[io]"), "Exception" in done.stderr) == (1, 1, False)


def test_closed_streams_that_are_not_needed(shell, tmp_path):
    assert shell("qifc compile a.qif -o a.qasm --stats <&- >&- 2>&-").returncode == 0
    assert (tmp_path / "a.qasm").read_text() == QASM
    assert shell("qifc compile a.qif --stats 2>&-").stdout == QASM


@pytest.mark.parametrize("old", [b"", b"old", b"old" * 100])
def test_links_and_mode_are_kept(write, tmp_path, old):
    path = write("a", old)
    path.chmod(0o640)
    (tmp_path / "soft").symlink_to(path)
    save(tmp_path / "soft", b"through a symbolic link")
    assert (path.read_bytes(), path.stat().st_mode & 0o777) == (b"through a symbolic link", 0o640)
    path.write_bytes(old)
    (tmp_path / "hard").hardlink_to(path)
    save(tmp_path / "hard", b"and a hard one")
    assert path.read_bytes() == b"and a hard one"
    assert sorted(entry.name for entry in tmp_path.iterdir()) == ["a", "hard", "soft"]


@pytest.mark.parametrize("linked", [False, True])
def test_a_full_disk_leaves_the_old_file(process, write, tmp_path, linked):
    old = write("a.qasm", "old")
    if linked:
        (tmp_path / "hard").hardlink_to(old)
    command = ("compile", write("a.qif", TEXT), "-o", old)
    done = process(
        *command,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50, 50)),
        env={"PYTHONDONTWRITEBYTECODE": "1", "XDG_CACHE_HOME": "/dev/null"},
    )
    assert b"error[io]" in done.communicate()[1]
    assert old.read_text() == "old"


@as_root
def test_the_owner_is_kept(write):
    os.chown(path := write("a", "old"), NOBODY, NOBODY)
    save(path, b"new")
    assert (path.read_text(), path.stat().st_uid, path.stat().st_gid) == ("new", NOBODY, NOBODY)


@as_root
@pytest.mark.parametrize(
    ("folder", "mode", "after"), [(0o777, 0o666, "new"), (0o755, 0o666, "new"), (0o777, 0o644, "old")]
)
def test_as_another_user(write, tmp_path, monkeypatch, folder, mode, after):
    (path := write("a", "old")).chmod(mode)
    tmp_path.chmod(folder)
    monkeypatch.chdir(tmp_path)
    script = (
        f"import os, pathlib; from qifc.cli.saving import save; os.setuid({NOBODY}); save(pathlib.Path('a'), b'new')"
    )
    subprocess.run([sys.executable, "-c", script], capture_output=True)
    assert (path.read_text(), path.stat().st_uid, os.listdir()) == (after, 0, ["a"])


def test_dev_stdout_is_like_a_dash(shell, write):
    write("p.qif", "param t = 0 def main = RY[t] |0>")
    for command in ("sweep p.qif --over t=0:1:2", "draw p.qif"):
        assert shell(f"qifc {command} -o /dev/stdout").stdout == shell(f"qifc {command} -o -").stdout != ""


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("qifc compile a.qif -o folder/", "names a folder"),
        ("qifc compile - -o a.qif < a.qif", "is an input"),
        ("qifc sweep a.qif --over t=0:1:2 -o x.svg --plot ./x.svg", "the same file"),
        ("qifc --help > /dev/full", "error[io]"),
    ],
)
def test_outputs_that_are_refused(shell, tmp_path, script, words):
    errors = shell(script).stderr
    assert words in errors and "Traceback" not in errors
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a.qif", TEXT)]
