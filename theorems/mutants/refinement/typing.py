"""Bugs in Θ ⊢ T : S."""

from semantics.core.types import Type
from semantics.cs import syntax as cs
from semantics.prover.trusted.kernel import Kernel
from semantics.refinement.logic.syntax import (
    Bounded,
    Compare,
    Context,
    Dependent,
    Formula,
    Not,
    Refined,
    RType,
)
from semantics.refinement.rules import typing
from semantics.refinement.rules.judgments import Instance, Typing, Valid
from semantics.refinement.rules.typing import REFINING, combined
from theorems.framework.mutation import mutant


@mutant
@REFINING.rule("add")
def cost_not_refined(k: Kernel, theta: Context, t: cs.Add, s0: Refined, s1: Refined) -> Instance:
    """r +̂ T has the type of T."""
    premises = typing.add.body(k, theta, t, s0, s1).premises
    return Instance(premises, combined(theta, (s0, s1), lambda z0, z1: z1))


@mutant
@REFINING.rule("bary")
def refined_branches_swapped(
    k: Kernel, theta: Context, t: cs.Bary, s0: Refined, s2: Refined, s1: Refined
) -> Instance:
    """The type of a barycentric sum gives each branch the other's weight."""
    premises = typing.barycentre.body(k, theta, t, s0, s2, s1).premises
    return Instance(premises, typing.barycentre.body(k, theta, t, s1, s2, s0).type)


@mutant
@REFINING.rule("un")
def gate_keeps_refinement(k: Kernel, theta: Context, t: cs.Unitary, s: Refined) -> Instance:
    """U V : {Z | Z = V}, as if the gate did nothing."""
    premises, right = typing.unitary.body(k, theta, t, s)
    assert isinstance(right, Refined)
    return Instance(premises, right.put("formula", Compare("=", cs.Var(right.z), k.erase(t.arg))))


@mutant
@REFINING.rule("case")
def default_assumes_match(
    k: Kernel, theta: Context, t: cs.Case, scrutinee: Refined, s: RType
) -> Instance:
    """The default branch lacks the negation in its path condition: it assumes V = c(X⃗)."""
    *premises, default = typing.case.body(k, theta, t, scrutinee, s).premises
    assert isinstance(default, Typing)
    *entries, differs = default.theta.entries
    assert isinstance(differs, Formula)
    matches = Context((*entries, Not(differs)))
    return Instance([*premises, Typing(matches, default.term, s)], s)


@mutant
@REFINING.rule("app")
def precondition_ignored(k: Kernel, theta: Context, t: cs.App, s: Dependent) -> Instance:
    """An argument of a base type need not satisfy the domain's formula."""
    (function, argument), result = typing.application.body(k, theta, t, s)
    return Instance([function, *[argument] * (not isinstance(s.domain, Refined))], result)


@mutant
@REFINING.rule("inst")
def instance_out_of_bound(
    k: Kernel, theta: Context, t: cs.Term, s: Bounded, v: cs.Term
) -> Instance:
    """∀X : S′. S is instantiated with any value of the skeleton of S′."""
    premises, result = typing.instantiation.body(k, theta, t, s, v)
    return Instance(premises[:1], result)


@mutant
@REFINING.rule("arith")
def negative_number_typed(k: Kernel, theta: Context, t: cs.Term, base: Type) -> Instance:
    """An expression is taken to lie in the carrier, though it subtracts."""
    premises, s = typing.expression.body(k, theta, t, base)
    return Instance([premise for premise in premises if not isinstance(premise, Valid)], s)
