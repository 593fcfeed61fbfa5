"""Scribbles with one small change, which the caller's oracle says has made them wrong."""

from collections.abc import Iterator
from typing import Any

import attrs

from generators.refinement.cases import Conjecture
from generators.refinement.scribbles.cases import conjecture
from generators.refinement.scribbles.logic import Scribbler
from generators.refinement.sketches.first_order import ANY
from generators.shrinking.terms import positions
from semantics.core.nodes import bottom_up
from semantics.core.types import NAT, Q, Type
from semantics.cs import syntax as cs
from semantics.quantum.gates import FIXED, Gate
from semantics.refinement.logic.syntax import (
    TRUE,
    ZERO,
    And,
    Binding,
    Compare,
    Context,
    Exists,
    Forall,
    Narrow,
    Not,
    Or,
    Refined,
    unrefined,
)
from semantics.refinement.rules.judgments import Typing


def resorted(s: Scribbler) -> Conjecture:
    """Θ ⊢ 0 : K, with another sort for one variable, or for all those of one sort."""
    choose = s.choose
    sort = cs.Arrow(s.sort(), cs.K) if choose.chance(0.3) else s.sort()
    outer = [Binding(s.name(), unrefined(s.sort()))] * choose.chance(0.5)
    ty = s.type(Context(tuple(outer)).skeleton, sort, choose.pick((0, 0, 1, 1, 2)))
    binders = [(t, plug) for t, plug in positions(ty) if _sort(t)]
    (t, plug), new = choose.pick(binders), choose.pick((Q, Q, cs.K, s.data_type()))
    if outer and choose.chance(0.4):
        outer = [Binding(x.name, unrefined(new)) for x in outer]
    elif choose.chance(0.65):
        ty = plug(_with_sort(t, new))
    else:
        ty = bottom_up(ty, lambda u: _with_sort(u, new) if _sort(u) == _sort(t) else u)
        outer = [Binding(x.name, unrefined(new)) for x in outer]
    return conjecture(s, Typing(Context((*outer, Binding("v", ty))), ZERO, ANY))


def _sort(t: Any) -> Type | None:
    return t.base if isinstance(t, Refined) else t.sort if isinstance(t, Forall | Exists) else None


def _with_sort(t: Any, sort: Type) -> Any:
    return attrs.evolve(t, **{"base" if isinstance(t, Refined) else "sort": sort})


def near_subtype(s: Scribbler) -> Conjecture:
    """Θ, V:S ⊢ V : S′, where the two types differ in one place."""
    choose = s.choose
    base = choose.pick((cs.K, cs.K, cs.K, NAT, Q))
    sort = cs.Arrow(base, cs.K) if base != Q and choose.chance(0.5) else base
    outer = s.names(choose.pick((0, 1, 1, 2)))
    theta = Context(tuple(Binding(x, unrefined(base)) for x in outer))
    ty = s.type(theta.skeleton, sort, int(sort == base and choose.chance(0.4)))
    edited = [plug(new) for t, plug in positions(ty) for new in _edits(t, outer)]
    sub, sup = (ty, choose.pick(edited or [ty]))[:: choose.pick((1, -1))]
    return conjecture(s, Typing(theta.extended(Binding("v", sub)), cs.Var("v"), sup))


def _edits(t: Any, outer: list[str]) -> Iterator[Any]:
    match t:
        case Compare("="):
            yield from (Not(t), TRUE)
        case Compare(relation, left, right):
            yield Compare("<" if relation == "<=" else "<=", left, right)
            yield Compare(relation, right, left)
            yield TRUE
        case And(a, b):
            yield Or(a, b)
        case cs.Real(r):
            yield cs.Real(r + 1 if r < 2 else 1.0)
        case cs.Unitary(gate, v):
            yield cs.Unitary(Gate((*gate.parts, *FIXED["X"].parts), gate.width), v)
        case cs.Collapse(b, v):
            yield cs.Collapse(1 - b, v)
        case cs.Ket(psi):
            yield cs.Ket(psi.after(FIXED["X"]))
        case Narrow(v, qubits):
            yield Narrow(v, qubits + 1)
        case cs.Var(x) if x in outer:
            yield from [cs.Var(y) for y in outer if y != x]
