import json
from collections import Counter
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest
from typer.testing import CliRunner

from oracles.verdicts import agree, disagree, undecided
from qetcheck.campaigns import fuzz
from qetcheck.campaigns.findings import Finding, Stage
from qetcheck.campaigns.outline import Outline
from qetcheck.campaigns.record import Record
from qetcheck.campaigns.settings import Settings
from qetcheck.campaigns.storage.store import read
from qetcheck.campaigns.tally import Measure
from qetcheck.cli import app
from qetcheck.reports import charts, terminal
from qetcheck.reports.junit import junit
from qetcheck.reports.page import page
from qetcheck.reports.wording import percent
from semantics.core.errors import InputError

NASTY = "<script>alert(1)</script> [bold]]]> \x1b[2J\x00 \ud800"


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


@pytest.fixture
def record(tmp_path):
    """One property that holds, one that fails with hostile text, and one that decides nothing."""
    names = ("good", "bad", "mute")
    rules = ["typing.Var", "typing.Tick", "solver.loop"]
    outline = Outline(dict.fromkeys(names, "a < b"), names, names, rules, {"qetcheck": "0"})
    made = Record(tmp_path, Settings(1, names, (), None, None, 50), outline, 0, 2.0)
    failure = disagree("solved", NASTY, ("left", NASTY))
    for name, verdict in zip(names, (agree("solved"), failure, undecided(NASTY)), strict=True):
        made.tally.count(name, verdict)[Measure.RULE]["typing.Var"] += 1
    made.triage.add(Finding(1, Stage.WAITING, "bad", failure, NASTY, 5))
    return made


def test_a_campaign_gives_all_three_reports(tool, monkeypatch):
    tool("dot")
    result = fuzz(programs=40, properties="theorem-4.2", mutant="drop-tick", seed=1, jobs=1)
    assert CliRunner().invoke(app, ["report", str(result.out)]).exit_code == 0

    shown = Page((result.out / "report.html").read_text())
    assert result.counterexamples[0].path.read_text().splitlines()[-1] in shown.text
    assert all(word in shown.text for word in ("operational", "denotational", "transformer.Tick"))
    assert {"svg", "figure", "polygon"} <= shown.tags, "the charts and the reduction graph"
    [cause] = read(result.out)[0].causes()
    step = cause.explanation.finding
    assert step
    reports = (result.out / "junit.xml", cause.path(result.out))
    assert all(step in text for text in (shown.text, *[path.read_text() for path in reports]))
    assert all(link.startswith("#") for link in shown.links)

    suite = ElementTree.parse(result.out / "junit.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("failures")) == ("1", "1")

    lines = map(json.loads, (result.out / "observations.jsonl").read_text().splitlines())
    cases = [line for line in lines if line["type"] == "test_case"]
    assert len(cases) == 41
    assert (cases[-1]["status"], cases[-1]["features"]["size"]) == ("failed", 2)
    failed = sum(case["status"] == "failed" for case in cases[:-1])
    assert failed == read(result.out)[0].total().failed

    monkeypatch.setenv("PATH", "")
    assert "needs Graphviz" in page(read(result.out)[0])


def test_a_default_run_leads_with_the_main_results(checked, capsys):
    record = checked(80, size=10)
    terminal.show(record)
    brief = capsys.readouterr().out
    leading = [line.split("  ")[0] for line in brief.splitlines()[1:4]]
    assert leading == ["Theorem 4.2", "Corollary 4.3", "Refinement soundness"]
    assert len(brief.splitlines()) < 25
    terminal.show(record, verbose=True)
    full, shown = capsys.readouterr().out, Page(page(record)).text
    assert all(name in full and name in shown for name in record.outline.statements)
    assert shown.index("Refinement soundness") < shown.index("Source language")


def test_an_empty_campaign_has_a_report_and_a_missing_one_has_not(tmp_path):
    empty, _ = read(fuzz(programs=0, properties="progress").out)
    assert "Nothing was checked" in page(empty)
    assert "<error" in junit(empty)
    with pytest.raises(InputError, match="no campaign is here"):
        read(tmp_path)


def test_text_stays_text_on_the_page(record):
    shown = Page(page(record))
    assert "script" not in shown.tags
    assert "<script>alert(1)</script>" in shown.text


def test_text_stays_text_in_a_terminal(record, capsys):
    terminal.show(record)
    shown = capsys.readouterr().out
    assert "[bold]]]> \\x1b[2J" in shown
    assert "\x1b" not in shown


def test_junit_does_not_pass_what_is_undecided(record):
    cases = ElementTree.fromstring(junit(record).encode()).iter("testcase")
    assert {case.get("name"): case[0].tag for case in cases} == {
        "good": "system-out",
        "bad": "failure",
        "mute": "error",
    }


def test_a_rule_is_flagged_only_in_a_family_that_the_chosen_properties_enter(record):
    assert record.unreached() == ["typing.Tick"]
    record.settings = Settings(1, (), (), None, None, 50)
    assert record.unreached() == ["typing.Tick", "solver.loop"]


def test_charts_are_to_scale():
    short, tall = charts.sizes(Counter({3: 10, 7: 20})).bars
    assert tall.height == pytest.approx(2 * short.height)
    night = charts.throughput([(60.0 * minute, 6000 * minute) for minute in range(1, 481)])
    assert night.unit == "hours"
    assert {bar.title for bar in night.bars} == {"100 cases a second"}


def test_nearly_all_is_not_rounded_to_all():
    shares = [percent(n, 10_000) for n in (0, 1, 5000, 9960, 9999, 10_000)]
    assert shares == ["0%", "<0.1%", "50%", "99.6%", ">99.9%", "100%"]
