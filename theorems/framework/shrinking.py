"""Shrinking a failure while it keeps failing in the same way."""

import time
from collections.abc import Iterable
from typing import TypeVar

from oracles.verdicts import Verdict
from semantics.core.calculus import Calculus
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
    deadline = time.monotonic() + seconds

    def first_failing(candidates: Iterable[C], hurry: bool) -> tuple[C, Verdict] | None:
        for candidate in candidates:
            if hurry and time.monotonic() >= deadline:
                break
            result = prop.check(calculus, candidate)
            if result.failed and result.kind == verdict.kind:
                return candidate, result
        return None

    while found := first_failing(prop.domain.smaller(calculus, case), hurry=True):
        case, verdict = found
    return first_failing(prop.domain.tidy(calculus, case), hurry=False) or (case, verdict)
