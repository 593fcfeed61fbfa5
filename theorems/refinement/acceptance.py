"""The premise of each soundness result: the kernel accepts a derivation."""

import contextlib
import math
from collections.abc import Callable

from oracles.refinement.conjectures import Conjecture
from semantics.core.calculus import Calculus, Family
from semantics.core.errors import IllTyped, OutOfBudget
from semantics.exact import deadline
from semantics.prover.search.checking.checker import Checker
from semantics.prover.search.inference.deadline import Deadline
from semantics.prover.search.inference.search import Search
from semantics.prover.trusted.kernel import Kernel
from semantics.refinement.rules.judgments import (
    Derivation,
    Judgment,
    Rejected,
    Typing,
)
from theorems.refinement.forgery import forged

_SECONDS = 3.0
"""For the rare judgment whose exact matrices are huge. It is then undecided."""

Step = tuple[str, tuple[object, ...]]
"""A rule and its witnesses."""

WATCHERS: Family[Callable[[Derivation], object]] = Family("derivation-watchers", traced=False)
"""Each is shown every derivation that is accepted, so that an explanation can search it."""


def derivable(calculus: Calculus, case: Conjecture, goal: Judgment, *steps: Step) -> bool:
    """From the annotations that the judgment has.

    The kernel is trusted with any derivation, so it is first offered ones that end in these
    `steps`, which the checker would not choose.
    """

    def derive(k: Kernel) -> Derivation:
        for rule, witnesses in steps:
            with contextlib.suppress(Rejected):
                needed = k.premises(Derivation(goal, rule, witnesses))
                return Derivation(goal, rule, witnesses, tuple(map(Checker(k).derive, needed)))
        return forged(k, goal)

    return _accepted(calculus, case, goal, derive)


def inferable(calculus: Calculus, case: Conjecture, goal: Typing) -> bool:
    """From the first invariants that inference finds."""

    def derive(k: Kernel) -> Derivation:
        search = Search(k, goal, Deadline(math.inf))
        for solution in search:
            return search.derivation(solution, goal.type)
        raise Rejected(search.why)

    return _accepted(calculus, case, goal, derive)


def _accepted(
    calculus: Calculus, case: Conjecture, goal: Judgment, derive: Callable[[Kernel], Derivation]
) -> bool:
    kernel = case.kernel(calculus)
    with deadline.limit(_SECONDS):
        try:
            kernel.check_formation(goal)
            kernel.check(derivation := derive(kernel), goal)
        except Rejected, IllTyped, OutOfBudget:
            deadline.check()  # running out of time is no refusal
            return False
    for watch in calculus[WATCHERS].values():
        watch(derivation)
    return True
