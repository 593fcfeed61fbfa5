"""Section 2.2 and appendix A: ecost is a supremum, over choices and over partial sums."""

import contextlib
import itertools
from collections.abc import Mapping

from generators.laws.systems import System, objects, system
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
from theorems.laws.pars.finite import Finite

_MOST_SCHEDULES = 64
_BUDGETS = [
    *[b for n in (1, 2, 3) for b in (Budget(configurations=n), Budget(steps=n), Budget(dense=n))],
    *[Budget(n, n // 2, n * n - 1, enclose=enclose) for n in (1, 3) for enclose in (True, False)],
]
"""Each part runs out alone, and then several do."""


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
    costs = sorted([solution.ecost for solution in solutions])
    try:
        ecost, scheduled = pars.ecost(a), [limit.cost for limit in pars.limits(a)]
    except OutOfBudget as reason:
        return disagree("solved", "a limit within its budget is not solved", ("reason", reason))
    for cost, exact in (
        (ecost, costs[-1]),
        (pars.limit(a).cost, costs[-1]),
        (max(scheduled), costs[-1]),
        (min(scheduled), costs[0]),
    ):
        if not tolerance.close(cost, exact):
            return disagree("solved", "ecost is no supremum", ("found", cost), ("exact", exact))

    def worth(b: str) -> float:
        return 1.5 * sorted(objects(case)).index(b)

    def score(cost: float, nf: Mapping[str, float]) -> float:
        return cost + sum([p * worth(b) for b, p in nf.items()])

    best = pars.limit(a, objective=Objective(float, worth))
    found = score(best.cost, pars.distribution(best.results))
    largest = max(itertools.starmap(score, solutions))
    if not (best.exact and tolerance.close(found, largest)):
        return disagree("solved", "a scheduler is not best", ("found", found), ("exact", largest))

    largest = max([score(0.0, solution.nf) for solution in solutions])
    for budget in _BUDGETS:
        part = Finite(calculus, case, budget).limit(a, objective=Objective(lambda c: 0.0, worth))
        found = score(0.0, pars.distribution(part.results))
        most = found + part.unexplored * max(map(worth, objects(case)))
        if not (
            tolerance.at_most(part.cost, costs[-1])
            and tolerance.at_most(found, largest)
            and tolerance.at_most(largest, most)
        ):
            return disagree(
                "solved", "a bound is wrong", (f"within {budget}", part), ("exact", largest)
            )
    return _bounds(calculus, case.scheduled(), solutions[0])


def _bounds(calculus: Calculus, case: System, whole: rational.Solution) -> Verdict:
    a, enough = case.start[0][1], len(objects(case)) + 1
    ample = Finite(calculus, case, Budget(configurations=enough, enclose=False)).limit(a)
    if not ample.exact:
        return disagree("solved", "a limit within its budget is not solved", ("found", ample))
    for budget in _BUDGETS:
        pars = Finite(calculus, case, budget)
        nf = pars.distribution((part := pars.limit(a).map(str)).results)
        missing = sum(whole.nf.values()) - sum(nf.values())
        below = tolerance.at_most(part.cost, whole.ecost) and dominated(nf, whole.nf)
        honest = same_number(part.cost, whole.ecost) if part.exact else bool(part.why)
        honest &= not part.scheduled and tolerance.at_most(sum(nf.values()) + part.unexplored, 1)
        with contextlib.suppress(OutOfBudget):
            honest &= same_number(pars.ecost(a), whole.ecost)
        if not (below and honest and tolerance.at_most(missing, part.unexplored)):
            return disagree(
                "solved", "a bound is wrong", (f"within {budget}", part), ("exact", whole)
            )
    return agree("solved")
