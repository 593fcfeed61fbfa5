"""Lemma A.2: the multistep relations are closed under (finite) convex combinations."""

from generators.laws.systems import System, system
from oracles.independent.multisets import mixture, same_step, show, show_step
from oracles.verdicts import Verdict, agree, disagree
from semantics.core.calculus import Calculus
from semantics.limits.multidistributions import MultiDistribution, Step
from theorems.framework.properties import theorem
from theorems.laws.pars.domain import SYSTEMS
from theorems.laws.pars.finite import Finite


@theorem("lemma-a.2", SYSTEMS, system, weight=3)
def convex_closure(calculus: Calculus, case: System) -> Verdict:
    """If each μᵢ ⇉* νᵢ at cost kᵢ, then Σ pᵢ·μᵢ ⇉* Σ pᵢ·νᵢ at cost Σ pᵢ·kᵢ; and so for ⇉₊.

    As in the proof, the reductions advance side by side. For ⇉₊ the first step is a proper one.
    """
    pars = Finite(calculus, case)
    for first_is_reflexive in (False, True):
        parts: list[tuple[float, MultiDistribution[str]]] = [(p, [(1, a)]) for p, a in case.start]
        for reflexive in (first_is_reflexive, True):
            mu, steps = mixture(parts), [(p, pars.reduct(part, reflexive)) for p, part in parts]
            parts = [(p, step.to) for p, step in steps]
            combined = Step(sum([p * step.cost for p, step in steps]), mixture(parts))
            if not any(same_step(step, combined) for step in pars.reducts(mu, reflexive)):
                sides = ("Σ pᵢ·μᵢ", show(mu)), ("does not reach", show_step(combined))
                return disagree("enumerated", "the combination is not a reduction", *sides)
    return agree("enumerated")
