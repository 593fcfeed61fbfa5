"""CS terms with annotations, for which the checker has a rule at every node."""

from generators.refinement.reasoning.scopes import as_term
from generators.refinement.scribbles.logic import Scribbler, within
from generators.refinement.sketches.sketcher import Scope, among
from semantics.core.types import Q, Type
from semantics.cs import syntax as cs
from semantics.refinement.logic.syntax import (
    Bounded,
    Instantiated,
    annotated,
    skeleton,
)


def function_sort(s: Scribbler) -> cs.Arrow:
    first = s.sort()
    return cs.Arrow(first, cs.Arrow(first, cs.K) if s.choose.chance(0.5) else cs.K)


def term(s: Scribbler, scope: Scope, sort: Type, size: int) -> cs.Term:
    if isinstance(sort, cs.Arrow):
        return _function(s, scope, sort, size)
    if sort != cs.K:
        return s.value(scope, sort, min(size, 1))
    if size <= 0:
        known = among(scope, cs.K)
        if known and s.choose.chance(0.25):
            return s.choose.pick(known)
        return as_term(s.expression(scope, 0, varies=True))
    return s.choose.pick((_add, _bary, _case, _case, _case, _call, _call, _redex))(s, scope, size)


def first_order_term(s: Scribbler, scope: Scope) -> cs.Term:
    """A term of type K with no annotation, whose rules should say exactly what it comes to."""
    return s.choose.pick((_add, _bary, _case, _case, _case, _case))(s, scope, 1)


def _function(s: Scribbler, scope: Scope, sort: cs.Arrow, size: int) -> cs.Term:
    if (known := among(scope, sort)) and s.choose.chance(0.7):
        return s.choose.pick(known)
    f, x = s.names(2)
    if s.choose.chance(0.6):
        return cs.Lam(x, term(s, within(scope, {x: sort.domain}), sort.codomain, size - 1))
    inner = within(scope, {f: sort, x: sort.domain})
    return cs.Letrec(f, x, term(s, inner, sort.codomain, size - 1))


def _add(s: Scribbler, scope: Scope, size: int) -> cs.Term:
    cost = as_term(s.expression(scope, 0)) if s.choose.chance(0.5) else s.value(scope, cs.R)
    return cs.Add(cost, term(s, scope, cs.K, size - 1))


def _bary(s: Scribbler, scope: Scope, size: int) -> cs.Term:
    left, right = (term(s, scope, cs.K, n) for n in (size - 1, 0))
    return cs.Bary(left, s.value(scope, Q, s.choose.integer(0, 1)), right)


def _case(s: Scribbler, scope: Scope, size: int) -> cs.Term:
    v, c, xs, y = s.pattern(scope)
    match = term(s, within(scope, dict(zip(xs, c.fields, strict=True))), cs.K, size - 1)
    return cs.Case(v, c.name, xs, match, y, term(s, within(scope, {y: c.result}), cs.K, 0))


def _call(s: Scribbler, scope: Scope, size: int) -> cs.Term:
    """Of a variable, or of a function that is given a type."""
    functions = [x for x, sort in scope.items() if isinstance(sort, cs.Arrow)]
    if functions and s.choose.chance(0.8):
        x = s.choose.pick(functions)
        return _applied(s, scope, cs.Var(x), scope[x])
    sort = function_sort(s)
    ty = rest = s.type(scope, sort, s.choose.integer(0, 1))
    ghosts: list[Bounded] = []
    while isinstance(rest, Bounded):
        ghosts, rest = [*ghosts, rest], rest.body
    visible = {x: b for x, b in scope.items() if x not in [ghost.x for ghost in ghosts]}
    f: cs.Term = annotated(_function(s, visible, sort, size - 1), ty)
    for ghost in ghosts:
        f = Instantiated(f, s.value(scope, skeleton(ghost.bound)))
    return _applied(s, scope, f, sort)


def _applied(s: Scribbler, scope: Scope, f: cs.Term, sort: Type) -> cs.Term:
    while isinstance(sort, cs.Arrow):
        f, sort = cs.App(f, s.value(scope, sort.domain)), sort.codomain
    return f


def _redex(s: Scribbler, scope: Scope, size: int) -> cs.Term:
    sort = function_sort(s)
    x = s.name()
    body = term(s, within(scope, {x: sort.domain}), sort.codomain, size - 1)
    return _applied(s, scope, cs.Lam(x, body), sort)
