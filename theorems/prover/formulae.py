"""Formulae on the edge of truth, with huge, tiny and nearly cancelling numbers in them.

An expression is compared with its own value at some small input, moved by a hair or not at all.
Or it is compared with the least bound that it has at all small inputs, or with a hair less.
"""

from __future__ import annotations

import contextlib
import itertools
import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from generators.choices import Choose
from generators.options import Options
from generators.refinement.cases import Conjecture
from semantics.core.calculus import Calculus
from semantics.core.errors import OutOfBudget
from semantics.core.nodes import bottom_up, subterms
from semantics.core.types import BOOL, NAT, OUT, Basic, DataType, Q, Signature, Type
from semantics.cs import syntax as cs
from semantics.exact.functions import literal
from semantics.exact.numbers import Exact
from semantics.limits.data import Data
from semantics.quantum.gates import FIXED, Gate
from semantics.quantum.states import State
from semantics.refinement.claims import Claim
from semantics.refinement.logic import syntax as logic
from semantics.refinement.logic.observables import PAULI, Observable
from semantics.refinement.logic.syntax import INFINITE, ZERO, Arithmetic, Compare, Formula
from semantics.refinement.logic.written import constant
from semantics.refinement.rules.judgments import Typing
from theorems.prover import rational

Sorts = Mapping[str, Type]

_TREE = Basic("Tree")
DATA = (DataType.of(_TREE, {"leaf": [], "tag": [NAT], "node": [BOOL, _TREE]}),)

_SCALES = [Fraction(10) ** k for k in (0, 0, 0, 0, -1, 17, 40, -17, -40)]
_HAIRS = [sign * Fraction(10) ** -k for k in (1, 17, 40) for sign in (1, -1)]
_BASES = (Fraction(1, 2), Fraction(2, 3), Fraction(3, 2), Fraction(3))
_FORMULAE = [*["atom"] * 5, "condition", "finite", "not", "both", "all", "cases"]
_FACTS = (0, 0, 0, 1, 1, 2)
_GATES = ("X", "Y", "H", "H", "S", "CNOT", "SWAP")
_CLASSICAL = (NAT, NAT, NAT, cs.R, cs.K, BOOL, _TREE, _TREE)
_OTHERS = (*[Q] * 6, OUT, *[cs.Arrow(NAT, cs.K)] * 2)
_IRRATIONALS = (("sqrt", "2"), ("sqrt", "3"), ("exp", "1"), ("sqrt", ("+", "1", ("sqrt", "2"))))
_OPERATORS = [*"++--***//^", "min", "max", "if", "if", "case", "cancel"]
_UNINTERPRETED = ["sqrt", "exp", "+̂", "bary"]
_BITS = 900
"""A file holds no larger numerator or denominator."""


