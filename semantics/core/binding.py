"""Capture-avoiding substitution and α-equivalence, for any syntax declared with `node`."""

import itertools
from collections.abc import Container, Mapping
from typing import Any

from semantics.core.nodes import Node, Variable, bound_names


def fresh(hint: str, taken: Container[str]) -> str:
    """`hint`, or `hint` with the first number that makes it new."""
    if hint not in taken:
        return hint
    stem = hint.rstrip("0123456789") or "x"
    return next(name for n in itertools.count(1) if (name := f"{stem}{n}") not in taken)


def substitute[N: Node](t: N, sigma: Mapping[str, Node | str]) -> N:
    """tσ, renaming binders that would capture. A string in σ renames the variable."""
    sigma = {x: v for x, v in sigma.items() if x in t.fv}
    if not sigma:
        return t
    if isinstance(t, Variable):
        image: Any = sigma[t.name]
        return type(t)(image) if isinstance(image, str) else image
    fields = type(t).read(t)
    result, renaming = list(fields), _avoiding_capture(t, sigma)
    for offset, _, many, binders in t.slots:
        inner = dict(sigma)
        for x in bound_names(fields, binders):
            inner[x] = renaming.get(x, x)
        for binder in binders:
            held = fields[binder]
            result[binder] = inner[held] if isinstance(held, str) else tuple(map(inner.get, held))
        inner = {x: v for x, v in inner.items() if not (isinstance(v, str) and v == x)}
        held = fields[offset]
        result[offset] = (
            tuple([substitute(child, inner) for child in held]) if many else substitute(held, inner)
        )
    return type(t)(*result)


def _avoiding_capture(t: Node, sigma: Mapping[str, Node | str]) -> dict[str, str]:
    """New names for those binders of `t` that are free in the image of σ."""
    scopes = [(child, bound) for _, child, bound in t.scopes() if bound]
    if not scopes:
        return {}
    incoming = {y for v in sigma.values() for y in ([v] if isinstance(v, str) else v.fv)}
    taken = incoming.union(*[child.fv.union(bound) for child, bound in scopes])
    renaming: dict[str, str] = {}
    for x in [x for _, bound in scopes for x in bound if x in incoming]:
        if x not in renaming:
            renaming[x] = fresh(x, taken)
            taken.add(renaming[x])
    return renaming


def alpha_equal(a: Node, b: Node) -> bool:
    """Whether the two differ at most in the names of bound variables."""
    pending: list[tuple[Any, Any, dict[str, object], dict[str, object]]] = [(a, b, {}, {})]
    while pending:
        s, t, left, right = pending.pop()
        if type(s) is not type(t):
            return False
        if isinstance(s, Variable):
            if left.get(s.name, s.name) != right.get(t.name, t.name):
                return False
            continue
        if _payload(s) != _payload(t) or len(s.children()) != len(t.children()):
            return False
        for (_, u, xs), (_, v, ys) in zip(s.scopes(), t.scopes(), strict=True):
            if len(xs) != len(ys):
                return False
            marks = [object() for _ in xs]
            pending.append((u, v, _within(u, left, xs, marks), _within(v, right, ys, marks)))
    return True


def _within(
    t: Node, outer: dict[str, object], names: tuple[str, ...], marks: list[object]
) -> dict[str, object]:
    if not names:
        return outer
    return {x: outer[x] for x in t.fv if x in outer} | dict(zip(names, marks, strict=True))


def _payload(t: Node) -> list[Any]:
    """The fields that are neither subterms nor binders."""
    syntax = {offset for slot in t.slots for offset in (slot.offset, *slot.binders)}
    return [held for offset, held in enumerate(type(t).read(t)) if offset not in syntax]
