"""Nodes, and the inequalities between their bounds.

A *node* is a definition at some constructors and widths. What is left open of its arguments is
states, and the sizes of data that lies below the first few constructors. Where a guard compares
sizes, a node is also one outcome of that, and what is left open is their difference.
"""

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import attrs
import numpy as np

from semantics.core.types import Type
from semantics.exact.matrices import identity
from semantics.exact.numbers import Exact
from semantics.prover.search.inference.control.definitions import Definition
from semantics.prover.trusted.validity import forms
from semantics.prover.trusted.validity.forms import Form, Hole, Monomial, Summand
from semantics.prover.trusted.validity.orders import Linear, Sizes
from semantics.prover.trusted.validity.theory import INTERNAL, Unsupported
from semantics.quantum.rounding import Amplitudes
from semantics.refinement.logic.observables import Observable

type Choice = tuple[str, Type, str | int | None]
"""A variable and its sort, with its constructor, its width, or None if only its size matters."""


@attrs.frozen
class Order:
    """least ≤ form ≤ most, where None is no limit."""

    form: Linear = attrs.field(eq=False)
    least: int | None
    most: int | None


@attrs.frozen(slots=False, cache_hash=True)
class Node:
    definition: Definition
    choices: tuple[Choice, ...]
    orders: tuple[Order, ...]
    atoms: Sizes = attrs.field(eq=False)
    """The numbers that are left open, each by the sizes of the variables."""

    @functools.cached_property
    def widths(self) -> dict[str, int]:
        return {x: width for x, _, width in self.choices if isinstance(width, int)}

    @functools.cached_property
    def sorts(self) -> dict[str, Type]:
        return {x: sort for x, sort, _ in self.choices}

    def reach(self, x: str) -> int:
        """The width from which on the state x, a parameter or a field of one, behaves alike."""
        while x not in self.definition.reach:
            x = x.rpartition(INTERNAL)[0]
        return self.definition.reach[x]

    @property
    def dimension(self) -> int:
        return int(2 ** sum(self.widths.values()))


class Cell(NamedTuple):
    """What is solved for at once: all components of one part of a node."""

    node: Node
    part: int


@attrs.frozen(eq=False)
class Call(Hole):
    cell: Cell
    component: int
    sizes: Sizes
    """The value of each atom of the node."""
    _expansions: dict[Monomial, list[tuple[Monomial, Exact]]] = attrs.field(factory=dict)

    def expanded(self, monomial: Monomial) -> list[tuple[Monomial, Exact]]:
        """A monomial of the callee, in the caller's atoms."""
        if monomial not in self._expansions:
            self._expansions[monomial] = [
                (s.monomial, s.coefficient) for s in forms.at(monomial, self.sizes)
            ]
        return self._expansions[monomial]


@attrs.frozen(slots=False, eq=False)
class Addend:
    """A summand, on the states of a constraint:  weight · monomial · K†(⊗ factors)K"""

    weight: Exact
    monomial: Monomial
    factors: Sequence[Call | Observable]
    _kraus: Callable[[], Exact] | None
    """None where no state matters."""

    @staticmethod
    def all(form: Form, widths: Mapping[str, int]) -> list[Addend]:
        def addend(s: Summand) -> Addend:
            factors = [a for a, _ in s.factors if isinstance(a, Call | Observable)]
            if not s.linear:
                raise Unsupported("a bound is not linear in a state")
            quantum = widths or any(registers for _, registers in s.factors)
            kraus = functools.cache(lambda: s.kraus(widths)) if quantum else None
            return Addend(s.weight, s.monomial, factors, kraus)

        return list(map(addend, form))

    @functools.cached_property
    def holes(self) -> list[Call]:
        return [a for a in self.factors if isinstance(a, Call)]

    @property
    def finite(self) -> bool:
        return all(atom.finite for atom in self.monomial)

    @property
    def kraus(self) -> Exact:
        return self._kraus() if self._kraus else identity(1)[None]

    @functools.cached_property
    def approximate(self) -> Amplitudes:
        """K in floating point."""
        k: Amplitudes = self.kraus.approximate() if self._kraus else np.ones((1, 1, 1), complex)
        return k

    def pulled_back(self, matrix: Exact) -> Exact:
        return forms.pulled_back(self.kraus, matrix) if self._kraus else matrix


@attrs.frozen(eq=False)
class Constraint:
    """head ≥ body throughout a region."""

    head: Sequence[Addend]
    body: Sequence[Addend]
    paths: Sequence[Addend]
    """The body with nothing for a tick and 1 for a result: an addend for each way through it."""
    widths: Mapping[str, int]
    """Of the states that matter, those of the node first."""
    boundary: bool
    """Whether the region fixes a size that the node leaves open."""

    @staticmethod
    def nonnegative(cell: Cell, component: int) -> Constraint:
        node = cell.node
        call = Call(tuple(node.widths.values()), cell, component, {n: {n: 1} for n in node.atoms})
        kraus = (lambda: identity(node.dimension)[:, None]) if node.widths else None
        return Constraint([Addend(Exact.of(1), (), [call], kraus)], [], [], node.widths, True)

    @property
    def dimension(self) -> int:
        return int(2 ** sum(self.widths.values()))

    @property
    def sizes(self) -> Sizes:
        """Each atom of the cell, within the region."""
        return self.head[0].holes[0].sizes

    @property
    def calls(self) -> list[Call]:
        return [h for s in self.body for h in s.holes]


type Loop = Mapping[Cell, Sequence[Constraint]]
"""Cells that are solved for together."""