def any_formula(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
    return _Formulae(choose, calculus, _CLASSICAL + _OTHERS).conjecture()


def mostly_classical_formula(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
    """Z3 is told everything about a classical one, so that its models can be judged too."""
    return _Formulae(choose, calculus, _CLASSICAL + _OTHERS * choose.chance(0.4)).conjecture()


def tight_bound(
    choose: Choose,
    signature: Signature,
    sorts: Sorts,
    facts: Sequence[Formula],
    a: cs.Term,
    b: cs.Term,
) -> Formula:
    """a ≤ b + r, which at small values just holds, or just fails. Half the time b is instead an
    edit of a, so that the two differ in little that a prover could overlook."""
    operations = [t for t in subterms(a) if isinstance(t, Arithmetic)]
    if operations and choose.chance(0.5):
        kept = choose.pick((old := choose.pick(operations)).operands)
        b = bottom_up(a, lambda t: kept if t is old else t)
        a, b = choose.pick(((a, b), (b, a)))
    margin = Fraction(0)
    with contextlib.suppress(OutOfBudget):
        margin = rational.excess(signature, sorts, facts, a, b)
    margin -= abs(choose.pick(_HAIRS)) * choose.chance(0.5)
    return Compare("<=", a, Arithmetic("+", (b, term(margin))))


class _Formulae:
    def __init__(self, choose: Choose, calculus: Calculus, sorts: tuple[Type, ...]) -> None:
        self._choose, self._signature = choose, Signature(calculus, DATA)
        self._names = (f"v{n}" for n in itertools.count())
        self._sorts = {next(self._names): choose.pick(sorts) for _ in range(choose.integer(1, 2))}
        self._classical = Q not in sorts
        self._states: list[cs.Term] = []
        """Those drawn so far, to be used again: what cancels is about the same state."""

    def conjecture(self) -> Conjecture:
        choose, sorts = self._choose, self._sorts
        facts = [self._condition(sorts, choose.integer(1, 3)) for _ in range(choose.pick(_FACTS))]
        if choose.chance(0.5):
            a, b = [self._expression(sorts, choose.integer(1, size)) for size in (6, 3)]
            phi = tight_bound(choose, self._signature, sorts, facts, a, b)
        else:
            rho = {x: self._value(b) for x, b in sorts.items()}
            pinned = [x for x, b in sorts.items() if b in _CLASSICAL and choose.chance(0.6)]
            facts += [Compare("=", cs.Var(x), term(rho[x])) for x in pinned]
            facts += [self._formula(sorts, rho, 3)] * choose.chance(0.2)
            phi = self._formula(sorts, rho, choose.integer(2, 9))
        bindings = [logic.Binding(x, logic.unrefined(b)) for x, b in sorts.items()]
        goal = Typing(logic.Context((*bindings, *facts)), ZERO, logic.Refined("z", cs.K, phi))
        return Conjecture(Claim(goal), (), DATA)

    def _formula(self, sorts: Sorts, rho: rational.Valuation, size: int) -> Formula:
        choose, half = self._choose, size // 2
        match choose.pick(_FORMULAE) if half else "atom":
            case "condition":
                return self._condition(sorts, choose.integer(1, 3))
            case "finite":
                return Compare("<", self._expression(sorts, size), INFINITE)
            case "not":
                return logic.Not(self._formula(sorts, rho, size - 1))
            case "both":
                return self._connected([self._formula(sorts, rho, half) for _ in range(2)])
            case "all":
                x, sort = next(self._names), choose.pick(_CLASSICAL)
                value = self._value(sort)
                guard = Compare("=", cs.Var(x), term(value))
                if sort == NAT:
                    guard = Compare("<=", cs.Var(x), self._natural(sorts))
                body = self._formula({**sorts, x: sort}, {**rho, x: value}, size - 1)
                if choose.chance(0.5):
                    return logic.Exists(x, sort, logic.And(guard, body))
                return logic.Forall(x, sort, logic.Implies(guard, body))
            case "cases" if split := self._split(sorts):
                v, c, fields, y = split
                guessed = {x: self._value(b) for x, b in fields.items()}
                match = self._formula({**sorts, **fields}, {**rho, **guessed}, half)
                return logic.Cases(v, c, tuple(fields), match, y, self._formula(sorts, rho, half))
        a, b = self._expression(sorts, size), self._expression(sorts, choose.integer(0, 2))
        with contextlib.suppress(OutOfBudget):
            gap = rational.number(Arithmetic("-", (a, b)), rho)
            gap += choose.pick(_HAIRS) * choose.chance(0.5) if gap < math.inf else 0
            if choose.chance(0.7):
                b = Arithmetic("+", (b, term(gap)))
            else:
                a = Arithmetic("-", (a, term(gap)))
        # Under `=`, a case could not have both a natural and a real among its arms.
        a, b = [Arithmetic("+", (ZERO, t)) if isinstance(t, cs.Case) else t for t in (a, b)]
        return Compare(choose.pick(("<=", "<=", "<", "=")), *choose.pick(((a, b), (a, b), (b, a))))

    def _connected(self, parts: Sequence[Formula]) -> Formula:
        connective: Any = self._choose.pick((logic.And, logic.Or, logic.Implies))
        return connective(*parts)  # type: ignore[no-any-return]

    def _condition(self, sorts: Sorts, size: int) -> Formula:
        """One that is about as likely to hold as not: of numbers, of a width, or of some data."""
        choose = self._choose
        if size > 2:
            return self._connected([self._condition(sorts, choose.integer(1, 2)) for _ in range(2)])
        if size == 2:
            return logic.Not(self._condition(sorts, 1))
        x = choose.pick(list(sorts))
        if sorts[x] == Q:
            return logic.Narrow(self._state(sorts, x, 1), choose.integer(1, 2))
        if sorts[x] in (BOOL, _TREE) or (sorts[x] == NAT and choose.chance(0.3)):
            return self._about_data(sorts, x)
        if sorts[x] in (cs.R, cs.K) and choose.chance(0.7):
            bound = choose.pick((INFINITE, *[self._expression(sorts, choose.integer(0, 2))] * 3))
            return Compare(choose.pick(("<", "<=", "<=")), cs.Var(x), bound)
        a, b = [self._natural(sorts) for _ in range(2)]
        a = cs.Var(x) if sorts[x] in (cs.R, cs.K) else a
        if choose.chance(0.4):
            a = Arithmetic(choose.pick("+-*"), (a, self._natural(sorts)))
        return Compare(choose.pick(("<", "<=", "=")), a, b)

    def _about_data(self, sorts: Sorts, x: str) -> Formula:
        """An equation, or the ∀X⃗. V ≠ c(X⃗) of a default branch, or nearly that."""
        choose = self._choose
        v, c, fields, _ = self._split({x: sorts[x]})
        if choose.chance(0.6):
            a, b = [self._datum(sorts, sorts[x], 2) for _ in range(2)]
            return Compare("=", *choose.pick(((v, b), (b, v), (a, b))))
        inner = {**sorts, **fields}
        operands = [choose.pick((cs.Var(y), self._datum(inner, b, 1))) for y, b in fields.items()]
        phi: Formula = logic.Not(Compare("=", v, cs.Con(c, tuple(operands))))
        for y, sort in reversed(fields.items()):
            phi = logic.Forall(y, sort, phi)
        return phi

    def _datum(self, sorts: Sorts, sort: Type, depth: int) -> cs.Term:
        """Made of constructors and variables."""
        choose, variables = self._choose, [cs.Var(x) for x, b in sorts.items() if b == sort]
        if variables and choose.chance(0.4 if depth else 0.8):
            return choose.pick(variables)
        constructors = self._signature.types[str(sort)].constructors
        c = choose.pick([c for c in constructors if depth or not c.fields])
        return cs.Con(c.name, tuple([self._datum(sorts, b, depth - 1) for b in c.fields]))

    def _expression(self, sorts: Sorts, size: int) -> cs.Term:
        choose, half = self._choose, size // 2
        if not half:
            return self._measure(sorts) if size else self._constant()
        a, b = self._expression(sorts, half), self._expression(sorts, choose.integer(0, half))
        a, b = choose.pick(((a, b), (b, a)))
        match operator := choose.pick(_OPERATORS + _UNINTERPRETED * (not self._classical)):
            case "sqrt" | "exp":
                return Arithmetic(operator, (self._measure(sorts),))
            case "+̂" | "bary":  # whose operands are reals, and no naturals
                a, b = [Arithmetic("max", (t, ZERO)) for t in (a, b)]
                qubits = [self._state(sorts, x, 1) for x, sort in sorts.items() if sort == Q]
                v = choose.pick(qubits or [term(self._value(Q))])
                return cs.Bary(a, v, b) if operator == "bary" else cs.Add(a, b)
            case "^":
                return Arithmetic(
                    "^", (a, cs.Real(2.0 + choose.chance(0.3 * (not self._classical))))
                )
            case "if":
                return logic.Conditional(self._condition(sorts, choose.integer(1, 4)), a, b)
            case "case" if split := self._split(sorts):
                v, c, fields, y = split
                return cs.Case(v, c, tuple(fields), self._expression(fields or sorts, half), y, a)
            case "case" | "cancel":
                scale = choose.pick(_SCALES)
                more, less = [term(r) for r in (scale * (1 + choose.pick(_HAIRS)), scale)]
                return Arithmetic("-", (Arithmetic("*", (more, a)), Arithmetic("*", (less, a))))
            case "/" if not b.fv:  # a file may not divide by a constant 0
                return Arithmetic("/" if a.fv else "*", (b, a))
        return Arithmetic(operator, (a, b))

    def _constant(self) -> cs.Term:
        if self._choose.chance(0.1):
            return INFINITE
        if not self._classical and self._choose.chance(0.15):
            return cs.Real(literal(self._choose.pick(_IRRATIONALS)))
        return term(self._choose.integer(-2, 3) * self._choose.pick(_SCALES))

    def _measure(self, sorts: Sorts) -> cs.Term:
        """A number that depends on a variable."""
        choose = self._choose
        x = choose.pick(list(sorts))
        v: cs.Term = cs.Var(x)
        if sorts[x] == Q:
            earlier = [u for u in self._states if u.fv <= sorts.keys()]
            self._states.append(self._state(sorts, x, choose.integer(0, 3)))
            return self._observed(sorts, choose.pick([*earlier, self._states[-1]]))
        if isinstance(sorts[x], cs.Arrow):
            return cs.App(v, self._datum(sorts, NAT, 1))
        if sorts[x] == NAT and not self._classical and choose.chance(0.4):
            exponent = Arithmetic("+", (v, self._natural(sorts))) if choose.chance(0.5) else v
            return Arithmetic("^", (term(choose.pick(_BASES)), exponent))
        if sorts[x] == NAT and not self._classical and choose.chance(0.15):
            y = next(self._names)
            step, start = self._datum({y: NAT}, NAT, 2), self._datum(sorts, NAT, 1)
            return logic.Count("s", logic.Iterate(self._datum(sorts, NAT, 1), y, step, start))
        if sorts[x] in (cs.R, cs.K) or (sorts[x] == NAT and choose.chance(0.7)):  # Nat is data too
            return v
        if sorts[x] == _TREE and not self._classical and choose.chance(0.5):
            return logic.Count(choose.pick(("node", "s", "true")), self._datum(sorts, _TREE, 1))
        _, c, fields, y = self._split({x: sorts[x]})
        match = self._measure(fields) if fields else cs.Real(2.0)
        return cs.Case(v, c, tuple(fields), match, y, cs.Real(1.0))

    def _observed(self, sorts: Sorts, v: cs.Term) -> cs.Term:
        """A probability or an expectation, perhaps of what a measurement leaves."""
        choose, b = self._choose, self._choose.integer(0, 1)
        if choose.chance(0.25):
            after = self._observed(sorts, cs.Unitary(self._gate(), cs.Collapse(b, v)))
            return Arithmetic("*", (logic.Probability(b, v), after))
        if choose.chance(0.3):
            letters = "".join([choose.pick("IXYZ") for _ in range(choose.integer(1, 2))])
            a, others = Observable.pauli(letters), [x for x, s in sorts.items() if s == Q]
            if choose.chance(0.3):
                other = choose.pick([term(self._value(Q)), *map(cs.Var, others)])
                wider = np.kron(a.matrix, PAULI[choose.pick("XYZ")])
                return logic.Expectation(Observable(wider, (len(letters), 1)), (v, other))
            return logic.Expectation(a, (v,))
        return logic.Probability(b, v)

    def _state(self, sorts: Sorts, x: str, size: int) -> cs.Term:
        choose = self._choose
        if not size:
            return cs.Var(x)
        v = self._state(sorts, x, size - 1)
        if choose.chance(0.25):
            others = [cs.Var(y) for y, b in sorts.items() if b == Q and y != x]
            other = choose.pick([*others, term(self._value(Q))])
            return cs.Tensor(*choose.pick(((v, other), (other, v))))
        if choose.chance(0.15):
            return cs.Collapse(choose.integer(0, 1), v)
        if NAT in sorts.values() and choose.chance(0.15):
            step = cs.Unitary(self._gate(), cs.Var(y := next(self._names)))
            return logic.Iterate(self._datum(sorts, NAT, 1), y, step, v)
        return cs.Unitary(self._gate(), v)

    def _gate(self) -> Gate:
        """One under which probabilities stay rational, as they would not under `ctrl H`."""
        choose = self._choose
        gate = FIXED[name := choose.pick(_GATES)]
        if name != "H" and choose.chance(0.4):
            gate = gate.controlled(choose.integer(0, 1))
        if choose.chance(0.5):
            places = itertools.permutations(range(max(gate.width, 2)), gate.width)
            gate = gate.at(*choose.pick(list(places)))
        return gate

    def _value(self, sort: Type) -> Any:
        return self._choose.pick(rational.small(self._signature, sort))

    def _natural(self, sorts: Sorts) -> cs.Term:
        naturals = [cs.Var(x) for x, b in sorts.items() if b == NAT]
        return self._choose.pick([*naturals, cs.Real(float(self._choose.integer(0, 3)))])

    def _split(self, sorts: Sorts) -> Any:
        """A variable of a data type, a constructor, its fields and a name for the default."""
        if not (data := [x for x, b in sorts.items() if b.basic() and b != Q]):
            return None
        x = self._choose.pick(data)
        c = self._choose.pick(self._signature.types[str(sorts[x])].constructors)
        return cs.Var(x), c.name, {next(self._names): b for b in c.fields}, next(self._names)


def term(v: Any) -> cs.Term:
    """The closed term that denotes a value of the rational model."""
    if isinstance(v, Data):
        return cs.Con(v.c, tuple(map(term, v.args)))
    if isinstance(v, State | cs.Lam):
        return cs.Ket(v) if isinstance(v, State) else v
    if v == math.inf:
        return INFINITE
    return constant(Exact.of(v if writable(v) else round(v, 60)))


def writable(r: Fraction) -> bool:
    """If not, `term` rounds it."""
    return max(abs(r.numerator), r.denominator).bit_length() <= _BITS
