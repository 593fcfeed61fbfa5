"""Bugs in Admis(Θ ⊢ S)."""

from semantics.cs import syntax as cs
from semantics.prover.trusted.kernel import Kernel
from semantics.refinement.logic.syntax import ZERO, And, Bounded, Context, Refined, RType
from semantics.refinement.rules import admissibility, typing
from semantics.refinement.rules.admissibility import ADMISSIBILITY
from semantics.refinement.rules.judgments import Admissible, Instance, Judgment, Valid
from semantics.refinement.rules.typing import REFINING
from theorems.framework.mutation import mutant


@mutant
@REFINING.rule("rec")
def admissibility_dropped(k: Kernel, theta: Context, t: cs.Term, s: RType) -> Instance:
    """A letrec has any type that its body preserves."""
    premises = typing.recursion.body(k, theta, t, s).premises
    return Instance([premise for premise in premises if not isinstance(premise, Admissible)], s)


@mutant
@ADMISSIBILITY.rule(Refined)
def lower_bound_admissible(k: Kernel, theta: Context, s: Refined) -> list[Judgment]:
    """An admissible type need not contain ⊥."""
    admissibility.base.body(k, theta, s)
    return []


@mutant
@ADMISSIBILITY.rule(Refined)
def strict_bound_admissible(k: Kernel, theta: Context, s: Refined) -> list[Judgment]:
    """An admissible type need not contain the suprema of its chains."""
    return [Valid(theta, s.of(ZERO))]


@mutant
@ADMISSIBILITY.rule(Bounded)
def forall_always_admissible(k: Kernel, theta: Context, s: Bounded) -> list[Judgment]:
    """Admissibility is not checked under a ∀."""
    return []


@mutant
@ADMISSIBILITY.rule(Refined)
def bottom_in_first_conjunct(k: Kernel, theta: Context, s: Refined) -> list[Judgment]:
    """Of φ ∧ ψ, only φ is asked to hold of ⊥."""
    admissibility.base.body(k, theta, s)
    phi = s.of(ZERO)
    return [Valid(theta, phi.left if isinstance(phi, And) else phi)]
