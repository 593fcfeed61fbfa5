"""Lemma A.3: a proper step can be moved before a reflexive one."""

from generators.laws.systems import System, system
from oracles.independent.multisets import same_multiset, same_number, show_step
from oracles.verdicts import Verdict, agree, disagree
from semantics.core.calculus import Calculus
from theorems.framework.properties import theorem
from theorems.laws.pars.domain import SYSTEMS
from theorems.laws.pars.finite import Finite


@theorem("lemma-a.3", SYSTEMS, system, weight=3)
def permutation(calculus: Calculus, case: System) -> Verdict:
    """If μ ⇉₌ ν ⇉ o at costs k and l, then μ ⇉ ν′ ⇉₌ o at costs k + l₁ and l₂, and ν ⇉₌ ν′ at
    cost l₁, for some ν′ and l₁ + l₂ = l."""
    pars, mu = Finite(calculus, case), case.start
    k, nu = first = pars.reduct(mu, reflexive=True)
    l_, o = second = pars.reduct(nu)
    proper = list(pars.reducts(mu))
    if any(
        same_number(l1 + l2, l_) and same_multiset(end, o)
        for l1, middle in pars.reducts(nu, reflexive=True)
        if any(same_number(cost, k + l1) and same_multiset(to, middle) for cost, to in proper)
        for l2, end in pars.reducts(middle, reflexive=True)
    ):
        return agree("enumerated")
    sides = ("μ ⇉₌", show_step(first)), ("ν ⇉", show_step(second))
    return disagree("enumerated", "there is no ν′", *sides)
