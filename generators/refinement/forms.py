"""What a judgment may be about: a term T with its type S, given what Θ says."""

from collections.abc import Callable

from generators.refinement.reasoning import functions, loops
from generators.refinement.reasoning.author import Author, plus
from generators.refinement.reasoning.formulae import guess
from generators.refinement.reasoning.scopes import Range, Scope, real, related
from generators.refinement.reasoning.slips import Slip
from generators.refinement.reasoning.terms import Production, costed
from generators.refinement.reasoning.values import read, value
from semantics.core.binding import substitute
from semantics.core.types import NAT, Q
from semantics.cs import syntax as cs
from semantics.refinement.logic.syntax import (
    ZERO,
    Arithmetic,
    Bounded,
    Compare,
    Instantiated,
    Probability,
    Refined,
    RType,
    annotated,
    unrefined,
)

Subject = Callable[[Author, Scope], tuple[cs.Term, RType]]


def _stated(a: Author, scope: Scope, bound: cs.Term) -> cs.Term:
    """A bound as the judgment has it: exact, or a little or a lot too high, or wrong."""
    if a.slips(Slip.SHAVED, 0.5):
        return a.shaved(bound)
    if scope.of(Q) and a.slips(Slip.STATE_AS_NUMBER):  # a state is no number
        return Arithmetic("+", (bound, scope.of(Q)[0].term))
    slack = a.choose.weighted([(20, 0), (2, 1e-3), (1, 2)])
    return plus(bound, real(slack)) if a.relation == "<=" else bound


def bounded(production: Production) -> Subject:
    """T : {Z | Z ≤ E}, for a T that this production makes."""

    def subject(a: Author, scope: Scope) -> tuple[cs.Term, RType]:
        t = production(a, scope, a.size - (production is not costed))
        return t.term, related(a.relation, _stated(a, scope, t.bound))

    return subject


number = bounded(costed)


def call(a: Author, scope: Scope) -> tuple[cs.Term, RType]:
    t = functions.call(a, scope, a.size - 1)
    return t.term, _by_difference(a, t.bound)


def _by_difference(a: Author, bound: cs.Term) -> RType:
    """Z ≤ E, at times as Z − E ≤ 0, which is easily turned round."""
    z = cs.Var("z")
    if a.relation == "<=" and a.slips(Slip.DIFFERENCE_REVERSED, 2):
        return Refined(z.name, cs.K, Compare("<=", Arithmetic("-", (bound, z)), ZERO))
    if a.relation == "<=" and a.choose.chance(0.1):
        return Refined(z.name, cs.K, Compare("<=", Arithmetic("-", (z, bound)), ZERO))
    return related(a.relation, bound)


def instance(a: Author, scope: Scope) -> tuple[cs.Term, RType]:
    t = functions.polymorphic(a, scope, a.size - 1)
    return t.term, related(a.relation, t.bound)


def abstraction(a: Author, scope: Scope) -> tuple[cs.Term, RType]:
    f = functions.abstraction(a, scope, a.size - (not scope.of(Q)))
    return f.term, f.type


def recursion(a: Author, scope: Scope) -> tuple[cs.Term, RType]:
    f = loops.loop(a, costed(a, scope, a.size - 2))
    if f.domain.base == NAT and not f.bound.fv and a.slips(Slip.GUESSED, 2):
        guessed = Refined("z", cs.K, guess(a, [cs.Var("z")], a.choose.integer(0, 2)))
        return f.term, f.type.put("codomain", guessed)
    return f.term, f.type


def generalised(subject: Subject) -> Subject:
    """T : ∀R : K. S, for a new R, of which any instance serves a recursive call."""

    def quantified(a: Author, scope: Scope) -> tuple[cs.Term, RType]:
        t, s = subject(a, scope)
        if isinstance(t, cs.Letrec):
            t = t.put("body", substitute(t.body, {t.f: Instantiated(cs.Var(t.f), ZERO)}))
        return t, Bounded(a.variable(cs.K).name, unrefined(cs.K), s)

    return quantified


def variable(a: Author, scope: Scope) -> tuple[cs.Term, RType]:
    r = a.choose.pick(scope.numbers)
    return r.term, related(a.relation, r.bound)


def function(a: Author, scope: Scope) -> tuple[cs.Term, RType]:
    f = functions.weakened(a, scope.functions[-1])
    return f.term, f.type


def polymorphic(a: Author, scope: Scope) -> tuple[cs.Term, RType]:
    t, s, _ = functions.for_any_bound(a, scope, a.range(), a.size - 1)
    return annotated(t, s) if s.x in t.fv else t, s


def known_value(a: Author, scope: Scope) -> tuple[cs.Term, RType]:
    """V : {Z | Z = V}, or with what follows from that."""
    base = NAT if scope.of(NAT) else Q
    v, z = value(a, scope, Range(base)).term, cs.Var("z")
    if base == Q and a.choose.chance(0.25):
        v = cs.Collapse(a.choose.integer(0, 1), v)
    seen = read(a, v)
    if base == NAT:
        return v, Refined(z.name, base, Compare(a.relation, z, seen))
    weaker = Compare(a.relation, Probability(1, z), Probability(1, seen))
    exact = isinstance(v, cs.Collapse) or a.choose.chance(0.4)
    return v, Refined(z.name, base, Compare("=", z, seen) if exact else weaker)
