"""Instances of the substitution lemmas: X, V, and a term, a formula or a type in which X occurs.

Each is written as the judgment in which typing would substitute. V mentions a variable whose
name every binder of its sort takes if it can, so that capture is always near.
"""

from generators.refinement.judgments import conjectures
from generators.refinement.reasoning import functions
from generators.refinement.reasoning.author import Author, plus
from generators.refinement.reasoning.scopes import Known, Range, Scope
from generators.refinement.reasoning.terms import costed
from generators.refinement.reasoning.values import value
from semantics.core.types import NAT, Basic, Q
from semantics.cs import syntax as cs
from semantics.refinement.logic.syntax import (
    And,
    Binding,
    Bounded,
    Cases,
    Compare,
    Conditional,
    Context,
    Dependent,
    Exists,
    Forall,
    Formula,
    Implies,
    Iterate,
    Not,
    Or,
    Probability,
    Refined,
    RType,
    numeral,
    skeleton,
    unrefined,
)
from semantics.refinement.rules.judgments import Typing


def _setting(a: Author) -> tuple[Context, cs.Var, Known, Scope]:
    """Θ, X, V, and the scope of X."""
    base = a.choose.pick((Q, NAT))
    y, x = a.variable(base), a.variable("w")
    v = value(a, Scope((Known(y, Range(base)),)), Range(base))
    return Context((Binding(y.name, unrefined(base)),)), x, v, Scope((Known(x, Range(base)),))


@conjectures
def into_term(a: Author) -> Typing:
    """Θ ⊢ (λX.T) · V : K"""
    theta, x, v, scope = _setting(a)
    if a.choose.chance(0.5):
        t = costed(a, scope, a.size).term
    else:
        f = functions.abstraction(a, scope, a.size)
        t = cs.App(f.term, value(a, Scope(), f.domain).term)
    if a.choose.chance(0.6):
        t = cs.Add(plus(_repeated(a, scope, v.range.base), cs.Real(1.0)), t)
    return Typing(theta, cs.App(cs.Lam(x.name, t), v.term), unrefined(cs.K))


@conjectures
def into_formula(a: Author) -> Typing:
    """Θ ⊢ V : {X : B | φ}"""
    theta, x, v, scope = _setting(a)
    return Typing(theta, v.term, Refined(x.name, v.range.base, _formula(a, scope, a.size)))


@conjectures
def into_type(a: Author) -> Typing:
    """Θ, F : (X : B) ⇒ S ⊢ F · V : ⌊S⌋"""
    theta, x, v, scope = _setting(a)
    f, s = a.variable("f"), _type(a, scope, a.choose.pick((0, 1, 1, 1, 2)))
    theta = theta.extended(Binding(f.name, Dependent(x.name, unrefined(v.range.base), s)))
    return Typing(theta, cs.App(f, v.term), unrefined(skeleton(s)))


def _binder(a: Author, scope: Scope) -> tuple[cs.Var, Basic, Scope]:
    base = a.choose.pick([NAT, *[v.range.base for v in scope.values] * 3])
    x = a.variable(base)
    return x, base, scope.including(Known(x, Range(base)))


def _type(a: Author, scope: Scope, depth: int) -> RType:
    x, base, inner = _binder(a, scope)
    here = Refined(x.name, base, _formula(a, inner, 0))
    if not depth:
        return here
    x, base, inner = _binder(a, scope)
    domain = here if here.base == base and a.choose.chance(0.5) else unrefined(base)
    form = a.choose.pick((Dependent, Bounded))
    return form(x.name, domain, _type(a, inner, depth - 1))


def _formula(a: Author, scope: Scope, size: int) -> Formula:
    if size <= 0:
        sides = [_quantity(a, scope, v) for v in (scope.values[0], scope.values[-1])]
        return Compare(a.choose.pick(("<=", "<")), *sides[:: a.choose.pick((1, -1))])
    kind = a.choose.unit()
    if kind < 0.5:
        x, base, inner = _binder(a, scope)
        return a.choose.pick((Forall, Exists))(x.name, base, _formula(a, inner, size - 2))
    if kind < 0.6:
        return Not(_formula(a, scope, size - 1))
    if kind < 0.8:
        n, m, y = value(a, scope, Range(NAT)), a.variable(NAT), a.variable(NAT)
        arms = [_formula(a, scope.including(Known(x, Range(NAT))), size - 2) for x in (m, y)]
        return Cases(n.term, "s", (m.name,), arms[0], y.name, arms[1])
    parts = _formula(a, scope, size - 1), _formula(a, scope, 0)
    return a.choose.pick((And, Or, Implies))(*parts)


def _quantity(a: Author, scope: Scope, of: Known) -> cs.Term:
    """A number that depends on this value."""
    base, kind = of.range.base, a.choose.unit()
    if kind < 0.15:
        return _repeated(a, Scope((of,)), base)
    v = value(a, Scope((of,)), Range(base)).term
    plain = Probability(a.choose.integer(0, 1), v) if base == Q else v
    if kind < 0.25:
        return Conditional(_formula(a, scope, 0), plain, a.constant())
    return plain


def _repeated(a: Author, scope: Scope, base: Basic) -> cs.Term:
    """A number that depends on (λY.W)ᴺ V"""
    y, start = a.variable(base), value(a, scope, Range(base)).term
    step = cs.Unitary(a.gates.draw(a.choose), y) if base == Q else numeral(1, y)
    result = Iterate(numeral(a.choose.integer(1, 2)), y.name, step, start)
    return Probability(1, result) if base == Q else result
