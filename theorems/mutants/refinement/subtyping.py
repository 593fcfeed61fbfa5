"""Bugs in Θ ⊢ S <: S′."""

from semantics.prover.trusted.kernel import Kernel
from semantics.refinement.logic.syntax import Compare, Context, Dependent, Refined, RType
from semantics.refinement.rules import subtyping
from semantics.refinement.rules.judgments import Judgment, Subtyping
from semantics.refinement.rules.subtyping import SUBTYPING
from theorems.framework.mutation import mutant


@mutant
@SUBTYPING.rule("ar")
def arrow_subtyping_covariant(
    k: Kernel, theta: Context, s0: Dependent, s1: Dependent
) -> list[Judgment]:
    """Domains are compared in the same direction as results."""
    _, results = subtyping.arrow.body(k, theta, s0, s1)
    return [Subtyping(theta, s0.domain, s1.domain), results]


@mutant
@SUBTYPING.rule("ba")
def implication_reversed(k: Kernel, theta: Context, s0: RType, s1: RType) -> list[Judgment]:
    """{Z | φ} <: {Z | ψ} asks for ψ ⇒ φ."""
    return subtyping.base.body(k, theta, s1, s0)


@mutant
@SUBTYPING.rule("tr")
def common_supertype(k: Kernel, theta: Context, s0: RType, s2: RType, s1: RType) -> list[Judgment]:
    """S₀ <: S₁ and S₂ <: S₁ give S₀ <: S₂."""
    *premises, _ = subtyping.transitivity.body(k, theta, s0, s2, s1)
    return [*premises, Subtyping(theta, s2, s1)]


@mutant
@SUBTYPING.rule("ba")
def strictness_ignored(k: Kernel, theta: Context, s0: RType, s1: RType) -> list[Judgment]:
    """A strict bound in the supertype is taken for a weak one."""
    if isinstance(s1, Refined) and isinstance(phi := s1.formula, Compare) and phi.relation == "<":
        s1 = s1.put("formula", Compare("<=", phi.left, phi.right))
    return subtyping.base.body(k, theta, s0, s1)
