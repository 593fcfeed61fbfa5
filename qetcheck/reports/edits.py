"""Tries many mechanical edits, and shows those that no property noticed."""

import contextlib
import functools
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

import attrs

from qetcheck.campaigns.execution.calls import Lost, in_workers
from qetcheck.campaigns.execution.pools import cores
from qetcheck.reports.counting import counted
from qetcheck.reports.wording import plural, printable
from semantics.core.errors import InputError
from theorems.mechanical.edits import Edit, Site
from theorems.mechanical.targets import harmless
from theorems.mechanical.trials import CASE_SECONDS, Coverage, Outcome, Search, survey, trial

_SURVEY, _LONGEST_SURVEY = 30, 240.0
"""The survey takes up to as long as this many edits may, and up to this many seconds."""

_CROWDING = 20
"""A trial times itself, in processor seconds. Its worker allows it this many times as long."""


@attrs.frozen
class Row:
    edit: Edit
    outcome: Outcome
    harmless: str | None
    """Why, if it is on the list."""

    @property
    def missed(self) -> bool:
        return not self.outcome.caught_by and not self.harmless

    def text(self) -> str:
        edit, executed = self.edit, self.outcome.executed
        ran = f"executed by {plural(executed, 'case')}" if executed else "never executed"
        note = f"harmless: {self.harmless}" if self.harmless else ran
        lines = [f"{edit.place}:{edit.line}: survived in {edit.function} ({note})", *edit.diff()]
        return "\n".join(map(printable, lines))

    def json(self) -> dict[str, Any]:
        edit, outcome = self.edit, self.outcome
        return {
            "name": edit.name,
            "file": edit.place,
            "line": edit.line,
            "diff": edit.diff(),
            "caught_by": outcome.caught_by,
            "executed": outcome.executed,
            "seconds": outcome.seconds,
            "harmless": self.harmless,
        }


def tried(search: Search, edits: Sequence[Edit], jobs: int | None) -> list[Row]:
    coverage = _surveyed(search, edits, jobs or cores()) if edits else {}
    breadth: dict[str, Counter[str]] = defaultdict(Counter)
    for (file, _, _), cases in coverage.items():
        breadth[file].update(cases.keys())
    tasks = [(edit, coverage[edit.site], breadth[edit.file]) for edit in edits]
    patience = _CROWDING * (search.seconds + CASE_SECONDS)
    calls = in_workers(functools.partial(trial, search), tasks, patience, jobs)
    with contextlib.closing(calls):
        found = {edit: x for (edit, _, _), x in counted(calls, len(edits), "edits")}
    outcomes = {edit: Outcome(x.why) if isinstance(x, Lost) else x for edit, x in found.items()}
    reasons = harmless()
    return [Row(edit, outcomes[edit], reasons.get(edit.name)) for edit in edits]


def _surveyed(search: Search, edits: Sequence[Edit], jobs: int) -> dict[Site, Coverage]:
    sites = list(dict.fromkeys([edit.site for edit in edits]))
    seconds = min(search.seconds * min(_SURVEY, 1 + len(edits) / 2), _LONGEST_SURVEY) / jobs
    surveying = functools.partial(survey, search, sites, seconds, jobs)
    calls = in_workers(surveying, range(jobs), _CROWDING * (seconds + CASE_SECONDS), jobs)
    found: dict[Site, dict[str, list[int]]] = {site: {} for site in sites}
    with contextlib.closing(calls):
        for _, part in counted(calls, jobs, "parts of the survey"):
            if isinstance(part, Lost):
                raise InputError(f"a case fails with nothing edited: {part.why}")
            for site, coverage in zip(sites, part, strict=True):
                for name, cases in coverage.items():
                    found[site][name] = sorted([*found[site].get(name, ()), *cases])
    return dict(found)


def summarise(rows: Sequence[Row]) -> dict[str, Any]:
    caught = Counter([row.outcome.caught_by for row in rows if row.outcome.caught_by])
    missed = sum([row.missed for row in rows])
    return {
        "edits": len(rows),
        "caught": caught.total(),
        "caught_by": dict(caught.most_common()),
        "harmless": len(rows) - caught.total() - missed,
        "survivors": missed,
    }


def text(rows: Sequence[Row]) -> str:
    survivors = sorted([r for r in rows if not r.outcome.caught_by], key=lambda row: row.missed)
    summary = summarise(rows)
    known = f", {summary['harmless']} known to be harmless" if summary["harmless"] else ""
    last = f"{summary['caught']} caught{known}, {summary['survivors']} survived"
    return "\n\n".join([*[row.text() for row in survivors], f"{plural(len(rows), 'edit')}: {last}"])
