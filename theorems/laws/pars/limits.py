"""Section 2.2: ecost and nf, which both sides of Theorem 4.2 obtain from the one solver."""

import math
from collections.abc import Callable

import attrs

from generators.laws.systems import System, Transition, objects, system
from oracles.independent import rational
from oracles.independent.multisets import dominated, same_number, show
from oracles.independent.rational import Solution
from oracles.verdicts import Verdict, agree, disagree
from semantics.core.calculus import Calculus
from semantics.limits.extended import times
from semantics.limits.multidistributions import MultiDistribution
from theorems.framework.properties import theorem
from theorems.laws.pars.domain import SYSTEMS
from theorems.laws.pars.finite import Finite

_PARTIAL_SUMS, _SURELY_SOLVED = 4, 1000
_DEAR = 1e308
_ENDLESS = Transition("∞", 1.0, ((1.0, "∞"),))


@theorem("limits", SYSTEMS, system, weight=30)
def limits(calculus: Calculus, case: System) -> Verdict:
    """ecost(a) and nf(a) are the exact solution of their equations, and the limits along ⇉."""
    case = case.scheduled()
    pars = Finite(calculus, case)
    exact = {a: Solution(0.0, {a: 1.0}) for a in sorted(objects(case))}
    exact |= rational.solve({t.source: pars.steps(t.source)[0] for t in case.transitions})
    first = case.start[0][1]
    padded = Finite(calculus, _padded(case)), first, " with impossible outcomes"
    for solver, a, how in [*[(pars, a, "") for a in exact], padded]:
        limit = solver.limit(a)
        solved = Solution(limit.cost, pars.distribution(limit.results))
        if not _same(solved, exact[a]) or not (limit.exact or len(exact) > _SURELY_SOLVED):
            return _differ("the solver is wrong", (f"solved from {a}{how}", solved), exact[a])
    for a in [a for a in exact if a == first or exact[a].ecost == math.inf]:
        if failure := _beyond_floats(calculus, case, a, exact[a]):
            return failure
    if failure := _noted(calculus, case, first):
        return failure

    def continued(spent: float, mu: MultiDistribution[str]) -> Solution:
        """What has been spent, with all that is still to come from μ."""
        nf: dict[str, float] = {}
        for p, a in mu:
            nf |= {b: nf.get(b, 0.0) + p * q for b, q in exact[a].nf.items()}
        return Solution(spent + sum([times(p, exact[a].ecost) for p, a in mu]), nf)

    mu: MultiDistribution[str] = case.start
    spent, whole = 0.0, continued(0.0, mu)
    for n in range(1, _PARTIAL_SUMS + 1):
        k, mu = pars.reduct(mu)
        spent += k
        if not _same(after := continued(spent, mu), whole):
            return _differ("⇉ leaves the limit", (f"{n} step(s), then the rest", after), whole)
    return agree("solved", *["infinite cost"] * (whole.ecost == math.inf))


def _beyond_floats(calculus: Calculus, case: System, a: str, exact: Solution) -> Verdict | None:
    """With some paths less likely than any float, each is still possible, and ∞ is still ∞. With
    costs whose sums overflow, the cost is no less and the normal forms are the same."""
    rare = Finite(calculus, _each(case, _rarer)).limit(a)
    lost = {b for b, p in exact.nf.items() if p} - {b for p, b in rare.results if p}
    if rare.exact and (lost or (exact.ecost == math.inf != rare.cost)):
        return disagree("solved", "a rare branch is lost", (f"with rarer ones, from {a}", rare))
    dear = Finite(calculus, _each(case, lambda t: attrs.evolve(t, cost=t.cost and _DEAR)))
    limit, paid = dear.limit(a), any(t.cost for t in case.transitions if t.source == a)
    solved = Solution(exact.ecost, dear.distribution(limit.results))
    if limit.exact and not (limit.cost >= _DEAR / 2 * paid and _same(solved, exact)):
        return disagree(
            "solved", "an overflow spoils a limit", (f"with huge costs, from {a}", limit)
        )
    return None


def _noted(calculus: Calculus, case: System, a: str) -> Verdict | None:
    """What reports call non-trivial."""
    pars, reached = Finite(calculus, case), [a]
    for b in reached:
        reached += {c for step in pars.steps(b) for _, c in step.to}.difference(reached)
    steps = [step for b in reached for step in pars.steps(b)]
    met = any(step.cost for step in steps), any(step.to[1:] for step in steps)
    if pars.limit(a).exact and (noted := (pars.ticked, pars.forked)) != met:
        return disagree("solved", "a tick or a fork is misreported", (f"from {a}", noted))
    return None


def _each(case: System, change: Callable[[Transition], Transition]) -> System:
    return attrs.evolve(case, transitions=tuple(map(change, case.transitions)))


def _rarer(t: Transition) -> Transition:
    if len(t.to) < 2 or sum([p for p, _ in t.to]) < 1:
        return t
    return attrs.evolve(t, to=((1.0, t.to[0][1]), *[(1e-200, b) for _, b in t.to[1:]]))


def _padded(case: System) -> System:
    """Each step has one more outcome, of probability 0 and infinite cost."""
    padded = _each(case, lambda t: attrs.evolve(t, to=(*t.to, (0.0, _ENDLESS.source))))
    return attrs.evolve(padded, transitions=(*padded.transitions, _ENDLESS))


def _same(one: Solution, other: Solution) -> bool:
    same_nf = dominated(one.nf, other.nf) and dominated(other.nf, one.nf)
    return same_nf and same_number(one.ecost, other.ecost)


def _differ(kind: str, found: tuple[str, Solution], exact: Solution) -> Verdict:
    sides = [(name, f"cost {s.ecost!r}, nf {show(s.nf)}") for name, s in (found, ("exact", exact))]
    return disagree("solved", kind, *sides)
