"""How soon generated cases catch a planted bug, and how small they shrink."""

import functools
import itertools
import signal
import time
from collections.abc import Callable
from typing import Any

import attrs

from generators.options import Options
from oracles.verdicts import Verdict
from semantics.core.budget import deep
from theorems.explaining.cases import explain
from theorems.framework.forks import Ended, forked
from theorems.framework.mutation import MUTANTS
from theorems.framework.properties import Property
from theorems.framework.schedule import chosen, interleaved, nth_case
from theorems.framework.setup import Setup
from theorems.framework.shrinking import shrink

_EXPLAINING_SECONDS = 10


@attrs.frozen
class Failure:
    property: Property[Any]
    case: Any
    verdict: Verdict
    programs: int
    """How many cases had been checked, this one included."""


@attrs.frozen
class Catch:
    """One search for one mutant. Times are processor seconds."""

    seed: int
    property: str | None
    """The one that caught it, or None if it survived."""
    seconds: float
    programs: int
    size: int | None = None
    """None if it survived, or if shrinking or explaining it did not end."""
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
def search(
    setup: Setup,
    seed: int,
    seconds: float,
    shrink_seconds: float,
    pulse: Callable[[], object] = tuple,
) -> Catch:
    """For the mutant of `setup`, without being told where the bug is."""
    start = time.process_time()
    failure = first_failure(setup, seed, seconds, pulse=pulse)
    spent = time.process_time() - start
    if isinstance(failure, int):
        return Catch(seed, None, spent, failure)
    pulse()
    catch = Catch(seed, failure.property.name, spent, failure.programs)
    # In another process: that this goes wrong must not pass for the mutant's doing.
    examined = forked(functools.partial(_examined, setup, failure, catch, shrink_seconds))
    return catch if isinstance(examined, Ended) else examined


def _examined(setup: Setup, failure: Failure, catch: Catch, shrink_seconds: float) -> Catch:
    signal.setitimer(signal.ITIMER_PROF, shrink_seconds + _EXPLAINING_SECONDS)
    calculus, prop, start = setup.calculus(), failure.property, time.process_time()
    case, verdict = shrink(prop, calculus, failure.case, failure.verdict, shrink_seconds)
    size, spent = prop.domain.whole_size(case), time.process_time() - start
    suspects = explain(prop, calculus, case, verdict).suspects
    blamed = calculus[MUTANTS][setup.mutant].rule.name in suspects
    return attrs.evolve(catch, size=size, shrink_seconds=spent, blamed=blamed)
