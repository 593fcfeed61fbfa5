"""Smaller conjectures. Not all are well-formed.

A term and its bound mirror each other, and a failure seldom survives a change to one alone. So
besides single changes there are changes made everywhere at once.
"""

from collections.abc import Iterator
from typing import Any

import attrs

from generators.edit import sites
from generators.refinement.trees import Trees, as_read, declaring
from generators.shrinking import terms
from oracles.refinement.conjectures import Conjecture, about
from oracles.refinement.sampling import definition
from semantics.core.binding import fresh, substitute
from semantics.core.nodes import Node, Variable, bottom_up, subterms
from semantics.core.types import BOOL, NAT, Q
from semantics.cs import syntax as cs
from semantics.refinement.claims import Claim
from semantics.refinement.logic.syntax import (
    FALSE,
    INFINITE,
    TRUE,
    ZERO,
    Annotated,
    Binding,
    Bounded,
    Context,
    Dependent,
    Formula,
    Instantiated,
    Refined,
    RType,
    Truth,
    at_most,
    numeral,
    skeleton,
    unrefined,
)
from semantics.refinement.rules.judgments import Typing
from semantics.source import syntax as source

_ONE = cs.Real(1.0)
_KETS = terms.STATES[:3]
_SORTS = (NAT, cs.K, Q)
_LEAVES: dict[type, list[Node]] = {
    cs.Term: [ZERO, _ONE, INFINITE, numeral(0), *map(cs.Ket, _KETS), cs.Con("true"), numeral(1)],
    source.Term: [source.Con("0"), *map(source.Ket, _KETS), source.Tick(source.Con("0"))],
    Formula: [TRUE, FALSE],
    RType: [*map(unrefined, _SORTS), at_most(ZERO), at_most(_ONE)],
}


def complexity(case: Conjecture) -> tuple[int, ...]:
    """A refinement that no longer speaks of its value is never simpler: it would be a riddle."""
    nodes = list(subterms(Trees(tuple(case.trees()))))
    refined = [t for t in nodes if isinstance(t, Refined) and not isinstance(t.formula, Truth)]
    return (
        sum([t.z not in t.formula.fv for t in refined]),
        case.size(),
        len(case.data),
        case.claim.structure != "cost",
        sum([isinstance(t, Variable) for t in nodes]),
        sum([terms.rank(held) for t in nodes for held in type(t).read(t)]),
    )


def proposals(case: Conjecture) -> Iterator[Conjecture]:
    """The boldest first."""
    yield from _settings(case)
    whole = Trees(tuple(case.trees()))
    yield _rebuilt(case, _first_order(whole))
    for site in sites(whole)[1:]:
        for new in _replacements(site.term):
            yield _rebuilt(case, _everywhere(whole, site.term, new))
            yield _rebuilt(case, site.plug(new))


def _replacements(t: Any) -> Iterator[Node]:
    kind = next(kind for kind in _LEAVES if isinstance(t, kind))
    parts: list[Any] = [part for part in subterms(t) if isinstance(part, kind) and part is not t]
    plain = [unrefined(skeleton(t))] if isinstance(t, RType) else []
    options: list[Node] = [
        *plain,
        *_LEAVES[kind],
        *parts,
        *terms.contractions(t),
        *terms.simpler_payloads(t),
    ]
    if isinstance(t, Instantiated) and isinstance(t.body, Annotated):
        s, inner = t.body.type, t.body.body
        if isinstance(s, Bounded):
            options.append(Annotated(s.at(t.witness), (), substitute(inner, {s.x: t.witness})))
    if isinstance(t, cs.Case):
        options += [cs.Case(numeral(0), "s", (t.y,), t.match, t.y, t.default)]
        options += [cs.Case(numeral(0), "0", (), t.match, t.y, t.default)]
    return (new for new in dict.fromkeys(options) if new != t)


def _everywhere(t: Any, old: Node, new: Node) -> Any:
    if t == old:
        return new
    return t.with_children([_everywhere(part, old, new) for part in t.children()])


def _first_order(t: Any) -> Any:
    """Each function as its result, in terms and in types alike."""
    match t:
        case Dependent(_, _, result) | cs.Lam(_, result) | cs.App(result):
            return _first_order(result)
    return t.with_children([_first_order(part) for part in t.children()])


