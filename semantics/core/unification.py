"""First-order unification, with which both type checkers work out what nobody wrote down.

Inferred types share parts, and written out may be exponentially large. So nothing here visits a
part twice.
"""

from collections.abc import Callable

import attrs

from semantics.core.errors import IllTyped
from semantics.core.types import Basic, Type

_SHOWN_PARTS = 12


@attrs.frozen(eq=False)
class Unknown(Type):
    """A type still to be determined."""

    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def __str__(self) -> str:
        return "_"


def rebuilt(ty: Type, part: Callable[[Type], Type]) -> Type:
    """`ty`, with `part` applied to each of its parts."""
    held = [getattr(ty, field.name) for field in attrs.fields(type(ty))]
    return type(ty)(*[part(x) if isinstance(x, Type) else x for x in held])


class Unifier:
    def __init__(self) -> None:
        self._solved: dict[Unknown, Type] = {}
        # These are keyed by id, so they keep their types alive.
        self._in_solutions: dict[int, Type] = {}
        self._unified: dict[tuple[int, int], tuple[Type, Type]] = {}

    def head(self, ty: Type) -> Type:
        """`ty`, with its outermost form known if it can be."""
        passed = []
        while isinstance(ty, Unknown) and ty in self._solved:
            passed.append(ty)
            ty = self._solved[ty]
        for unknown in passed[:-1]:
            self._solved[unknown] = ty
        return ty

    def resolve(self, ty: Type, default: Type | None = None) -> Type:
        """`ty` as far as it is known, with `default` for the rest."""
        done: dict[int, Type] = {}

        def resolved(ty: Type) -> Type:
            ty = self.head(ty)
            if isinstance(ty, Unknown):
                return default or ty
            if id(ty) not in done:
                done[id(ty)] = ty if isinstance(ty, Basic) else rebuilt(ty, resolved)
            return done[id(ty)]

        return resolved(ty)

    def shown(self, ty: Type) -> str:
        """`ty` as far as it is known, and as far as a message has room for it."""
        room = iter(range(_SHOWN_PARTS))

        def abridged(ty: Type) -> Type:
            ty = self.head(ty)
            if not ty.parts():
                return ty
            return Basic("…") if next(room, None) is None else rebuilt(ty, abridged)

        return str(abridged(ty))

    def expect(self, at: object, found: Type, expected: Type) -> None:
        """The term `at` has type `found`, where its context needs `expected`."""
        if not self.unify(found, expected):
            if isinstance(self.head(found), Unknown) or isinstance(self.head(expected), Unknown):
                raise IllTyped("this term's type would have to contain itself", at)
            message = f"expected type {self.shown(expected)}, but this has type {self.shown(found)}"
            raise IllTyped(message, at)

    def unify(self, a: Type, b: Type) -> bool:
        a, b = self.head(a), self.head(b)
        if a is b:
            return True
        if isinstance(b, Unknown):
            a, b = b, a
        if isinstance(a, Unknown):
            if self._occurs(a, b):
                return False
            self._solved[a] = b
            return True
        if type(a) is not type(b):
            return False
        if (id(a), id(b)) in self._unified:
            return True
        for field in attrs.fields(type(a)):
            x, y = getattr(a, field.name), getattr(b, field.name)
            if not (self.unify(x, y) if isinstance(x, Type) else x == y):
                return False
        self._unified[id(a), id(b)] = a, b
        return True

    def _occurs(self, unknown: Unknown, ty: Type) -> bool:
        """Most unknowns are in no solution at all, which takes no search of `ty` to see."""
        if isinstance(ty, Basic):
            return False
        if id(unknown) not in self._collect(ty, self._in_solutions):
            return False
        return id(unknown) in self._collect(ty, {})

    def _collect(self, ty: Type, found: dict[int, Type]) -> dict[int, Type]:
        """Add all that `ty` is made of to `found`, which has the parts of whatever it has."""
        pending = [ty]
        while pending:
            ty = self.head(pending.pop())
            if id(ty) not in found:
                found[id(ty)] = ty
                if not isinstance(ty, Basic | Unknown):
                    pending += ty.parts()
        return found
