"""Names that shadow one another wherever they can, and by a slip where they cannot."""

import itertools
from collections.abc import Container, Mapping
from typing import Any, TypeVar

from generators.refinement.reasoning.author import Author
from generators.refinement.reasoning.slips import Slip
from semantics.core.binding import fresh
from semantics.core.nodes import Node, Variable, bound_names
from semantics.refinement.logic.syntax import (
    Annotated,
    Binding,
    Context,
    Dependent,
    Formula,
    annotated,
)
from semantics.refinement.rules.judgments import Typing

N = TypeVar("N", bound=Node)

_KEPT = "cz_"
"""A ghost has the name of its ∀, and is never shadowed."""


def crowded(a: Author, goal: Typing) -> Typing:
    """The same judgment, with each variable named after its sort alone if that captures nothing."""
    sigma: dict[str, str] = {}
    entries: list[Binding | Formula] = []
    for entry in goal.theta.entries:
        if isinstance(entry, Binding):
            s = _renamed(a, entry.type, sigma)
            sigma[entry.name] = fresh(entry.name[0], sigma.values())
            entries.append(Binding(sigma[entry.name], s))
        else:
            entries.append(_renamed(a, entry, sigma))
    term, s = _renamed(a, goal.term, sigma), _renamed(a, goal.type, sigma)
    return Typing(Context(tuple(entries)), term, s)


def _renamed(a: Author, t: N, sigma: Mapping[str, str]) -> N:
    if isinstance(t, Variable):
        return type(t)(sigma.get(t.name, t.name))
    if not t.slots:
        return t
    t = as_read(t)
    old = type(t).read(t)
    new = list(old)
    for offset, _, many, binders in t.slots:
        inner, bound = dict(sigma), bound_names(old, binders)
        free = {sigma.get(y, y) for y in old[offset].fv.difference(bound)} if bound else set()
        for i, x in enumerate(bound):
            inner[x] = _name(a, x, free, [inner[y] for y in bound[:i]])
        for i in binders:
            new[i] = inner[old[i]] if isinstance(old[i], str) else tuple(map(inner.get, old[i]))
        parts = [_renamed(a, part, inner) for part in (old[offset] if many else [old[offset]])]
        new[offset] = tuple(parts) if many else parts[0]
    return type(t)(*new)


def as_read(t: Any) -> Any:
    """With the names that its root would bind after saving it, where a file leaves them out."""
    if isinstance(t, Dependent) and t.x not in t.codomain.fv:
        return Dependent("_", t.domain, t.codomain)
    return annotated(t.body, t.type) if isinstance(t, Annotated) else t


def _name(a: Author, x: str, free: Container[str], siblings: Container[str]) -> str:
    if x[0] in _KEPT:
        return x
    names = (f"{x[0]}{n or ''}" for n in itertools.count())
    return next(
        y for y in names if y not in siblings and (y not in free or a.slips(Slip.CAPTURE, 8))
    )
