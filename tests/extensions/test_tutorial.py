"""Follows the tutorial of docs/extending.md as a reader would, outside the checkout."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

PAGE = Path(__file__).parents[2] / "docs" / "extending.md"


def test_add_a_construct_get_it_wrong_and_mend_it(tmp_path):
    plugin, code, statuses, output = tmp_path / "measx.py", "", [], ""
    for kind, block in re.findall(r"```(\w+)\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.S):
        if kind == "python":
            code += block
        elif kind == "diff":
            old, new = [line[1:] for line in block.splitlines()]
            assert old in code
            code = code.replace(old, new)
        elif kind == "sh":
            plugin.write_text(code, encoding="utf-8")
            command = [sys.executable, "-m", *shlex.split(block), "--jobs", "1"]
            done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")
            statuses.append(done.returncode)
            output = done.stdout + "\n"
        else:
            assert re.fullmatch(".*".join(map(re.escape, block.split("..."))), output, re.S), output
    assert statuses == [1, 0]
