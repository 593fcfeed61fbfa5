"""Terms that are used at another sort than they have, found without the checker of figure 9.

It infers nothing, so it misses much. What it finds is certain.
"""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from semantics.core.types import NAT, Q, Signature, Type
from semantics.cs import syntax as cs
from semantics.refinement.logic.syntax import (
    Arithmetic,
    Binding,
    Bounded,
    Cases,
    Compare,
    Conditional,
    Context,
    Count,
    Dependent,
    Exists,
    Expectation,
    Forall,
    Iterate,
    Narrow,
    Probability,
    Refined,
    skeleton,
)

Scope = Mapping[str, Type | None]
"""None for a variable whose sort is not written."""

_NUMBERS = (cs.R, cs.K, NAT)


def misuses(signature: Signature, theta: Context) -> Iterator[str]:
    scope: dict[str, Type] = {}
    for entry in theta.entries:
        yield from _misuses(signature, entry.type if isinstance(entry, Binding) else entry, scope)
        if isinstance(entry, Binding):
            scope[entry.name] = skeleton(entry.type)


def _misuses(signature: Signature, t: Any, scope: Scope) -> Iterator[str]:
    for part, allowed in _uses(signature, t, scope):
        written = scope.get(part.name) if isinstance(part, cs.Var) else None
        sorts = [written] if written else _like(signature, part, scope)
        if allowed and sorts and set(sorts).isdisjoint(allowed):
            what = part.name if isinstance(part, cs.Var) else type(part).__name__
            yield f"{what} is a {_named(sorts)}, and is used as a {_named(allowed)}"
    for position, child, bound in t.scopes():
        inner = dict(itertools.zip_longest(bound, _bound(signature, t, position))) if bound else {}
        yield from _misuses(signature, child, {**scope, **inner})


def _named(sorts: Sequence[Type]) -> str:
    return "number" if sorts == _NUMBERS else " or ".join(map(str, sorts))


def _uses(signature: Signature, t: Any, scope: Scope) -> list[tuple[Any, Sequence[Type]]]:
    """Parts of t, each with the sorts that it may have."""
    basic = [data.type for data in signature.types.values()]
    match t:
        case Probability() | Expectation() | Narrow() | cs.Unitary() | cs.Tensor() | cs.Collapse():
            return [(part, [Q]) for part in t.children()]
        case Compare("=", a, b):
            return [(a, _like(signature, b, scope)), (b, _like(signature, a, scope))]
        case Arithmetic() | Compare() | Conditional():
            return [(part, _NUMBERS) for part in t.children()]
        case Count(_, v):
            return [(v, basic)]
        case Iterate(n, x, step, start):
            return [
                (n, [NAT]),
                (start, basic),
                *[(step, _like(signature, start, scope))] * (x not in step.fv),
            ]
        case Cases(v, c) | cs.Case(v, c):
            return [(v, [signature.constructors[c].result])]
        case cs.Con(c, args):
            return [(v, [b]) for v, b in zip(args, signature.constructors[c].fields, strict=True)]
    return []


def _like(signature: Signature, t: Any, scope: Scope) -> Sequence[Type]:
    """The sorts that may be equated with t; none if that is not plain to see."""
    if isinstance(t, cs.Var) and (sort := scope.get(t.name)):
        return _NUMBERS if sort in _NUMBERS else [sort]
    if isinstance(t, cs.Con):
        made = signature.constructors[t.c].result
        return _NUMBERS if made == NAT else [made]
    if isinstance(t, cs.Lam):
        return [cs.Sort("function")]
    if isinstance(t, cs.Real | Arithmetic | Probability | Expectation | Count | Conditional):
        return _NUMBERS
    return [Q] if isinstance(t, cs.Ket | cs.Unitary | cs.Tensor | cs.Collapse) else []


def _bound(signature: Signature, t: Any, position: Any) -> Sequence[Type]:
    match t:
        case Refined(_, sort) | Forall(_, sort) | Exists(_, sort):
            return [sort]
        case Dependent(_, s) | Bounded(_, s):
            return [skeleton(s)]
        case Cases(_, c) | cs.Case(_, c):
            made = signature.constructors[c]
            return made.fields if position == "match" else [made.result]
    return []
