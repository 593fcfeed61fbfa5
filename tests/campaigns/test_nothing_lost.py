"""Real processes are killed, interrupted and starved."""

import contextlib
import fcntl
import json
import os
import resource
import signal
import sqlite3
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from qetcheck.campaigns import fuzz
from qetcheck.campaigns.execution.work import HANGS, KILLS, OUT_OF_MEMORY
from qetcheck.campaigns.launch import Request, launch
from qetcheck.campaigns.settings import Limits
from qetcheck.campaigns.storage.lock import LOCK
from qetcheck.campaigns.storage.store import read
from qetcheck.reports.summary import summary
from semantics.core.errors import InputError

SLOW_WHILE_TOLD = (
    'time.sleep(0.1 * os.path.exists("slow"))',
    'return disagree("m", "k") if program.size() % 4 == 0 else agree("m")',
)


@pytest.fixture
def flags(plugin):
    Path("slow").touch()
    planted = ["--plugin", plugin(*SLOW_WHILE_TOLD), "--property", "planted", "--size", 12]
    return [*planted, "--programs", 400, "--seed", 3, "--jobs", 1, "--shrink-time", 60]


def undisturbed(flags):
    return summary(
        launch(Request(Limits(programs=400), 3, ["planted"], [flags[1]], size=12, jobs=1))
    )


def workers(run):
    return [p for p in run.descendants() if "serve" in " ".join(p.cmdline())]


def test_killing_the_run_and_then_a_worker_changes_nothing(flags, start, essence, all_end):
    first = start(*flags, "--out", "c", "--json")
    first.until_counted("c")
    with pytest.raises(InputError, match="another campaign is running"):
        fuzz(out="c")
    with open(Path("c", LOCK), "r+") as lock, pytest.raises(OSError, match=r"unavailable|denied"):
        fcntl.lockf(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)  # the kind that NFS passes on
    assert list(Path("c/counterexamples").glob("*.qet")), "a failure is saved before it is shrunk"
    orphans = first.descendants()
    first.process.kill()
    assert all_end(orphans)
    assert summary(read(Path("c"))[0])["interruption"] == "unfinished"

    second = start(*flags, "--out", "c", "--json")
    second.until(lambda: workers(second))
    victim = workers(second)[0]
    second.until(lambda: victim.num_threads() > 1)
    victim.kill()
    Path("slow").unlink()
    report = second.json()
    assert essence(report) == essence(undisturbed(flags))
    assert len(list(Path("c/counterexamples").iterdir())) == len(report["counterexamples"])


def test_resuming_removes_a_half_written_file_and_no_other(tmp_path):
    options = {"properties": ["well-typed"], "seed": 1, "jobs": 1, "out": tmp_path / "c"}
    fuzz(programs=0, **options)
    (shelf := tmp_path / "c/counterexamples").mkdir(exist_ok=True)
    for name in (".well-typed-1.qet.4321", ".well-typed-1.qet.swp"):
        (shelf / name).write_text("main")
    assert fuzz(programs=0, **options).seed == 1
    assert [path.name for path in shelf.iterdir()] == [".well-typed-1.qet.swp"]


def test_ctrl_c_ends_with_a_summary(flags, start):
    run = start(*flags, "--out", "c")
    run.until(lambda: list(Path("c/counterexamples").glob("*.qet")))
    run.until_counted("c")
    run.process.send_signal(signal.SIGINT)
    assert run.end() == 1
    assert "FAILS" in run.stdout
    assert "Interrupted by SIGINT" in run.stdout


@pytest.mark.parametrize("kill", [os.kill, os.killpg])
def test_sigterm_to_the_nightly_script_ends_the_campaign_and_is_in_every_report(
    kill, start, tmp_path, all_end
):
    script = Path(__file__).parents[2] / "ci" / "nightly"
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    flags = [tmp_path / "c", 3600, "--property", "progress", "--size", 8, "--jobs", 1]
    run = start(*flags, program=[script], env=os.environ | {"PATH": path}, process_group=0)
    run.until_counted("c")
    children = run.descendants()
    kill(run.process.pid, signal.SIGTERM)
    assert run.end() == 128 + signal.SIGTERM
    assert all_end(children)
    reports = [Path("c", name) for name in ("report.html", "junit.xml", "observations.jsonl")]
    for text in (run.stdout, *[report.read_text() for report in reports]):
        assert "Interrupted by SIGTERM" in text
    assert ElementTree.parse("c/junit.xml").find("testsuite").get("errors") == "1"


