"""Bugs in which a rule takes one variable for another of the same name and sort."""

from semantics.core.binding import substitute
from semantics.core.types import Type
from semantics.cs import syntax as cs
from semantics.cs.typing import CS_TYPING, Checker, Theta
from semantics.prover.trusted.kernel import Kernel
from semantics.refinement.logic import formation
from semantics.refinement.logic.syntax import (
    Bounded,
    Context,
    Dependent,
    Forall,
    Refined,
    RType,
    skeleton,
)
from semantics.refinement.rules import subtyping, typing
from semantics.refinement.rules.judgments import Instance, Judgment, Subtyping, Typing, WellFormed
from semantics.refinement.rules.subtyping import SUBTYPING
from semantics.refinement.rules.typing import REFINING, being
from theorems.framework.mutation import mutant


@mutant
@REFINING.rule("case")
def pattern_not_renamed_in_branch(
    k: Kernel, theta: Context, t: cs.Case, scrutinee: Refined, s: RType
) -> Instance:
    """Pattern variables get fresh names in Θ, but the branch reads outer ones of their names."""
    v, match, default = typing.case.body(k, theta, t, scrutinee, s).premises
    new = [*match.theta.skeleton.items()][len(theta.types) :]
    sigma = {x: y for x, (y, b) in zip(t.xs, new, strict=True) if theta.skeleton.get(x) != b}
    return Instance([v, Typing(match.theta, substitute(t.match, sigma), s), default], s)


@mutant
@REFINING.rule("gen")
def ghost_merges_with_outer(k: Kernel, theta: Context, t: cs.Term, s: Bounded) -> Instance:
    """∀ᵢ keeps X apart from fv(T) only. If Θ has an X, the ghost is that X."""
    merges = s.x not in k.erase(t).fv and theta.skeleton.get(s.x) == skeleton(s.bound)
    if not (merges and isinstance(s.bound, Refined)):
        return typing.generalisation.body(k, theta, t, s)
    body = Typing(theta.extended(s.bound.of(cs.Var(s.x))), t, s.body)
    return Instance([WellFormed(theta, s.bound), body], s)


@mutant
@REFINING.rule("app")
def inner_parameter_does_not_shadow(k: Kernel, theta: Context, t: cs.App, s: Dependent) -> Instance:
    """In (X : S) ⇒ (X : S′) ⇒ S″, the first argument is substituted for the inner X too."""
    premises, result = typing.application.body(k, theta, t, s)
    inner, v = s.codomain, k.erase(t.arg)
    if (
        isinstance(inner, Dependent)
        and inner.x == s.x
        and s.x not in v.fv
        and skeleton(inner.domain) == skeleton(s.domain)
    ):
        result = Dependent(s.x, substitute(inner.domain, {s.x: v}), inner.at(v))
    return Instance(premises, result)


@mutant
@SUBTYPING.rule("ar")
def arrow_parameter_captures(
    k: Kernel, theta: Context, s0: Dependent, s1: Dependent
) -> list[Judgment]:
    """The supertype's parameter captures a free variable of the subtype's result."""
    domains, results = subtyping.arrow.body(k, theta, s0, s1)
    if theta.skeleton.get(s1.x) == skeleton(s1.domain):
        right, x = being(Subtyping, results), [*results.theta.types][-1]
        results = Subtyping(right.theta, substitute(right.sub, {s1.x: x}), right.sup)
    return [domains, results]


@mutant
@CS_TYPING.rule(Forall)
def outer_sort_wins_under_quantifier(tc: Checker, theta: Theta, phi: Forall, ty: Type) -> None:
    """A quantified variable keeps the sort of an outer variable of the same name."""
    tc.expect(phi, formation.PROPOSITION, ty)
    formation.check(tc, {phi.x: phi.sort, **theta}, phi.body, formation.PROPOSITION)
