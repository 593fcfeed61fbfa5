import contextlib
import io
import os
import shutil
import subprocess
import sys

import pytest

# As the command line does: the tests already fill every core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
for name in ("FORCE_COLOR", "TTY_COMPATIBLE", "COLUMNS"):  # tests read what a pipe would get
    os.environ.pop(name, None)


def pytest_collection_finish():
    """With all that the tests import, each full collection takes a fifth of a second."""
    from semantics.core.budget import collect_seldom

    collect_seldom()


@pytest.fixture(autouse=True, scope="session")
def _apart_from_the_users_state(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("state")))
        yield


@pytest.fixture
def command(tmp_path):
    """Run a command line in a scratch folder, in this process: to start another takes a second."""
    from qetcheck.cli import status_of

    def run(*arguments):
        out, err = io.StringIO(), io.StringIO()
        with (
            contextlib.chdir(tmp_path),
            contextlib.redirect_stdout(out),
            contextlib.redirect_stderr(err),
        ):
            status = status_of(list(map(str, arguments)))
        return subprocess.CompletedProcess(arguments, status, out.getvalue(), err.getvalue())

    return run


@pytest.fixture
def process(tmp_path):
    """`command` in a process of its own. Keywords go to `subprocess.run`."""

    def run(*arguments, **options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
        line = [sys.executable, "-m", "qetcheck", *map(str, arguments)]
        return subprocess.run(line, **{"cwd": tmp_path, "timeout": 300, **pipes, **options})

    return run


@pytest.fixture
def tool():
    """The path of a program that pip cannot install. The workflows require every one."""

    def find(name):
        if path := shutil.which(name):
            return path
        end = pytest.fail if os.environ.get("QETCHECK_REQUIRE_TOOLS") else pytest.skip
        return end(f"{name} is not installed")

    return find
