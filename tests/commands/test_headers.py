"""Replaying a colleague's counterexample: what its header plants and runs, and finding that."""

import json
import os
import shlex
import shutil
import sys
from pathlib import Path

import pytest

SUBJECT = Path(__file__).parents[2] / "examples" / "subject.py"
PLUGIN = """
from qetcheck.extend import REDUCTION, Step, source

open("ran", "w").close()  # {comment}

@REDUCTION.rule(source.Tick)
def tick(r, t):
    return Step({cost}, [(1, t.body)])
"""


def write_plugin(path, cost=2):
    """Each test's has other content, so that none has been loaded before."""
    path.parent.mkdir(exist_ok=True)
    path.write_text(PLUGIN.format(cost=cost, comment=path))


@pytest.fixture
def saved(command, tmp_path, monkeypatch):
    """theirs/found.qet fails under theirs/dear.py, which this user has never loaded."""
    write_plugin(tmp_path / "theirs" / "dear.py")
    (tmp_path / "a.qet").write_text("main = tick 0")
    flags = ["--plugin", "theirs/dear.py", "--out", "theirs/found.qet", "--shrink-time", 0]
    assert command("shrink", "a.qet", *flags).returncode == 1
    (tmp_path / "ran").unlink()
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    return tmp_path / "theirs" / "found.qet"


def test_the_mutant_and_the_plugins_are_named(command, saved):
    plugin = str(saved.with_name("dear.py"))
    done = command("replay", saved, "--mutant", "drop-tick")
    assert f"with the plugin {plugin}\n  with the mutant drop-tick planted" in done.stdout
    assert f"running the plugin {plugin!r}" in done.stderr
    report = json.loads(command("replay", saved, "--mutant", "drop-tick", "--json").stdout)
    assert (report["mutant"], report["plugins"]) == ("drop-tick", [plugin])
    done = command("replay", "a.qet", "--mutant", "m0-both")
    assert done.returncode == 0 and "with the mutant m0-both" in done.stdout


@pytest.mark.parametrize("name", ["replay", "shrink"])
def test_no_plugins_refuses(command, saved, tmp_path, name):
    saved.with_name("dear.py").write_text("open('ran', 'w')")
    done = command(name, saved, "--no-plugins")
    assert (done.returncode, (tmp_path / "ran").exists()) == (2, False)
    assert "--no-plugins refuses" in done.stderr


def test_a_terminal_is_asked_once(process, saved, tmp_path):
    def replay(typed):
        ours, theirs = os.openpty()
        os.write(ours, typed)
        status = process("replay", saved, stdin=theirs, stderr=theirs).returncode
        shown = os.read(ours, 2**16).decode()
        os.close(ours), os.close(theirs)
        return status, "Run it?" in shown, (tmp_path / "ran").exists()

    assert replay(b"\n") == (2, True, False)
    assert replay(b"y\n") == (1, True, True)
    assert replay(b"\n") == (1, False, True)


@pytest.mark.parametrize("place", ["dear.py", "renamed.py", "../dear.py", "../plugins/dear.py"])
def test_a_moved_plugin_is_found_by_its_content(command, saved, tmp_path, place):
    folder = tmp_path / "download" / "counterexamples"
    (folder.parent / "plugins").mkdir(parents=True)
    shutil.move(saved.parent, folder)
    (folder / "dear.py").rename(folder / place)
    if place != "dear.py":
        write_plugin(folder / "dear.py", cost=1)
    done = command("replay", folder / "found.qet", "--json")
    assert done.returncode == 1
    assert json.loads(done.stdout)["plugins"] == [os.path.abspath(folder / place)]


def test_a_mended_plugin_comes_before_a_campaigns_copy(command, saved):
    shutil.copytree(saved.parent, saved.with_name("plugins"))
    write_plugin(saved.with_name("dear.py"), cost=1)
    done = command("replay", saved)
    assert done.returncode == 0 and "has changed since this file was saved" in done.stderr


def test_a_plugin_that_is_nowhere(command, saved):
    saved.with_name("dear.py").unlink()
    done = command("replay", saved)
    assert done.returncode == 2 and "put it beside this file, or give --plugin" in done.stderr


def test_a_damaged_digest(command, saved):
    saved.write_text(saved.read_text("utf-8").replace("sha256: ", "sha256: z"), "utf-8")
    assert "found.qet:4:1: expected 64 hexadecimal digits" in command("replay", saved).stderr


def test_timeout_is_how_long_a_subject_gets(command, tmp_path):
    (tmp_path / "a.qet").write_text("main = tick 0")
    start = shlex.join([sys.executable, "-S", str(SUBJECT)])
    slow = ["replay", "a.qet", "--against", shlex.join(["sh", "-c", f"sleep 0.3; exec {start}"])]
    assert "the subject hangs" in command(*slow, "--timeout", 0.1).stdout
    assert command(*slow).returncode == 0
    assert command(*slow, "--timeout", 0).returncode == 2
