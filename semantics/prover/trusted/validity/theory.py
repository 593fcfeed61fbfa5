"""What the decision procedures know about the data types, gates and cost structure in use."""

import functools
from collections import ChainMap
from collections.abc import Callable, Hashable, Iterable
from typing import Any

from semantics.core.calculus import Calculus, Family
from semantics.core.errors import InputError
from semantics.core.types import Constructor, DataType, Signature, Type
from semantics.cs import syntax as cs
from semantics.exact import matrices
from semantics.exact.extended import Extended, extended
from semantics.exact.numbers import Exact
from semantics.limits.extended import INFINITY
from semantics.refinement.logic.arithmetic import increasing
from semantics.refinement.logic.normal import Rewriter
from semantics.refinement.rules.judgments import CARRIERS

INTERNAL = "`"
"""In every name that a procedure makes up, and in none that a user can write."""

VALIDITY: Family[Callable[..., Any]] = Family("validity")


@VALIDITY.rule("widths")
def widths(reach: int) -> Iterable[int]:
    """Q has every width. If only the first k qubits of a state matter, every wider state behaves
    as a mixture of k-qubit ones; but each narrower width makes other gates the identity"""
    return range(1, reach + 1)


@VALIDITY.rule("constructors")
def constructors(data: DataType) -> Iterable[Constructor]:
    """Every value of a data type is made by one of Cons(B)"""
    return data.constructors


@VALIDITY.rule("constant")
def constant(r: float) -> Extended:
    """A constant is the number that was written, which its float only approximates"""
    return extended(r)


@VALIDITY.rule("semidefinite")
def semidefinite(matrix: Exact) -> bool:
    """⟨ψ|A|ψ⟩ ≥ 0 for every |ψ⟩ if no eigenvalue of A is negative"""
    return matrices.semidefinite(matrix)


MONOTONE = VALIDITY.rule("increasing")(increasing)
"""When Z ≤ E lets E stand for Z on the left of ≤."""

_RULES = Calculus((widths, constructors, constant, semidefinite, MONOTONE))


def field_name(x: str, i: int) -> str:
    """The variable for a field of x, once its constructor is known."""
    return f"{x}{INTERNAL}{i}"


class Unsupported(Exception):
    """A formula lies outside what a procedure decides."""


class Theory:
    def __init__(self, calculus: Calculus, signature: Signature, structure: str) -> None:
        self.calculus, self.signature, self.structure = calculus, signature, structure
        if structure not in CARRIERS:
            raise InputError(f"refinement types are read in one of: {', '.join(CARRIERS)}")
        self._top, self.forgetful = CARRIERS[structure]
        tables: Any = calculus[VALIDITY], _RULES[VALIDITY]
        self.rules: ChainMap[str, Callable[..., Any]] = ChainMap(*tables)
        self.rewriter = Rewriter()
        self.parts, self.counted = functools.cache(self._parts), functools.cache(self._counted)
        self.registers: dict[Hashable, Any] = {}
        """Each state that has been worked out, by its last operation and its operands."""

    def largest(self, sort: Type) -> float:
        return self._top if sort == cs.K else INFINITY

    def patterns(self, x: str, sort: Type) -> list[tuple[cs.Con, dict[str, Type]]]:
        """Each form that the variable x may have, with the sorts of the new variables in it."""
        found = []
        for c in self.rules["constructors"](self.signature.types[str(sort)]):
            fields: dict[str, Type] = {field_name(x, i): b for i, b in enumerate(c.fields)}
            found.append((cs.Con(c.name, tuple(map(cs.Var, fields))), fields))
        return found

    def _parts(self, sort: Type) -> list[Type]:
        """The types of what a value of this type may hold, however deeply."""
        found: list[Type] = [sort]
        for holder in found:
            for c in self.signature.types[str(holder)].constructors:
                found += [b for b in dict.fromkeys(c.fields) if b not in found[1:]]
        return found[1:]

    def is_recursive(self, sort: Type) -> bool:
        return sort in self.parts(sort)

    def _counted(self, sort: Type) -> list[str]:
        """The constructors by which a value of this type can grow, such as `s` and `qcons`."""
        return [
            c.name
            for b in dict.fromkeys([sort, *self.parts(sort)])
            for c in self.signature.types[str(b)].constructors
            if any(b in [field, *self.parts(field)] for field in c.fields)
        ]
