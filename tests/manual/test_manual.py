"""Runs what the manual shows.

In a `console` block each `$` line is run and must print what follows it, where `...` stands for
any text. The `python` blocks of a page run in order, and `qet` blocks must be accepted.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import qetcheck

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TUTORIAL = ROOT / "docs" / "extending.md"
"""Its blocks write files for each other, so it has a test of its own."""


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"))


def having(language):
    pages = [page for page in PAGES if page != TUTORIAL and blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.stem)


@pytest.fixture
def shell(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    return lambda line: subprocess.run(
        line,
        shell=isinstance(line, str),
        cwd=tmp_path,
        env=os.environ | {"PATH": path, "CI": "1"},  # Hypothesis is seeded under CI
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )


def pattern(shown):
    lines = [
        r"(?:.*\n)*?"
        if line.strip() == "..."
        else ".*".join(map(re.escape, line.rstrip().split("..."))) + r" *\n"
        for line in shown.strip("\n").splitlines()
    ]
    return "".join(lines)


@having("console")
def test_commands_print_what_is_shown(page, shell):
    for block in blocks(page, "console"):
        for line, shown in re.findall(r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)", block):
            printed = shell(line).stdout.strip("\n")
            assert re.fullmatch(pattern(shown), printed and printed + "\n"), f"$ {line}\n{printed}"


@having("python")
def test_code_runs(page, shell, tmp_path):
    (tmp_path / "page.py").write_text("\n".join(blocks(page, "python")), encoding="utf-8")
    done = shell([sys.executable, "page.py"])
    assert done.returncode == 0, done.stdout


@having("qet")
def test_programs_are_accepted(page):
    for block in blocks(page, "qet"):
        module = qetcheck.parse(block)
        assert module.main or module.definitions or module.cs_definitions or module.claims


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    prose = re.sub(r"(?s)```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!https?:)([\w./-]+\.\w+|[\w./-]+/)[#)]", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
