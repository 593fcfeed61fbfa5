"""`format_1` was stored by release 0.1.0, which was stopped before it had shrunk its failure."""

import contextlib
import shutil
import sqlite3
from pathlib import Path

import pytest

from qetcheck.campaigns import fuzz
from qetcheck.campaigns.storage.store import read
from qetcheck.reports.summary import summary
from semantics.core.errors import InputError


@pytest.fixture
def stored():
    return Path(shutil.copytree(Path(__file__).with_name("format_1"), "stored"))


def test_format_1_opens_whole(stored):
    record, samples = read(stored)
    report = summary(record)
    [found] = report["counterexamples"]
    assert (report["verdict"], report["cases"], report["seed"], len(samples)) == ("fails", 5, 1, 5)
    assert (found["property"], found["size"], found["shrunk"]) == ("theorem-4.2-corners", 18, False)
    assert "theorem-4.2-corners" in report["groups"]["Theorem 4.2"]["properties"]


def test_format_1_resumes_with_its_own_weights_and_shrinks_what_it_had_saved(stored):
    before = read(stored)[0]
    result = fuzz(programs=6, mutant="drop-tick", out=stored, jobs=1)
    after = read(stored)[0]
    assert result.programs == 6
    assert after.outline == before.outline
    assert after.cases() == before.outline.end(6)
    turns = before.outline.turns[: after.cases()]
    assert {p: s.cases for p, s in after.scores().items() if s.cases} == {
        p: turns.count(p) for p in turns
    }
    shrunk = after.triage.findings[4]
    assert (shrunk.stage, shrunk.size) == ("shrunk", 2)
    assert shrunk.original == before.triage.findings[4].body


def test_reading_format_1_leaves_it_as_it_is_and_keeps_its_gaps(stored):
    change(stored, "INSERT INTO done VALUES (700, 703)")
    before = (stored / "campaign.sqlite").read_bytes()
    record, _ = read(stored)
    assert list(filter(record.is_done, range(2000))) == [0, 1, 2, 3, 4, 700, 701, 702]
    assert (stored / "campaign.sqlite").read_bytes() == before


def test_a_campaign_whose_property_is_gone_is_refused(stored):
    database = stored / "campaign.sqlite"
    database.write_bytes(database.read_bytes().replace(b'"progress"', b'"prowress"'))
    with pytest.raises(InputError, match="the property prowress is gone"):
        fuzz(programs=6, mutant="drop-tick", out=stored)


def change(stored, script):
    with contextlib.closing(sqlite3.connect(stored / "campaign.sqlite")) as db:
        db.executescript(script)


def test_a_file_that_another_release_saved_but_never_counted_is_found_again(stored):
    body = read(stored)[0].triage.findings[4].body
    change(stored, "DELETE FROM findings; DELETE FROM done; DELETE FROM counts")
    fuzz(programs=6, mutant="drop-tick", out=stored, jobs=1, shrink_time=0)
    assert body in {f.original or f.body for f in read(stored)[1] if f.n == 4}


@pytest.mark.parametrize(
    "damage",
    [
        "UPDATE samples SET finding = substr(finding, 1, 40) WHERE n = 3",
        "UPDATE findings SET finding = replace(finding, 'theorem-4.2', 'theorem-9')",
        "UPDATE findings SET finding = json_set(finding, '$.size', 'large')",
    ],
)
def test_a_damaged_finding_is_a_clear_error(stored, damage):
    change(stored, damage)
    with pytest.raises(InputError, match="this campaign is damaged"):
        read(stored)


def test_an_emptied_database_is_not_taken_for_a_new_campaign(stored):
    (stored / "campaign.sqlite").write_bytes(b"")
    with pytest.raises(InputError, match="damaged: the file is empty"):
        fuzz(programs=1, out=stored)
