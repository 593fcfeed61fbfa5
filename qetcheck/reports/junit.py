"""JUnit XML: one test case for each property."""

from datetime import UTC, datetime
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from qetcheck.campaigns.record import Conclusion, Record
from qetcheck.reports import wording
from qetcheck.reports.wording import printable


def junit(record: Record) -> str:
    """A property that makes the campaign undecided is an error, so that CI does not show green."""
    suites = Element("testsuites")
    started = datetime.fromtimestamp(record.started, UTC).strftime("%Y-%m-%dT%H:%M:%S")
    suite = SubElement(suites, "testsuite", name="qetcheck", timestamp=started)
    seed = {"name": "seed", "value": str(record.settings.seed)}
    SubElement(SubElement(suite, "properties"), "property", seed)
    suite.extend(_case(record, name) for name in record.outline.statements)
    for name, why in wording.left_out(record).items():
        suite.append(_marked(name, "skipped", why))
    if untested := record.untested():
        suite.append(_marked("the plugins are executed", "error", "; ".join(untested)))
    if interruption := wording.interruption(record):
        suite.append(_marked("the run reaches its limits", "error", interruption))
    tags = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}
    for attribute, tag in tags.items():
        suite.set(attribute, str(len(suite.findall(f".//{tag}"))))
    suite.set("time", f"{record.seconds:.3f}")
    ElementTree.indent(suites)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{ElementTree.tostring(suites, "unicode")}\n'


def _marked(name: str, tag: str, message: str) -> Element:
    case = Element("testcase", classname="qetcheck", name=printable(name), time="0.000")
    SubElement(case, tag, message=printable(message))
    return case


def _case(record: Record, name: str) -> Element:
    score, time = record.score(name), f"{record.spent(name):.3f}"
    case = Element("testcase", classname="qetcheck", name=printable(name), time=time)
    counts = f"{score.decided} of {score.cases} cases decided"
    if causes := [cause for cause in record.causes() if cause.property == name]:
        message = printable(f"{causes[0].verdict.kind}, in {score.failed} of {score.cases} cases")
        reports = [
            f"{record.counterexample(c).report()}\n\n{wording.replay(record, c)}" for c in causes
        ]
        SubElement(case, "failure", message=message).text = printable("\n\n".join(reports))
    elif record.conclusion_of(name) is Conclusion.UNDECIDED:
        fatal = name in record.unshown() or record.total().conclusion is Conclusion.UNDECIDED
        SubElement(case, "error" if fatal else "skipped", message=f"undecided: {counts}")
    claim = f"\n{wording.conclusion(record)}" * (record.outline.enumeration is not None)
    SubElement(case, "system-out").text = printable(counts + claim)
    return case
