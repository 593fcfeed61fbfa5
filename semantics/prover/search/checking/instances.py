"""Guessing the V of rule ∀ₑ."""

from collections.abc import Iterator, Sequence
from typing import Protocol

from semantics.core.binding import substitute
from semantics.core.nodes import NO_NAMES, Node
from semantics.core.types import Q, Signature, Type
from semantics.cs import syntax as cs
from semantics.prover.trusted.kernel import Kernel
from semantics.quantum.states import State
from semantics.refinement.logic.syntax import (
    ZERO,
    And,
    Binding,
    Bounded,
    Cases,
    Compare,
    Context,
    Dependent,
    Exists,
    Formula,
    Refined,
    RType,
    skeleton,
    spine,
)
from semantics.refinement.rules.judgments import Derivation


class Checker(Protocol):
    kernel: Kernel

    def synthesise(self, theta: Context, t: cs.Term, sort: Type | None = None) -> Derivation: ...


def instance(
    checker: Checker, theta: Context, s: Bounded, arguments: Sequence[cs.Term], result: RType | None
) -> cs.Term | None:
    """A value for the variable of a ∀ that makes its type fit the arguments, or else the result."""
    if s.x not in s.body.fv:
        return _inhabitant(checker.kernel.signature, skeleton(s.bound))
    (x,) = theta.fresh(s.x)
    guesses = _guesses(checker, theta, Binding(x, s.bound), s.at(cs.Var(x)), arguments, result)
    return next((v for v in guesses if v is not None and v.fv <= theta.types.keys()), None)


def _guesses(
    checker: Checker,
    theta: Context,
    sought: Binding,
    s: RType,
    arguments: Sequence[cs.Term],
    result: RType | None,
) -> Iterator[cs.Term | None]:
    x, taken = sought.name, theta.extended(sought)
    for argument in arguments:
        while isinstance(s, Bounded):
            other = Binding(taken.fresh(s.x)[0], s.bound)
            s, taken = s.at(cs.Var(other.name)), taken.extended(other)
        if not isinstance(s, Dependent):
            return
        v = checker.kernel.erase(argument)
        if isinstance(s.domain, Refined):
            yield _matching(x, s.domain.of(v), None)
        else:
            yield _bound_of(checker, theta, taken, x, s.domain, argument)
        if isinstance(v, cs.Var) and v.name in theta.types:
            yield _matching(x, s.domain, theta.types[v.name])
        s = s.at(v)
    if result:
        yield _matching(x, s, result)


def _bound_of(
    checker: Checker, theta: Context, taken: Context, x: str, s: RType, v: cs.Term
) -> cs.Term | None:
    """For S = (Y⃗ : S⃗) ⇒ {Z ≤ X Y⃗}:  λY⃗. E, where V Y⃗ is at most E."""
    while isinstance(s, Dependent):
        binding = Binding(taken.fresh(s.x)[0], s.domain)
        if not s.domain.fv <= theta.types.keys():
            return None
        theta, taken = theta.extended(binding), taken.extended(binding)
        s, v = s.at(cs.Var(binding.name)), cs.App(v, cs.Var(binding.name))
    parameters = _pattern_of(x, s)
    if parameters is None or not isinstance(s, Refined):
        return None
    found = checker.synthesise(theta, v, s.base).type
    bound = upper_bound(found.z, found.formula) if isinstance(found, Refined) else None
    for y in reversed(parameters):
        bound = bound and cs.Lam(y, bound)
    return bound


def _matching(x: str, pattern: Node, target: Node | None) -> cs.Term | None:
    """What stands in `target` where X stands in `pattern`. Without a target, the two sides of each
    comparison in the pattern are matched with each other."""
    pending = [(pattern, target, NO_NAMES)] if target else list(_compared(x, pattern, NO_NAMES))
    for a, b, bound in pending:
        if a == cs.Var(x) and isinstance(b, cs.Term) and b.fv.isdisjoint({x, *bound}):
            return b
        if type(a) is type(b) and x in a.fv:
            for (_, u, xs), (_, v, ys) in zip(a.scopes(), b.scopes(), strict=False):
                pending += [(u, v, bound.union(ys))] * (x not in xs)
    return None


def _compared(
    x: str, phi: Node, bound: frozenset[str]
) -> Iterator[tuple[Node, Node, frozenset[str]]]:
    """The sides of each comparison about X, both ways round, with the names bound above them."""
    if isinstance(phi, Compare):
        yield from [(phi.left, phi.right, bound), (phi.right, phi.left, bound)]
    for _, part, xs in phi.scopes():
        if x not in xs:
            yield from _compared(x, part, bound.union(xs))


def _inhabitant(signature: Signature, ty: Type) -> cs.Term | None:
    """Some value of a simple type, for a ∀ whose variable does not matter."""
    if isinstance(ty, cs.Arrow):
        result = _inhabitant(signature, ty.codomain)
        return result and cs.Lam("_", result)
    if ty == Q or not ty.basic():
        return cs.Ket(State.named("0")) if ty == Q else ZERO
    return next(
        (cs.Con(c.name) for c in signature.types[str(ty)].constructors if not c.fields), None
    )


def _pattern_of(x: str, s: RType) -> list[str] | None:
    """Y⃗, if S is {Z | Z ≤ X Y⃗}."""
    match s:
        case Refined(z, _, Compare("<=" | "=", cs.Var(bounded), bound)) if bounded == z:
            head, arguments = spine(bound)
            ys = [y.name for y in arguments if isinstance(y, cs.Var)]
            if head == cs.Var(x) and len(ys) == len(arguments):
                return ys
    return None


def upper_bound(z: str, phi: Formula) -> cs.Term | None:
    """An E such that φ, the formula of a synthesised type, gives Z ≤ E."""
    match phi:
        case Compare("<=" | "=", cs.Var(bounded), bound) if bounded == z:
            return bound
        case And(a, b):
            return upper_bound(z, a) or upper_bound(z, b)
        case Exists(y, _, body) if y != z:
            outer, inner = upper_bound(z, body), upper_bound(y, body)
            return outer and inner and substitute(outer, {y: inner})
        case Cases(v, c, xs, match, y, default) if z not in (*xs, y):
            matched, unmatched = upper_bound(z, match), upper_bound(z, default)
            return matched and unmatched and cs.Case(v, c, xs, matched, y, unmatched)
    return None


def stated_bound(s: RType) -> cs.Term | None:
    """E, if S is {Z | Z ≤ E} and says nothing else."""
    match s:
        case Refined(z, _, Compare("<=", cs.Var(bounded), e)) if bounded == z and z not in e.fv:
            return e
    return None
