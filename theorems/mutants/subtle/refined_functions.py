"""Bugs in the rules for functions, ∀ and recursion."""

from typing import Any

from semantics.core.nodes import Variable
from semantics.cs import syntax as cs
from semantics.prover.trusted.kernel import Kernel
from semantics.refinement.logic.syntax import (
    Binding,
    Bounded,
    Context,
    Dependent,
    Refined,
    RType,
    skeleton,
    spine,
    unrefined,
)
from semantics.refinement.rules import typing
from semantics.refinement.rules.judgments import Instance, Typing
from semantics.refinement.rules.typing import REFINING, being
from theorems.framework.mutation import mutant


def _naive(t: Any, x: str, v: cs.Term) -> Any:
    """T[V/X], without renaming binders."""
    if x not in t.fv:
        return t
    if isinstance(t, Variable):
        return v
    return t.with_children([c if x in b else _naive(c, x, v) for _, c, b in t.scopes()])


@mutant
@REFINING.rule("rec")
def recursive_call_skips_precondition(
    k: Kernel, theta: Context, t: cs.Letrec, s: RType
) -> Instance:
    """Inside its body, a recursive function has no precondition on its first argument."""
    w, a, b = typing.recursion.body(k, theta, t, s).premises
    if isinstance(s, Dependent) and isinstance(s.domain, Refined):
        f, body = [*b.theta.types][-1], being(Typing, b).term
        b = Typing(theta.extended(Binding(f, s.put("domain", unrefined(s.domain.base)))), body, s)
    return Instance([w, a, b], s)


@mutant
@REFINING.rule("rec")
def recursive_name_not_renamed(k: Kernel, theta: Context, t: cs.Letrec, s: RType) -> Instance:
    """F gets a fresh name in Θ but not in the body, whose calls then have an outer F's type."""
    w, a, b = typing.recursion.body(k, theta, t, s).premises
    if t.f in theta.types and skeleton(theta.types[t.f]) == skeleton(s):
        b = Typing(b.theta, cs.Lam(t.x, t.body), s)
    return Instance([w, a, b], s)


@mutant
@REFINING.rule("app")
def function_argument_unchecked(k: Kernel, theta: Context, t: cs.App, s: Dependent) -> Instance:
    """A variable passed as a function argument need only have the right skeleton."""
    p, r = typing.application.body(k, theta, t, s)
    return Instance(
        p[:1] if isinstance(t.arg, cs.Var) and not isinstance(s.domain, Refined) else p, r
    )


@mutant
@REFINING.rule("app")
def result_type_captures(k: Kernel, theta: Context, t: cs.App, s: Dependent) -> Instance:
    """S′[V/X] does not rename the binders of S′."""
    return Instance(
        typing.application.body(k, theta, t, s).premises, _naive(s.codomain, s.x, k.erase(t.arg))
    )


@mutant
@REFINING.rule("inst")
def instance_captures(k: Kernel, theta: Context, t: cs.Term, s: Bounded, v: cs.Term) -> Instance:
    """∀ₑ does not rename the binders of the body."""
    return Instance(
        typing.instantiation.body(k, theta, t, s, v).premises, _naive(s.body, s.x, k.erase(v))
    )


@mutant
@REFINING.rule("conv")
def conversion_captures(
    k: Kernel, theta: Context, t: cs.Term, other: cs.Term, s: RType
) -> Instance:
    """The β step of ≡ does not rename binders."""
    right = typing.conversion.body(k, theta, t, other, s)
    head, args = spine(t)
    if isinstance(head, cs.Lam) and args:
        wrong = cs.apply(_naive(head.body, head.x, args[0]), *args[1:])
        if not k.same(wrong, other):
            return Instance([Typing(theta, wrong, s)], s)
    return right
