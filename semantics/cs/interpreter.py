"""Runs the rules of figure 7. Recursive calls become unknowns, and their equations are solved."""

from collections.abc import Callable, Hashable
from typing import Any

import attrs

from semantics.core.budget import DEFAULT_BUDGET, Budget
from semantics.core.calculus import Calculus, Family
from semantics.core.errors import OutOfBudget, Stuck
from semantics.core.scopes import CROWDED, narrowed
from semantics.cs.domains import Affine, Closure, Fixpoint, Meaning, Number, Valuation
from semantics.cs.syntax import Term
from semantics.limits.cost_structures import CostStructure
from semantics.limits.data import Data
from semantics.limits.equations import Equation, Exit, Supremum, solve
from semantics.limits.extended import times
from semantics.limits.schedulers import NO_SUPREMUM, Objective
from semantics.quantum.operations import Quantum
from semantics.quantum.states import State

DENOTATION: Family[Callable[[Interpreter, Any, Valuation], Any]] = Family("denotation")
FIXPOINTS: Family[Callable[[Interpreter, Any], Any]] = Family("fixpoints")

_FORKS = 2
"""Branches nested deeper than this become unknowns too, so that paths that meet are shared."""

_MOST_NESTED = 50
"""Limits within limits, as when a formula's arithmetic is applied to a recursive call."""

_APPLICATIONS_PER_STEP = 4
"""The transformer turns one reduction step into at most about this many applications."""


@attrs.frozen
class Element:
    """An element of the carrier: the denotation if `exact`, and otherwise one below it."""

    value: Any
    unexplored: float = 0.0
    why: str = ""

    @property
    def exact(self) -> bool:
        return not self.unexplored


