"""Expressions, formulae and refinement types."""

import math
from collections.abc import Sequence

import attrs

from generators.choices import Choose
from generators.options import Options
from generators.refinement.reasoning.names import as_read
from generators.refinement.reasoning.scopes import as_term, real
from generators.refinement.sketches.exclusions import NEGATIVE
from generators.refinement.sketches.sketcher import Scope, Sketcher, among
from semantics.core.calculus import Calculus
from semantics.core.types import NAT, Constructor, DataType, Q, Type
from semantics.cs import syntax as cs
from semantics.refinement.logic.arithmetic import OPERATIONS, total
from semantics.refinement.logic.formation import NUMBERS
from semantics.refinement.logic.observables import Observable
from semantics.refinement.logic.syntax import (
    TRUE,
    ZERO,
    And,
    Arithmetic,
    Binding,
    Bounded,
    Cases,
    Compare,
    Conditional,
    Context,
    Count,
    Dependent,
    Exists,
    Expectation,
    Forall,
    Formula,
    Implies,
    Iterate,
    Narrow,
    Not,
    Or,
    Probability,
    Refined,
    RType,
    skeleton,
)

_POOLS = (("z", "z0", "z1"), ("z", "z0", "z1"), ("x", "x1", "z"))
"""The names that the rules bind, and those that they make of a name that is taken."""

_CONSTANTS = (0, 1, 1, 2, 0.5, math.inf)
_EXACT = ("+", "+", "-", "-", "*", "*", "min", "max")
_UNARY = [operator for operator in OPERATIONS if operator not in (*_EXACT, "/", "^")]


