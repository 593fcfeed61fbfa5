"""Shrinking a failure while it keeps failing in the same way."""

import itertools
import time
from collections.abc import Iterable

from generators.choices import Choose
from oracles.verdicts import Verdict
from semantics.core.calculus import Calculus
from semantics.core.errors import InputError
from theorems.framework.properties import Property

SHRINK_SECONDS = 20.0

_SMALL_ENOUGH = 23
_DETOURS = 2
"""A result that is larger may be a dead end, so the way down is tried again by other steps."""


def shrink[C](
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

    def detour(choose: Choose) -> tuple[C, Verdict]:
        """Pass over most candidates, the bold first ones above all, while any other will do."""
        best = case, verdict
        while True:
            later = itertools.islice(domain.smaller(calculus, best[0]), choose.integer(5, 40), None)
            found = first_failing((c for c in later if choose.chance(0.3)), True, False)
            if not found:
                return descend(best, saved=False)
            best = found

    # Replaying every step is slow, and seldom needed.
    best = descend((case, verdict), saved=False)
    for seed in range(_DETOURS):
        if domain.whole_size(best[0]) > _SMALL_ENOUGH:
            best = min(best, detour(Choose.seeded(seed)), key=lambda b: domain.whole_size(b[0]))
    return best if replays(best[0]) or not replays(case) else descend((case, verdict), saved=True)
