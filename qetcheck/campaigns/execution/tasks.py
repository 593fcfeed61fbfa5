"""The two things that a worker is asked to do: check a batch of cases, and shrink a failure."""

import contextlib
import math
import os
import time
import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import attrs

from oracles.verdicts import Status, Verdict, undecided
from qetcheck.campaigns.cases import AllPrograms, Cases
from qetcheck.campaigns.execution.work import OUT_OF_MEMORY, Pulse
from qetcheck.campaigns.extensions.probe import Probe
from qetcheck.campaigns.findings import Finding, Stage, sampled
from qetcheck.campaigns.settings import Limits, Settings
from qetcheck.campaigns.tally import MICROSECONDS, ON_PLUGINS, SKIPS, Measure, Tally
from semantics.core.calculus import Calculus, Traced
from semantics.core.errors import InputError
from theorems.explaining.cases import explain
from theorems.framework.plugins import PLUGINS, PluginWarning
from theorems.framework.properties import Check, Property, verdict_of
from theorems.framework.schedule import property_named
from theorems.framework.shrinking import shrink
from theorems.subjects import SKIPPED, SUBJECT
lazy from qetcheck.pictures.graphs import counterexample_dot

_BLAME_SECONDS = 5.0
_SUBJECT_MARGIN_SECONDS = 10.0
_AT_A_TIME = 32
_NO_CASE = object()
_NOT_CHECKED = undecided("not checked")


class Bench:
    """What a worker builds once for a campaign."""

    def __init__(
        self, settings: Settings, order: Sequence[Property[Any]], strays: Mapping[int, str]
    ) -> None:
        self.calculus = settings.setup.calculus()
        self.traced = Traced(self.calculus)
        self.exhaustive = settings.exhaustive is not None
        self.cases = (
            Cases(self.calculus, order, settings.seed, settings.size)
            if settings.exhaustive is None
            else AllPrograms(self.calculus, order, settings.exhaustive)
        )
        self.probes = [Probe(self.calculus, i) for i in range(len(self.calculus[PLUGINS]))]
        self._strays = strays

    def case(self, n: int) -> Any:
        if n in self._strays:
            with contextlib.suppress(InputError):
                return self.cases.property(n).domain.read(self.calculus, self._strays[n], "a case")
        return self.cases.case(n)

    def case_of(self, prop: Property[Any], finding: Finding) -> Any:
        """As it was generated; or as it was saved, if that was by a release with other cases."""
        case = self.case(finding.n)
        if self.show(prop, case) == finding.body:
            return case
        return prop.domain.read(self.calculus, finding.body, "a saved case")

    def show(self, prop: Property[Any], case: Any) -> str:
        """A finding is kept even if a plugin's printer fails on it."""
        try:
            return prop.domain.show(self.calculus, case).strip()
        except Exception as error:
            notes = f"This case cannot be printed: {error!r}\n{case!r}"
            return "\n".join(f"# {line}" for line in notes.splitlines())


@attrs.frozen
class Campaign:
    """What every worker of a run is told."""

    settings: Settings
    turns: Sequence[str]
    """The interleaved properties, as they were when the campaign began."""
    limits: Limits
    strays: dict[int, str] = attrs.field(factory=dict)
    """By number, the text of cases that another release had saved but not yet counted."""
    digests: Sequence[str] = ()
    """Of the plugin files."""
    folder: str = attrs.field(factory=os.getcwd)
    """Where the command was given, and so what the paths in a subject's command are relative to."""

    @property
    def patience(self) -> float:
        """A subject's hang is the worker's to report, so it has time to, and to time a start."""
        if self.settings.against is None:
            return self.limits.timeout
        return 2 * self.limits.timeout + _SUBJECT_MARGIN_SECONDS

    @property
    def megabytes(self) -> int:
        return self.limits.megabytes

    @contextlib.contextmanager
    def opened(self) -> Iterator[Bench]:
        warnings.simplefilter("ignore", PluginWarning)  # The campaign has said it once.
        if [digest for _, digest in self.settings.setup.digests] != list(self.digests):
            raise InputError("a plugin file has changed during the run; restore it to resume")
        with self.settings.tested(self.limits.timeout) as properties:
            named = {prop.name: prop for prop in properties}
            for name in set(self.turns).difference(named):
                named[name] = property_named(self.settings.setup.calculus(), name)
            yield Bench(self.settings, [named[name] for name in self.turns], self.strays)


@attrs.define
class Checked:
    """The results of the first cases of a batch."""

    numbers: list[int] = attrs.field(factory=list)
    tally: Tally = attrs.field(factory=Tally)
    findings: list[Finding] = attrs.field(factory=list)
    seconds: float = 0.0


@attrs.frozen
class Batch:
    """Stops early when its time is up, and at a failure with a new symptom, to have it saved."""

    start: int
    """Its place among the cases that the run has taken."""
    numbers: Sequence[int]
    seconds: float
    known: frozenset[tuple[str, str]]

    def run(self, bench: Bench, pulse: Pulse) -> Checked:
        checked, began = Checked(), time.monotonic()
        for drawn in self._drawn(bench, pulse, checked.tally):
            finding = _examine(bench, drawn, pulse, checked.tally)
            checked.numbers.append(drawn.n)
            checked.seconds = time.monotonic() - began
            if finding is not None:
                checked.findings.append(finding)
                if finding.is_new(self.known):
                    break
            if checked.seconds >= self.seconds:
                break
        return checked

    def _drawn(self, bench: Bench, pulse: Pulse, tally: Tally) -> Iterator[_Drawn]:
        """Generated some at a time, which keeps each phase's code in the processor's caches."""
        for first in range(0, len(self.numbers), _AT_A_TIME):
            numbers = self.numbers[first : first + _AT_A_TIME]
            yield from [_draw(bench, n, pulse, tally) for n in numbers]

    def again(self, why: str) -> Batch:
        """After a case has brought the worker down: go on as far as that case."""
        return attrs.evolve(self, seconds=math.inf)

    def given_up(self, why: str) -> None:
        return None


