"""Bugs in well-formedness, Θ ⊢ S. An ill-formed type has no meaning, and interpreting it fails."""

from semantics.core.types import Type
from semantics.cs.typing import CS_TYPING, Checker, Theta
from semantics.refinement.logic import formation
from semantics.refinement.logic.syntax import TRUE, Refined
from theorems.framework.mutation import mutant


@mutant
@CS_TYPING.rule(Refined)
def formula_not_sorted(tc: Checker, theta: Theta, s: Refined, ty: Type) -> None:
    """{Z : B | φ} is well-formed whatever φ does with its variables."""
    unbound = s.fv - theta.keys()
    formation.base_type.body(tc, theta, s if unbound else s.put("formula", TRUE), ty)
