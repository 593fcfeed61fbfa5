"""Lemma A.1: reduction never takes away a normal form."""

from generators.laws.systems import System, system
from oracles.independent.multisets import dominated, show
from oracles.verdicts import Verdict, agree, disagree
from semantics.core.calculus import Calculus
from theorems.framework.properties import theorem
from theorems.laws.pars.domain import SYSTEMS
from theorems.laws.pars.finite import Finite


@theorem("lemma-a.1", SYSTEMS, system, weight=8)
def normal_forms_grow(calculus: Calculus, case: System) -> Verdict:
    """If μ ⇉₌ ν, and so if μ ⇉ ν, then Term(μ) ≤ Term(ν)."""
    pars = Finite(calculus, case)
    for mu in (case.start, pars.reduct(case.start).to):
        before = pars.normal_forms(mu)
        for _, nu in pars.reducts(mu, reflexive=True):
            if not dominated(before, after := pars.normal_forms(nu)):
                sides = ("Term(μ)", show(before)), ("ν", show(nu)), ("Term(ν)", show(after))
                return disagree("enumerated", "a normal form is lost", ("μ", show(mu)), *sides)
    return agree("enumerated")