class Interpreter:
    """⟦·⟧ in the cost structure `kost`. With `iterate` = n, each lfp(Φ) is read as Φⁿ(⊥)."""

    def __init__(
        self,
        calculus: Calculus,
        kost: CostStructure[Any],
        budget: Budget = DEFAULT_BUDGET,
        iterate: int | None = None,
    ) -> None:
        self.calculus, self.kost, self.budget, self.iterate = calculus, kost, budget, iterate
        self.quantum = Quantum(calculus, budget)
        self._rules, self._fixpoints = calculus[DENOTATION], calculus[FIXPOINTS]
        self._fuel = budget.steps * _APPLICATIONS_PER_STEP
        self._forks, self._most_forks = 0, max(1, calculus.threshold(_FORKS))
        self._nested = 0
        self._crowded = calculus.threshold(CROWDED)
        self._numbers: dict[Hashable, int] = {}
        self._named: list[Any] = []
        self._token = object()

    def denote(self, t: Term, rho: Valuation) -> Any:
        """⟦T⟧ρ. One of type K may still hold unknowns: `limit` gives its element."""
        result = self._rules[type(t)](self, t, rho)
        while type(result) is Meaning:
            t = result.term
            result = self._rules[type(t)](self, t, result.rho)
        return result

    def apply(self, f: Any, x: Any) -> Any:
        """apply(f, x), as a tail call."""
        self._fuel -= 1
        if self._fuel < 0:
            raise OutOfBudget(f"more than {self.budget.steps} steps")
        if type(f) is Closure:
            code, rho = f.code, f.rho
            if type(rho) is not dict or len(rho) > self._crowded:
                rho = f.rho = narrowed(rho, code, self._crowded)
            return Meaning(code.body, rho | {code.x: x})
        if type(f) is Fixpoint:
            return Fixpoint(f.code, f.rho, f.n, (*f.args, x))
        if not callable(f):
            raise Stuck(f"{type(f).__name__} is applied, but is not a function")
        return f(x)

    def call(self, f: Any, *args: Any) -> Any:
        """f applied to each argument in turn."""
        for x in args:
            f = self.apply(f, x)
            if type(f) is Meaning:
                f = self.denote(f.term, f.rho)
        return f

    def observe(self, value: Any) -> Any:
        if type(value) is Data and value.c != "s":  # or ever longer lists would take for ever
            self._fuel -= _APPLICATIONS_PER_STEP * value.size
        return self.kost.observe(value)

    def add(self, cost: float, a: Any) -> Any:
        """cost +̂ a"""
        a = self._element(a)
        if type(a) is Affine:
            return Affine(cost + a.cost, a.terms)
        return self.kost.add(float(cost), a)

    def bary(self, p: float, left: Any, q: float, right: Any) -> Any:
        """left +ₚ right, for q = 1 − p. As a +₁ b = a, an impossible `Meaning` is not visited."""
        if not p or not q:
            return left if p else right
        a, b = self._branches(left, right)
        if type(a) is not Affine and type(b) is not Affine:
            return self.kost.bary(p, a, q, b)
        (c, xs), (d, ys) = _equation(a), _equation(b)
        terms = [(times(p, r), x) for r, x in xs] + [(times(q, r), y) for r, y in ys]
        return Affine(times(p, c) + times(q, d), terms)

    def sup(self, *branches: Any) -> Any:
        """a₁ ⊔ … ⊔ aₙ, in a numeric cost structure. In another the result is undecided."""
        if not self.kost.numeric:
            raise OutOfBudget(NO_SUPREMUM)
        options = self._branches(*branches)
        if not any(type(a) is Affine for a in options):
            return max(options, default=self.kost.bottom)
        return Affine(0.0, [(1.0, Supremum([_equation(a) for a in options]))])

    def _branches(self, *branches: Any) -> list[Any]:
        self._forks += 1
        elements = [self._branch(a) if type(a) is Meaning else self._element(a) for a in branches]
        self._forks -= 1
        return elements

    def _branch(self, branch: Meaning) -> Any:
        if self._forks > self._most_forks:
            return Affine(0.0, [(1.0, self._number(branch))])
        return self._element(self.denote(branch.term, branch.rho))

    def _element(self, a: Any) -> Any:
        """A value of type K, as an element of the carrier or an affine form."""
        if type(a) is Fixpoint:
            return Affine(0.0, [(1.0, self.identify(a))])
        return self.kost.constant(float(a)) if type(a) is Number else a

    def identify(self, value: Any) -> Hashable:
        """Equal for two values only if they are the same."""
        if type(value) is State:
            return value
        if type(value) in (Closure, Data, Fixpoint):
            if value.identity is None or value.identity[0] is not self._token:
                value.identity = self._token, self._number(value)
            number: int = value.identity[1]
            return number
        if isinstance(value, float):
            return "real", value
        self._named.append(value)  # kept, so that its address is not used again
        return "object", id(value)

    def _number(self, value: Any) -> int:
        key: tuple[Any, ...]
        if type(value) is Data:
            key = value.c, *[self.identify(arg) for arg in value.args]
        else:
            key = type(value), self._fixpoints[type(value)](self, value)
        number = self._numbers.setdefault(key, len(self._named))
        if number == len(self._named):
            self._named.append(value)
        return number

    def _define(self, number: int) -> Equation:
        unknown, self._forks = self._named[number], 0
        if type(unknown) is Meaning:
            return _equation(self._element(self.denote(unknown.term, unknown.rho)))
        return _equation(self._element(self._fixpoints["unfold"](self, unknown)))

    def _spent(self) -> float:
        return 1 - self._fuel / (self.budget.steps * _APPLICATIONS_PER_STEP)

    def limit(self, a: Any) -> Element:
        """The element of the carrier that a value of type K stands for."""
        a = self._element(a)
        if type(a) is not Affine:
            return Element(a)
        if self._nested >= _MOST_NESTED:
            raise OutOfBudget("a limit is needed in order to work it out")
        greatest, root = Objective(self.kost.paid, float), _equation(a)
        self._nested += 1
        try:
            limit = solve(self.calculus, root, self._define, self.budget, self._spent, greatest)
        finally:
            self._nested, self._forks = self._nested - 1, 0
        value = self.kost.add(limit.cost, self.kost.convex(limit.results))
        return Element(value, limit.unexplored, limit.why)

    def evaluate(self, t: Term, rho: Valuation, *args: Any) -> Element:
        """⟦T⟧ρ applied to `args`, which has type K. A spent budget gives a lower bound."""
        self._forks = 0
        try:
            return self.limit(self.call(self.denote(t, rho), *args))
        except OutOfBudget as reason:
            return Element(self.kost.bottom, 1.0, str(reason))


def _equation(a: Any) -> Equation:
    return (a.cost, a.terms) if type(a) is Affine else (0.0, [(1.0, Exit(a))])
