import os
import subprocess
import sys

import pytest

# As the command line does: the tests already fill every core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
for name in ("FORCE_COLOR", "TTY_COMPATIBLE", "COLUMNS"):  # tests read what a pipe would get
    os.environ.pop(name, None)


@pytest.fixture
def command(tmp_path):
    """Run `qetcheck` in a scratch folder. Whatever it is given, it shows no traceback."""

    def run(*arguments):
        done = subprocess.run(
            [sys.executable, "-m", "qetcheck", *map(str, arguments)],
            cwd=tmp_path,
            capture_output=True,
            encoding="utf-8",
            timeout=300,
        )
        assert "Traceback" not in done.stderr, done.stderr
        return done

    return run