def _rebuilt(case: Conjecture, whole: Trees) -> Conjecture:
    """The inverse of `Conjecture.trees`."""
    old = case.claim.judgment.theta.entries
    trees: list[Any] = [bottom_up(t, as_read) for t in whole.trees]
    pairs = zip(old, trees, strict=False)
    theta = Context(tuple(Binding(x.name, t) if isinstance(x, Binding) else t for x, t in pairs))
    t, *k, s = trees[len(old) :]
    if (quantity := case.claim.quantity) is None:
        return attrs.evolve(case, claim=Claim(Typing(theta, t, s), case.claim.structure))
    continuation = k[0] if k else quantity.continuation
    quantity = attrs.evolve(quantity, term=t, variables=theta.skeleton, continuation=continuation)
    return attrs.evolve(case, claim=about(theta, quantity, s))


def _settings(case: Conjecture) -> Iterator[Conjecture]:
    """No states, fewer entries in Θ, or a part of the judgment as the whole."""
    yield attrs.evolve(case, states=())
    yield declaring(case, case.data)
    goal = case.claim.judgment
    for i, entry in enumerate(goal.theta.entries):
        theta = Context(goal.theta.entries[:i] + goal.theta.entries[i + 1 :])
        fewer = attrs.evolve(case.claim, judgment=attrs.evolve(goal, theta=theta))
        shorter = attrs.evolve(case, claim=fewer)
        trees = shorter.trees()
        yield _rebuilt(shorter, Trees(tuple(trees)))
        if isinstance(entry, Binding):
            for v, twin in _values(entry.type):
                closed = [
                    substitute(t, {entry.name: twin if isinstance(t, source.Term) else v})
                    for t in trees
                ]
                yield _rebuilt(shorter, Trees(tuple(closed)))
    if case.claim.quantity is None:
        yield attrs.evolve(case, claim=Claim(goal))
        for part in _subgoals(goal):
            yield attrs.evolve(case, claim=Claim(part, case.claim.structure))


def _values(s: RType) -> list[tuple[Node, Node]]:
    """A few values of the skeleton, as CS terms and as source terms."""
    ty, zero = skeleton(s), source.Con("0")
    if isinstance(s, Refined) and (only := definition(s.formula, s.z)):
        return [(only, zero)]
    if ty == Q:
        return [(cs.Ket(psi), source.Ket(psi)) for psi in terms.STATES[:8]]
    if ty == NAT:
        return [(numeral(0), zero), (numeral(1), source.Con("s", (zero,)))]
    if ty == BOOL:
        return [(cs.Con(c), source.Con(c)) for c in ("true", "false")]
    numbers: list[cs.Term] = [ZERO, _ONE]
    return [(cs.Lam("n", r) if isinstance(ty, cs.Arrow) else r, zero) for r in numbers]


def _subgoals(goal: Typing) -> Iterator[Typing]:
    """What the checker would go on to, more or less."""
    theta, t, s = goal.theta, goal.term, goal.type
    if isinstance(s, Dependent) and isinstance(t, cs.Lam | cs.Letrec):
        (x,) = theta.fresh(t.x)
        inner = theta.extended(Binding(x, s.domain))
        yield Typing(inner, substitute(t.body, {t.x: x}), s.at(cs.Var(x)))
        yield Typing(theta, t.body, s.codomain)
    if isinstance(s, Bounded):
        (x,) = theta.fresh(s.x)
        yield Typing(theta.extended(Binding(x, s.bound)), t, s.at(cs.Var(x)))
    for part in subterms(t):
        if isinstance(part, Annotated):
            yield Typing(theta, part.body, part.type)
        elif isinstance(part, cs.Term) and part.fv <= theta.types.keys():
            yield from [Typing(theta, part, unrefined(sort)) for sort in _SORTS]
    match theta.entries:
        case (*before, Binding(v, sub)) if t.fv == {v}:
            for inner, s0, s1 in _subtypings(Context(tuple(before)), sub, s, t):
                yield Typing(inner.extended(Binding(v, s0)), cs.Var(v), s1)


def _subtypings(
    theta: Context, sub: RType, sup: RType, t: cs.Term
) -> Iterator[tuple[Context, RType, RType]]:
    """The premises of S <: S′, where T is a variable of type S."""
    if isinstance(t, Annotated):
        yield theta, t.type, sup
    if isinstance(sub, Dependent) and isinstance(sup, Dependent):
        x = cs.Var(fresh("x", {*theta.types, *t.fv}))
        yield theta, sup.domain, sub.domain
        yield theta.extended(Binding(x.name, sup.domain)), sub.at(x), sup.at(x)
