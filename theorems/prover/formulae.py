"""Formulae on the edge of truth.

An expression is compared with its own value at some small input, moved by a hair or not at all.
Or it is compared with the least bound that it has at all small inputs, or with a hair less.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from generators.choices import Choose
from generators.options import Options
from generators.refinement.cases import Conjecture
from semantics.core.calculus import Calculus
from semantics.core.errors import OutOfBudget
from semantics.core.nodes import bottom_up, subterms
from semantics.core.types import NAT
from semantics.cs import syntax as cs
from semantics.refinement.claims import Claim
from semantics.refinement.logic import syntax as logic
from semantics.refinement.logic.syntax import INFINITE, ZERO, Arithmetic, Compare, Formula
from semantics.refinement.rules.judgments import Typing
from theorems.prover import rational
from theorems.prover.expressions import (
    ANY,
    CLASSICAL,
    DATA,
    HAIRS,
    REALS,
    SIZES,
    STATES,
    Expressions,
    Sorts,
    equatable,
    term,
)

_FORMULAE = ["atom", "condition", "finite", "not", "both", "all", "cases"]
_SHORTFALLS = [*[abs(hair) for hair in HAIRS], *[Fraction(0)] * 5, Fraction(100)]
_FACTS = (0, 0, 0, 1, 1, 2)


def any_formula(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
    return _Formulae(
        choose, calculus, choose.pick((ANY, CLASSICAL, CLASSICAL, STATES, REALS))
    ).formula()


def mostly_classical_formula(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
    """Z3 is told everything about a classical one, so that its models can be judged too."""
    return _Formulae(choose, calculus, choose.pick((CLASSICAL, CLASSICAL, ANY))).formula()


def inequality(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
    """At small values it either just holds, or fails at the worst of them alone."""
    g = _Formulae(choose, calculus, choose.pick((SIZES, STATES, SIZES, STATES, REALS, ANY)))
    return g.conjecture(facts := g.facts(), g.tight_bound(facts))


def small_atom(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
    """As likely to be false as not."""
    g = _Formulae(choose, calculus, choose.pick((SIZES, STATES, SIZES, STATES, REALS, ANY, ANY)))
    if choose.chance(0.25):
        return g.conjecture([], g.condition(g.sorts, choose.integer(1, 3)))
    return g.conjecture([], Compare("<=", g.expression(g.sorts, choose.integer(1, 4)), ZERO))


class _Formulae(Expressions):
    def __init__(self, choose: Choose, calculus: Calculus, theme: tuple[Any, ...]) -> None:
        super().__init__(choose, calculus, theme)
        self._leaf = choose.pick(("atom", "atom", "condition"))
        self._forms = [self._leaf, self._leaf, *self.few(_FORMULAE, 2)]

    def conjecture(self, facts: Sequence[Formula], phi: Formula) -> Conjecture:
        bindings = [logic.Binding(x, logic.unrefined(b)) for x, b in self.sorts.items()]
        goal = Typing(logic.Context((*bindings, *facts)), ZERO, logic.Refined("z", cs.K, phi))
        return Conjecture(Claim(goal), (), DATA)

    def facts(self) -> list[Formula]:
        sizes = [self.choose.pick((1, 1, 2, 3)) for _ in range(self.choose.pick(_FACTS))]
        return [self.condition(self.sorts, size) for size in sizes]

    def formula(self) -> Conjecture:
        choose, sorts, facts = self.choose, self.sorts, self.facts()
        if choose.chance(0.25):
            return self.conjecture(facts, self.tight_bound(facts))
        rho = {x: self.value(b) for x, b in sorts.items()}
        pinned = [x for x, b in sorts.items() if b in CLASSICAL and choose.chance(0.4)]
        facts += [Compare("=", cs.Var(x), term(rho[x])) for x in pinned]
        facts += [self._formula(sorts, rho, 3) for _ in range(choose.chance(0.3))]
        return self.conjecture(facts, self._formula(sorts, rho, choose.integer(2, 7)))

    def tight_bound(self, facts: Sequence[Formula]) -> Formula:
        """a ≤ b + r, which at small values just holds, or just fails, or now and then fails widely.

        Half the time b is an edit of a, so that the two differ in little that a prover could miss.
        """
        choose = self.choose
        a, b = [self.expression(self.sorts, choose.integer(*sizes)) for sizes in ((1, 5), (0, 3))]
        operations = [t for t in subterms(a) if isinstance(t, Arithmetic) and t.operands[1:]]
        if operations and choose.chance(0.5):
            kept = choose.pick((old := choose.pick(operations)).operands)
            b = bottom_up(a, lambda t: kept if t is old else t)
        a, b = choose.pick(((a, b), (b, a)))
        margin = Fraction(0)
        with contextlib.suppress(OutOfBudget):
            margin = rational.excess(self.signature, self.sorts, facts, a, b)
        margin -= choose.pick(_SHORTFALLS)
        return Compare("<=", a, Arithmetic("+", (b, term(margin))))

    def _formula(self, sorts: Sorts, rho: rational.Valuation, size: int) -> Formula:
        choose, half = self.choose, size // 2
        match choose.pick(self._forms) if half else self._leaf:
            case "condition":
                return self.condition(sorts, choose.integer(1, 3))
            case "finite":
                return Compare("<", self.expression(sorts, size), INFINITE)
            case "not":
                return logic.Not(self._formula(sorts, rho, size - 1))
            case "both":
                return self.connected([self._formula(sorts, rho, half) for _ in range(2)])
            case "all":
                return self._quantified(sorts, rho, size)
            case "cases" if split := self.split(sorts):
                v, c, fields, y = split
                guessed = {x: self.value(b) for x, b in fields.items()}
                match = self._formula({**sorts, **fields}, {**rho, **guessed}, half)
                default = self._formula({**sorts, y: sorts[v.name]}, {**rho, y: rho[v.name]}, half)
                return logic.Cases(v, c, tuple(fields), match, y, default)
        a, b = self.expression(sorts, size), self.expression(sorts, choose.integer(0, 2))
        with contextlib.suppress(OutOfBudget):
            gap = rational.number(Arithmetic("-", (a, b)), rho)
            gap += choose.pick(HAIRS) * choose.chance(0.5) if gap < math.inf else 0
            if choose.chance(0.7):
                b = Arithmetic("+", (b, term(gap)))
            else:
                a = Arithmetic("-", (a, term(gap)))
        sides = map(equatable, choose.pick(((a, b), (a, b), (b, a))))
        return Compare(choose.pick(("<=", "<=", "<", "=")), *sides)

    def _quantified(self, sorts: Sorts, rho: rational.Valuation, size: int) -> Formula:
        x, sort = next(self.names), self.choose.pick(CLASSICAL)
        value = self.value(sort)
        guard = Compare("=", cs.Var(x), term(value))
        if sort == NAT:
            naturals = [cs.Var(n) for n, b in sorts.items() if b == NAT]
            guard = Compare("<=", cs.Var(x), self.choose.pick([*naturals, term(value)]))
        body = self._formula({**sorts, x: sort}, {**rho, x: value}, size - 1)
        if self.choose.chance(0.5):
            return logic.Exists(x, sort, logic.And(guard, body))
        return logic.Forall(x, sort, logic.Implies(guard, body))
