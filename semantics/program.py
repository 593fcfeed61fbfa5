"""A program: everything that Theorem 4.2 quantifies over."""

import attrs

from semantics.core.calculus import Calculus
from semantics.core.errors import IllTyped
from semantics.core.nodes import size
from semantics.core.types import DataType, Signature, Type
from semantics.cs import syntax as cs
from semantics.cs import typing as cs_typing
from semantics.limits.cost_structures import STRUCTURES
from semantics.source.checker import Assumption, type_of
from semantics.source.substitution import Substitution
from semantics.source.syntax import AFFINE, EXPONENTIAL, Term
from semantics.transformer import Transformer


@attrs.frozen
class Given:
    """x : T in Γ or in Δ, with the closed value σ(x)."""

    name: str
    type: Type
    value: Term
    exponential: bool = False


@attrs.frozen
class Program:
    """Γ; Δ ⊢ term : type, with a substitution σ, a continuation and a cost structure."""

    term: Term
    type: Type
    given: tuple[Given, ...] = ()
    continuation: cs.Term | None = None
    """Of type B ⇒ K under Γ•, Δ•. None if the program brings none of its own."""
    structure: str = "cost"
    data: tuple[DataType, ...] = ()
    """The data types that it declares."""
    threshold: int | None = None
    """As a test case, it is checked under `Calculus.lowered(threshold)`."""

    def context(self) -> list[Assumption]:
        """Γ; Δ"""
        return [
            Assumption(x.name, x.type, EXPONENTIAL if x.exponential else AFFINE) for x in self.given
        ]

    def theta(self, calculus: Calculus) -> dict[str, Type]:
        """Γ•, Δ•"""
        return {x.name: Transformer(calculus).type(x.type) for x in self.given}

    def closed(self, calculus: Calculus) -> Term:
        """tσ"""
        if not self.given:
            return self.term
        return Substitution(calculus).apply(self.term, {x.name: x.value for x in self.given})

    def size(self) -> int:
        """The core syntax nodes of the term and of σ."""
        return size(self.term) + sum([size(x.value) for x in self.given])

    def check(self, calculus: Calculus) -> None:
        """Raise `IllTyped` unless this meets the premises of Theorem 4.2."""
        signature = Signature(calculus, self.data)
        type_of(calculus, signature, self.term, self.type, self.context())
        if not self.type.basic():
            raise IllTyped(f"a program has a basic type, and this has type {self.type}", self.term)
        for x in self.given:
            type_of(calculus, signature, x.value, x.type)
            if not x.value.is_value:
                raise IllTyped(f"{x.name} must be given a value", x.value)
            if x.exponential and not x.type.duplicable():
                raise IllTyped(f"{x.name} has quantum type {x.type} and cannot be cloned", x.value)
        if self.continuation is not None:
            wanted = cs.Arrow(Transformer(calculus).type(self.type), cs.K)
            largest = calculus[STRUCTURES][self.structure].largest_constant
            theta = self.theta(calculus)
            cs_typing.type_of(calculus, signature, self.continuation, wanted, theta, largest)
