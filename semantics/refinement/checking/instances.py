"""Guessing the V of rule ∀ₑ."""

from semantics.core.binding import substitute
from semantics.core.nodes import Node, subterms
from semantics.core.types import Q, Signature, Type
from semantics.cs import syntax as cs
from semantics.quantum.states import State
from semantics.refinement.logic.syntax import (
    ZERO,
    And,
    Cases,
    Compare,
    Exists,
    Formula,
    Refined,
    RType,
    spine,
)


def matching(x: str, pattern: Node, target: Node | None) -> cs.Term | None:
    """What stands in `target` where X stands in `pattern`. Without a target, the two sides of each
    comparison in the pattern are matched with each other."""
    if target is None:
        sides = [(t.left, t.right) for t in subterms(pattern) if isinstance(t, Compare)]
        pending = sides + [(b, a) for a, b in sides]
    else:
        pending = [(pattern, target)]  # type: ignore[list-item]
    for a, b in pending:
        if a == cs.Var(x) and isinstance(b, cs.Term) and x not in b.fv:
            return b
        if type(a) is type(b) and x in a.fv:
            pending += zip(a.children(), b.children(), strict=False)
    return None


def inhabitant(signature: Signature, ty: Type) -> cs.Term | None:
    """Some value of a simple type, for a ∀ whose variable does not matter."""
    if isinstance(ty, cs.Arrow):
        result = inhabitant(signature, ty.codomain)
        return result and cs.Lam("_", result)
    if ty == Q or not ty.basic():
        return cs.Ket(State.named("0")) if ty == Q else ZERO
    return next(
        (cs.Con(c.name) for c in signature.types[str(ty)].constructors if not c.fields), None
    )


def pattern_of(x: str, s: RType) -> list[str] | None:
    """Y⃗, if S is {Z | Z ≤ X Y⃗}."""
    match s:
        case Refined(z, _, Compare("<=" | "=", cs.Var(bounded), bound)) if bounded == z:
            head, arguments = spine(bound)
            ys = [y.name for y in arguments if isinstance(y, cs.Var)]
            if head == cs.Var(x) and len(ys) == len(arguments):
                return ys
    return None


def upper_bound(s: RType) -> cs.Term | None:
    """An E such that Z ≤ E throughout a synthesised base type."""
    return _bound(s.z, s.formula) if isinstance(s, Refined) else None


def _bound(z: str, phi: Formula) -> cs.Term | None:
    match phi:
        case Compare("<=" | "=", cs.Var(bounded), bound) if bounded == z:
            return bound
        case And(a, b):
            return _bound(z, a) or _bound(z, b)
        case Exists(y, _, body) if y != z:
            outer, inner = _bound(z, body), _bound(y, body)
            return outer and inner and substitute(outer, {y: inner})
        case Cases(v, c, xs, match, y, default):
            matched, unmatched = _bound(z, match), _bound(z, default)
            return matched and unmatched and cs.Case(v, c, xs, matched, y, unmatched)
    return None


def stated_bound(s: RType) -> cs.Term | None:
    """E, if S is {Z | Z ≤ E} and says nothing else."""
    match s:
        case Refined(z, _, Compare("<=", cs.Var(bounded), e)) if bounded == z and z not in e.fv:
            return e
    return None