class Scribbler(Sketcher):
    def __init__(
        self, choose: Choose, calculus: Calculus, options: Options, sampled: bool = False
    ) -> None:
        """What is to be `sampled` has no quantifier, and no operation that rounds."""
        super().__init__(choose, calculus, attrs.evolve(options, structure="cost"))
        self.pool, self._sampled = choose.pick(_POOLS), sampled
        self._usual = choose.pick((cs.K, cs.K, NAT, Q))
        """Variables of one sort can be taken for each other."""
        self.wordy = False
        """Whether a leaf may mention every variable, so that the capture of any one shows."""

    def name(self) -> str:
        return self.choose.pick(self.pool)

    def sort(self) -> Type:
        if self.choose.chance(0.7):
            return self._usual
        return self.choose.pick((cs.K, cs.R, NAT, Q, self.data_type()))

    def constant(self) -> cs.Real:
        return real(self.choose.pick(_CONSTANTS))

    def _varying(self, scope: Scope) -> list[cs.Term]:
        """A number for each variable that has one. The innermost counts double."""
        found: list[cs.Term] = []
        for x, sort in scope.items():
            if sort in NUMBERS:
                found.append(cs.Var(x))
            elif sort == Q and not self._sampled:
                found.append(self._observed(scope, x))
            elif sort == cs.Arrow(self._usual, cs.K) and not self._sampled:
                found.append(cs.App(cs.Var(x), self.value(scope, self._usual)))
            elif sort != Q and sort.basic():
                found.append(Count(self.constructor(sort).name, cs.Var(x)))
        return found + found[-1:]

    def _observed(self, scope: Scope, x: str) -> cs.Term:
        kind = self.choose.unit()
        if kind < 0.1:
            return Expectation(Observable.pauli("X"), (cs.Var(x),))
        if kind < 0.2:
            y = self.name()
            step = self.value(within(scope, {y: Q}), Q, self.choose.integer(0, 1))
            return Probability(1, Iterate(self.value(scope, NAT), y, step, cs.Var(x)))
        return Probability(1, cs.Var(x))

    def expression(self, scope: Scope, size: int, varies: bool = False) -> cs.Term:
        """Each operator has a variable below it, or it would be worked out when a file is read."""
        choose, leaves = self.choose, self._varying(scope)
        if self.wordy and size <= 0 and leaves and choose.chance(0.7 if varies else 0.1):
            *rest, last = leaves[:-1]  # in a plain sum, an exchange of two would not show
            return total([*rest, Arithmetic("*", (real(2), last)) if rest else last])
        if size <= 0 or not leaves:
            varying = leaves and (varies or choose.chance(0.55))
            return choose.pick(leaves) if varying else self.constant()
        share, kind = choose.integer(0, size - 1), choose.unit()
        a = self.expression(scope, size - 1 - share, varies=True)
        b = NEGATIVE if not share and choose.chance(0.25) else self.expression(scope, share)
        left, right = (a, b)[:: choose.pick((1, -1))]
        if kind < 0.15:
            return Conditional(self.formula(scope, 0), left, right)
        if self._sampled or kind < 0.6:
            return Arithmetic(choose.pick(_EXACT), (left, right))
        if kind < 0.82:
            return Arithmetic(choose.pick("/^") if right != ZERO else "^", (left, right))
        if kind < 0.91:
            return Arithmetic(choose.pick(_UNARY), (a,))
        if kind < 0.96:
            return cs.Bary(as_term(left), self.value(scope, Q), as_term(right))
        return cs.Add(as_term(left), as_term(right))

    def formula(self, scope: Scope, size: int) -> Formula:
        choose, kind = self.choose, self.choose.unit()
        if size <= 0 or kind < 0.2:
            return self._atom(scope, size)
        if kind < 0.35:
            return Not(self.formula(scope, size - 1))
        if kind < 0.5 and not self._sampled:
            x, sort = self.name(), self.sort()
            body = self.formula(within(scope, {x: sort}), size - 1)
            return choose.pick((Forall, Exists))(x, sort, body)
        share = choose.integer(0, size - 1)
        if kind < 0.82:
            a, b = self.formula(scope, share), self.formula(scope, size - 1 - share)
            return choose.pick((And, And, Or, Implies))(a, b)
        v, c, xs, y = self.pattern(scope)
        match = self.formula({**dict(zip(xs, c.fields, strict=True)), **_but(scope, *xs)}, share)
        default = self.formula({y: c.result, **_but(scope, y)}, size - 1 - share)
        return Cases(v, c.name, xs, match, y, default)

    def _atom(self, scope: Scope, size: int) -> Formula:
        choose, (x, sort) = self.choose, [("", cs.K), *scope.items()][-1]
        if sort.basic() and sort != NAT and choose.chance(0.6):
            if sort == Q and choose.chance(0.6):
                return Narrow(cs.Var(x), choose.integer(1, 2))
            return Compare("=", cs.Var(x), self.value(_but(scope, x), sort, int(sort == Q)))
        share = choose.integer(0, size)
        a, b = self.expression(scope, share, varies=True), self.expression(scope, size - share)
        if a == b:
            b = self.constant()
        sides = (a, b)[:: choose.pick((1, 1, -1))]
        return Compare(choose.pick(("<=", "<=", "<=", "<", "=")), *sides)

    def pattern(self, scope: Scope) -> tuple[cs.Term, Constructor, tuple[str, ...], str]:
        """V, c, X⃗ and Y, for a case. A constructor with more fields has more to confuse."""
        known = [sort for sort in scope.values() if sort.basic() and sort != Q]
        holders = [d.type for d in self.grammar.signature.types.values() if _holds(d, scope)]
        sorts: Sequence[Type] = known if self.choose.chance(0.5) else holders
        sort = self.choose.pick(sorts or [self.data_type()])
        c = max([self.constructor(sort) for _ in range(2)], key=lambda c: len(c.fields))
        v = self.value(scope, sort)
        if not among(scope, sort) and self.choose.chance(0.5):
            v = cs.Con(c.name, tuple(self.value(scope, b, -1) for b in c.fields))
        return v, c, tuple(self.names(len(c.fields))), self.name()

    def type(self, scope: Scope, sort: Type, size: int) -> RType:
        """One whose skeleton is `sort`."""
        if size > 0 and not self._sampled and self.choose.chance(0.25):
            x, bound = self.name(), self.type(scope, self.sort(), 0)
            return Bounded(x, bound, self.type(within(scope, {x: skeleton(bound)}), sort, size - 1))
        x = self.name()
        if isinstance(sort, cs.Arrow):
            domain = self.type(scope, sort.domain, 0)
            codomain = self.type(within(scope, {x: sort.domain}), sort.codomain, size)
            read: RType = as_read(Dependent(x, domain, codomain))
            return read
        if size <= 0 and self.choose.chance(0.35):
            return Refined("z", sort, TRUE)
        return Refined(x, sort, self.formula(within(scope, {x: sort}), size))

    def theta(self, sorts: list[Type]) -> Context:
        theta = Context()
        for x, sort in zip(self.names(len(sorts)), sorts, strict=True):
            theta = theta.extended(Binding(x, self.type(theta.skeleton, sort, 0)))
        return theta


def within(scope: Scope, bound: Scope) -> Scope:
    """With these variables innermost."""
    return {**_but(scope, *bound), **bound}


def _holds(data: DataType, scope: Scope) -> bool:
    return any(b in scope.values() for c in data.constructors for b in c.fields)


def _but(scope: Scope, *names: str) -> Scope:
    return {x: sort for x, sort in scope.items() if x not in names}
