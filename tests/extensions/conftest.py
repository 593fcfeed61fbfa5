import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples" / "extensions"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A working folder outside the checkout, with a copy of the example plugins."""
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def qetcheck(folder):
    """Runs the command there, and gives its exit status and its JSON."""

    def run(*args):
        command = [sys.executable, "-m", "qetcheck", *map(str, args), "--json"]
        done = subprocess.run(command, capture_output=True, text=True)
        assert "Traceback" not in done.stderr, done.stderr
        return done.returncode, json.loads(done.stdout)

    return run
