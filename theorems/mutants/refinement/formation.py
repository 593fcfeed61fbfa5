"""Bugs in well-formedness, Θ ⊢ S."""

from semantics.core.types import Type
from semantics.cs.typing import CS_TYPING, Checker, Theta
from semantics.refinement.logic import formation
from semantics.refinement.logic.syntax import TRUE, Bounded, Refined, skeleton
from theorems.framework.mutation import mutant


@mutant
@CS_TYPING.rule(Refined)
def formula_not_sorted(tc: Checker, theta: Theta, s: Refined, ty: Type) -> None:
    """{Z : B | φ} is well-formed whatever φ does with its variables."""
    unbound = s.fv - theta.keys()
    formation.base_type.body(tc, theta, s if unbound else s.put("formula", TRUE), ty)


@mutant
@CS_TYPING.rule(Bounded)
def bound_not_sorted(tc: Checker, theta: Theta, s: Bounded, ty: Type) -> None:
    """In ∀X : S. S′, only the skeleton of S is looked at."""
    formation.check(tc, {**theta, s.x: skeleton(s.bound)}, s.body, ty)
