"""Shrinking a failure while it keeps failing in the same way."""

import time
from collections.abc import Iterable
from typing import TypeVar

from oracles.verdicts import Verdict
from semantics.core.calculus import Calculus
from semantics.core.errors import InputError
from theorems.framework.properties import Property

C = TypeVar("C")

SHRINK_SECONDS = 20.0


def shrink(
    prop: Property[C],
    calculus: Calculus,
    case: C,
    verdict: Verdict,
    seconds: float = SHRINK_SECONDS,
) -> tuple[C, Verdict]:
    """The smallest case found, within about `seconds`, that fails as `verdict` says."""
    deadline, domain = time.monotonic() + seconds, prop.domain

    def failure(candidate: C) -> Verdict | None:
        result = prop.check(calculus, candidate)
        return result if result.failed and result.kind == verdict.kind else None

    def replays(candidate: C) -> bool:
        """Saving may drop a distinction, such as Nat's 0 from the real, that only a bug can see."""
        try:
            saved = domain.read(calculus, domain.show(calculus, candidate), "counterexample")
        except InputError:
            return False
        return failure(saved) is not None

    def first_failing(candidates: Iterable[C], hurry: bool) -> tuple[C, Verdict] | None:
        for candidate in candidates:
            if hurry and time.monotonic() >= deadline:
                break
            if result := failure(candidate):
                return candidate, result
        return None

    steps = [(case, verdict)]
    while found := first_failing(domain.smaller(calculus, steps[-1][0]), hurry=True):
        steps.append(found)
    if found := first_failing(domain.tidy(calculus, steps[-1][0]), hurry=False):
        steps.append(found)
    return next((step for step in reversed(steps) if replays(step[0])), steps[-1])
