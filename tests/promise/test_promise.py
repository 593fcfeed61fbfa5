"""What was written against release 0.2.0, or stored by it, keeps working.

`0.2.0.txt` is what `surface.py` printed under it. `0.2.0.zip` has its examples, the code in its
manual, two cases that hold for each of its properties, and a campaign on the plugin `wrong.py`.
That campaign ran in a folder that is gone. Neither file is ever to be edited.
"""

import json
import runpy
import shutil
import zipfile
from pathlib import Path

import pytest

import qetcheck
from qetcheck.extend import check_plugin

HERE = Path(__file__).parent
PROMISED = (HERE / "0.2.0.txt").read_text(encoding="utf-8").splitlines()
PROPERTIES = [line.split()[1] for line in PROMISED if line.startswith("property ")]
RENAMED = {  # The old name is still a keyword, and the place still means the same.
    "parameter qetcheck.extend.theorem share is number 4": (
        "parameter qetcheck.extend.theorem weight is number 4"
    )
}


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("0.2.0")
    with zipfile.ZipFile(HERE / "0.2.0.zip") as archive:
        archive.extractall(folder)
    return folder


def test_every_name_flag_and_json_key_is_still_there(stored):
    surface = runpy.run_path(str(HERE / "surface.py"))["surface"]
    promised = {RENAMED.get(line, line) for line in PROMISED}
    assert sorted(promised - surface(stored / "examples")) == []


# A case of which `formation` holds is ill-formed, so no release reads one.
@pytest.mark.parametrize("name", [name for name in PROPERTIES if name != "formation"])
def test_stored_cases_are_read_and_still_hold(command, stored, name):
    for n in (0, 1):
        done = command("replay", stored / "cases" / f"{name}-{n}.qet", "--json")
        assert done.returncode == 0, done.stdout + done.stderr
        assert json.loads(done.stdout)["property"] == name


def test_programs_are_read(stored):
    programs = sorted(stored.glob("examples/**/*.qet"))
    assert programs
    for program in programs:
        module = qetcheck.parse(program)
        assert module.main or module.definitions or module.claims


def test_the_manuals_code_runs(stored, monkeypatch):
    monkeypatch.chdir(stored)
    assert runpy.run_path("library.py")["result"].verdict == "agree"


@pytest.mark.parametrize("name", ["biased_choice", "pairs", "reset", "rewards", "tick_cost"])
def test_a_right_plugin_passes(stored, name):
    check_plugin(stored / "examples" / "extensions" / f"{name}.py", examples=20)


def test_the_tutorials_plugin_fails_as_it_did(stored):
    assert qetcheck.run("main = measx |0>", plugins=[stored / "measx.py"]).verdict == "disagree"


def test_a_moved_campaign_reports_replays_and_resumes(command, stored, tmp_path):
    shutil.copytree(stored / "campaign", tmp_path / "campaign")
    shutil.copy(stored / "wrong.py", tmp_path)
    report = json.loads(command("report", "campaign", "--json").stdout)
    assert (report["verdict"], report["programs"]) == ("fails", 20)
    assert command("replay", report["counterexamples"][0]["path"]).returncode == 1
    flags = ["--plugin", "wrong.py", "--property", "theorem-4.2", "--out", "campaign", "--jobs", 1]
    done = command("fuzz", *flags, "--programs", 22, "--shrink-time", 0, "--json")
    assert (done.returncode, json.loads(done.stdout).get("programs")) == (1, 22), done.stderr
