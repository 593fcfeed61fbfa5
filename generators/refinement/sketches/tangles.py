"""Judgments in which nearly every binder is named x, as is a variable of Θ of the same sort.

One that is false often becomes true if a rule takes some x for another.
"""

from collections.abc import Sequence

from generators.refinement.reasoning.scopes import as_term, real
from generators.refinement.sketches.first_order import ANY
from generators.refinement.sketches.sketcher import Sketcher
from semantics.core.types import NAT, Type
from semantics.cs import syntax as cs
from semantics.refinement.logic.syntax import (
    ZERO,
    Binding,
    Bounded,
    Compare,
    Context,
    Dependent,
    Refined,
    RType,
    unrefined,
)
from semantics.refinement.rules.judgments import Typing

Shape = Sequence[type[Dependent | Bounded]]

_X, _Y, _F = cs.Var("x"), cs.Var("y"), cs.Var("f")


def _atom(s: Sketcher, named: float = 0.7) -> cs.Term:
    return _X if s.choose.chance(named) else real(s.choose.integer(0, 1))


def _limited(s: Sketcher, limit: cs.Term, upper: float, sort: Type = cs.K) -> Refined:
    z = cs.Var("z")
    below = limit == ZERO or s.choose.chance(upper)
    return Refined(z.name, sort, Compare("<=", *(z, limit)[:: 1 if below else -1]))


def _outer(s: Sketcher, sort: Type = cs.K) -> Binding:
    return Binding(_X.name, _limited(s, _atom(s, 0), 0.2, sort))


def _type(s: Sketcher, shape: Shape, binds: float) -> RType:
    result: RType = _limited(s, _atom(s, 0.85), 0.85)
    for form in reversed(shape):
        domain = _limited(s, _atom(s), 0.3) if s.choose.chance(0.2 * len(shape)) else ANY
        hides = _X.name in result.fv and s.choose.chance(binds)
        result = form(_X.name if hides else "y" if form is Bounded else "_", domain, result)
    return result


def introduced(s: Sketcher) -> Typing:
    shapes: list[Shape] = [[Bounded], [Bounded], [Dependent], [Dependent, Bounded]]
    shape = s.choose.pick(shapes)
    t = cs.Lam(_X.name, _atom(s)) if Dependent in shape else _atom(s, 0.2)
    return Typing(Context((_outer(s),)), t, _type(s, shape, 0.8))


def subsumed(s: Sketcher) -> Typing:
    shape = [Dependent] * s.choose.pick((1, 1, 1, 2))
    f = Binding(_F.name, _type(s, shape, 0.4))
    return Typing(Context((_outer(s), f)), _F, _type(s, shape, 0.6))


def applied(s: Sketcher) -> Typing:
    inner = Dependent(_X.name, _limited(s, _X, 0.3), _limited(s, _X, 0.85))
    f = Binding(_F.name, Dependent(_X.name, ANY, inner))
    theta = Context((*[_outer(s)] * s.choose.chance(0.3), f))
    first, second = (_atom(s, 0.6 * (_X.name in theta.types)) for _ in range(2))
    return Typing(theta, cs.apply(_F, first, second), ANY)


def matched(s: Sketcher) -> Typing:
    theta = Context((_outer(s, NAT), Binding(_Y.name, unrefined(NAT))))
    match, default = (as_term(_X), ZERO)[:: s.choose.pick((1, -1))]
    return Typing(theta, cs.Case(_Y, "s", (_X.name,), match, _X.name, default), ANY)
