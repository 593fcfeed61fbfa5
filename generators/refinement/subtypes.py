"""Θ ⊢ S <: S′, written as the judgment Θ, V:S ⊢ V : S′.

With V annotated, as (V : S″), the derivation is to pass through S″ by transitivity.
"""

from collections.abc import Sequence

from generators.refinement.judgments import conjectures
from generators.refinement.reasoning.author import Author, plus
from generators.refinement.reasoning.contexts import context, some_sorts
from generators.refinement.reasoning.formulae import guess
from generators.refinement.reasoning.scopes import Known, Range, Scope, real, related
from generators.refinement.reasoning.slips import Slip
from generators.refinement.reasoning.terms import costed
from semantics.core.types import NAT, Basic, Q
from semantics.cs import syntax as cs
from semantics.refinement.logic.syntax import (
    TRUE,
    Binding,
    Compare,
    Context,
    Dependent,
    Probability,
    Refined,
    RType,
    annotated,
)
from semantics.refinement.rules.judgments import Typing


@conjectures
def subtyping(a: Author) -> Typing:
    theta, scope = context(a.careful(), some_sorts(a, a.choose.integer(0, 1)))
    scope = Scope(scope.values, scope.numbers)
    if a.choose.chance(0.2):
        v, (sub, sup) = a.variable("v"), _guessed(a, scope)
        return Typing(theta.extended(Binding(v.name, sub)), v, sup)
    return chained(a, theta, scope, a.choose.pick((2, 3)), a.choose.pick((0, 1, 1, 1, 2)))


def chained(a: Author, theta: Context, scope: Scope, length: int, depth: int) -> Typing:
    """From the first to the last of two or three types, each with `depth` arrows."""
    v, (sub, *between, sup) = a.variable("v"), _chain(a, scope, length, depth)
    term = annotated(v, between[0]) if between else v
    return Typing(theta.extended(Binding(v.name, sub)), term, sup)


def _guessed(a: Author, scope: Scope) -> tuple[RType, RType]:
    """Some numbers, and a formula that may happen to hold of them."""
    known = a.choose.pick(
        [a.range(NAT).type, related("<=", a.constant()), Refined("z", cs.K, TRUE)]
    )
    variables = [cs.Var(known.z), *[n.term for n in scope.of(NAT)]]
    variables += [r.term for r in scope.numbers]
    return known, known.put("formula", guess(a, variables, a.choose.integer(1, 3)))


def _chain(a: Author, scope: Scope, length: int, depth: int) -> Sequence[RType]:
    """Types of one skeleton with `depth` arrows, each a subtype of the next."""
    if not depth:
        base = a.choose.weighted([(4, None), (1, NAT), (1, Q)])
        return _values(a, base, length) if base else _numbers(a, scope, length)
    if depth > 1 and a.choose.chance(0.6):
        x, domains, depth = a.variable("f"), _chain(a, scope, length, depth - 1), 1
    else:
        base = a.choose.pick((NAT, Q))
        x, domains = a.variable(base), _values(a, base, length)
        scope = scope.including(Known(x, Range(base)))
    codomains = _chain(a, scope, length, depth - 1)
    return [Dependent(x.name, *parts) for parts in zip(domains[::-1], codomains, strict=True)]


def _levels(a: Author, length: int) -> list[int]:
    """Numbers from 0 to 2, which ascend unless the last is by a slip below the first."""
    levels = sorted([a.choose.integer(0, 2) for _ in range(length)])
    if not a.slips(Slip.OUT_OF_ORDER, 2):
        return levels
    return [1, a.choose.pick((0, 1, 2, 2)), 0] if length == 3 else [a.choose.integer(1, 2), 0]


def _numbers(a: Author, scope: Scope, length: int) -> list[RType]:
    bound, step = costed(a.careful(), scope, a.size // 2).bound, a.choose.pick((1, 1e-3))
    return [related("<=", plus(bound, real(step * level))) for level in _levels(a, length)]


def _values(a: Author, base: Basic, length: int) -> list[RType]:
    levels, least = _levels(a, length), int(base == Q)
    if base == Q and a.choose.chance(0.1):
        rarely = [Compare("<=", Probability(1, cs.Var("z")), real(k / 2)) for k in levels]
        return [Refined("z", Q, phi) for phi in rarely]
    if a.choose.chance(0.5):
        return [Range(base, low=least + 2 - k if k < 2 else 0).type for k in levels]
    return [Range(base, high=least + k if k < 2 else None).type for k in levels]
