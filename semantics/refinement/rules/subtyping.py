"""Figure 9: the rules of Θ ⊢ S <: S′. Each takes the conclusion and gives the premises."""

from collections.abc import Callable

from semantics.core.calculus import Family
from semantics.cs import syntax as cs
from semantics.refinement.logic.normal import same
from semantics.refinement.logic.syntax import (
    Binding,
    Context,
    Dependent,
    Forall,
    Implies,
    Refined,
    RType,
)
from semantics.refinement.rules.judgments import (
    Judgment,
    SideConditions,
    Subtyping,
    Valid,
    WellFormed,
)
from semantics.refinement.rules.typing import being, require

SUBTYPING: Family[Callable[..., list[Judgment]]] = Family("subtyping")


@SUBTYPING.rule("re")
def reflexivity(k: SideConditions, theta: Context, s0: RType, s1: RType) -> list[Judgment]:
    """S <: S"""
    require(same(s0, s1), "the two types differ")
    return []


@SUBTYPING.rule("tr")
def transitivity(
    k: SideConditions, theta: Context, s0: RType, s2: RType, s1: RType
) -> list[Judgment]:
    """S₀ <: S₁ and S₁ <: S₂  give  S₀ <: S₂"""
    return [WellFormed(theta, s1), Subtyping(theta, s0, s1), Subtyping(theta, s1, s2)]


@SUBTYPING.rule("ba")
def base(k: SideConditions, theta: Context, s0: RType, s1: RType) -> list[Judgment]:
    """Θ ⊨ ∀Z^B. φ ⇒ ψ  gives  {Z : B | φ} <: {Z : B | ψ}"""
    s0, s1 = being(Refined, s0), being(Refined, s1)
    require(s0.base == s1.base, f"a {s0.base} is not a {s1.base}")
    (z,) = theta.fresh(s0.z)
    return [Valid(theta, Forall(z, s0.base, Implies(s0.of(cs.Var(z)), s1.of(cs.Var(z)))))]


@SUBTYPING.rule("ar")
def arrow(k: SideConditions, theta: Context, s0: RType, s1: RType) -> list[Judgment]:
    """S₁ <: S₀ and Θ, X:S₁ ⊢ S₀′ <: S₁′  give  (X : S₀) ⇒ S₀′ <: (X : S₁) ⇒ S₁′"""
    s0, s1 = being(Dependent, s0), being(Dependent, s1)
    (x,) = theta.fresh(s1.x)
    inner = theta.extended(Binding(x, s1.domain))
    return [
        Subtyping(theta, s1.domain, s0.domain),
        Subtyping(inner, s0.at(cs.Var(x)), s1.at(cs.Var(x))),
    ]
