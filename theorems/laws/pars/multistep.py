"""Lemmas A.4 and A.5: ⇉₊ has the same limits as ⇉, and so the same expected cost."""

from collections.abc import Sequence

from generators.laws.systems import System, system
from oracles.independent.multisets import at_most, dominated, show
from oracles.verdicts import Verdict, agree, disagree
from semantics.core.calculus import Calculus
from semantics.limits.extended import times
from semantics.limits.multidistributions import MultiDistribution
from theorems.framework.properties import theorem
from theorems.laws.pars.domain import SYSTEMS
from theorems.laws.pars.finite import Finite

_PROPER, _REFLEXIVE = False, True
_TWO_OF_PLUS = (_PROPER, _REFLEXIVE) * 2


@theorem("lemma-a.5", SYSTEMS, system, weight=6)
def same_limits(calculus: Calculus, case: System) -> Verdict:
    """Under one schedule, n steps of ⇉₊ lie between n and 2n steps of ⇉, in cost and in normal
    forms, so the two have one limit; and no reduction by ⇉₊ costs more than ecost(μ)."""
    scheduled, mu = Finite(calculus, case.scheduled()), case.start
    slow, plus, fast = (
        _reduce(scheduled, mu, steps) for steps in ([_PROPER] * 2, _TWO_OF_PLUS, [_PROPER] * 4)
    )
    for (k, alpha), (l_, beta) in [(slow, plus), (plus, fast)]:
        if not (at_most(k, l_) and dominated(alpha, beta)):
            sides = ("fewer steps", f"{k!r}, {show(alpha)}"), ("more", f"{l_!r}, {show(beta)}")
            return disagree("stepped", "⇉₊ strays from ⇉", *sides)

    free = Finite(calculus, case)
    spent, _ = _reduce(free, mu, _TWO_OF_PLUS[:3])
    ecost = sum([times(p, free.ecost(a)) for a, p in free.distribution(mu).items()])
    if not at_most(spent, ecost):
        return disagree("stepped", "⇉₊ costs more than ecost", ("⇉₊", spent), ("ecost", ecost))
    return agree("stepped")


def _reduce(
    pars: Finite, mu: MultiDistribution[str], steps: Sequence[bool]
) -> tuple[float, dict[str, float]]:
    """The cost of these steps, and the normal forms after them."""
    spent = 0.0
    for reflexive in steps:
        k, mu = pars.reduct(mu, reflexive)
        spent, mu = spent + k, [(p, a) for a, p in pars.distribution(mu).items()]
    return spent, pars.normal_forms(mu)
