"""Terms of type K, each with its exact bound, worked out apart from the checker."""

from collections.abc import Callable

import attrs

from generators.refinement.reasoning import functions
from generators.refinement.reasoning.author import Author, plus, times
from generators.refinement.reasoning.scopes import Costed, Known, Range, Scope, as_term, real
from generators.refinement.reasoning.slips import Slip
from generators.refinement.reasoning.values import read, value
from semantics.core.binding import substitute
from semantics.core.types import BOOL, NAT, OUT, Basic, Q
from semantics.cs import syntax as cs
from semantics.quantum.gates import FIXED
from semantics.refinement.logic.syntax import ZERO, Arithmetic, Probability

Production = Callable[[Author, Scope, int], Costed]


def costed(a: Author, scope: Scope, size: int) -> Costed:
    """Of about `size` constructs. Those that use what is in scope are the likeliest."""
    if size <= 0:
        return leaf(a, scope)
    data = [v for v in scope.values if v.range.base != Q and isinstance(v.term, cs.Var)]
    productions: list[tuple[float, Production]] = [
        (1.2, add),
        (10 if scope.of(Q) else 1.5, barycentre),
        (8 if data else 0.3, case),
        (0.7, let),
        (8 if scope.functions else 1.5, functions.call),
        (0.7, functions.higher_order),
        (0.7, functions.polymorphic),
    ]
    return a.choose.weighted(productions)(a, scope, size - 1)


def leaf(a: Author, scope: Scope, size: int = 0) -> Costed:
    if scope.functions and a.choose.chance(0.75):
        return functions.call(a, scope, 0)
    if scope.numbers and a.choose.chance(0.75):
        return a.choose.pick(scope.numbers)
    if scope.of(NAT) and a.kost.largest_constant > 1 and a.choose.chance(0.7):
        return _count(a, a.choose.pick(scope.of(NAT)))
    r = a.constant()
    return Costed(r, r)


def _count(a: Author, n: Known) -> Costed:
    """n, or n − 1 where that is not negative."""
    if (n.range.low and a.choose.chance(0.5)) or (not n.range.low and a.slips(Slip.NEGATIVE, 4)):
        less = Arithmetic("-", (n.term, real(1)))
        return Costed(less, less)
    limited = n.range.high is not None and a.relation == "<=" and a.choose.chance(0.3)
    return Costed(as_term(n.term), real(n.range.high or 0) if limited else n.term)


def add(a: Author, scope: Scope, size: int) -> Costed:
    """r +̂ T"""
    cost, rest = real(a.choose.pick((1, 1, 0.25, 3, 1e-4))), costed(a, scope, size)
    paid = a.paid(cost)
    paid = ZERO if paid != ZERO and a.slips(Slip.COST_FORGOTTEN) else paid
    return Costed(cs.Add(cost, rest.term), plus(paid, rest.bound))


def barycentre(a: Author, scope: Scope, size: int) -> Costed:
    """T₀ +_{p₀(V)} T₁, where each branch may go on with the collapsed state"""
    v, first = value(a, scope, Range(Q)), a.choose.integer(0, size)
    seen, rest = read(a, v.term), scope.without(v.term)
    left, right = [
        costed(a, rest.including(Known(cs.Collapse(b, v.term), v.range)), share)
        for b, share in enumerate((first, size - first))
    ]
    if left.bound == right.bound and isinstance(left.term, cs.Real):
        left = Costed(*[ZERO if left.term != ZERO else real(1)] * 2)
    weights: list[cs.Term] = [Probability(0, seen), Probability(1, seen)]
    if a.slips(Slip.WEIGHTS_SWAPPED, 2):
        weights.reverse()
    if a.slips(Slip.EVEN_BET, 0.3) or a.slips(Slip.SUPERPOSITION_FORGOTTEN, 6 * _mixes(v.term)):
        weights = [real(0.5)] * 2
    bound = plus(times(weights[0], left.bound), times(weights[1], right.bound))
    return Costed(cs.Bary(left.term, v.term, right.term), bound)


def _mixes(v: cs.Term) -> bool:
    """Whether V is an even bet on each basis state, though not on all states."""
    return isinstance(v, cs.Unitary) and v.gate == FIXED["H"] and bool(v.fv)


def case(a: Author, scope: Scope, size: int) -> Costed:
    """case V of { c(X⃗) ↦ T₀ | Y ↦ T₁ }, where each arm may rely on its path condition"""
    data = [v for v in scope.values if v.range.base != Q and isinstance(v.term, cs.Var)]
    v = a.choose.pick(data or [value(a, scope, Range(a.choose.pick((BOOL, NAT, OUT))))])
    base, first = v.range.base, a.choose.integer(0, size)
    c, fields = a.choose.pick(_PATTERNS[base])
    xs, y = [Known(a.variable(b), Range(b)) for b in fields], a.variable(base)
    scopes = [scope.without(v.term)] * 2
    if base == NAT:
        positive = Known(v.term, attrs.evolve(v.range, low=max(1, v.range.low)))
        scopes[c == "0"] = scopes[0].including(positive)
    match = costed(a, scopes[0].including(*xs), first)
    default = costed(a, scopes[1], size - first)
    names = tuple(name for x in xs for name in x.term.fv)
    arms = [match.bound, default.bound]
    if arms[1] != ZERO and a.slips(Slip.DEFAULT_FORGOTTEN, 4):
        arms = [plus(*arms), ZERO]  # which would do if the default arm ran on a match
    if arms[0] != ZERO and a.slips(Slip.MATCH_FORGOTTEN, 1.5):
        arms[0] = ZERO
    bound = ZERO if arms == [ZERO] * 2 else cs.Case(v.term, c, names, arms[0], y.name, arms[1])
    return Costed(cs.Case(v.term, c, names, match.term, y.name, default.term), bound)


_PATTERNS: dict[Basic, list[tuple[str, list[Basic]]]] = {
    NAT: [("s", [NAT]), ("s", [NAT]), ("0", [])],
    BOOL: [("true", []), ("false", [])],
    OUT: [("inj0", [Q]), ("inj1", [Q])],
}


def let(a: Author, scope: Scope, size: int) -> Costed:
    """(λX.T) · V"""
    v = value(a, scope, Range(a.choose.pick((Q, NAT))))
    x = a.variable(v.range.base)
    body = costed(a, scope.without(v.term).including(Known(x, v.range)), size + 1)
    bound = substitute(body.bound, {x.name: read(a, v.term)})
    return Costed(cs.App(cs.Lam(x.name, body.term), v.term), bound)
