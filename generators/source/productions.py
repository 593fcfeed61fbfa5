"""A production is a typing rule, or a derivable one, read backwards."""

import functools
import itertools
from collections.abc import Callable
from typing import Any, NamedTuple

import attrs

from generators.quantum import gates
from generators.source.scopes import Scope
from semantics.core.calculus import Calculus, Family, Rule
from semantics.core.nodes import subterms
from semantics.core.types import BOOL, NAT, Basic, Constructor, DataType, Q, Signature, Type
from semantics.source.syntax import Term

Build = Callable[[Any, Scope, Any, int], Term | None]
"""Given the `Generator`, a term of the type, of about the size; or None if the scope has nothing
for it."""
TypeFormer = Callable[[Any, int], Type]


@attrs.frozen
class Production:
    build: Build
    weight: float
    of: Type | type[Type] | None
    needs: int

    def makes(self, ty: Type) -> bool:
        return self.of is None or self.of == ty or self.of is type(ty)


PRODUCTIONS: Family[Production] = Family("generator", traced=False)
TYPE_PRODUCTIONS: Family[TypeFormer] = Family("generator-types", traced=False)
"""Keyed by a class of types: draws one, whose parts are nested no deeper than the given depth."""


class Derived(NamedTuple):
    """What needs no declaring. Productions are by the name of the class that they build."""

    productions: dict[str, Production]
    type_formers: list[TypeFormer]


DERIVATIONS: Family[Callable[[Calculus], Derived]] = Family("generator-derived", traced=False)


def is_paper(form: type) -> bool:
    return form.__module__ == Term.__module__


def production(
    weight: float, of: Type | type[Type] | None = None, needs: int = 2
) -> Callable[[Build], Rule[Production]]:
    """Decorate a function as a production for the type, or class of types, `of` (default: all).

    It is tried when there is room for `needs` nodes, with a likelihood set by `weight`.
    """
    return lambda build: PRODUCTIONS.rule(build.__name__)(Production(build, weight, of, needs))


_TAGGED, _COLOUR, _PAIR = Basic("Tagged", quantum=True), Basic("Colour"), Basic("Two")
DECLARED = (
    DataType.of(_PAIR, {"two": [NAT, NAT]}),
    DataType.of(_COLOUR, {"red": [], "green": [], "mix": [BOOL, _COLOUR]}),
    DataType.of(_TAGGED, {"tag": [BOOL, Q], "both": [Q, Q], "full": [NAT, BOOL, Q]}),
)
"""The data types that generated programs declare."""

ROOMY = 12
"""At this size every production has room."""


class Menu:
    """The productions for a type. Most types share theirs, and there is no end to types."""

    def __init__(self, productions: list[Production]) -> None:
        self.productions = productions
        self.tables: dict[int, tuple[list[float], list[Build]]] = {}

    def table(self, size: int) -> tuple[list[float], list[Build]]:
        """The productions with room at this size, and their cumulative weights."""
        fitting = [p for p in self.productions if p.weight and min(p.needs, ROOMY) <= size]
        table = list(itertools.accumulate([p.weight for p in fitting])), [p.build for p in fitting]
        self.tables[size] = table
        return table


class Goal(NamedTuple):
    """Types are compared by the identity of `type`, for speed."""

    type: Type
    menu: Menu


class Grammar:
    """All that generating needs from a calculus and a choice of weights, worked out once."""

    def __init__(
        self,
        calculus: Calculus,
        weights: tuple[tuple[str, float], ...],
        declared: tuple[DataType, ...] | None,
    ) -> None:
        derived = [derive(calculus) for derive in calculus[DERIVATIONS].values()]
        self.added = {name: p for d in derived for name, p in d.productions.items()}
        """The productions of the forms that are not the paper's."""
        factors = dict(weights)
        self.productions = {
            name: attrs.evolve(p, weight=p.weight * factors.get(name, 1))
            for name, p in (self.added | dict(calculus[PRODUCTIONS])).items()
        }
        known = Signature(calculus)
        self.declared = tuple(
            data
            for data in (DECLARED if declared is None else declared)
            if data.type.name not in known.types
            and not any(c.name in known.constructors for c in data.constructors)
        )
        self.signature = Signature(calculus, self.declared)
        self.smallest = smallest_constructors(self.signature)
        self.data = [
            data.type for data in self.signature.types.values() if data.type in self.smallest
        ]
        self.constructors = [
            c
            for c in self.signature.constructors.values()
            if all(b == Q or b in self.smallest for b in c.fields)
        ]
        """Those that build a value."""
        self.type_formers = list(calculus[TYPE_PRODUCTIONS].values())
        self.type_formers += [former for d in derived for former in d.type_formers]
        self.gates = gates(calculus)
        self.goal = functools.lru_cache(maxsize=None)(_goals([*self.productions.values()]))

    def extends(self, t: Term) -> bool:
        """Whether `t` has one of the added forms, if there are any."""
        return not self.added or any(type(s).__name__ in self.added for s in subterms(t))


def _goals(productions: list[Production]) -> Callable[[Type], Goal]:
    menus: dict[tuple[bool, ...], Menu] = {}

    def goal(ty: Type) -> Goal:
        makes = tuple([p.makes(ty) for p in productions])
        if makes not in menus:
            menus[makes] = Menu(list(itertools.compress(productions, makes)))
        return Goal(ty, menus[makes])

    return goal


grammar = functools.lru_cache(maxsize=32)(Grammar)


def smallest_constructors(signature: Signature) -> dict[Type, Constructor]:
    """For each inhabited data type, a constructor that leads soonest to a finite value."""
    found: dict[Type, Constructor] = {}
    while True:
        ready = [
            c
            for c in signature.constructors.values()
            if c.result not in found and all(b == Q or b in found for b in c.fields)
        ]
        if not ready:
            return found
        for c in sorted(ready, key=lambda c: len(c.fields)):
            found.setdefault(c.result, c)
