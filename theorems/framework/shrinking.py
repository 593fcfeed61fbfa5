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

    def first_failing(
        candidates: Iterable[C], hurry: bool, saved: bool
    ) -> tuple[C, Verdict] | None:
        for candidate in candidates:
            if hurry and time.monotonic() >= deadline:
                break
            if (result := failure(candidate)) and (not saved or replays(candidate)):
                return candidate, result
        return None

    def descend(best: tuple[C, Verdict], saved: bool) -> tuple[C, Verdict]:
        while found := first_failing(domain.smaller(calculus, best[0]), True, saved):
            best = found
        return first_failing(domain.tidy(calculus, best[0]), False, saved) or best

    # Replaying every step is slow, and seldom needed.
    best = descend((case, verdict), saved=False)
    return best if replays(best[0]) or not replays(case) else descend((case, verdict), saved=True)