def test_a_full_disk_is_a_clear_error_and_the_campaign_resumes(flags, start, command):
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (60_000, 60_000))

    Path("slow").unlink()
    run = start(*flags, "--out", "c", preexec_fn=small_disk)
    assert run.end() == 2
    assert "campaign.sqlite: cannot be written" in run.stderr
    assert json.loads(command("fuzz", *flags, "--out", "c", "--json").stdout)["programs"] == 400


@pytest.mark.parametrize(
    ("misdeed", "reason"),
    [
        ("time.sleep(1000)", HANGS),
        ("os._exit(9)", KILLS),
        ("raise MemoryError", OUT_OF_MEMORY),
        pytest.param(
            "kept = b'x' * 300_000_000; time.sleep(1000)",
            OUT_OF_MEMORY,
            marks=pytest.mark.skipif(sys.platform != "linux", reason="reads /proc"),
        ),
    ],
)
def test_a_bad_case_is_recorded_and_the_campaign_goes_on(misdeed, reason, plugin):
    """The first worker notes its third case as the bad one."""
    path = plugin(
        'seen = globals().setdefault("seen", []); seen.append(program)',
        'if len(seen) == 3 and not os.path.exists("bad"): open("bad", "w").write(repr(program))',
        'if os.path.exists("bad") and open("bad").read() == repr(program):',
        f"    {misdeed}",
        'return agree("m")',
    )
    limits = Limits(programs=20, timeout=2 if reason == HANGS else 60, megabytes=250)
    report = summary(launch(Request(limits, 1, ["planted"], [path], size=12, jobs=1)))
    [incident] = report["incidents"]
    assert (report["programs"], report["decided"], incident["reason"]) == (20, 19, reason)
    assert incident["path"].endswith("undecided/planted-2.qet")
    assert "\nmain" in Path(incident["path"]).read_text()


def test_a_hang_at_the_deadline_is_not_missed(plugin, monkeypatch):
    for grace in ("_START_SECONDS", "_SHRINK_GRACE_SECONDS"):  # The timeout is to outlast both.
        monkeypatch.setattr(f"qetcheck.campaigns.runner.{grace}", 0.5)
    limits = Limits(seconds=0.001, timeout=1)
    report = summary(launch(Request(limits, 1, ["planted"], [plugin("time.sleep(1000)")], jobs=1)))
    assert report["incidents"][0]["reason"] == HANGS


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def refused(message, **arguments):
    before = contents(".")
    with pytest.raises(InputError, match=message):
        fuzz(programs=0, **arguments)
    assert contents(".") == before


def test_other_settings_are_refused(plugin):
    path = plugin('return agree("m")')
    fuzz(programs=0, out="c", seed=1, plugins=path)
    assert fuzz(programs=0, out="c", plugins=path).seed == 1
    refused("--seed was 1 and is now 2", out="c", seed=2, plugins=path)
    refused(
        "--mutant was not given and is now drop-tick", out="c", plugins=path, mutant="drop-tick"
    )
    refused("planted.py has changed", out="c", plugins=plugin('return agree("mended")'))


def test_what_is_no_campaign_is_refused():
    for name in ("notes/thesis.tex", "junk/campaign.sqlite"):
        Path(name).parent.mkdir()
        Path(name).write_text("precious" * 100)
    refused("holds 'thesis.tex' and no campaign", out="notes")
    refused("this is a file", out="notes/thesis.tex")
    refused("not a database", out="junk")


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("PRAGMA user_version = 3", "has format 3"),
        ("PRAGMA application_id = 7", "not a qetcheck campaign"),
        ("UPDATE campaign SET settings = '[]'", "damaged"),
        ("UPDATE campaign SET seconds = NULL", "damaged"),
        ("INSERT INTO done VALUES ('limits', 0, 'x')", "damaged"),
        ("INSERT INTO counts VALUES ('limits', 'status', 'agree', 'x')", "damaged"),
        ("INSERT INTO counts VALUES ('limits', 'size', 'x', 1)", "damaged"),
    ],
)
def test_a_database_that_cannot_be_trusted_is_refused(statement, message):
    fuzz(programs=0, out="c")
    with contextlib.closing(sqlite3.connect("c/campaign.sqlite")) as db, db:
        db.execute(statement)
    refused(message, out="c")
