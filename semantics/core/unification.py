"""First-order unification, with which both type checkers work out what nobody wrote down."""

import attrs

from semantics.core.errors import IllTyped
from semantics.core.types import Basic, Type


@attrs.frozen(eq=False)
class Unknown(Type):
    """A type still to be determined."""

    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def __str__(self) -> str:
        return "_"


class Unifier:
    def __init__(self) -> None:
        self._solved: dict[Unknown, Type] = {}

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
        ty = self.head(ty)
        if isinstance(ty, Unknown):
            return default or ty
        if isinstance(ty, Basic):
            return ty
        held = [getattr(ty, field.name) for field in attrs.fields(type(ty))]
        return type(ty)(*[self.resolve(x, default) if isinstance(x, Type) else x for x in held])

    def expect(self, at: object, found: Type, expected: Type) -> None:
        """The term `at` has type `found`, where its context needs `expected`."""
        if not self.unify(found, expected):
            found, expected = self.resolve(found), self.resolve(expected)
            if isinstance(found, Unknown) or isinstance(expected, Unknown):
                raise IllTyped("this term's type would have to contain itself", at)
            raise IllTyped(f"expected type {expected}, but this has type {found}", at)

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
        for field in attrs.fields(type(a)):
            x, y = getattr(a, field.name), getattr(b, field.name)
            if not (self.unify(x, y) if isinstance(x, Type) else x == y):
                return False
        return True

    def _occurs(self, unknown: Unknown, ty: Type) -> bool:
        pending, seen = [ty], set()
        while pending:
            ty = self.head(pending.pop())
            if ty is unknown:
                return True
            if not isinstance(ty, Basic | Unknown) and id(ty) not in seen:
                seen.add(id(ty))
                pending += ty.parts()
        return False
