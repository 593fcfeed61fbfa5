"""Terms that end in a rule for values, numbers or cases."""

from generators.refinement.reasoning.scopes import real
from generators.refinement.sketches.sketcher import Sketcher
from semantics.core.nodes import size
from semantics.core.types import NAT, Q, Type
from semantics.cs import syntax as cs
from semantics.quantum.gates import FIXED, Gate
from semantics.quantum.states import State
from semantics.refinement.logic.syntax import (
    TRUE,
    ZERO,
    Arithmetic,
    Binding,
    Compare,
    Context,
    Exists,
    Forall,
    Probability,
    Refined,
    at_most,
    unrefined,
)
from semantics.refinement.rules.judgments import Typing

ANY = unrefined(cs.K)


def value(s: Sketcher) -> Typing:
    sort = Q if s.choose.chance(0.85) else s.data_type()
    theta = s.context(*[sort] * s.choose.pick((0, 1, 1, 2)), refined=0.8)
    return Typing(theta, s.value(theta.skeleton, sort, 1), unrefined(sort))


def calculation(s: Sketcher) -> Typing:
    sorts = s.choose.pick(((cs.R,), (cs.R,), (cs.K, NAT), (NAT,), (s.data_type(),)))
    theta = s.context(*sorts, refined=0.9)
    return Typing(theta, s.calculation(theta.skeleton), ANY)


def operand(s: Sketcher) -> Typing:
    """Each operand of each operator, known only by a bound."""
    (x,), operator = s.names(1), s.choose.pick(("-", "-", "/", "/", "^", "^", "*", "min", "max"))
    known = at_most(real(2), cs.R) if s.choose.chance(0.8) else s.refined({}, cs.R, 1)
    operands = cs.Var(x), real(s.choose.pick((0.5, 0.5, 4)))
    e = Arithmetic(operator, operands[:: s.choose.pick((1, -1, -1))])
    return Typing(Context((Binding(x, known),)), e, ANY)


def observation(s: Sketcher) -> Typing:
    theta = s.context(Q, refined=0.2)
    return Typing(theta, s.observation(theta.skeleton), ANY)


def add(s: Sketcher) -> Typing:
    theta = s.context(*[s.choose.pick((cs.K, cs.R, cs.R))] * s.choose.chance(0.5), refined=0.3)
    cost = s.value(theta.skeleton, cs.R) if theta.entries or s.choose.chance(0.4) else real(1)
    return Typing(theta, cs.Add(cost, s.value(theta.skeleton, cs.K)), ANY)


def barycentre(s: Sketcher) -> Typing:
    theta = s.context(s.choose.pick((Q, Q, cs.K)))
    left, right = (s.value(theta.skeleton, cs.K) for _ in range(2))
    state = s.value(theta.skeleton, Q, s.choose.integer(0, 1))
    return Typing(theta, cs.Bary(left, state, right), ANY)


def wide(s: Sketcher) -> Typing:
    """A gate claimed to change nothing, as it does on all but the widest states."""
    x, width = cs.Var("x"), s.choose.integer(2, 5)
    flip = Gate(FIXED["X"].parts, width) if s.choose.chance(0.5) else FIXED["SWAP"].at(0, width - 1)
    s.states = (State.named("0" * (width - 1) + "1"),)
    theta = Context((Binding(x.name, unrefined(Q)),))
    return Typing(theta, Probability(1, cs.Unitary(flip, x)), at_most(Probability(1, x)))


def long_odds(s: Sketcher) -> Typing:
    """+ₚ on a known state, with all the cost on its less likely branch"""
    v, most = s.value({}, Q), real(s.kost.largest_constant)
    assert isinstance(v, cs.Ket)
    p0, p1 = v.state.weights()
    return Typing(Context(), cs.Bary(most, v, ZERO) if p0 < p1 else cs.Bary(ZERO, v, most), ANY)


def case(s: Sketcher) -> Typing:
    """Cases that cost something on one path only, so that no rule may take it for impossible."""
    sort, (x,) = s.data_type(), s.names(1)
    v = s.value({}, sort, s.choose.integer(0, 1))
    theta = Context((Binding(x, around(s, v, sort, 0.5)),))
    return Typing(theta, path(s, x, v, sort, s.choose.pick((1, 2, 2)), real(1), ZERO), ANY)


def around(s: Sketcher, v: cs.Term, sort: Type, likelihood: float = 1) -> Refined:
    """A type that has the data v at its edge."""
    z = cs.Var("z")
    assert isinstance(v, cs.Con)
    if not s.choose.chance(likelihood * (1.6 if sort == NAT else 1)):
        return Refined(z.name, sort, TRUE)
    if sort != NAT:
        return Refined(z.name, sort, s.made_by(z, s.grammar.signature.constructors[v.c]))
    n = size(v) - 1
    lower = n > 0 and s.choose.chance(0.8)
    return Refined(z.name, sort, Compare("<=", *(z, real(n))[:: -1 if lower else 1]))


def path(
    s: Sketcher, x: str, v: cs.Term, sort: Type, depth: int, end: cs.Term, other: cs.Term
) -> cs.Term:
    """Nested cases on X, which come to `end` where X is v, and to `other` in every other arm."""
    if not depth or not isinstance(v, cs.Con):
        return end
    c = s.constructor(sort)
    xs, (y,) = s.names(len(c.fields)), s.names(1)
    if c.name != v.c:
        rest = path(s, y, v, sort, depth - 1, end, other)
        return cs.Case(cs.Var(x), c.name, tuple(xs), other, y, rest)
    if c.fields:
        i = s.choose.integer(0, len(c.fields) - 1)
        end = path(s, xs[i], v.args[i], c.fields[i], depth - 1, end, other)
    return cs.Case(cs.Var(x), c.name, tuple(xs), end, y, other)


def ill_sorted(s: Sketcher) -> Typing:
    """A true claim, under a hypothesis that takes a variable for one of another sort."""
    (x,), sorts = s.names(1), [Q, s.choose.pick((cs.K, cs.R, NAT)), s.data_type()]
    actual, taken = (sorts.pop(s.choose.integer(0, n)) for n in (1, 0))
    limit = s.refined({}, taken, 1).of(cs.Var(x))
    equation = Compare("=", *(cs.Var(x), s.value({}, taken))[:: s.choose.pick((1, -1))])
    phi = s.choose.pick((limit, equation))
    theta = Context((Binding(x, unrefined(actual)), phi))
    if s.choose.chance(0.5):
        theta = Context(
            (Binding(x, unrefined(taken)), s.choose.pick((Forall, Exists))(x, actual, phi))
        )
    return Typing(theta, ZERO, Refined("z", cs.K, Compare("=", cs.Var("z"), ZERO)))
