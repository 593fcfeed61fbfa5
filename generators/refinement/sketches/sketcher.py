"""Values, numbers and base types, from the whole grammar and with hardly any names."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from generators import quantum
from generators.choices import Choose
from generators.options import Options
from generators.refinement.reasoning.author import Author
from generators.refinement.reasoning.formulae import arithmetic
from generators.refinement.reasoning.scopes import real
from generators.source.productions import grammar
from semantics.core.binding import fresh
from semantics.core.calculus import Calculus
from semantics.core.types import BOOL, NAT, OUT, QLIST, Basic, Constructor, Q, Type
from semantics.cs import syntax as cs
from semantics.quantum.gates import Gate
from semantics.quantum.states import State
from semantics.refinement.logic.observables import Observable
from semantics.refinement.logic.syntax import (
    TRUE,
    Arithmetic,
    Binding,
    Cases,
    Compare,
    Context,
    Count,
    Expectation,
    Formula,
    Narrow,
    Not,
    Probability,
    Refined,
    Truth,
)

Scope = Mapping[str, Type]

_NAMES = "xyz"
"""For every binder of every sort, so that a rule that does not rename will capture."""

_CONSTANTS = (0, 0, 0, 1, 1, 2, 0.5, 1e-8, math.inf)
_PAULIS = ("X", "Y", "Z", "XX", "XY", "ZI", "IY")


class Sketcher(Author):
    """Each method gives something of the sort asked for. Preconditions are left to chance."""

    def __init__(self, choose: Choose, calculus: Calculus, options: Options) -> None:
        super().__init__(choose, calculus, options)
        self.grammar = grammar(calculus, (), None)
        self.pool: Sequence[str] = _NAMES
        self.states: tuple[State, ...] = ()
        """Where the last gate or observable drawn is at its extreme."""

    def names(self, count: int) -> list[str]:
        start = self.choose.integer(0, len(self.pool) - 1)
        return [*self.pool[start:], *self.pool[:start], *[f"y{i}" for i in range(count)]][:count]

    def context(self, *sorts: Type, refined: float = 0.6) -> Context:
        theta = Context()
        for x, sort in zip(self.names(len(sorts)), sorts, strict=True):
            theta = theta.extended(Binding(x, self.refined(theta.skeleton, sort, refined)))
        return theta

    def data_type(self) -> Basic:
        declared = [data.type for data in self.grammar.declared]
        return self.choose.pick((NAT, NAT, NAT, BOOL, OUT, QLIST, *declared, *declared[1:]))

    def constructor(self, sort: Type) -> Constructor:
        return self.choose.pick(self.grammar.signature.types[str(sort)].constructors)

    def number(self, sort: Type = cs.K) -> cs.Real:
        r = self.choose.pick(_CONSTANTS)
        return real(min(r, self.kost.largest_constant) if sort == cs.K else r)

    def gate(self) -> Gate:
        gate = self.gates.draw(self.choose)
        self.states = (State.of(gate.matrix()[self.choose.pick((0, -1))].conj()),)
        return gate

    def value(self, scope: Scope, sort: Type, size: int = 0) -> cs.Term:
        """Of size 0 it is mostly a variable. Below that, data is as small as can be."""
        known = among(scope, sort)
        if known and size <= 0 and self.choose.chance(0.8):
            return self.choose.pick(known)
        if not isinstance(sort, Basic):
            return self.number(sort)
        if sort == Q:
            return self._state(scope, size)
        c = self.grammar.smallest[sort] if size < 0 else self.constructor(sort)
        return cs.Con(c.name, tuple(self.value(scope, b, size - 1) for b in c.fields))

    def _state(self, scope: Scope, size: int) -> cs.Term:
        choose, kind = self.choose, self.choose.unit()
        if size <= 0:
            draw = quantum.basis_state if kind < 0.6 else quantum.nearly_certain_state
            return cs.Ket(quantum.state(choose) if kind < 0.25 else draw(choose, 1))
        inner = self.value(scope, Q, size - 1)
        if kind < 0.5:
            return cs.Unitary(self.gate(), inner)
        if kind < 0.75:
            return cs.Collapse(choose.integer(0, 1), inner)
        return cs.Tensor(*[inner, self.value(scope, Q)][:: choose.pick((1, -1))])

    def calculation(self, scope: Scope) -> cs.Term:
        """Only of numbers that are exact in floating point, so that rounding decides nothing."""
        exact = among(scope, cs.K, cs.R, NAT) or [
            Count(self.constructor(sort).name, cs.Var(x)) for x, sort in scope.items()
        ]
        return arithmetic(self, exact, self.choose.integer(1, 2))

    def observation(self, scope: Scope) -> cs.Term:
        """A number that is linear in a state."""
        choose, kind = self.choose, self.choose.unit()
        if kind < 0.45:
            psi = quantum.complex_state(choose, choose.pick((1, 2, 2)))
            self.states, a = (psi,), np.outer(psi.amplitudes, psi.amplitudes.conj())
            projector = Observable((a + a.conj().T) / 2, (psi.width,))
            return Expectation(projector, (self.value(scope, Q),))
        if kind < 0.6:
            pauli = Expectation(Observable.pauli(choose.pick(_PAULIS)), (self.value(scope, Q),))
            return Arithmetic("+", (real(2), pauli))
        p = Probability(choose.integer(0, 1), self.value(scope, Q, choose.pick((0, 1, 1, 2))))
        return p if kind < 0.8 else Arithmetic("*", (real(choose.pick((2, 0.5, 1e-8))), p))

    def refined(self, scope: Scope, sort: Type, likelihood: float = 0.6) -> Refined:
        others = among(scope, sort) if sort in (cs.K, cs.R, NAT) else []
        other = self.choose.pick(others) if others and self.choose.chance(0.4) else None
        z = fresh("z", other.fv if other else ())
        phi = self._limit(cs.Var(z), sort, other) if self.choose.chance(likelihood) else TRUE
        return Refined(z, sort, phi)

    def _limit(self, z: cs.Var, sort: Type, other: cs.Term | None) -> Formula:
        choose = self.choose
        if sort == Q:
            narrow, p = Narrow(z, choose.integer(1, 2)), Probability(choose.integer(0, 1), z)
            unlikely = Compare("<=", p, real(choose.pick((0, 0.25))))
            return choose.pick((narrow, narrow, Not(narrow), unlikely))
        if sort.basic() and sort != NAT:
            c = self.constructor(sort)
            return self.made_by(z, c, choose.chance(0.5) or c.name == self.constructor(sort).name)
        sides = z, other or real(choose.pick((1, 0.5) if sort == cs.K else (1, 1, 2)))
        return Compare("<=", *sides[:: choose.pick((1, 1, -1))])

    def made_by(self, v: cs.Term, c: Constructor, made: bool = True) -> Formula:
        xs = tuple(self.names(len(c.fields)))
        return Cases(v, c.name, xs, Truth(made), _NAMES[0], Truth(not made))


def among(scope: Scope, *sorts: Type) -> list[cs.Term]:
    return [cs.Var(x) for x, sort in scope.items() if sort in sorts]
