"""Follows the tutorial of docs/extending.md as a reader would, outside the checkout."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

from generators.choices import Choose
from generators.options import Options
from generators.programs import closed_program
from theorems.framework.setup import Setup

PAGE = Path(__file__).parents[2] / "docs" / "extending.md"
TUTORIAL, REFERENCE = PAGE.read_text(encoding="utf-8").split("## What each kind of thing needs")
BLOCK = re.compile(r"```(\w+)\n(.*?)```", re.S)


def test_add_a_construct_get_it_wrong_and_mend_it(tmp_path):
    plugin, code, statuses, output = tmp_path / "measx.py", "", [], ""
    for kind, block in BLOCK.findall(TUTORIAL):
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


def test_the_other_blocks_are_from_the_examples_or_extend_the_tutorial(folder):
    examples = "".join(path.read_text(encoding="utf-8") for path in folder.glob("*.py"))
    (hint,) = [block for _, block in BLOCK.findall(REFERENCE) if block not in examples]
    code = [block for kind, block in BLOCK.findall(TUTORIAL) if kind == "python"]
    text = "".join([*code, "from qetcheck.extend import production\n", hint])
    (folder / "hinted.py").write_text(text, encoding="utf-8")
    calculus = Setup([folder / "hinted.py"]).calculus()
    programs = [closed_program(Choose.seeded(n), calculus, Options()) for n in range(20)]
    assert any("measx (H" in repr(program) for program in programs)
