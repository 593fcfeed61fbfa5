"""The object that `--json` prints."""

from collections import Counter
from typing import Any

import attrs

from qetcheck.campaigns.extensions.inventory import Inventory
from qetcheck.campaigns.findings import Finding, Stage, related
from qetcheck.campaigns.record import Record, Score
from qetcheck.campaigns.tally import Measure
from qetcheck.reports import wording


def summary(record: Record) -> dict[str, Any]:
    programs = record.outline.on_programs
    return {
        "verdict": record.conclusion().value,
        **_score(record.programs()),
        "cases": record.cases(),
        "seconds": round(record.seconds, 3),
        "seed": record.settings.seed,
        "out": str(record.folder),
        "interrupted": bool(record.interruption),
        "interruption": record.interruption or None,
        "counterexamples": [
            _counterexample(record, cause) | {"group": number}
            for number, group in enumerate(related(record.causes()))
            for cause in group
        ],
        "incidents": [
            {"property": f.property, "reason": f.verdict.kind, "path": str(f.path(record.folder))}
            for f in record.triage.at(Stage.INCIDENT)
        ],
        "properties": {name: _property(record, name) for name in record.outline.statements},
        "groups": {
            title: {"verdict": record.conclusion_of(*names).value, "properties": names}
            | _score(record.score(*names))
            for title, names in record.outline.groups().items()
        },
        "plugins": [_plugin(record, plugin) for plugin in record.outline.plugins],
        "left_out": wording.left_out(record),
        "rules": {rule: n for family in record.coverage().values() for rule, n in family.items()},
        "unreached": record.unreached(),
        "sizes": {str(size): n for size, n in sorted(record.sizes(*programs).items())},
        "features": dict(commonest(record.tally.over(Measure.FEATURE, programs))),
        **_exhaustive(record),
    }


def _exhaustive(record: Record) -> dict[str, Any]:
    if (enumeration := record.outline.enumeration) is None:
        return {}
    size = record.settings.exhaustive
    return {
        "exhaustive": {
            "size": size,
            "programs": record.programs().cases,
            "complete": record.exhausted() == size,
            "exhausted": record.exhausted(),
            "undecided": record.total().undecided,
            "alphabet": enumeration.alphabet,
        }
    }


def commonest(counts: Counter[str]) -> list[tuple[str, int]]:
    """Unlike `most_common`, in an order that does not depend on which was seen first."""
    return sorted(counts.items(), key=lambda entry: (-entry[1], entry[0]))


def _score(score: Score) -> dict[str, int]:
    return {
        "programs": score.cases,
        "decided": score.decided,
        "undecided": score.undecided,
        "skipped": score.skipped,
        "failed": score.failed,
        "nontrivial": score.nontrivial,
        "median_size": score.median_size,
    }


def _property(record: Record, name: str) -> dict[str, Any]:
    score, counts = record.score(name), record.tally.of(name)
    return {
        "verdict": record.conclusion_of(name).value,
        **_score(score),
        "methods": dict(commonest(counts[Measure.METHOD])),
        "reasons": dict(commonest(counts[Measure.REASON])),
        "tags": dict(commonest(counts[Measure.TAG])),
        "rules": dict(sorted(counts[Measure.RULE].items())),
    }


def _plugin(record: Record, plugin: Inventory) -> dict[str, Any]:
    tally = record.tally
    return {
        "name": plugin.name,
        "executed": plugin.executed(tally),
        "parts": {
            part: plugin.counts(tally, part)
            | {"fields": {f: len(values) for f, values in plugin.values(tally, part).items()}}
            for part in plugin.parts
        },
        "never_ran": list(plugin.never_ran(tally)),
        "notes": list(plugin.notes),
    }


def _counterexample(record: Record, cause: Finding) -> dict[str, Any]:
    return {
        "property": cause.property,
        "size": cause.size,
        "path": str(cause.path(record.folder)),
        "kind": cause.verdict.kind,
        "sides": dict(cause.verdict.sides),
        "suspects": list(cause.suspects),
        "explanation": cause.explanation and attrs.asdict(cause.explanation),
        "failures": cause.failures,
        "shrunk": cause.stage is Stage.SHRUNK,
    }
