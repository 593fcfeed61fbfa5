"""Types with metavariables, as tuples: cheap to unify, to backtrack over and to use as keys."""

from typing import Any

import attrs

from semantics.core.types import Basic, Type
from semantics.core.unification import Unknown

Pattern = Any
"""A metavariable, which is an int; a tuple of patterns; or a constant. The type `Arrow(a, m, b)`
is the tuple `(Arrow, a, m, b)`, and a field that is no type is wrapped in `Field`."""

Solution = dict[int, Pattern]


@attrs.frozen
class Field:
    held: object


def pattern(ty: Type, unknowns: dict[Type, int]) -> Pattern:
    """`unknowns` numbers the metavariables from −1 down, and gains those that are new."""
    if isinstance(ty, Unknown):
        return unknowns.setdefault(ty, -1 - len(unknowns))
    if isinstance(ty, Basic):
        return ty
    fields = [getattr(ty, field.name) for field in attrs.fields(type(ty))]
    return type(ty), *[pattern(x, unknowns) if isinstance(x, Type) else Field(x) for x in fields]


def head(p: Pattern, solution: Solution) -> Pattern:
    while type(p) is int and p in solution:
        p = solution[p]
    return p


def unified(a: Pattern, b: Pattern, solution: Solution) -> Solution | None:
    """The most general extension of `solution` that makes the two equal, if there is one."""
    extended = dict(solution)
    return extended if _unify(a, b, extended) else None


def _unify(a: Pattern, b: Pattern, solution: Solution) -> bool:
    a, b = head(a, solution), head(b, solution)
    if type(b) is int:
        a, b = b, a
    if a is b or a == b:
        return True
    if type(a) is int:
        solution[a] = b
        return not _occurs(a, b, solution)
    if type(a) is not tuple or type(b) is not tuple or len(a) != len(b):
        return False
    return all(_unify(x, y, solution) for x, y in zip(a, b, strict=True))


def _occurs(unknown: int, p: Pattern, solution: Solution) -> bool:
    while type(p) is int and p != unknown and p in solution:
        p = solution[p]
    if type(p) is tuple:
        return any(_occurs(unknown, part, solution) for part in p)
    return type(p) is int and p == unknown


def canonical(p: Pattern, solution: Solution, first: int = 0) -> Pattern:
    """`p` under `solution`, with its metavariables numbered from `first` as they occur."""
    numbers: dict[int, int] = {}

    def renumbered(p: Pattern) -> Pattern:
        p = head(p, solution)
        if type(p) is tuple:
            return tuple([renumbered(part) for part in p])
        return numbers.setdefault(p, first + len(numbers)) if type(p) is int else p

    return renumbered(p)
