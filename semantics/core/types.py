"""Basic types and their constructors (section 3.3), which both languages share."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import attrs

from semantics.core.calculus import Calculus, Family
from semantics.core.errors import IllTyped


@attrs.frozen
class Type:
    """A type of either language. Its fields that are types are its parts."""

    def parts(self) -> list[Type]:
        held = [getattr(self, field.name) for field in attrs.fields(type(self))]
        return [part for part in held if isinstance(part, Type)]

    def duplicable(self) -> bool:
        """Whether this is a type C of figure 4. By default it is if all its parts are."""
        return all(part.duplicable() for part in self.parts())

    def basic(self) -> bool:
        """Whether this is a type B, which a program may have."""
        return False


_ATOMS: dict[Hashable, Any] = {}


class Atom(Type):
    """A type with no parts. Equal ones are one object, so comparing them costs nothing."""

    __slots__ = ()
    __eq__ = object.__eq__
    __ne__ = object.__ne__
    __hash__ = object.__hash__

    def __new__(cls, *args: Any, **kwargs: Any) -> Any:
        made = super().__new__(cls)
        cls.__init__(made, *args, **kwargs)
        return _ATOMS.setdefault(made.__reduce__(), made)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), attrs.astuple(self, recurse=False)


@attrs.frozen(eq=False)
class Basic(Atom):
    name: str
    quantum: bool = False

    def duplicable(self) -> bool:
        return not self.quantum

    def basic(self) -> bool:
        return True

    def __str__(self) -> str:
        return self.name


Q = Basic("Q", quantum=True)
OUT = Basic("Out", quantum=True)
QLIST = Basic("QList", quantum=True)
NAT = Basic("Nat")
BOOL = Basic("Bool")


@attrs.frozen
class Constructor:
    """c :: B₁ × … × Bₙ → B, with the classical fields first."""

    name: str
    fields: tuple[Basic, ...]
    result: Basic


@attrs.frozen
class DataType:
    """A basic type with Cons(B)."""

    type: Basic
    constructors: tuple[Constructor, ...]

    @staticmethod
    def of(type: Basic, constructors: Mapping[str, Iterable[Basic]]) -> DataType:
        made = tuple(Constructor(c, tuple(fields), type) for c, fields in constructors.items())
        for c in made:
            if not type.quantum and any(field.quantum for field in c.fields):
                advice = f'declare Basic("{type}", quantum=True)'
                raise ValueError(f"{c.name} has a quantum field, which could be cloned: {advice}")
        return DataType(type, made)


DATA: Family[DataType] = Family("data", traced=False)
"""The types that every program may use without declaring them, by name."""

BUILT_IN = [
    DATA.rule(data.type.name)(data)
    for data in (
        DataType.of(Q, {}),
        DataType.of(OUT, {"inj0": [Q], "inj1": [Q]}),
        DataType.of(NAT, {"0": [], "s": [NAT]}),
        DataType.of(BOOL, {"false": [], "true": []}),
        DataType.of(QLIST, {"qnil": [], "qcons": [Q, QLIST]}),
    )
]


class Signature:
    """The basic types in scope: those of a calculus, and those that a program declares."""

    def __init__(self, calculus: Calculus, declared: Iterable[DataType] = ()) -> None:
        self.declared = tuple(declared)
        self.types = {**calculus[DATA], **{data.type.name: data for data in self.declared}}
        self.constructors = {c.name: c for data in self.types.values() for c in data.constructors}

    def constructor(self, at: object, name: str, arity: int) -> Constructor:
        """The constructor that the node `at` names, with `arity` operands."""
        c = self.constructors.get(name)
        if c is None:
            raise IllTyped(f"unknown constructor {name}", at)
        if len(c.fields) != arity:
            raise IllTyped(f"{name} has {len(c.fields)} field(s), not {arity}", at)
        return c
