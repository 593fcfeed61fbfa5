"""Runs a property under Hypothesis, and fails with the report that `fuzz` would print."""

import contextlib
import math
import warnings
from pathlib import Path
from typing import Any

import hypothesis
import pytest

from generators.choices import Choose
from generators.options import Options
from generators.strategies import driven
from oracles.verdicts import NOT_ACCEPTED, Verdict
from semantics.core.budget import deep
from theorems.framework.counterexamples import Counterexample, Header, explained, property_of
from theorems.framework.plugins.structures import breaches
from theorems.framework.setup import Setup
from theorems.framework.shrinking import SHRINK_SECONDS, shrink
from theorems.refusal import REFUSED

# A run has not shown a property unless this share of its cases meet the premise, and this share
# of those are decided.
LEAST_ACCEPTED = 0.3
LEAST_DECIDED = 0.9
LEAST_UNREFUSED = 0.1
"""Rules that refused everything would be sound, and right about every negative case."""

_AT_A_TIME, _LEAST_EXAMPLES = 10, 50
"""An example costs Hypothesis as much as checking a case does, so in a long run it has several."""

_CHOICES = 8
"""Those that Hypothesis makes itself. They say what kind of case it is."""


class _Found(Exception):
    pass


def check_property(
    name: str,
    setup: Setup | None = None,
    examples: int = 100,
    seed: int = 0,
    out: Path = Path("qetcheck-out"),
    shrink_seconds: float = SHRINK_SECONDS,
) -> None:
    """Fail the calling test unless the property holds of `examples` generated cases."""
    __tracebackhide__ = True
    header = Header(name, setup or Setup())
    calculus, prop = header.setup.calculus(), property_of(header)
    at_a_time = max(1, min(_AT_A_TIME, examples // _LEAST_EXAMPLES))
    verdicts: list[Verdict] = []
    failures: list[tuple[Any, Verdict]] = []

    def generate(choose: Choose) -> list[Any]:
        return [prop.generate(choose, calculus, Options()) for _ in range(at_a_time)]

    @deep
    def check(cases: list[Any]) -> None:
        for case in cases:
            verdicts.append(prop.check(calculus, case))
            if verdicts[-1].failed:
                failures.append((case, verdicts[-1]))
                raise _Found

    # Hypothesis only finds the failure. It caps its shrinking, so the tree reducer does that.
    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=math.ceil(examples / at_a_time),
        deadline=None,
        database=None,
        phases=[hypothesis.Phase.generate],
        suppress_health_check=[
            hypothesis.HealthCheck.too_slow,
            hypothesis.HealthCheck.large_base_example,
        ],
    )
    @hypothesis.given(driven(generate, _CHOICES))
    def holds(cases: list[Any]) -> None:
        check(cases)

    with contextlib.suppress(_Found):
        holds()
    if failures:
        first = Counterexample.of(header, prop, *failures[0]).save(out)
        case, verdict = deep(shrink)(prop, calculus, *failures[0], shrink_seconds)
        found = explained(header, prop, case, verdict)
        if (path := found.save(out)) != first:
            first.unlink()
        pytest.fail(f"{found.report()}\n\nsaved as {path}", pytrace=False)
    for breach in breaches(calculus):
        pytest.fail(str(breach.error), pytrace=False)
    _require_evidence(name, verdicts)


def _require_evidence(name: str, all_verdicts: list[Verdict]) -> None:
    verdicts = [verdict for verdict in all_verdicts if verdict.method != NOT_ACCEPTED]
    if len(verdicts) < LEAST_ACCEPTED * len(all_verdicts):
        message = f"only {len(verdicts)} of {len(all_verdicts)} cases meet the premise of {name}"
        pytest.fail(message, pytrace=False)
    if sum([verdict.method != REFUSED for verdict in verdicts]) < LEAST_UNREFUSED * len(verdicts):
        pytest.fail(f"the rules refuse nearly every case of {name}", pytrace=False)
    open_ = [verdict.method for verdict in verdicts if not verdict.decided]
    if open_:
        message = f"{name} is undecided on {len(open_)} of {len(verdicts)} cases: {open_[0]}"
        if len(verdicts) - len(open_) < LEAST_DECIDED * len(verdicts):
            pytest.fail(message, pytrace=False)
        warnings.warn(message, stacklevel=2)
