"""Runs what the manual shows.

In a `console` block each `$` line is run and must print what follows it, where `...` stands for
any text. The `python` blocks of a page run in order, and `qet` blocks must be accepted.
"""

import contextlib
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

import qetcheck
from qetcheck.cli import status_of
from qetcheck.extend import cs

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TUTORIAL = ROOT / "docs" / "extending.md"
"""Its blocks write files for each other, so it has a test of its own."""
SAVED = r"(?ms)Save it as `([\w.]+)`:\n\n```\w+\n(.*?)^```"


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"))


def having(language):
    pages = [page for page in PAGES if page != TUTORIAL and blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.stem)


@pytest.fixture
def folder(page, tmp_path, monkeypatch):
    """Where a reader of the page stands, with the files that it says to save."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    for name, text in re.findall(SAVED, page.read_text(encoding="utf-8")):
        (tmp_path / name).write_text(text, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    monkeypatch.setenv("CI", "1")  # Hypothesis is seeded under CI
    return tmp_path


def shell(line):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
    return subprocess.run(line, shell=True, **pipes)


def printed_by(line):
    """In this process if it can be, since to start another takes a second."""
    program, *arguments = shlex.split(line)
    if program != "qetcheck" or arguments[0] in ("fuzz", "mutants") or re.search("[|<>;&*$]", line):
        return shell(line).stdout
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(out):
        status_of(arguments)
    return out.getvalue()


def pattern(shown):
    lines = [
        r"(?:.*\n)*?"
        if line.strip() == "..."
        else ".*".join(map(re.escape, line.rstrip().split("..."))) + r" *\n"
        for line in shown.strip("\n").splitlines()
    ]
    return "".join(lines)


@having("console")
def test_commands_print_what_is_shown(page, folder):
    for block in blocks(page, "console"):
        for line, shown in re.findall(r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)", block):
            printed = printed_by(line).strip("\n")
            assert re.fullmatch(pattern(shown), printed and printed + "\n"), f"$ {line}\n{printed}"


@having("python")
def test_code_runs(page, folder):
    (folder / "page.py").write_text("\n".join(blocks(page, "python")), encoding="utf-8")
    done = shell(f"{shlex.quote(sys.executable)} page.py")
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


def test_the_reference_has_every_cs_constructor_with_its_fields():
    page = (ROOT / "docs" / "constructors.md").read_text(encoding="utf-8")
    forms = [form for form in vars(cs).values() if "field_names" in getattr(form, "__dict__", ())]
    calls = [
        f"`cs.{f.__name__}({', '.join(f.field_names)})`" for f in forms if issubclass(f, cs.Term)
    ]
    assert calls and [call for call in calls if call not in page] == []


def test_the_picture_in_the_readme_is_that_of_its_program(tool):
    tool("dot")
    drawn = qetcheck.trace(blocks(PAGES[0], "qet")[0]).graph()._repr_html_()
    stored = (ROOT / "docs" / "toss.svg").read_text(encoding="utf-8")
    words = ["".join(ElementTree.fromstring(svg).itertext()).split() for svg in (drawn, stored)]
    assert sorted(words[0]) == sorted(words[1])
