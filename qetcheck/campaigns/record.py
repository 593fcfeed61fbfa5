"""All that is known of a campaign, and what follows from it."""

import bisect
import enum
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import attrs

from oracles.verdicts import NOT_ACCEPTED, Status
from qetcheck.campaigns.findings import Finding, Stage, Triage
from qetcheck.campaigns.outline import Outline
from qetcheck.campaigns.settings import Settings
from qetcheck.campaigns.tally import MICROSECONDS, NONTRIVIAL, SKIPS, Measure, Tally
from theorems.framework.counterexamples import Counterexample, Header
from theorems.framework.setup import Setup
from theorems.subjects import SUBJECT

LEAST_DECIDED = 0.25
"""A property that decides less than this share of its cases has not been shown to hold."""

UNFINISHED = "unfinished"
"""How a run has ended until it says otherwise, since one that is killed says nothing."""

_TOO_FEW_TO_TELL = 10
_TOO_FEW_WITH_NEAR_MISSES = 50
"""Half are refused by design, so three quarters of a dozen often are by chance."""

Done = dict[str, list[tuple[int, int]]]
"""Which of each property's cases are counted, as ranges in order."""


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
    done: Done = attrs.field(factory=dict)
    timeline: list[tuple[float, int]] = attrs.field(factory=list)
    """How many cases had been counted after how many seconds."""
    tally: Tally = attrs.field(factory=Tally)
    triage: Triage = attrs.field(factory=lambda: Triage([]))
    interruption: str = ""
    """The signal that cut its last run short, or `UNFINISHED`. Empty if that reached its limits."""

    def cases(self) -> int:
        return sum(map(self.tally.cases, self.outline.statements))

    def passed(self, name: str) -> int:
        """How many of the property's cases are done."""
        return sum(stop - start for start, stop in self.done.get(name, ()))

    def is_done(self, n: int) -> bool:
        name, k = self.outline.order.locate(n)
        return any(start <= k < stop for start, stop in self.done.get(name, ()))

    def mark_done(self, numbers: Iterable[int]) -> None:
        for name, k in map(self.outline.order.locate, numbers):
            merged: list[tuple[int, int]] = []
            for low, high in sorted([*self.done.get(name, ()), (k, k + 1)]):
                merged.append((merged.pop()[0] if merged and merged[-1][1] == low else low, high))
            self.done[name] = merged

    def exhausted(self) -> int:
        """The size up to which an exhaustive campaign has been through every program."""
        assert self.outline.enumeration is not None
        firsts = [(self.done.get(name) or [(0, 0)])[0] for name in self.outline.statements]
        reached = min([0 if start else stop for start, stop in firsts])
        return bisect.bisect(self.outline.enumeration.candidates, reached) - 1

    def spent(self, *properties: str) -> float:
        """The seconds that workers spent on them."""
        return self.tally.over(Measure.TOTAL, properties)[MICROSECONDS] / 1e6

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

        A short run of everything gives some properties hardly a case, and claims nothing of them.
        An exhaustive one claims that a property holds of every program, so each must be decided.
        """
        if (size := self.settings.exhaustive) is not None:
            short = self.exhausted() < size
            return [n for n, s in self.scores().items() if not s.failed and (short or s.undecided)]
        return [
            name
            for name, score in self.scores().items()
            if score.conclusion is Conclusion.UNDECIDED
            and (not self.settings.everything or score.cases >= self._enough_to_tell(name))
        ]

    def _enough_to_tell(self, name: str) -> int:
        near_misses = self.tally.over(Measure.REASON, [name])[NOT_ACCEPTED]
        return _TOO_FEW_WITH_NEAR_MISSES if near_misses else _TOO_FEW_TO_TELL

    def conclusion(self) -> Conclusion:
        overall = self.conclusion_of(*self.outline.statements)
        return Conclusion.UNDECIDED if overall is Conclusion.HOLDS and self.untested() else overall

    def untested(self) -> list[str]:
        """What the run lacks to speak for its plugins. One that leaves nothing out must use all."""
        wholly = self.settings.everything and not (self.settings.skipped or self.outline.changed)
        return [why for p in self.outline.plugins for why in p.untested(self.tally, wholly)]

    def conclusion_of(self, *properties: str) -> Conclusion:
        together = self.score(*properties).conclusion
        unshown = not set(properties).isdisjoint(self.unshown())
        return Conclusion.UNDECIDED if together is Conclusion.HOLDS and unshown else together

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
        setup = Setup(self.settings.plugins, self.settings.mutant, self.outline.digests)
        header = Header(f.property, setup, subject)
        statement = self.outline.statements[f.property]
        return Counterexample(
            header, statement, f.body, f.size, f.verdict, f.suspects, f.explanation
        )

    def coverage(self) -> dict[str, dict[str, int]]:
        """For each family of rules, how many cases used each rule.

        Where only some properties were tested, a family that they never enter is left out.
        """
        used, families = self.tally.over(Measure.RULE), dict[str, dict[str, int]]()
        for rule in self.outline.rules:
            families.setdefault(rule.partition(".")[0], {})[rule] = used[rule]
        everything = self.settings.everything
        return {name: f for name, f in families.items() if everything or any(f.values())}

    def unreached(self) -> list[str]:
        return [rule for family in self.coverage().values() for rule, n in family.items() if not n]


def quantile(counts: Counter[int], share: float) -> int:
    seen, wanted = 0, share * counts.total()
    for value, count in sorted(counts.items()):
        if (seen := seen + count) >= wanted:
            return value
    return 0
