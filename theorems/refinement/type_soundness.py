"""Type soundness of the refinement type system."""

from generators.refinement.judgments import typing
from generators.refinement.smallest import typings
from oracles.refinement.conjectures import Conjecture
from oracles.refinement.membership import Sampler
from oracles.verdicts import Verdict
from semantics.core.calculus import Calculus
from semantics.refinement.logic.syntax import ZERO
from theorems.framework.properties import theorem
from theorems.refinement.acceptance import derivable
from theorems.refinement.domains import TYPINGS
from theorems.refusal import refused

_FORMER_NAMES = (
    "refinement-soundness-sketches",
    "refinement-refusal",
    "refinement-refusal-sketches",
    "refinement-refusal-scribbles",
)


@theorem(
    "refinement-soundness", TYPINGS, typing, weight=56, smallest=typings, aliases=_FORMER_NAMES
)
def type_soundness(calculus: Calculus, case: Conjecture) -> Verdict:
    """If Θ ⊢ T : S, then ⟦T⟧ρ ∈ ⟦S⟧ρ for every ρ ⊨ Θ."""
    goal = case.claim.judgment

    def member() -> Verdict:
        return Sampler(calculus, case).judge_typing(goal)

    guarded = ("ax", ()), ("conv", (ZERO, goal.type))  # mostly wrong, which their rules must see
    return member() if derivable(calculus, case, goal, *guarded) else refused(member)
