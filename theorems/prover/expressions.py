"""Expressions and conditions that the rational model can judge, with huge, tiny and nearly
cancelling numbers in them.

Each case keeps to a few sorts, operators and leaves, so that rare ones often meet.
"""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from generators.choices import Choose
from semantics.core.calculus import Calculus
from semantics.core.types import BOOL, NAT, OUT, Basic, DataType, Q, Signature, Type
from semantics.cs import syntax as cs
from semantics.exact.functions import literal
from semantics.exact.numbers import Exact
from semantics.limits.data import Data
from semantics.quantum.gates import FIXED, Gate
from semantics.quantum.states import State
from semantics.refinement.logic import syntax as logic
from semantics.refinement.logic.arithmetic import nonnegative, total
from semantics.refinement.logic.observables import Observable
from semantics.refinement.logic.syntax import INFINITE, ZERO, Arithmetic, Compare, Formula
from semantics.refinement.logic.written import constant
from theorems.prover import rational

Sorts = Mapping[str, Type]

_TREE = Basic("Tree")
DATA = (DataType.of(_TREE, {"leaf": [], "tag": [NAT], "node": [BOOL, _TREE]}),)

CLASSICAL = (NAT, NAT, NAT, cs.R, cs.K, BOOL, _TREE, _TREE)
"""Of a case with only these sorts, Z3 is told everything."""
SIZES = (NAT,)
STATES = (Q, Q, OUT, NAT, NAT, cs.R)
REALS = (cs.R, cs.R, cs.K, NAT, Q)
ANY = (*CLASSICAL, Q, Q, Q, OUT, *[cs.Arrow(NAT, cs.K)] * 3)

HAIRS = [sign * Fraction(10) ** -k for k in (1, 17, 40) for sign in (1, -1)]

_SCALES = [Fraction(10) ** k for k in (0, 0, -1, 17, 40, -17, -40)]
_BASES = [Fraction(r) for r in ("1/2", "2/3", "3/2", "2", "3", "-1", "-1/2", "-2")]
_IRRATIONALS = (("sqrt", "2"), ("sqrt", "3"), ("exp", "1"), ("sqrt", ("+", "1", ("sqrt", "2"))))
_GATES = ("X", "Y", "H", "H", "S", "CNOT", "SWAP")
_OPERATORS = [*"+--***/^", "min", "max", "if", "case", "cancel"]
_MORE_OPERATORS = {
    CLASSICAL: [],
    SIZES: [*"+-*/"],
    STATES: ["+̂", "bary", "bary", "bary", *"+-**"],
    REALS: ["exp", *"+-*"],
    ANY: ["sqrt", "exp", "+̂", "bary"],
}
_OF_NATURALS = ("size", "size", "data", "^", "^", "^", "cos", "cos", "exp", "iterate")
_REAL = logic.Expression | cs.Bary
_BITS = 900
"""A file holds no larger numerator or denominator."""


