"""Terms that end in a rule for functions, ∀ or recursion."""

from collections.abc import Sequence

from generators.refinement.reasoning.scopes import real
from generators.refinement.sketches.first_order import ANY, around, path
from generators.refinement.sketches.sketcher import Sketcher
from semantics.core.types import NAT, Q, Type
from semantics.cs import syntax as cs
from semantics.refinement.logic.syntax import (
    ZERO,
    Arithmetic,
    Binding,
    Bounded,
    Compare,
    Context,
    Dependent,
    Instantiated,
    Or,
    Probability,
    Refined,
    RType,
    annotated,
    at_most,
    numeral,
    unrefined,
)
from semantics.refinement.rules.judgments import Typing

_F, _G = cs.Var("f"), cs.Var("g")


def _arrows(xs: Sequence[str], domains: Sequence[RType], result: RType) -> RType:
    for x, domain in zip(xs[::-1], domains[::-1], strict=True):
        result = Dependent(x if x in result.fv else "_", domain, result)
    return result


def _both(x: str, y: str, sort: Type) -> cs.Term:
    """A number that grows with both, so that it shows if either is taken for the other."""
    parts = [Probability(1, cs.Var(v)) if sort == Q else cs.Var(v) for v in (x, y)]
    return Arithmetic("+", tuple(parts))


def _applied(s: Sketcher, sort: Type) -> tuple[Context, list[str], list[cs.Term]]:
    """A variable, two parameters, one of them of its name, and operands for them."""
    xs = s.names(2)
    x = s.choose.pick((xs[1], xs[1], xs[0]))
    theta = Context((Binding(x, s.refined({}, sort, 0.2)),))
    return theta, xs, [cs.Var(x), s.value({}, sort, -1)][:: s.choose.pick((1, 1, 1, -1))]


def call(s: Sketcher) -> Typing:
    """Of a function of two arguments in Θ, in whose domain they need not be."""
    sort = s.choose.pick((NAT, NAT, Q, cs.K))
    theta, (x, y), operands = _applied(s, sort)
    domains = s.refined({}, sort, 0.15), s.refined({x: sort}, sort, 0.15)
    f = Binding(_F.name, _arrows((x, y), domains, at_most(_both(x, y, sort))))
    return Typing(theta.extended(f), cs.apply(_F, *operands), ANY)


def redex(s: Sketcher) -> Typing:
    theta, (x, y), operands = _applied(s, cs.K)
    body = cs.Var(s.choose.pick((x, x, x, y)))
    return Typing(theta, cs.apply(cs.Lam(x, cs.Lam(y, body)), *operands), ANY)


def promised(s: Sketcher) -> Typing:
    """A call of which only the type is known."""
    sort = s.choose.pick((NAT, Q))
    f = Binding(_F.name, Dependent("_", unrefined(sort), s.refined({}, cs.K, 0.9)))
    return Typing(Context((f,)), cs.App(_F, s.value({}, sort, -1)), ANY)


def combined(s: Sketcher) -> Typing:
    """+̂ or +ₚ of calls whose type has a gap, which their combination may fall into."""
    z = cs.Var("z")
    low, high = (Compare("=", z, real(r)) for r in (0, 1))
    gapped = Dependent("_", unrefined(NAT), Refined(z.name, cs.K, Or(low, high)))
    left, right = (cs.App(f, numeral(0)) for f in (_F, _G))
    t = cs.Bary(left, s.value({}, Q), right) if s.choose.chance(0.7) else cs.Add(real(1), right)
    return Typing(Context((Binding(_F.name, gapped), Binding(_G.name, gapped))), t, ANY)


def _wanted_and_given(s: Sketcher) -> tuple[RType, RType]:
    """Two function types, of which the second need not be good enough for the first."""
    sort = s.choose.pick((NAT, Q))
    wanted = Dependent("_", s.refined({}, sort, 0.1), s.refined({}, cs.K, 1))
    return wanted, Dependent("_", s.refined({}, sort, 0.4), s.refined({}, cs.K, 0.3))


def _consumer(f: RType) -> RType:
    return Dependent("_", f, at_most(ZERO))


def passed(s: Sketcher) -> Typing:
    """A function as an argument."""
    wanted, given = _wanted_and_given(s)
    theta = Context((Binding(_G.name, _consumer(wanted)),))
    if s.choose.chance(0.3):
        return Typing(theta, cs.App(_G, cs.Lam("x", s.number())), ANY)
    return Typing(theta.extended(Binding(_F.name, given)), cs.App(_G, _F), ANY)


def consumer(s: Sketcher) -> Typing:
    """A function of functions, claimed for others than it takes."""
    wanted, given = _wanted_and_given(s)
    return Typing(Context((Binding(_G.name, _consumer(wanted)),)), _G, _consumer(given))


def _at_least(r: cs.Term) -> Refined:
    return Refined("z", cs.K, Compare("<=", r, cs.Var("z")))


def instance(s: Sketcher) -> Typing:
    """Of λY. r : ∀X ≥ r. (Y : K) ⇒ {Z ≤ X + Y}, at a variable that may be named Y."""
    (x, y), r = s.names(2), real(s.choose.pick((1, 0.5)))
    w = s.choose.pick((y, y, x, "w"))
    theta = Context((Binding(w, _at_least(r) if s.choose.chance(0.8) else ANY),))
    forall = Bounded(x, _at_least(r), Dependent(y, ANY, at_most(_both(x, y, cs.K))))
    f = Instantiated(annotated(cs.Lam("_", r), forall), cs.Var(w))
    return Typing(theta, cs.App(f, ZERO if s.choose.chance(0.7) else s.number()), ANY)


def generalised(s: Sketcher) -> Typing:
    """A function whose ∀ is claimed with another bound."""
    (x,), r = s.names(1), real(s.choose.pick((1, 0.5)))
    known, claimed = (
        Dependent("_", unrefined(NAT), Bounded(x, bound, at_most(cs.Var(x))))
        for bound in (_at_least(r), s.refined({}, cs.K, 0.3))
    )
    return Typing(Context(), annotated(cs.Lam("_", r), known), claimed)


def loop(s: Sketcher) -> Typing:
    """A letrec of one or two arguments that goes round for ever, perhaps hiding an f of Θ."""
    xs = s.names(s.choose.pick((1, 1, 2)))
    domains, body = [unrefined(NAT)] * len(xs), cs.apply(_F, *map(cs.Var, xs))
    body = cs.Add(real(1), body) if s.choose.chance(0.75) else body
    outer = [Binding(_F.name, _arrows(xs, domains, at_most(ZERO)))] * s.choose.chance(0.4)
    t = cs.Letrec(_F.name, xs[0], cs.Lam(xs[1], body) if xs[1:] else body)
    return Typing(Context(tuple(outer)), t, _arrows(xs, domains, ANY))


def relay(s: Sketcher) -> Typing:
    """A letrec that costs something only through a call that may leave its domain."""
    sort, (x,) = s.choose.pick((NAT, s.data_type())), s.names(1)
    v, w = s.value({}, sort, 1), s.value({}, sort, -1)
    t = cs.Letrec(_F.name, x, path(s, x, v, sort, 1, cs.App(_F, w), real(1)))
    return Typing(Context(), t, Dependent("_", around(s, v, sort), ANY))
