"""Θ ⊢ T : S"""

from collections.abc import Callable

from generators import quantum
from generators.choices import Choose
from generators.options import Options
from generators.refinement.cases import Conjecture
from generators.refinement.reasoning import functions, loops
from generators.refinement.reasoning.author import Author, plus, written
from generators.refinement.reasoning.contexts import ON_NATURALS, ON_STATES, context, some_sorts
from generators.refinement.reasoning.formulae import guess
from generators.refinement.reasoning.names import crowded
from generators.refinement.reasoning.scopes import Range, Scope, real, related
from generators.refinement.reasoning.terms import costed
from generators.refinement.reasoning.values import read, value
from semantics.core.binding import substitute
from semantics.core.calculus import Calculus
from semantics.core.types import BOOL, NAT, OUT, Q, Type
from semantics.cs import syntax as cs
from semantics.refinement.claims import Claim
from semantics.refinement.logic.syntax import (
    ZERO,
    Arithmetic,
    Binding,
    Bounded,
    Compare,
    Context,
    Instantiated,
    Probability,
    Refined,
    RType,
    annotated,
    unrefined,
)
from semantics.refinement.rules.judgments import Typing

Subject = Callable[[Author, Scope], tuple[cs.Term, RType]]


def conjectures(
    write: Callable[[Author], Typing],
) -> Callable[[Choose, Calculus, Options], Conjecture]:
    """The generator of what an author writes in this way."""

    def claimed(a: Author) -> Claim:
        return Claim(crowded(a, _pruned(write(a))), a.structure)

    def generate(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
        return Conjecture(written(claimed, choose, calculus, options), (quantum.state(choose),))

    return generate


def _pruned(goal: Typing) -> Typing:
    """Without the entries of Θ that nothing mentions, which would only multiply the valuations."""
    used = goal.term.fv | goal.type.fv
    used = used.union(*[s.fv for s in goal.theta.types.values()])
    kept = [
        entry
        for entry in goal.theta.entries
        if (entry.name in used if isinstance(entry, Binding) else entry.fv <= used)
    ]
    return Typing(Context(tuple(kept)), goal.term, goal.type)


@conjectures
def typing(a: Author) -> Typing:
    subject, sorts = a.choose.weighted(_FORMS)
    theta, scope = context(a, [*some_sorts(a, int(a.choose.chance(0.2))), *sorts])
    return Typing(theta, *subject(a, scope))


def _stated(a: Author, scope: Scope, bound: cs.Term) -> cs.Term:
    """A bound as the judgment has it: exact, or a little or a lot too high, or wrong."""
    if a.slips(0.5):
        return a.shaved(bound)
    if scope.of(Q) and a.slips(1):  # a state is no number
        return Arithmetic("+", (bound, scope.of(Q)[0].term))
    slack = a.choose.weighted([(20, 0), (2, 1e-3), (1, 2)])
    return plus(bound, real(slack)) if a.relation == "<=" else bound


def _number(a: Author, scope: Scope) -> tuple[cs.Term, RType]:
    t = costed(a, scope, a.size)
    return t.term, related(a.relation, _stated(a, scope, t.bound))


def _call(a: Author, scope: Scope) -> tuple[cs.Term, RType]:
    t = functions.call(a, scope, a.size - 1)
    return t.term, _by_difference(a, t.bound)


def _by_difference(a: Author, bound: cs.Term) -> RType:
    """Z ≤ E, at times as Z − E ≤ 0, which is easily turned round."""
    z = cs.Var("z")
    if a.relation == "<=" and a.slips(2):
        return Refined(z.name, cs.K, Compare("<=", Arithmetic("-", (bound, z)), ZERO))
    if a.relation == "<=" and a.choose.chance(0.1):
        return Refined(z.name, cs.K, Compare("<=", Arithmetic("-", (z, bound)), ZERO))
    return related(a.relation, bound)


def _instance(a: Author, scope: Scope) -> tuple[cs.Term, RType]:
    t = functions.polymorphic(a, scope, a.size - 1)
    return t.term, related(a.relation, t.bound)


def _abstraction(a: Author, scope: Scope) -> tuple[cs.Term, RType]:
    f = functions.abstraction(a, scope, a.size - (not scope.of(Q)))
    return f.term, f.type


def _recursion(a: Author, scope: Scope) -> tuple[cs.Term, RType]:
    f = loops.loop(a, costed(a, scope, a.size - 2))
    if f.domain.base == NAT and not f.bound.fv and a.slips(2):
        guessed = Refined("z", cs.K, guess(a, [cs.Var("z")], a.choose.integer(0, 2)))
        return f.term, f.type.put("codomain", guessed)
    return f.term, f.type


def _generalised(subject: Subject) -> Subject:
    """T : ∀R : K. S, for a new R, of which any instance serves a recursive call."""

    def quantified(a: Author, scope: Scope) -> tuple[cs.Term, RType]:
        t, s = subject(a, scope)
        if isinstance(t, cs.Letrec):
            t = t.put("body", substitute(t.body, {t.f: Instantiated(cs.Var(t.f), ZERO)}))
        return t, Bounded(a.variable(cs.K).name, unrefined(cs.K), s)

    return quantified


def _variable(a: Author, scope: Scope) -> tuple[cs.Term, RType]:
    r = a.choose.pick(scope.numbers)
    return r.term, related(a.relation, r.bound)


def _function(a: Author, scope: Scope) -> tuple[cs.Term, RType]:
    f = functions.weakened(a, scope.functions[-1])
    return f.term, f.type


def _polymorphic(a: Author, scope: Scope) -> tuple[cs.Term, RType]:
    t, s, _ = functions.for_any_bound(a, scope, a.range(), a.size - 1)
    return annotated(t, s) if s.x in t.fv else t, s


def _value(a: Author, scope: Scope) -> tuple[cs.Term, RType]:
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


_FORMS: list[tuple[float, tuple[Subject, list[Type]]]] = [
    (5.5, (_number, [Q])),
    (2, (_number, [NAT])),
    (2, (_number, [BOOL])),
    (0.8, (_number, [OUT])),
    (1, (_number, [cs.K])),
    (1, (_number, [Q, ON_STATES])),
    (2.2, (_call, [Q, ON_STATES])),
    (1.5, (_call, [NAT, ON_NATURALS])),
    (0.5, (_function, [ON_STATES])),
    (0.5, (_function, [ON_NATURALS])),
    (1.5, (_abstraction, [Q])),
    (2, (_abstraction, [NAT])),
    (2.5, (_recursion, [])),
    (2, (_generalised(_recursion), [])),
    (1, (_generalised(_variable), [cs.K])),
    (0.5, (_polymorphic, [Q])),
    (0.7, (_instance, [])),
    (1.2, (_value, [Q])),
    (0.4, (_value, [NAT])),
]
"""What a judgment is about, and the sorts of the variables that Θ has for it."""
