"""How soon generated cases catch a planted bug, and how small they shrink."""

import itertools
import time
from collections.abc import Callable
from typing import Any

import attrs

from generators.options import Options
from oracles.verdicts import Verdict
from semantics.core.budget import deep
from theorems.explaining.cases import explain
from theorems.framework.mutation import MUTANTS
from theorems.framework.properties import Property
from theorems.framework.schedule import chosen, interleaved, nth_case
from theorems.framework.setup import Setup
from theorems.framework.shrinking import shrink


@attrs.frozen
class Failure:
    property: Property[Any]
    case: Any
    verdict: Verdict
    programs: int
    """How many cases had been checked, this one included."""


@attrs.frozen
class Catch:
    """One hunt for one mutant. Times are processor seconds."""

    seed: int
    property: str | None
    """The one that caught it, or None if it survived."""
    seconds: float
    programs: int
    size: int | None = None
    shrink_seconds: float | None = None
    blamed: bool | None = None
    """Whether the planted rule is among the three suspects."""


@deep
def first_failure(
    setup: Setup,
    seed: int,
    seconds: float = float("inf"),
    programs: int | None = None,
    properties: tuple[str, ...] = (),
    pulse: Callable[[], object] = tuple,
) -> Failure | int:
    """Take the properties in turn as a campaign does. Without a failure, the number checked."""
    calculus, deadline = setup.calculus(), time.process_time() + seconds
    order, options = interleaved(chosen(calculus, properties)), Options()
    for n in itertools.count():
        if n == programs or time.process_time() >= deadline:
            break
        pulse()
        prop, case = nth_case(order, calculus, options, seed, n)
        if (verdict := prop.check(calculus, case)).failed:
            return Failure(prop, case, verdict, n + 1)
    return n


@deep
def hunt(
    setup: Setup,
    seed: int,
    seconds: float,
    shrink_seconds: float,
    pulse: Callable[[], object] = tuple,
) -> Catch:
    """Hunt the mutant of `setup`. The search is not told where the bug is."""
    calculus, start = setup.calculus(), time.process_time()
    failure = first_failure(setup, seed, seconds, pulse=pulse)
    found = time.process_time()
    if isinstance(failure, int):
        return Catch(seed, None, found - start, failure)
    prop = failure.property
    pulse()
    case, verdict = shrink(prop, calculus, failure.case, failure.verdict, shrink_seconds)
    shrunk = time.process_time()
    pulse()
    suspects = explain(prop, calculus, case, verdict).suspects
    blamed = calculus[MUTANTS][setup.mutant].rule.name in suspects
    size = prop.domain.whole_size(case)
    return Catch(seed, prop.name, found - start, failure.programs, size, shrunk - found, blamed)
