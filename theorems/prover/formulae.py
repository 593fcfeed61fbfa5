"""Formulae on the edge of truth.

An expression is compared with its own value at some small input, moved by a hair or not at all.
Or it is compared with the least bound that it has at all small inputs, or with a hair less.
"""

import contextlib
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import Any

from generators.choices import Choose
from generators.options import Options
from oracles.prover import model
from oracles.prover.values import Sorts, at_each, small, term, valuations
from oracles.refinement.conjectures import Conjecture
from semantics.core.calculus import Calculus
from semantics.core.errors import OutOfBudget
from semantics.core.nodes import bottom_up, subterms
from semantics.core.types import NAT
from semantics.cs import syntax as cs
from semantics.refinement.claims import Claim
from semantics.refinement.logic import syntax as logic
from semantics.refinement.logic.syntax import INFINITE, ZERO, Arithmetic, Compare, Formula
from semantics.refinement.rules.judgments import Typing
from theorems.prover.expressions import (
    ANY,
    CLASSICAL,
    DATA,
    HAIRS,
    REALS,
    SIZES,
    STATES,
    Expressions,
    equatable,
)

_FORMULAE = ["atom", "condition", "finite", "not", "both", "all", "cases"]
_SHORTFALLS = [*[abs(hair) for hair in HAIRS], *[Fraction(0)] * 3]
_FACTS = (0, 0, 0, 1, 1, 2)


def any_formula(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
    return _Formulae(
        choose, calculus, choose.pick((ANY, CLASSICAL, CLASSICAL, STATES, REALS))
    ).formula()


def mostly_classical_formula(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
    """Z3 is told everything about a classical one, so that its models can be judged too."""
    g = _Formulae(choose, calculus, choose.pick((CLASSICAL, ANY)))
    return g.formula() if choose.chance(0.5) else g.atom()


def inequality(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
    """At small values it either just holds, or fails at the worst of them alone."""
    g = _Formulae(choose, calculus, choose.pick((SIZES, STATES, SIZES, STATES, REALS, ANY)))
    return g.conjecture(facts := g.facts(), g.tight_bound(facts))


def small_atom(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
    themes = SIZES, STATES, SIZES, STATES, REALS, ANY, ANY
    return _Formulae(choose, calculus, choose.pick(themes)).atom()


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
        reals = [x for x, b in self.sorts.items() if b in (cs.R, cs.K) and self.choose.chance(0.4)]
        bounds = [self.expression(self.sorts, self.choose.integer(0, 2)) for _ in reals]
        facts: list[Formula] = [
            *map(Compare, ["<="] * len(reals), map(cs.Var, reals), bounds, strict=True)
        ]
        return [*facts, *[self.condition(self.sorts, size) for size in sizes]]

    def atom(self) -> Conjecture:
        """As likely to be false as not."""
        choose = self.choose
        if choose.chance(0.25):
            return self.conjecture([], self.condition(self.sorts, choose.integer(1, 3)))
        sides = [self.expression(self.sorts, choose.integer(*sizes)) for sizes in ((1, 4), (0, 2))]
        return self.conjecture([], Compare("<=", *choose.pick((sides, sides[::-1]))))

    def formula(self) -> Conjecture:
        choose, sorts, facts = self.choose, self.sorts, self.facts()
        if choose.chance(0.25):
            return self.conjecture(facts, self.tight_bound(facts))
        rho = choose.pick(self._admitted(facts) or valuations(self.signature, sorts))
        pinned = [x for x, b in sorts.items() if b.basic() or b in CLASSICAL]
        facts += [Compare("=", cs.Var(x), term(rho[x])) for x in pinned if choose.chance(0.4)]
        facts += [self._formula(sorts, rho, 3) for _ in range(choose.chance(0.3))]
        return self.conjecture(facts, self._formula(sorts, rho, choose.integer(2, 7)))

    def _admitted(self, facts: Sequence[Formula]) -> list[model.Valuation]:
        points, phi = valuations(self.signature, self.sorts), logic.conjunction(facts)
        with contextlib.suppress(OutOfBudget):
            return [rho for rho, true in at_each(points, partial(model.holds, phi)) if true]
        return []

    def tight_bound(self, facts: Sequence[Formula]) -> Formula:
        """a ≤ q·b + r, where q or r makes it just hold at small values, or just fail.

        Half the time b is an edit of a, so that the two differ in little that a prover could miss.
        """
        choose = self.choose
        a, b = [self.expression(self.sorts, choose.integer(*sizes)) for sizes in ((1, 5), (0, 3))]
        operations = [t for t in subterms(a) if isinstance(t, Arithmetic) and t.operands[1:]]
        if operations and choose.chance(0.5):
            old = choose.pick(operations)
            kept = choose.pick([t for t in old.operands if t != ZERO] or [old])
            b = bottom_up(a, lambda t: kept if t is old else t)
        a, b = choose.pick(((a, b), (b, a)))
        points, shortfall = self._admitted(facts), choose.pick(_SHORTFALLS)
        if b.fv and choose.chance(0.4) and (q := _largest("/", a, b, points)):
            b = Arithmetic("*", (term(q - shortfall * abs(q)), b))
            if shortfall:
                return Compare("<=", a, b)
        return Compare("<=", *self._moved(a, b, _largest("-", a, b, points) - shortfall))

    def _moved(self, a: cs.Term, b: cs.Term, r: Fraction) -> tuple[cs.Term, cs.Term]:
        """a and b + r, or a − r and b"""
        if not r:
            return a, b
        if self.choose.chance(0.6):
            return a, Arithmetic("+", (b, term(r)))
        return Arithmetic("-", (a, term(r))), b

    def _formula(self, sorts: Sorts, rho: model.Valuation, size: int) -> Formula:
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
        a, b = self._moved(
            a, b, _largest("-", a, b, [rho]) + choose.pick(HAIRS) * choose.chance(0.5)
        )
        sides = map(equatable, choose.pick(((a, b), (a, b), (b, a))))
        return Compare(choose.pick(("<=", "<=", "<", "=")), *sides)

    def _quantified(self, sorts: Sorts, rho: model.Valuation, size: int) -> Formula:
        sort = self.choose.pick(CLASSICAL)
        x, value = self.name(sorts, sort), self.choose.pick(small(self.signature, sort)[:6])
        guard = Compare("=", cs.Var(x), term(value))
        if sort == NAT:
            naturals = [cs.Var(n) for n, b in sorts.items() if b == NAT and n != x]
            guard = Compare("<=", cs.Var(x), self.choose.pick([*naturals, term(value)]))
        body = self._formula({**sorts, x: sort}, {**rho, x: value}, size - 1)
        if self.choose.chance(0.5):
            return logic.Exists(x, sort, logic.And(guard, body))
        return logic.Forall(x, sort, logic.Implies(guard, body))


def _largest(operator: str, a: cs.Term, b: cs.Term, points: Sequence[model.Valuation]) -> Fraction:
    """Of a − b or a / b, at those of the points where all is finite and known; or else 0."""
    found = []
    for rho in points:
        with contextlib.suppress(OutOfBudget):
            x, y = model.number(a, rho), model.number(b, rho)
            if float not in map(type, (x, y, result := model.calculate(operator, x, y))):
                found.append(result)
    return model.fraction(max(found, key=lambda r: r.mid())) if found else Fraction(0)
