"""Section 2.2 and appendix A: ecost is a supremum, over choices and over partial sums."""

import contextlib
import itertools
from collections.abc import Mapping

from generators.laws.systems import OBJECTS, Finite, System, system
from oracles import tolerance
from oracles.independent import rational
from oracles.independent.multisets import dominated, same_number
from oracles.verdicts import Verdict, agree, disagree, undecided
from semantics.core.budget import Budget
from semantics.core.calculus import Calculus
from semantics.core.errors import OutOfBudget
from semantics.limits.schedulers import Objective
from theorems.framework.properties import theorem
from theorems.laws.pars.domain import SYSTEMS

_MOST_SCHEDULES = 64


@theorem("suprema", SYSTEMS, system, weight=6)
def suprema(calculus: Calculus, case: System) -> Verdict:
    """ecost(a) is the largest cost under any schedule, and a scheduler finds the largest cost plus
    value. A limit that is cut short by its budget says so, and is below the whole by no more mass
    than it left unexplored."""
    pars, a = Finite(calculus, case), case.start[0][1]
    options = {t.source: pars.steps(t.source) for t in case.transitions}
    picks = list(itertools.islice(itertools.product(*options.values()), _MOST_SCHEDULES + 1))
    if a not in options or len(picks) > _MOST_SCHEDULES:
        return undecided("no step, or too many schedules")
    solutions = [rational.solve(dict(zip(options, pick, strict=True)))[a] for pick in picks]
    largest = max([solution.ecost for solution in solutions])
    for cost in (pars.ecost(a), max([limit.cost for limit in pars.limits(a)])):
        if not tolerance.close(cost, largest):
            return disagree("solved", "ecost is no supremum", ("found", cost), ("exact", largest))

    def worth(b: str) -> float:
        return 1.5 * sorted({*OBJECTS, b}).index(b)  # a stored system may have other names

    def score(cost: float, nf: Mapping[str, float]) -> float:
        return cost + sum([p * worth(b) for b, p in nf.items()])

    best = pars.limit(a, objective=Objective(float, worth))
    found = score(best.cost, pars.distribution(best.results))
    largest = max(itertools.starmap(score, solutions))
    if not (best.exact and tolerance.close(found, largest)):
        return disagree("solved", "a scheduler is not best", ("found", found), ("exact", largest))

    whole = solutions[0]
    for n in range(1, 4):
        budget = Budget(configurations=n, patience=n // 2, steps=n * n - 1)
        part = Finite(calculus, case.scheduled(), budget).limit(a).map(str)
        nf = pars.distribution(part.results)
        missing = sum(whole.nf.values()) - sum(nf.values())
        below = tolerance.at_most(part.cost, whole.ecost) and dominated(nf, whole.nf)
        honest = same_number(part.cost, whole.ecost) if part.exact else bool(part.why)
        honest &= not part.scheduled
        with contextlib.suppress(OutOfBudget):
            short = Finite(calculus, case.scheduled(), Budget(steps=n))
            honest &= same_number(short.ecost(a), whole.ecost)
        if not (below and honest and tolerance.at_most(missing, part.unexplored)):
            return disagree("solved", "a bound is wrong", (f"within {n}", part), ("exact", whole))
    return agree("solved")
