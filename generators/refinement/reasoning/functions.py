"""Functions into K: making them, calling them, and passing them to others."""

from __future__ import annotations

import attrs

from generators.refinement.reasoning import loops, terms
from generators.refinement.reasoning.author import Author
from generators.refinement.reasoning.scopes import (
    Costed,
    Function,
    Known,
    Range,
    Scope,
    as_term,
    real,
    related,
)
from generators.refinement.reasoning.slips import Slip
from generators.refinement.reasoning.values import outside, read, value
from semantics.core.binding import substitute
from semantics.core.types import NAT, Q
from semantics.cs import syntax as cs
from semantics.refinement.logic.normal import Rewriter
from semantics.refinement.logic.syntax import (
    Bounded,
    Dependent,
    Instantiated,
    RType,
    annotated,
    unrefined,
)


def function(a: Author, scope: Scope, size: int) -> Function:
    """A λ or a letrec, which captures no state."""
    scope = attrs.evolve(scope, values=tuple(v for v in scope.values if v.range.base != Q))
    if a.relation == "<=" and a.choose.chance(0.4):
        return loops.loop(a, terms.costed(a, scope, size - 2))
    return abstraction(a, scope, size)


def abstraction(a: Author, scope: Scope, size: int) -> Function:
    """λX.T, often with a parameter like a variable in scope, which it may come to shadow"""
    alike = [v.range.base for v in scope.values if v.range.base in (Q, NAT)]
    domain = a.range(a.choose.pick([Q, Q, NAT, *alike * 3]))
    x = Known(a.variable(domain.base), domain)
    inner = a.choose.pick([scope.including(x), Scope((x,)).including(*_all(scope))])
    body = terms.costed(a, inner, size)
    (name,) = x.term.fv
    return Function(cs.Lam(name, body.term), name, domain, body.bound, a.relation)


def _all(scope: Scope) -> list[Known | Costed | Function]:
    return [*scope.values, *scope.numbers, *scope.functions]


def _operand(a: Author, scope: Scope, size: int) -> Function:
    """A function in scope, or a new one with its type written on it."""
    if scope.functions and (not size or a.choose.chance(0.8)):
        return scope.functions[-1]
    f = function(a, scope, size)
    return attrs.evolve(f, term=annotated(f.term, f.type))


def call(a: Author, scope: Scope, size: int) -> Costed:
    """F · V"""
    f = _operand(a, scope, size)
    v = value(a, scope, f.domain)
    if f.domain != Range(f.domain.base) and a.slips(Slip.OUTSIDE_DOMAIN, 5):
        v = outside(a, scope, f.domain)
    return Costed(cs.App(f.term, v.term), f.at(read(a, v.term) if f.x in f.bound.fv else v.term))


def higher_order(a: Author, scope: Scope, size: int) -> Costed:
    """(λK.T : (K : S) ⇒ S′) · F, where the type of F is a subtype of S"""
    f = _operand(a, scope, size // 2)
    k = attrs.evolve(weakened(a, f), term=a.variable("f"))
    user, s, bound = taking(a, scope, k, size // 2)
    return Costed(cs.App(annotated(user, s), f.term), bound)


def weakened(a: Author, f: Function) -> Function:
    """The same function at a supertype."""
    anywhere = Range(f.domain.base)
    if f.domain == anywhere:
        f = attrs.evolve(f, domain=a.range(anywhere.base))
    elif a.slips(Slip.DOMAIN_WIDENED, 8):
        f = attrs.evolve(f, domain=anywhere)
    return attrs.evolve(f, bound=a.shaved(f.bound)) if a.slips(Slip.SHAVED) else f


def taking(a: Author, scope: Scope, k: Function, size: int) -> tuple[cs.Term, RType, cs.Term]:
    """λK.T, its type (K : S) ⇒ {Z ≤ E}, and E"""
    (name,) = k.term.fv
    inner = scope.including(k)
    body = terms.costed(a, inner, size) if size else call(a, inner, 0)
    s = Dependent(name, k.type, related(a.relation, body.bound))
    return cs.Lam(name, body.term), s, body.bound


def polymorphic(a: Author, scope: Scope, size: int) -> Costed:
    """(λK.T : ∀C. (K : S) ⇒ S′) @[V] · F, where C stands for the bound on K"""
    if a.relation == "<=" and a.choose.chance(0.6):
        return capped(a, scope, size)
    f = _operand(a, scope, size // 2)
    user, s, bound = for_any_bound(a, scope, f.domain, size // 2)
    witness = cs.Lam(f.x, as_term(f.bound))
    bound = Rewriter().normalise(substitute(bound, {s.x: witness}))
    return Costed(cs.App(Instantiated(annotated(user, s), witness), f.term), bound)


def for_any_bound(
    a: Author, scope: Scope, domain: Range, size: int
) -> tuple[cs.Term, Bounded, cs.Term]:
    """λK.T, its type ∀C. (K : (X : domain) ⇒ {Z ≤ C X}) ⇒ {Z ≤ E}, and E"""
    c, x = a.variable("c"), a.variable(domain.base)
    k = Function(a.variable("f"), x.name, domain, cs.App(c, x), a.relation)
    user, s, bound = taking(a, scope, k, size)
    return user, Bounded(c.name, Dependent("_", domain.type, unrefined(cs.K)), s), bound


def capped(a: Author, scope: Scope, size: int) -> Costed:
    """(λR.T : ∀C : {Z ≤ cap}. {Z ≤ C} ⇒ S) @[V] · V, where S keeps only the cap"""
    c, r, cap = a.variable("c"), a.variable(cs.K), real(0.5)
    body = terms.costed(a, Scope(scope.values, (Costed(r, c),)), size)
    bound = substitute(body.bound, {c.name: cap})
    s = Dependent("_", related("<=", c), related("<=", bound))
    user = annotated(cs.Lam(r.name, body.term), Bounded(c.name, related("<=", cap), s))
    v = real(1) if a.slips(Slip.BEYOND_CAP, 10) else cap
    return Costed(cs.App(Instantiated(user, v), v), bound)
