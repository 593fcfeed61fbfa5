"""Θ, and what an author takes it to say. By a slip it says less."""

from collections.abc import Sequence

from generators.refinement.reasoning.author import Author, plus, times
from generators.refinement.reasoning.scopes import (
    Costed,
    Function,
    Known,
    Range,
    Scope,
    real,
    related,
)
from generators.refinement.reasoning.slips import Slip
from semantics.core.types import BOOL, NAT, OUT, Basic, Q, Type
from semantics.cs import syntax as cs
from semantics.refinement.logic.syntax import Binding, Context, Formula, Probability, unrefined

ON_STATES, ON_NATURALS = cs.Arrow(Q, cs.K), cs.Arrow(NAT, cs.K)

Entries = list[Binding | Formula]


def some_sorts(a: Author, count: int) -> list[Type]:
    return [a.choose.pick((Q, Q, NAT, BOOL, OUT, cs.K, ON_STATES)) for _ in range(count)]


def context(a: Author, sorts: Sequence[Type]) -> tuple[Context, Scope]:
    theta, scope = Context(), Scope()
    for sort in sorts:
        known: Known | Costed | Function
        if isinstance(sort, cs.Arrow):
            entries, known = _function(a, sort)
        else:
            entries, known = _value(a, sort) if isinstance(sort, Basic) else _number(a)
        theta, scope = theta.extended(*entries), scope.including(known)
    return theta, scope


def _value(a: Author, base: Basic) -> tuple[Entries, Known]:
    """X : {Z | φ}, or X : B, φ[X]"""
    x = a.variable(base)
    known = Known(x, a.range(base))
    if known.range == Range(base) or a.slips(Slip.UNSTATED, 0.3):
        return [Binding(x.name, unrefined(base))], known
    if a.choose.chance(0.3):
        return [Binding(x.name, unrefined(base)), known.range.formula(x)], known
    return [Binding(x.name, known.range.type)], known


def _number(a: Author) -> tuple[Entries, Costed]:
    r = a.variable(cs.K)
    if a.choose.chance(0.6):
        return [Binding(r.name, unrefined(cs.K))], Costed(r, r)
    bound = a.constant()
    s = unrefined(cs.K) if a.slips(Slip.UNSTATED, 0.5) else related(a.relation, bound)
    return [Binding(r.name, s)], Costed(r, bound)


def _function(a: Author, sort: cs.Arrow) -> tuple[Entries, Function]:
    """F : (X : S) ⇒ {Z ≤ E}, where E may apply a function of which nothing is known"""
    assert isinstance(sort.domain, Basic)
    domain, f, x = a.range(sort.domain), a.variable("f"), a.variable(sort.domain)
    entries: Entries = []
    bound: cs.Term = Probability(a.choose.integer(0, 1), x) if domain.base == Q else x
    if a.choose.chance(0.25) or (bound is x and a.kost.largest_constant == 1):
        c = a.variable("g")
        entries, bound = [Binding(c.name, unrefined(sort))], cs.App(c, x)
    elif a.kost.largest_constant > 1 and a.choose.chance(0.3):
        bound = plus(real(1), times(real(2), bound))
    function = Function(f, x.name, domain, bound, a.relation)
    s = unrefined(sort) if a.slips(Slip.UNSTATED, 1.5 if entries else 0.3) else function.type
    return [*entries, Binding(f.name, s)], function
