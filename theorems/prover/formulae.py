"""Formulae on the edge of truth, with huge, tiny and nearly cancelling numbers in them.

An expression is compared with its own value at some small input, moved by a hair or not at all.
"""

from __future__ import annotations

import contextlib
import itertools
import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from generators.choices import Choose
from generators.options import Options
from generators.refinement.cases import Conjecture
from semantics.core.calculus import Calculus
from semantics.core.errors import OutOfBudget
from semantics.core.types import BOOL, NAT, Basic, DataType, Q, Signature, Type
from semantics.cs import syntax as cs
from semantics.exact.numbers import Exact
from semantics.limits.data import Data
from semantics.quantum.gates import FIXED
from semantics.refinement.claims import Claim
from semantics.refinement.logic import syntax as logic
from semantics.refinement.logic.literals import constant
from semantics.refinement.logic.syntax import INFINITE, ZERO, Arithmetic, Compare, Formula
from semantics.refinement.rules.judgments import Typing
from theorems.prover import rational

Sorts = Mapping[str, Type]

_TREE = Basic("Tree")
DATA = (DataType.of(_TREE, {"leaf": [], "tag": [NAT], "node": [BOOL, _TREE]}),)

_SCALES = [Fraction(10) ** k for k in (0, 0, 0, 0, -1, 17, 40, -17, -40)]
_HAIRS = [sign * Fraction(10) ** -k for k in (1, 17, 40) for sign in (1, -1)]
_GATES = ("X", "H", "S", "CNOT", "SWAP")
_BITS = 900
"""A file holds no larger numerator or denominator."""


def any_formula(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
    return _Formulae(choose, calculus, (NAT, NAT, Q, Q, cs.R, BOOL, _TREE)).conjecture()


def classical_formula(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
    """One of which Z3 is told everything."""
    return _Formulae(choose, calculus, (NAT, NAT, cs.R, BOOL, _TREE)).conjecture()


class _Formulae:
    def __init__(self, choose: Choose, calculus: Calculus, sorts: tuple[Type, ...]) -> None:
        self._choose, self._signature = choose, Signature(calculus, DATA)
        self._names = (f"v{n}" for n in itertools.count())
        self._sorts = {next(self._names): choose.pick(sorts) for _ in range(choose.integer(1, 2))}
        self._classical = Q not in sorts

    def conjecture(self) -> Conjecture:
        choose, sorts = self._choose, self._sorts
        rho = {x: choose.pick(rational.small(self._signature, b)) for x, b in sorts.items()}
        pinned = [x for x, b in sorts.items() if b != Q and choose.chance(0.6)]
        facts: list[Formula] = [Compare("=", cs.Var(x), _term(rho[x])) for x in pinned]
        facts += [self._formula(sorts, rho, 3)] * choose.chance(0.3)
        bindings = [logic.Binding(x, logic.unrefined(b)) for x, b in sorts.items()]
        s = logic.Refined("z", cs.K, self._formula(sorts, rho, choose.integer(2, 9)))
        goal = Typing(logic.Context((*bindings, *facts)), ZERO, s)
        return Conjecture(Claim(goal), (), DATA)

    def _formula(self, sorts: Sorts, rho: rational.Valuation, size: int) -> Formula:
        choose, half = self._choose, size // 2
        match choose.pick(["atom"] * 5 + ["not", "both", "all", "cases"]) if half else "atom":
            case "not":
                return logic.Not(self._formula(sorts, rho, size - 1))
            case "both":
                connective: Any = choose.pick((logic.And, logic.Or, logic.Implies))
                return connective(*[self._formula(sorts, rho, half) for _ in range(2)])  # type: ignore[no-any-return]
            case "all":
                x, guard = next(self._names), self._natural(sorts)
                body = self._formula({**sorts, x: NAT}, {**rho, x: Data("0", ())}, size - 1)
                below = Compare("<=", cs.Var(x), guard)
                if choose.chance(0.5):
                    return logic.Exists(x, NAT, logic.And(below, body))
                return logic.Forall(x, NAT, logic.Implies(below, body))
            case "cases" if split := self._split(sorts):
                v, c, fields, y = split
                guessed = {x: rational.small(self._signature, b)[0] for x, b in fields.items()}
                match = self._formula({**sorts, **fields}, {**rho, **guessed}, half)
                return logic.Cases(v, c, tuple(fields), match, y, self._formula(sorts, rho, half))
        a, b = self._expression(sorts, size), self._expression(sorts, choose.integer(0, 2))
        with contextlib.suppress(OutOfBudget):
            gap = rational.number(Arithmetic("-", (a, b)), rho)
            gap += choose.pick(_HAIRS) * choose.chance(0.5) if gap < math.inf else 0
            b = Arithmetic("+", (b, _term(gap)))
        return Compare(choose.pick(("<=", "<=", "<", "=")), *choose.pick(((a, b), (a, b), (b, a))))

    def _expression(self, sorts: Sorts, size: int) -> cs.Term:
        choose, half = self._choose, size // 2
        if not half:
            return self._measure(sorts) if size else self._constant()
        a, b = self._expression(sorts, half), self._expression(sorts, choose.integer(0, half))
        match operator := choose.pick([*"++--**/^", "min", "max", "if", "case", "cancel"]):
            case "^":
                return Arithmetic(
                    "^", (a, cs.Real(2.0 + choose.chance(0.3 * (not self._classical))))
                )
            case "if":
                guard = Compare(choose.pick(("<", "=")), self._natural(sorts), self._natural(sorts))
                return logic.Conditional(guard, a, b)
            case "case" if split := self._split(sorts):
                v, c, fields, y = split
                return cs.Case(v, c, tuple(fields), self._expression(fields or sorts, half), y, a)
            case "case" | "cancel":
                scale = choose.pick(_SCALES)
                more, less = [_term(r) for r in (scale * (1 + choose.pick(_HAIRS)), scale)]
                return Arithmetic("-", (Arithmetic("*", (more, a)), Arithmetic("*", (less, a))))
            case "/" if not b.fv:  # a file may not divide by a constant 0
                return Arithmetic("/" if a.fv else "*", (b, a))
        return Arithmetic(operator, (a, b))

    def _constant(self) -> cs.Term:
        if self._choose.chance(0.1):
            return INFINITE
        return _term(self._choose.integer(0, 3) * self._choose.pick(_SCALES))

    def _measure(self, sorts: Sorts) -> cs.Term:
        """A number that depends on a variable."""
        choose = self._choose
        x = choose.pick(list(sorts))
        v: cs.Term = cs.Var(x)
        if sorts[x] == Q:
            for _ in range(choose.integer(0, 2)):
                gate = FIXED[choose.pick(_GATES)]
                v = cs.Collapse(1, v) if choose.chance(0.15) else cs.Unitary(gate, v)
            return logic.Probability(choose.integer(0, 1), v)
        if sorts[x] in (NAT, cs.R):
            return v
        if sorts[x] == _TREE and not self._classical and choose.chance(0.5):
            return logic.Count(choose.pick(("node", "s")), v)
        _, c, fields, y = self._split({x: sorts[x]})
        match = self._measure(fields) if fields else cs.Real(2.0)
        return cs.Case(v, c, tuple(fields), match, y, cs.Real(1.0))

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


def _term(v: Any) -> cs.Term:
    if isinstance(v, Data):
        return cs.Con(v.c, tuple(map(_term, v.args)))
    if v != math.inf and max(abs(v.numerator), v.denominator).bit_length() > _BITS:
        raise OutOfBudget("a number has too many digits")
    return INFINITE if v == math.inf else constant(Exact.of(v))
