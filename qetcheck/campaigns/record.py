"""All that is known of a campaign, and what follows from it."""

from __future__ import annotations

import enum
from collections import Counter
from pathlib import Path

import attrs

from oracles.verdicts import NOT_ACCEPTED, Status
from qetcheck.campaigns.findings import Finding, Stage, Triage
from qetcheck.campaigns.settings import Outline, Settings
from qetcheck.campaigns.tally import NONTRIVIAL, SKIPS, Measure, Tally
from theorems.framework.counterexamples import Counterexample, Header
from theorems.subjects import SUBJECT

LEAST_DECIDED = 0.25
"""A property that decides less than this share of its cases has not been shown to hold."""

_TOO_FEW_TO_TELL = 10
_TOO_FEW_WITH_NEAR_MISSES = 50
"""Half are refused by design, so three quarters of a dozen often are by chance."""


class Conclusion(enum.StrEnum):
    HOLDS = "holds"
    FAILS = "fails"
    UNDECIDED = "undecided"


@attrs.frozen
class Score:
    """The counts for one property, or for several together."""

    cases: int
    decided: int
    failed: int
    skipped: int
    nontrivial: int
    median_size: int

    @property
    def undecided(self) -> int:
        return self.cases - self.decided

    @property
    def conclusion(self) -> Conclusion:
        if self.failed:
            return Conclusion.FAILS
        enough = self.decided and self.decided >= LEAST_DECIDED * self.cases
        return Conclusion.HOLDS if enough else Conclusion.UNDECIDED


@attrs.define
class Record:
    folder: Path
    settings: Settings
    outline: Outline
    started: float
    """In seconds since 1970."""
    seconds: float = 0.0
    """Over all its runs."""
    done: list[tuple[int, int]] = attrs.field(factory=list)
    """The cases that are counted, as ranges in order with gaps between them."""
    timeline: list[tuple[float, int]] = attrs.field(factory=list)
    """How many cases had been counted after how many seconds."""
    tally: Tally = attrs.field(factory=Tally)
    triage: Triage = attrs.field(factory=lambda: Triage([]))

    def cases(self) -> int:
        return sum(stop - start for start, stop in self.done)

    def mark_done(self, start: int, stop: int) -> None:
        merged: list[tuple[int, int]] = []
        for low, high in sorted([*self.done, (start, stop)]):
            merged.append((merged.pop()[0] if merged and merged[-1][1] == low else low, high))
        self.done = merged

    def score(self, *properties: str) -> Score:
        status = self.tally.over(Measure.STATUS, properties)
        totals = self.tally.over(Measure.TOTAL, properties)
        cases, median = status.total(), quantile(self.sizes(*properties), 0.5)
        decided, failed = cases - status[Status.UNDECIDED], status[Status.DISAGREE]
        return Score(cases, decided, failed, totals[SKIPS], totals[NONTRIVIAL], median)

    def scores(self) -> dict[str, Score]:
        return {name: self.score(name) for name in self.outline.statements}

    def total(self) -> Score:
        return self.score(*self.outline.statements)

    def programs(self) -> Score:
        """Without the other cases, such as instances of laws, which would dilute the figures."""
        return self.score(*self.outline.on_programs)

    def sizes(self, *properties: str) -> Counter[int]:
        return Counter({int(k): n for k, n in self.tally.over(Measure.SIZE, properties).items()})

    def unshown(self) -> list[str]:
        """The properties that keep the run from passing, though they did not fail.

        A short run of everything gives some properties hardly a turn, and claims nothing of them.
        """
        named = bool(self.settings.properties or self.settings.against)
        return [
            name
            for name, score in self.scores().items()
            if score.conclusion is Conclusion.UNDECIDED
            and (named or score.cases >= self._enough_to_tell(name))
        ]

    def _enough_to_tell(self, name: str) -> int:
        near_misses = self.tally.over(Measure.REASON, [name])[NOT_ACCEPTED]
        return _TOO_FEW_WITH_NEAR_MISSES if near_misses else _TOO_FEW_TO_TELL

    def conclusion(self) -> Conclusion:
        overall = self.total().conclusion
        return Conclusion.UNDECIDED if overall is Conclusion.HOLDS and self.unshown() else overall

    def causes(self) -> list[Finding]:
        """The smallest first. Failures not yet sorted count with the one that they wait for."""
        waiting = Counter(finding.symptom() for finding in self.triage.at(Stage.WAITING))
        causes = [
            attrs.evolve(c, failures=c.failures + waiting[c.symptom()] * (c.stage is Stage.SAVED))
            for c in self.triage.causes()
        ]
        return sorted(causes, key=lambda cause: (cause.size, cause.n))

    def counterexample(self, f: Finding) -> Counterexample:
        subject = self.settings.against if f.property == SUBJECT else None
        header = Header(f.property, self.settings.setup, subject)
        statement = self.outline.statements[f.property]
        return Counterexample(header, statement, f.body, f.size, f.verdict, f.suspects)

    def coverage(self) -> dict[str, dict[str, int]]:
        """For each family of rules, how many cases used each rule.

        Where only some properties were tested, a family that they never enter is left out.
        """
        used, families = self.tally.over(Measure.RULE), dict[str, dict[str, int]]()
        for rule in self.outline.rules:
            families.setdefault(rule.partition(".")[0], {})[rule] = used[rule]
        everything = not self.settings.properties and self.settings.against is None
        return {name: f for name, f in families.items() if everything or any(f.values())}

    def unreached(self) -> list[str]:
        return [rule for family in self.coverage().values() for rule, n in family.items() if not n]


def quantile(counts: Counter[int], share: float) -> int:
    seen, wanted = 0, share * counts.total()
    for value, count in sorted(counts.items()):
        if (seen := seen + count) >= wanted:
            return value
    return 0