class Expressions:
    def __init__(self, choose: Choose, calculus: Calculus, theme: tuple[Any, ...]) -> None:
        self.choose, self.signature = choose, Signature(calculus, DATA)
        self.names = (f"v{n}" for n in itertools.count())
        first = theme[0] if theme in (STATES, REALS) else choose.pick(theme)
        sorts = [first, choose.pick(theme)][: choose.integer(1, 2)]
        self.sorts = {next(self.names): sort for sort in sorts}
        self._classical = theme is CLASSICAL
        self._operators = self.few(_OPERATORS + _MORE_OPERATORS[theme], 3)
        self._leaves = self.few(_OF_NATURALS[: 3 if self._classical else None], 2)
        self._scales = choose.pick((_SCALES[:3], _SCALES[:3], _SCALES))
        self._infinite = choose.pick((0, 0, 0.1, 0.5))
        self._states: list[cs.Term] = []
        """Those drawn so far, to be used again: what cancels is about the same state."""

    def few(self, options: Sequence[str], count: int) -> list[str]:
        return [self.choose.pick(options) for _ in range(count)]

    def value(self, sort: Type) -> Any:
        return self.choose.pick(rational.small(self.signature, sort))

    # Conditions

    def condition(self, sorts: Sorts, size: int) -> Formula:
        """One that is about as likely to hold as not: of numbers, of a width, or of some data."""
        choose = self.choose
        if size > 2:
            return self.connected([self.condition(sorts, choose.integer(1, 2)) for _ in range(2)])
        if size == 2:
            return logic.Not(self.condition(sorts, 1))
        x, relation = choose.pick(list(sorts)), choose.pick(("<", "<=", "<=", "="))
        if sorts[x] == Q and choose.chance(0.7):
            return logic.Narrow(self._state(sorts, x, 1), choose.integer(1, 2))
        if sorts[x] in (BOOL, _TREE) or (sorts[x] == NAT and choose.chance(0.2)):
            return self._about_data(sorts, x)
        if sorts[x] in (cs.R, cs.K):
            return Compare(relation, cs.Var(x), self._real(sorts, choose.integer(0, 2)))
        a = self._linear(sorts) if choose.chance(0.8) else self._real(sorts, 1)
        return Compare(
            relation, *choose.pick(list(itertools.permutations((a, self._linear(sorts)))))
        )

    def connected(self, parts: Sequence[Formula]) -> Formula:
        connective: Any = self.choose.pick((logic.And, logic.Or, logic.Implies))
        return connective(*parts)  # type: ignore[no-any-return]

    def _about_data(self, sorts: Sorts, x: str) -> Formula:
        """An equation, or the ∀X⃗. V ≠ c(X⃗) of a default branch, or nearly that."""
        choose = self.choose
        v, c, fields, _ = self.split({x: sorts[x]})
        if choose.chance(0.6):
            a, b = [self._datum(sorts, sorts[x], 2) for _ in range(2)]
            return Compare("=", *choose.pick(((v, b), (b, v), (a, b))))
        inner = {**sorts, **fields}
        operands = [choose.pick((cs.Var(y), self._datum(inner, b, 1))) for y, b in fields.items()]
        phi: Formula = logic.Not(Compare("=", v, cs.Con(c, tuple(operands))))
        for y, sort in reversed(fields.items()):
            phi = logic.Forall(y, sort, phi)
        return phi

    # Numbers

    def expression(self, sorts: Sorts, size: int) -> cs.Term:
        choose, half = self.choose, size // 2
        if not half:
            return self._measure(sorts) if size else self._constant()
        a, b = self.expression(sorts, half), self.expression(sorts, choose.integer(0, half))
        a, b = choose.pick(((a, b), (b, a)))
        match operator := choose.pick(self._operators):
            case "sqrt" | "exp":
                return Arithmetic(operator, (self._measure(sorts),))
            case "+̂" | "bary":  # whose operands are no naturals, and not negative
                a = self._observed(sorts, self._any_state(sorts), signed=False)
                b = b if isinstance(b, _REAL) and nonnegative(b) else self._constant(least=0)
                a, b = choose.pick(((a, b), (b, a)))
                v = self._any_state(sorts)
                return cs.Bary(a, v, b) if operator == "bary" else cs.Add(a, b)
            case "^":  # a file may not take the root of a negative constant
                power = 2 if self._classical else choose.pick((2, 2, 3, 0.5 if a.fv else 2))
                return Arithmetic("^", (a, cs.Real(float(power))))
            case "if":
                return logic.Conditional(self.condition(sorts, choose.integer(1, 3)), a, b)
            case "case" if split := self.split(sorts):
                v, c, fields, y = split
                match = self.expression({**sorts, **fields}, half)
                default = self._measure({y: sorts[v.name]}) if choose.chance(0.3) else a
                return cs.Case(v, c, tuple(fields), match, y, default)
            case "case" | "cancel":
                scale = choose.pick(_SCALES)
                more, less = [term(r) for r in (scale * (1 + choose.pick(HAIRS)), scale)]
                return Arithmetic("-", (Arithmetic("*", (more, a)), Arithmetic("*", (less, a))))
            case "/" if not b.fv:  # a file may not divide by a constant 0
                return Arithmetic("/" if a.fv else "*", (b, a))
        return Arithmetic(operator, (a, b))

    def _real(self, sorts: Sorts, size: int) -> cs.Term:
        return equatable(self.expression(sorts, size))

    def _constant(self, least: int = -2) -> cs.Term:
        choose = self.choose
        if choose.chance(self._infinite):
            return INFINITE
        if not self._classical and choose.chance(0.1):
            return cs.Real(literal(choose.pick(_IRRATIONALS)))
        return term(choose.integer(least, 3) * choose.pick(self._scales))

    def _linear(self, sorts: Sorts) -> cs.Term:
        """In the naturals; now and then not quite."""
        choose, summands = self.choose, list[cs.Term]()
        naturals = [cs.Var(x) for x, b in sorts.items() if b == NAT]
        for _ in range(choose.integer(0, 2) if naturals else 0):
            n = choose.pick(naturals)
            factor = choose.pick((n, self._factor(), self._factor()))
            summands.append(Arithmetic("*", (factor, n)) if choose.chance(0.3) else n)
        return total([*summands, term(Fraction(choose.pick((0, 0, 2, 4, 1, 6, 400)), 2))])

    def _factor(self) -> cs.Term:
        return self.choose.pick(
            (term(Fraction(self.choose.pick((4, 1, -2, 6)), 2)), self._constant())
        )

    def _measure(self, sorts: Sorts) -> cs.Term:
        """A number that depends on a variable."""
        choose = self.choose
        v = cs.Var(x := choose.pick(list(sorts)))
        if sorts[x] == Q:
            return self._observed(sorts, self._any_state(sorts), signed=True)
        if isinstance(sorts[x], cs.Arrow):
            return cs.App(v, self._datum(sorts, NAT, 1))
        if sorts[x] in (cs.R, cs.K):
            return v
        if sorts[x] == NAT and (leaf := choose.pick(self._leaves)) != "data":
            return self._of_natural(sorts, v, leaf)
        if sorts[x] == _TREE and not self._classical and choose.chance(0.5):
            return logic.Count(choose.pick(("node", "s", "true")), self._counted(sorts))
        _, c, fields, y = self.split({x: sorts[x]})
        match = self._measure(fields) if fields else cs.Real(2.0)
        return cs.Case(v, c, tuple(fields), match, y, cs.Real(1.0))

    def _of_natural(self, sorts: Sorts, n: cs.Var, leaf: str) -> cs.Term:
        choose = self.choose
        size = choose.pick((n, total([n, self._linear(sorts)])))
        match leaf:
            case "^":
                return Arithmetic("^", (term(choose.pick(_BASES)), size))
            case "exp":
                return Arithmetic("exp", (size,))
            case "cos":  # mostly of an angle at which it is rational
                f, parts = choose.pick((("cos", 3), ("cos", 2), ("sin", 2)))
                turns = Arithmetic("/", (size, cs.Real(float(parts))))
                return Arithmetic(f, (Arithmetic("*", (cs.Real(math.pi), turns)),))
            case "iterate":
                y = next(self.names)
                step, start = self._datum({y: NAT}, NAT, 2), self._datum(sorts, NAT, 1)
                return logic.Count("s", logic.Iterate(self._datum(sorts, NAT, 1), y, step, start))
        return size

    # States

    def _observed(self, sorts: Sorts, v: cs.Term, signed: bool) -> cs.Term:
        """A probability or an expectation, perhaps of what a measurement leaves."""
        choose, b = self.choose, self.choose.integer(0, 1)
        if choose.chance(0.3):
            after = self._observed(sorts, cs.Unitary(self._gate(), cs.Collapse(b, v)), signed)
            return Arithmetic("*", (logic.Probability(b, v), after))
        if choose.chance(0.5):
            return logic.Probability(b, v)
        qubits = choose.pick(((1,), (1,), (2,), (2,), (1, 1), (1, 2), (3,)))
        operands = (v, self._any_state(sorts))[: len(qubits)]
        n = 2 ** sum(qubits)
        entries = [complex(choose.integer(-1, 2), choose.integer(0, 1)) for _ in range(n * n)]
        a = np.reshape(entries, (n, n))
        matrix = a + a.conj().T if signed and choose.chance(0.5) else a @ a.conj().T
        return logic.Expectation(Observable(matrix, qubits), operands)

    def _any_state(self, sorts: Sorts) -> cs.Term:
        choose, earlier = self.choose, [u for u in self._states if u.fv <= sorts.keys()]
        if earlier and choose.chance(0.5):
            return choose.pick(earlier)
        variables = [x for x, b in sorts.items() if b == Q] * 5
        self._states.append(
            self._state(sorts, choose.pick([*variables, None]), choose.integer(0, 3))
        )
        return self._states[-1]

    def _state(self, sorts: Sorts, x: str | None, size: int) -> cs.Term:
        choose = self.choose
        if not size:
            return cs.Var(x) if x else term(self.value(Q))
        v = self._state(sorts, x, size - 1)
        match choose.weighted([(6, cs.Unitary), (2, cs.Tensor), (2, cs.Collapse), (1, None)]):
            case cs.Tensor:
                others = [cs.Var(y) for y, b in sorts.items() if b == Q and y != x]
                other = choose.pick([*others, term(self.value(Q))])
                return cs.Tensor(*choose.pick(((v, other), (other, v))))
            case cs.Collapse:
                return cs.Collapse(choose.integer(0, 1), v)
            case None if NAT in sorts.values():
                step = cs.Unitary(self._gate(), cs.Var(y := next(self.names)))
                return logic.Iterate(self._datum(sorts, NAT, 1), y, step, v)
        return cs.Unitary(self._gate(), v)

    def _gate(self) -> Gate:
        """One under which probabilities stay rational, as they would not under `ctrl H`."""
        choose = self.choose
        gate = FIXED[name := choose.pick(_GATES)]
        if name != "H" and choose.chance(0.4):
            gate = gate.controlled(choose.integer(0, 1))
        if choose.chance(0.5):
            places = itertools.permutations(range(max(gate.width, 2)), gate.width)
            gate = gate.at(*choose.pick(list(places)))
        return gate

    # Data

    def _datum(self, sorts: Sorts, sort: Type, depth: int) -> cs.Term:
        """Made of constructors and variables."""
        choose, variables = self.choose, [cs.Var(x) for x, b in sorts.items() if b == sort]
        if variables and choose.chance(0.4 if depth > 0 else 0.8):
            return choose.pick(variables)
        constructors = self.signature.types[str(sort)].constructors
        c = choose.pick([c for c in constructors if depth > 0 or not c.fields])
        return cs.Con(c.name, tuple([self._datum(sorts, b, depth - 1) for b in c.fields]))

    def _counted(self, sorts: Sorts) -> cs.Term:
        """A tree, which may depend on a case."""
        one, other = [self._datum(sorts, _TREE, 1) for _ in range(2)]
        v, c, fields, y = self.split(sorts)
        return cs.Case(v, c, tuple(fields), one, y, other) if self.choose.chance(0.3) else one

    def split(self, sorts: Sorts) -> Any:
        """A variable of a data type, a constructor, its fields and a name for the default."""
        if not (data := [x for x, b in sorts.items() if b.basic() and b != Q]):
            return None
        x = self.choose.pick(data)
        c = self.choose.pick(self.signature.types[str(sorts[x])].constructors)
        return cs.Var(x), c.name, {next(self.names): b for b in c.fields}, next(self.names)


def equatable(t: cs.Term) -> cs.Term:
    """Under `=`, a case could not have both a natural and a real among its arms."""
    return Arithmetic("+", (ZERO, t)) if isinstance(t, cs.Case) else t


def term(v: Any) -> cs.Term:
    """The closed term that denotes a value of the rational model."""
    if isinstance(v, Data):
        return cs.Con(v.c, tuple(map(term, v.args)))
    if isinstance(v, State | cs.Lam):
        return cs.Ket(v) if isinstance(v, State) else v
    return INFINITE if v == math.inf else _number(v if writable(v) else round(v, 60))


@functools.lru_cache(maxsize=1024)
def _number(r: Fraction) -> cs.Term:
    return constant(Exact.of(r))


def writable(r: Fraction) -> bool:
    """If not, `term` rounds it."""
    return max(abs(r.numerator), r.denominator).bit_length() <= _BITS
