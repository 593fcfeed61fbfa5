"""Bugs in how CS terms are shown: in the simplifier, and in their notation."""

from typing import Any

from semantics.core.nodes import size
from semantics.cs import simplifier
from semantics.cs.simplifier import SIMPLIFIER
from semantics.cs.syntax import (
    Add,
    App,
    Bary,
    Case,
    Con,
    Lam,
    Letrec,
    Observe,
    Real,
    Term,
    Value,
    Var,
)
from semantics.notation.notation import notation
from theorems.framework.mutation import MUTANTS, Mutant, mutant


def _captured(t: Any, x: str, v: Term) -> Any:
    """T[V/X], with no renaming."""
    if isinstance(t, Var):
        return v if t.name == x else t
    return t.with_children([s if x in bound else _captured(s, x, v) for _, s, bound in t.scopes()])


@mutant
@SIMPLIFIER.rule(App, "beta")
def inlining_captures(t: App) -> Term | None:
    """β does not rename binders, so they capture the free variables of the operand."""
    if not isinstance(t.fn, Lam) or simplifier.beta.body(t) is None:
        return None
    inlined: Term = _captured(t.fn.body, t.fn.x, t.arg)
    return inlined


@mutant
@SIMPLIFIER.rule(Case, "known")
def known_default_left_unbound(t: Case) -> Term | None:
    """A case that is known to take its default does not bind that arm's variable."""
    if isinstance(t.scrutinee, Con) and t.scrutinee.c != t.c:
        return t.default
    return simplifier.known.body(t)


@mutant
@SIMPLIFIER.rule(Add, "costs")
def merged_costs_multiply(t: Add) -> Term | None:
    """r +̂ (s +̂ T) becomes (r · s) +̂ T."""
    match t:
        case Add(Real(r), Add(Real(s), rest)):
            return Add(Real(r * s), rest)
    return simplifier.costs.body(t)


@mutant
@SIMPLIFIER.rule(Bary, "idempotent")
def similar_branches_merge(t: Bary) -> Term | None:
    """T +ₚ T′ becomes T when the two merely have the same size and the same free variables."""
    return t.left if t.left.fv == t.right.fv and size(t.left) == size(t.right) else None


@mutant
@SIMPLIFIER.rule(Lam, "eta")
def eta_ignores_operand(t: Lam) -> Term | None:
    """λX. K · V becomes K whatever V is, and not only when it is X."""
    match t.body:
        case App(Var(k), _) if k != t.x:
            return Var(k)
    return simplifier.eta.body(t)


@mutant
@SIMPLIFIER.rule(Lam, "eta")
def eta_frees_parameter(t: Lam) -> Term | None:
    """λX. V · X becomes V even if X is free in V."""
    match t.body:
        case App(Value() as v, Var(x)) if x == t.x:
            return v
    return simplifier.eta.body(t)


@mutant
@SIMPLIFIER.rule(App, "specialise")
def changing_argument_specialised(t: App) -> Term | None:
    """A letrec is specialised to its last argument even if a recursive call passes another."""
    match t:
        case App(App(Letrec(f, x, Lam(k, body)), v), w) if f != k:
            passed_on = simplifier._with_calls(f, body, lambda vs: [*vs[:-1], Var(k)])
            if passed_on is not None:
                t = App(App(Letrec(f, x, Lam(k, passed_on)), v), w)
    return simplifier.specialise.body(t)


OBSERVE_SPELT_M0 = MUTANTS.rule("notation-clash")(
    Mutant(
        "notation-clash",
        "observe is written M0, which is taken, so printed terms are read back as others.",
        notation(Observe, "M0 {arg}"),
    )
)
