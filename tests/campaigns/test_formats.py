"""`format_1` was stored by release 0.1.0, which was stopped before it had shrunk its failure."""

import shutil
from pathlib import Path

import pytest

from qetcheck.campaigns import fuzz
from qetcheck.campaigns.store import read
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


def test_format_1_resumes_with_its_own_turns_and_shrinks_what_it_had_saved(stored):
    before = read(stored)[0]
    result = fuzz(programs=6, mutant="drop-tick", out=stored, jobs=1)
    after = read(stored)[0]
    assert result.programs == 6
    assert after.outline == before.outline
    turns = before.outline.turns[: after.cases()]
    assert {p: s.cases for p, s in after.scores().items() if s.cases} == {
        p: turns.count(p) for p in turns
    }
    shrunk = after.triage.findings[4]
    assert (shrunk.stage, shrunk.size) == ("shrunk", 2)
    assert shrunk.original == before.triage.findings[4].body


def test_a_campaign_whose_property_is_gone_is_refused(stored):
    database = stored / "campaign.sqlite"
    database.write_bytes(database.read_bytes().replace(b'"progress"', b'"prowress"'))
    with pytest.raises(InputError, match="the property prowress is gone"):
        fuzz(programs=6, mutant="drop-tick", out=stored)
