import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

STORED = Path(__file__).with_name("format_1.qet")
TELEPORT = Path(__file__).parents[1] / "cases" / "run" / "teleport.qet"


def test_blank_lines_do_not_hide_a_header(command, tmp_path):
    (tmp_path / "pasted.qet").write_text("\n" + STORED.read_text().replace("\n", "\n\n"))
    assert command("replay", "pasted.qet").returncode == 1


def test_format_1_replays(command):
    done = command("replay", STORED, "--json")
    assert done.returncode == 1
    assert json.loads(done.stdout)["sides"] == {"operational": "{0: 1}", "denotational": "{1: 1}"}
    assert command("replay", STORED, "--mutant", "none").returncode == 0


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("format 1", "format 99", "from a newer qetcheck"),
        ("theorem-4.2", "theorem-42", "try theorem-4.2"),
        ("# property: theorem-4.2\n", "", "names no property"),
        ("# mutant:", '# subject: "touch ran"\n# mutant:', "pass --against"),
    ],
)
def test_a_header_that_cannot_be_followed(command, tmp_path, old, new, cause):
    (tmp_path / "saved.qet").write_text(STORED.read_text().replace(old, new))
    done = command("replay", "saved.qet")
    assert done.returncode == 2
    assert cause in done.stderr
    assert not (tmp_path / "ran").exists()


def test_shrink_reduces_a_users_program_and_keeps_it(command, tmp_path):
    (tmp_path / "mine.qet").write_text(TELEPORT.read_text())
    done = command("shrink", "mine.qet", "--mutant", "drop-tick", "--json")
    report = json.loads(done.stdout)
    assert (done.returncode, report["size"]) == (1, 2)
    assert "transformer.Tick" in report["suspects"]
    assert (tmp_path / "mine.qet").read_text() == TELEPORT.read_text()
    assert command("replay", report["path"]).returncode == 1


def test_shrink_sees_what_run_sees(command, tmp_path):
    (tmp_path / "mine.qet").write_text(
        "main = case meas (H |0>) of { inj0(x) -> x | inj1(x) -> x }"
    )
    for name in ("run", "shrink"):
        assert command(name, "mine.qet", "--mutant", "m0-both").returncode == 1


def test_shrink_binds_the_inputs_of_openqasm(command, tmp_path):
    (tmp_path / "a.qasm").write_text("input bool b; qubit q; bit c; if (b) c = measure q;")
    flags = ["a.qasm", "--mutant", "drop-tick", "--input"]
    assert [command("shrink", *flags, f"b={b}").returncode for b in ("false", "true")] == [0, 1]


def test_there_is_nothing_to_shrink_in_a_passing_program(command, tmp_path):
    done = command("shrink", TELEPORT, "--out", "small.qet")
    assert (done.returncode, list(tmp_path.iterdir())) == (0, [])


def test_a_folder_is_no_place_to_save_to(command):
    done = command("shrink", TELEPORT, "--mutant", "drop-tick", "--out", ".")
    assert (done.returncode, "it is a folder" in done.stderr) == (2, True)


def test_a_failure_under_pytest_prints_the_same_report(command, tmp_path):
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "--pyargs", "theorems", "-k", "[theorem-4.2]"],
        cwd=tmp_path,
        env=os.environ | {"QETCHECK_MUTANT": "drop-tick"},
        capture_output=True,
        encoding="utf-8",
    )
    [saved] = (tmp_path / "qetcheck-out").iterdir()
    assert done.returncode == 1
    replayed = command("replay", saved)
    assert replayed.returncode == 1
    assert "theorem-4.2 fails" in replayed.stdout
    assert replayed.stdout in done.stdout


def test_mutants_reports_each_search(command):
    done = command("mutants", "drop-tick", "m0-both", "--seeds", 2, "--jobs", 1, "--json")
    report = json.loads(done.stdout)
    assert (done.returncode, report["summary"]["survivors"]) == (0, [])
    assert [len(mutant["hunts"]) for mutant in report["mutants"]] == [2, 2]


def test_a_survivor_is_status_1(command):
    done = command("mutants", "calls-ignore-iterate", "--seeds", 1, "--time", 0)
    assert done.returncode == 1
    assert "survivors: calls-ignore-iterate" in done.stdout
