"""Status 1 means a finding, however a command ends."""

import contextlib
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from qetcheck.__main__ import main
from qetcheck.commands import run

EXAMPLES = Path(__file__).parents[2] / "examples"
COINTOSS = EXAMPLES / "cointoss.qet"
BUFFERED = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}


@pytest.fixture
def closed_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "w") as pipe:
        yield pipe


@pytest.fixture
def full_disk():
    if not os.path.exists("/dev/full"):
        pytest.skip("this system has no /dev/full")
    with open("/dev/full", "w") as file:
        yield file


@pytest.mark.parametrize(
    "env", [BUFFERED, BUFFERED | {"PYTHONUNBUFFERED": "1"}], ids=["late", "soon"]
)
def test_output_that_is_lost(process, closed_pipe, full_disk, env):
    done = process("--version", stdout=closed_pipe, env=env)
    assert (done.returncode, done.stderr) == (141, "")
    done = process("--version", stdout=full_disk, env=env)
    assert done.returncode == 4
    assert done.stderr.splitlines() == [
        "qetcheck: the output cannot be written: No space left on device"
    ]


def test_a_campaigns_summary_into_a_closed_pipe(process, closed_pipe):
    flags = ["--programs", 2, "--jobs", 1, "--property", "theorem-4.2"]
    assert process("fuzz", *flags, stdout=closed_pipe).returncode == 141


def test_a_lost_error_message_changes_no_status(process, full_disk):
    assert process("--no-such-flag", stderr=full_disk, env=BUFFERED).returncode == 2


@pytest.mark.parametrize(
    ("error", "status"),
    [
        (KeyError("x"), 4),
        (EOFError(), 4),
        (BrokenPipeError(32, "Broken pipe"), 4),
        (OSError(28, "No space left on device"), 4),
        (SystemExit(1), 4),
        (SystemExit(0), 4),
        (MemoryError(), 3),
        (KeyboardInterrupt(), 130),
    ],
    ids=repr,
)
def test_an_exception_of_our_own(monkeypatch, capsys, error, status):
    def fail(*_):
        raise error

    monkeypatch.setattr(run, "print_json", fail)
    monkeypatch.setattr(sys, "argv", ["qetcheck", "run", str(COINTOSS), "--json"])
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr("semantics.core.budget.collect_seldom", lambda: None)
    with (
        contextlib.redirect_stdout(sys.stdout),
        contextlib.redirect_stderr(sys.stderr),
        pytest.raises(SystemExit) as ending,
    ):
        main()
    assert ending.value.code == status
    if status == 4:
        printed = capsys.readouterr()
        assert printed.err.endswith(f"qetcheck: {json.loads(printed.out)['error']}\n")


def test_a_dash_is_stdin(process):
    done = process("replay", "-", "--mutant", "drop-tick", "--json", input="main = tick 0")
    assert (done.returncode, json.loads(done.stdout)["size"]) == (1, 2)


WINDOWS = """
import sys
import flint, importlib.metadata, multiprocessing.connection, scipy.sparse.linalg, typer, z3
sys.platform = "win32"
for name in ("resource", "fcntl", "pwd", "termios"):
    sys.modules[name] = None
import qetcheck
from qetcheck.cli import status_of
assert qetcheck.run("main = tick 0").verdict == "agree"
print([status_of(line.format(sys.argv[1]).split()) for line in sys.argv[2:]])
"""


def test_only_commands_that_start_workers_need_posix(tmp_path):
    (tmp_path / "a.qet").write_bytes(COINTOSS.read_bytes())
    plain = ["--version", "run {}", "trace {}", "verify {}", "replay {}", "mutants --list"]
    working = ["fuzz --programs 1", "mutants drop-tick", "replay {} --against python"]
    line = [sys.executable, "-c", WINDOWS, "a.qet", *plain, *working]
    done = subprocess.run(line, cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert done.stdout.endswith(f"{[0] * len(plain) + [2] * len(working)}\n"), done.stderr
    assert done.stderr.count("needs POSIX") == len(working)


@pytest.mark.parametrize(
    ("mine", "script"),
    [
        ("generators.py", "import qetcheck"),
        ("semantics/__init__.py", "from qetcheck.extend import *"),
        ("oracles.py", "import theorems"),
    ],
)
def test_a_users_file_that_hides_a_package_is_named(process, tmp_path, mine, script):
    (tmp_path / mine).parent.mkdir(exist_ok=True)
    (tmp_path / mine).write_text("raise SystemExit('it was imported')")
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    hider = tmp_path / Path(mine).parts[0]
    assert f"ImportError: your {hider} hides qetcheck's package {hider.stem!r}" in done.stderr
    assert process("--version").returncode == 0