class _Drawn(NamedTuple):
    n: int
    case: Any
    verdict: Verdict
    """Why there is no case, if there is none."""
    size: int
    features: list[str]
    seconds: float


def _draw(bench: Bench, n: int, pulse: Pulse, tally: Tally) -> _Drawn:
    prop, began = bench.cases.property(n), time.perf_counter()
    case: Any = _NO_CASE

    def generate(calculus: Calculus, _: None) -> Verdict:
        nonlocal case
        case = bench.case(n)
        return _NOT_CHECKED

    # As a check, so that an exception in a generator is a finding like any other.
    verdict = _guarded(generate, bench.calculus, None, pulse)
    for probe in bench.probes:
        probe.count_lines(tally, prop.name)
    size, features = 0, []
    if case is not _NO_CASE and (case is not None or not bench.exhaustive):
        size = prop.domain.size(case)
        features = [] if bench.exhaustive else sorted(prop.domain.features(case))
    return _Drawn(n, case, verdict, size, features, time.perf_counter() - began)


def _examine(bench: Bench, drawn: _Drawn, pulse: Pulse, tally: Tally) -> Finding | None:
    """Check and count a case."""
    n, case, verdict, size, features, seconds = drawn
    prop, began = bench.cases.property(n), time.perf_counter() - seconds
    if case is None and bench.exhaustive:
        return None
    if case is not _NO_CASE:
        verdict = _guarded(prop.holds, bench.traced, case, pulse)
    rules, counts = bench.traced.used(), tally.count(prop.name, verdict)
    counts[Measure.RULE].update(rules)
    executed = [probe.count(tally, prop.name, case, rules) for probe in bench.probes]
    if any(executed):
        counts[Measure.TOTAL][ON_PLUGINS] += 1
    counts[Measure.TOTAL][SKIPS] += verdict.method.startswith(SKIPPED)
    if case is not _NO_CASE:
        counts[Measure.SIZE][str(size)] += 1
        counts[Measure.FEATURE].update(features)
    counts[Measure.TOTAL][MICROSECONDS] += round(1e6 * (time.perf_counter() - began))

    if bench.exhaustive and not verdict.decided:  # Each is a hole in the claim, so it is kept.
        verdict = attrs.evolve(verdict, kind=verdict.method)
    if not verdict.kind and not verdict.failed and not sampled(n):
        return None
    stage = Stage.WAITING if verdict.failed else Stage.INCIDENT if verdict.kind else Stage.SAMPLE
    if case is _NO_CASE:
        return Finding(n, stage, prop.name, verdict, "# The generator did not give a case.", 0)
    if stage is Stage.SAMPLE:
        return Finding(n, stage, prop.name, verdict, bench.show(prop, case), size, tuple(features))
    body, size = bench.show(prop, case), prop.domain.whole_size(case)
    return Finding(n, stage, prop.name, verdict, body, size, tuple(features), tuple(sorted(rules)))


def _guarded(holds: Check[Any], calculus: Calculus, case: Any, pulse: Pulse) -> Verdict:
    """The verdict. An incident is undecided and, unlike any other such verdict, has a kind."""
    trouble = pulse()
    if trouble is None:
        try:
            return verdict_of(holds, calculus, case)
        except MemoryError:
            trouble = OUT_OF_MEMORY
    return Verdict(Status.UNDECIDED, trouble, kind=trouble)


@attrs.frozen
class Shrink:
    """Shrink a saved failure for about `seconds`, and explain it."""

    saved: Finding
    seconds: float

    def run(self, bench: Bench, pulse: Pulse) -> Finding:
        saved, calculus, best = self.saved, bench.calculus, self.unshrunk()
        plain, deadline = bench.cases.property(saved.n), math.inf

        def holds(calculus: Calculus, case: Any) -> Verdict:
            if time.monotonic() > deadline:
                return undecided("out of time")
            return _guarded(plain.holds, calculus, case, pulse)

        # A plugin's generator or syntax may be as broken as its rules. The failure stands anyway.
        with contextlib.suppress(Exception):
            prop, case = attrs.evolve(plain, holds=holds), bench.case_of(plain, saved)
            again = prop.check(calculus, case)
            if not again.failed or again.kind != saved.verdict.kind:
                return attrs.evolve(best, stage=Stage.UNREPEATABLE)
            case, verdict = shrink(prop, calculus, case, again, self.seconds)
            body, size = bench.show(prop, case), prop.domain.whole_size(case)
            best = attrs.evolve(best, verdict=verdict, body=body, size=size)
            if prop.name != SUBJECT:  # The rules of a subject are not ours to suspect.
                prop.check(bench.traced, case)
                best = attrs.evolve(best, rules=tuple(sorted(bench.traced.used())))
                deadline = time.monotonic() + _BLAME_SECONDS
                if pulse() is None:
                    why = explain(prop, calculus, case, verdict)
                    best = attrs.evolve(best, suspects=why.suspects, explanation=why)
                if pulse() is None:
                    best = attrs.evolve(best, graph=counterexample_dot(calculus, case) or "")
        return best

    def again(self, why: str) -> Shrink:
        """After a candidate has brought the worker down."""
        return attrs.evolve(self, seconds=self.seconds / 2)

    def given_up(self, why: str) -> Finding:
        return self.unshrunk()

    def unshrunk(self) -> Finding:
        saved = self.saved
        return attrs.evolve(
            saved, stage=Stage.SHRUNK, original=saved.body, original_size=saved.size
        )
