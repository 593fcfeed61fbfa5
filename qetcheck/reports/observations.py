"""JSON Lines in Hypothesis' observability format, which Tyche reads."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from oracles.verdicts import Status
from qetcheck.campaigns.findings import Finding, Stage
from qetcheck.campaigns.record import Record
from qetcheck.reports import wording

_STATUS = {Status.AGREE: "passed", Status.DISAGREE: "failed", Status.UNDECIDED: "gave_up"}


def observations(record: Record, samples: Sequence[Finding]) -> str:
    return "".join(json.dumps(line) + "\n" for line in _lines(record, samples))


def _lines(record: Record, samples: Sequence[Finding]) -> Iterator[dict[str, Any]]:
    """The sample, then the other incidents and each counterexample."""
    sampled = {sample.n for sample in samples}
    later = [f for f in record.triage.at(Stage.INCIDENT) if f.n not in sampled]
    shrunk = [c for c in record.causes() if c.stage is Stage.SHRUNK or c.n not in sampled]
    for finding in (*samples, *later, *shrunk):
        yield _test_case(record, finding)
    caveat = f". {wording.interruption(record)}" * bool(record.interruption)
    for name, score in record.scores().items():
        shown = sum(sample.property == name for sample in samples)
        yield {
            "type": "info",
            "run_start": record.started,
            "property": name,
            "title": "qetcheck campaign",
            "content": f"{score.cases} cases, {score.decided} decided, {score.failed} failing; "
            f"a sample of {shown} is in this file{caveat}",
        }


def _test_case(record: Record, finding: Finding) -> dict[str, Any]:
    verdict, shrunk = finding.verdict, finding.stage is Stage.SHRUNK
    features: dict[str, object] = {"size": finding.size}
    if verdict.decided:
        features |= {
            "decided by": verdict.method,
            "non-trivial": "yes" if verdict.nontrivial else "no",
        }
    # As Hypothesis writes an event that has no payload.
    features |= dict.fromkeys([*sorted(verdict.tags), *(() if shrunk else finding.features)], "")
    return {
        "type": "test_case",
        "run_start": record.started,
        "property": finding.property,
        "status": _STATUS[verdict.status],
        "status_reason": verdict.kind or ("" if verdict.decided else verdict.method),
        "representation": finding.body,
        "arguments": {},
        "how_generated": "minimal failing example" if shrunk else "generated from the seed",
        "features": features,
        "coverage": None,
        "timing": {},
        "metadata": {"seed": str(record.settings.seed), "case": str(finding.n)},
    }
