"""Cases worth keeping, and how failures are grouped by cause."""

import enum
import re
import zlib
from pathlib import Path

import attrs

from oracles.verdicts import Verdict
from theorems.explaining.explanation import Explanation

MOST_CAUSES = 3
"""For one property failing in one way. Further failures are counted with the first cause."""

MOST_INCIDENTS = 100
"""Further ones are counted, and not kept."""


def sampled(n: int) -> bool:
    """Whether case n is kept whatever its verdict: about a thousand are.

    Printing a case costs as much as checking it. A hash, unlike a stride, favours no property.
    """
    return n < 100 or (n < 90_000 and zlib.crc32(n.to_bytes(4)) % 100 == 0)


class Stage(enum.StrEnum):
    WAITING = "waiting"
    """A failure that may share the cause of one that is being shrunk."""
    SAVED = "saved"
    """The first failure of a cause, as it was generated."""
    SHRUNK = "shrunk"
    UNREPEATABLE = "unrepeatable"
    """It did not fail in the same way again, so it stays as it was."""
    INCIDENT = "incident"
    """Not a failure: checking it hung, ran out of memory or killed the worker."""
    SAMPLE = "sample"
    """Not a failure: a case that is kept to show what was tested."""


@attrs.frozen
class Finding:
    n: int
    """The number of the case."""
    stage: Stage
    property: str
    verdict: Verdict
    body: str
    """The case, in `.qet` syntax."""
    size: int
    features: tuple[str, ...] = ()
    rules: tuple[str, ...] = ()
    """For a failure, the rules that checking it used."""
    suspects: tuple[str, ...] = ()
    original: str = ""
    """The body before shrinking."""
    original_size: int = 0
    failures: int = 1
    """How many failures are put down to this cause."""
    explanation: Explanation | None = None
    graph: str = ""
    """Its reduction in DOT, if that is small."""

    def symptom(self) -> tuple[str, str]:
        return self.property, self.verdict.kind

    def is_new(self, known: frozenset[tuple[str, str]]) -> bool:
        """Whether this is an incident, or a failure with none of the `known` symptoms."""
        return self.stage is not Stage.SAMPLE and self.symptom() not in known

    def explains(self, other: Finding) -> bool:
        """Of two failures with one symptom: whether the other may have this one's cause."""
        if not self.suspects or self.body == other.body:
            return True
        return self.suspects[0] in other.rules or not set(self.suspects).isdisjoint(other.suspects)

    def path(self, folder: Path) -> Path:
        """The same before and after shrinking, so that no crash can leave two files."""
        shelf = "undecided" if self.stage is Stage.INCIDENT else "counterexamples"
        stem = re.sub(r"[^\w.-]", "_", self.property)[:100]
        return folder / shelf / f"{stem}-{self.n}.qet"


def related(causes: list[Finding]) -> list[list[Finding]]:
    """Group what one bug may have caused in several properties, or in several ways.

    A cause joins the first group whose first member's prime suspect is among its own suspects.
    """
    groups: list[list[Finding]] = []
    for cause in causes:
        kin = (g for g in groups if g[0].suspects and g[0].suspects[0] in cause.suspects)
        if group := next(kin, None):
            group.append(cause)
        else:
            groups.append([cause])
    return groups


class Triage:
    """Puts each failure down to a cause, in the order of the cases, so that timing has no say.

    The first failure with a symptom is shrunk. A later one is shrunk only if no earlier cause
    explains it, and is dropped if one explains what it shrinks to.
    """

    def __init__(self, findings: list[Finding]) -> None:
        self.findings = {finding.n: finding for finding in findings}
        self.changed: dict[int, Finding] = {}
        """The last state of those that were added, altered or dropped, until this is cleared."""

    def at(self, *stages: Stage) -> list[Finding]:
        return sorted([f for f in self.findings.values() if f.stage in stages], key=lambda f: f.n)

    def causes(self) -> list[Finding]:
        return self.at(Stage.SAVED, Stage.SHRUNK, Stage.UNREPEATABLE)

    def add(self, finding: Finding) -> None:
        """A new failure or incident."""
        if finding.stage is Stage.INCIDENT:
            if len(self.at(Stage.INCIDENT)) < MOST_INCIDENTS:
                self._keep(finding)
            return
        rivals = self._rivals(finding)
        if any(rival.stage is Stage.SAVED for rival in rivals):
            self._keep(finding)
        elif not self._merge(finding, rivals):
            self._keep(attrs.evolve(finding, stage=Stage.SAVED))

    def settle(self, shrunk: Finding) -> None:
        """A saved failure is as small as it will get."""
        if not self._merge(shrunk, self._rivals(shrunk)):
            self._keep(shrunk)
        for waiting in self.at(Stage.WAITING):
            if waiting.symptom() == shrunk.symptom():
                self.add(waiting)

    def _rivals(self, finding: Finding) -> list[Finding]:
        return [c for c in self.causes() if c.symptom() == finding.symptom() and c.n != finding.n]

    def _merge(self, finding: Finding, rivals: list[Finding]) -> bool:
        causes = [rival for rival in rivals if rival.explains(finding)]
        if not causes and len(rivals) < MOST_CAUSES:
            return False
        cause = (causes or rivals)[0]
        self._keep(attrs.evolve(cause, failures=cause.failures + 1))
        if finding.n in self.findings:
            self.changed[finding.n] = self.findings.pop(finding.n)
        return True

    def _keep(self, finding: Finding) -> None:
        self.findings[finding.n] = self.changed[finding.n] = finding
