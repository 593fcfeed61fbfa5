"""What a generator knows of the terms that it has made, and of the variables in scope."""

from __future__ import annotations

from typing import NamedTuple

import attrs

from semantics.core.binding import substitute
from semantics.core.types import Basic, Q
from semantics.cs import syntax as cs
from semantics.refinement.logic.syntax import (
    ZERO,
    Arithmetic,
    Compare,
    Dependent,
    Formula,
    Narrow,
    Not,
    Refined,
    conjunction,
)


@attrs.frozen
class Range:
    """The values of a basic type, within limits on a natural or on the width of a state."""

    base: Basic
    low: int = 0
    high: int | None = None

    def formula(self, v: cs.Term) -> Formula:
        limits: list[Formula] = []
        if self.low:
            wide = Not(Narrow(v, self.low - 1))
            limits.append(wide if self.base == Q else Compare("<=", real(self.low), v))
        if self.high is not None:
            narrow = Narrow(v, self.high)
            limits.append(narrow if self.base == Q else Compare("<=", v, real(self.high)))
        return conjunction(limits)

    @property
    def type(self) -> Refined:
        return Refined("z", self.base, self.formula(cs.Var("z")))

    def within(self, other: Range) -> bool:
        below = other.high is None or (self.high is not None and self.high <= other.high)
        return self.base == other.base and self.low >= other.low and below


class Known(NamedTuple):
    """A value, and where it lies."""

    term: cs.Term
    range: Range


class Costed(NamedTuple):
    """T : K, and an expression for the most that it may denote."""

    term: cs.Term
    bound: cs.Term


@attrs.frozen
class Function:
    """T : (X : domain) ⇒ {Z : K | Z ≤ bound}, or with another relation."""

    term: cs.Term
    x: str
    domain: Range
    bound: cs.Term
    relation: str = "<="

    @property
    def type(self) -> Dependent:
        return Dependent(self.x, self.domain.type, related(self.relation, self.bound))

    def at(self, v: cs.Term) -> cs.Term:
        return substitute(self.bound, {self.x: v})


@attrs.frozen
class Scope:
    values: tuple[Known, ...] = ()
    """No two states share a variable, so that bounds stay linear in each."""
    numbers: tuple[Costed, ...] = ()
    functions: tuple[Function, ...] = ()

    def of(self, base: Basic) -> list[Known]:
        return [v for v in self.values if v.range.base == base]

    def including(self, *new: Known | Costed | Function) -> Scope:
        return Scope(
            (*self.values, *[x for x in new if isinstance(x, Known)]),
            (*self.numbers, *[x for x in new if isinstance(x, Costed)]),
            (*self.functions, *[x for x in new if isinstance(x, Function)]),
        )

    def without(self, t: cs.Term) -> Scope:
        """With no value that shares a variable with `t`."""
        return attrs.evolve(self, values=tuple(v for v in self.values if not v.term.fv & t.fv))


def real(r: float) -> cs.Real:
    return cs.Real(float(r))


def as_term(e: cs.Term) -> cs.Term:
    """`num(E)`. A bound may be a natural, which as it stands is no K."""
    return e if isinstance(e, cs.Real) else Arithmetic("+", (ZERO, e))


def related(relation: str, bound: cs.Term) -> Refined:
    """{Z : K | Z ≤ bound}, or with =, < or ≥."""
    z = cs.Var("z")
    phi = Compare("<=", bound, z) if relation == ">=" else Compare(relation, z, bound)
    return Refined(z.name, cs.K, phi)
