"""Section 2.2: ecost and nf, which both sides of Theorem 4.2 obtain from the one solver."""

import math

import attrs

from generators.laws.systems import Finite, System, Transition, objects, system
from oracles.independent import rational
from oracles.independent.multisets import dominated, same_number, show
from oracles.independent.rational import Solution
from oracles.verdicts import Verdict, agree, disagree
from semantics.core.calculus import Calculus
from semantics.limits.extended import times
from semantics.limits.multidistributions import MultiDistribution
from theorems.framework.properties import theorem
from theorems.laws.pars.domain import SYSTEMS

_PARTIAL_SUMS, _SURELY_SOLVED = 4, 1000


@theorem("limits", SYSTEMS, system, weight=30)
def limits(calculus: Calculus, case: System) -> Verdict:
    """ecost(a) and nf(a) are the exact solution of their equations, and the limits along ⇉."""
    case = case.scheduled()
    pars = Finite(calculus, case)
    exact = {a: Solution(0.0, {a: 1.0}) for a in sorted(objects(case))}
    exact |= rational.solve({t.source: pars.steps(t.source)[0] for t in case.transitions})
    for a, solution in exact.items():
        limit = pars.limit(a)
        solved = Solution(limit.cost, pars.distribution(limit.results))
        if not _same(solved, solution) or not (limit.exact or len(exact) > _SURELY_SOLVED):
            return _differ("the solver is wrong", (f"solved from {a}", solved), solution)

    for a in [a for a, solution in exact.items() if solution.ecost == math.inf]:
        if (cost := Finite(calculus, _rarer(case)).limit(a).cost) != math.inf:
            return disagree("solved", "a rare branch is lost", (f"with rarer ones, from {a}", cost))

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


def _rarer(case: System) -> System:
    """With the same possible paths, some less likely than any float. What cost ∞ still does."""

    def rarer(t: Transition) -> Transition:
        if len(t.to) < 2 or sum([p for p, _ in t.to]) < 1:
            return t
        return attrs.evolve(t, to=((1.0, t.to[0][1]), *[(1e-200, b) for _, b in t.to[1:]]))

    return attrs.evolve(case, transitions=tuple(map(rarer, case.transitions)))


def _same(one: Solution, other: Solution) -> bool:
    same_nf = dominated(one.nf, other.nf) and dominated(other.nf, one.nf)
    return same_nf and same_number(one.ecost, other.ecost)


def _differ(kind: str, found: tuple[str, Solution], exact: Solution) -> Verdict:
    sides = [(name, f"cost {s.ecost!r}, nf {show(s.nf)}") for name, s in (found, ("exact", exact))]
    return disagree("solved", kind, *sides)
