"""Type soundness of the refinement type system."""

from generators.refinement.cases import Conjecture
from generators.refinement.judgments import typing
from oracles.refinement.membership import Sampler
from oracles.verdicts import NOT_ACCEPTED, Verdict, undecided
from semantics.core.calculus import Calculus
from theorems.framework.properties import theorem
from theorems.refinement.acceptance import derivable
from theorems.refinement.domains import TYPINGS
from theorems.refinement.fitting import synthesised


@theorem("refinement-soundness", TYPINGS, typing, share=3)
def type_soundness(calculus: Calculus, case: Conjecture) -> Verdict:
    """If Θ ⊢ T : S, then ⟦T⟧ρ ∈ ⟦S⟧ρ for every ρ ⊨ Θ."""
    goal = case.claim.judgment
    if not derivable(calculus, case, goal):
        return undecided(NOT_ACCEPTED)
    return Sampler(calculus, case).judge_typing(goal)


SKETCHES = theorem("refinement-soundness-sketches", TYPINGS, synthesised, share=16)(
    type_soundness.body.holds
)
"""The same statement, on blind sketches with the strongest type that the checker gives them."""
