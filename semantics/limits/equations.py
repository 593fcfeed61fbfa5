"""The limit of a system of equations that is discovered while it is solved.

Both sides of Theorem 4.2 are such limits. If the unknowns run out, the limit is solved for. If
the budget runs out first, the unknowns still open count as ⊥, which gives a lower bound, and the
probability of reaching them is reported.
"""

import heapq
import math
from collections.abc import Callable, Hashable, Sequence
from typing import Any

import attrs

from semantics.core.budget import Budget
from semantics.core.calculus import Calculus
from semantics.core.errors import OutOfBudget
from semantics.limits.linear import DIVERGED, Row, eliminate
from semantics.limits.schedulers import COST, Objective, best

_PAUSES = ((0.05, math.ulp(1.0)), (math.inf, 1e-2))
"""At `Budget.patience`, or this share of the steps, exploring stops if less than this is open."""

_FAINT = 1e-20
"""Where the limit is only enclosed anyway, results less likely than this count as unexplored."""


@attrs.define(eq=False)
class Exit[A]:
    """A known result, as opposed to an unknown."""

    value: A


Equation = tuple[float, Sequence[tuple[float, Any]]]
"""c + Σ pⱼ·xⱼ, where each xⱼ is an `Exit`, a `Supremum` or a hashable unknown, and Σ pⱼ = 1."""


@attrs.define(eq=False)
class Supremum:
    """Whichever of these is best for the `Objective`."""

    options: Sequence[Equation]


LOST: Exit[None] = Exit(None)
"""The exit for mass that an equation loses."""


@attrs.frozen
class Limit[A]:
    """An expected cost and a sub-distribution of results; lower bounds unless `exact`."""

    cost: float
    results: Sequence[tuple[float, A]]
    unexplored: float = 0.0
    """The probability of reaching an unknown that was left open."""
    why: str = ""
    """Which part of the budget ran out."""
    scheduled: bool = False
    """Whether there were choices, so that this is the limit under one scheduler of several."""

    @property
    def exact(self) -> bool:
        return not self.unexplored

    def map[B](self, f: Callable[[A], B]) -> Limit[B]:
        results = [(p, f(a)) for p, a in self.results]
        return Limit(self.cost, results, self.unexplored, self.why, self.scheduled)


def solve(
    calculus: Calculus,
    root: Equation,
    define: Callable[[Any], Equation],
    budget: Budget,
    spent: Callable[[], float],
    objective: Objective = COST,
) -> Limit[Any]:
    """The least solution at `root`, where `define` gives the equation of each unknown.

    `spent` gives the share of the budget's steps that is gone.
    """
    if all([type(target) is Exit and target is not LOST for _, target in root[1]]):  # noqa: C419
        return Limit(root[0], [(p, target.value) for p, target in root[1]])
    system = _System(calculus, root, define, budget, spent, objective)
    limit: Limit[Any] = Limit(0.0, [], 1.0)
    pauses = _PAUSES if budget.patience < budget.configurations else ()
    for steps, negligible in pauses:
        if system.explore(budget.patience, steps):
            limit = system.limit(limit)
        if not system.open or limit.unexplored < negligible:
            return limit
    system.explore(budget.configurations, math.inf)
    if system.open and not budget.enclose:
        return Limit(0.0, [], 1.0, system.why())
    return system.limit(limit)


class _System:
    def __init__(
        self,
        calculus: Calculus,
        root: Equation,
        define: Callable[[Any], Equation],
        budget: Budget,
        spent: Callable[[], float],
        objective: Objective,
    ) -> None:
        self._calculus, self._define, self._spent = calculus, define, spent
        self._budget, self._objective = budget, objective
        self._choices: dict[int, list[int]] = {}
        self._numbers: dict[Hashable, int] = {LOST: DIVERGED}
        self._exits: dict[int, Any] = {}
        self._rows: dict[int, Row] = {}
        self._why = ""
        self.open: list[tuple[float, int, float, int, Hashable]] = []
        self._add(0, root, 1.0, 1)

    def _add(self, i: int, equation: Equation, reach: float, depth: int) -> None:
        row = self._rows[i] = Row(equation[0], {})
        for p, target in equation[1]:
            new = len(self._numbers)
            j = self._numbers.setdefault(target, new)
            row.targets[j] = row.targets.get(j, 0.0) + p
            if j != new:
                continue
            if type(target) is Exit:
                self._exits[j] = target.value
            elif type(target) is Supremum:
                self._add_choice(j, target, reach * p, depth)
            else:
                # Likeliest first; the depth keeps one endless path from starving the rest.
                heapq.heappush(self.open, (-reach * p / depth, j, reach * p, depth, target))

    def _add_choice(self, i: int, supremum: Supremum, reach: float, depth: int) -> None:
        self._choices[i] = []
        for k, option in enumerate(supremum.options):
            j = self._numbers[supremum, k] = len(self._numbers)
            self._choices[i].append(j)
            self._add(j, option, reach, depth)

    def explore(self, allowance: int, steps: float) -> bool:
        """Whether there is anything new to solve."""
        known = len(self._rows)
        while self.open and len(self._rows) <= allowance and self._spent() <= steps:
            _, i, reach, depth, unknown = heapq.heappop(self.open)
            try:
                self._add(i, self._define(unknown), reach, depth + 1)
            except OutOfBudget as reason:
                self._why = str(reason)
        return len(self._rows) > known or not self.open

    def limit(self, earlier: Limit[Any]) -> Limit[Any]:
        """The limit of what is explored; or the `earlier` one, if this is too large to solve."""
        paid, worth = self._objective
        try:
            row = riskiest = self._solved(
                paid, lambda j: j in self._exits and worth(self._exits[j])
            )
            if self._choices and (self.open or self._why):
                # A scheduler that looks worse so far may be better for what is still open.
                riskiest = self._solved(lambda cost: 0.0, self._is_open)
        except OutOfBudget as reason:
            return attrs.evolve(earlier, why=str(reason))
        results = [(p, self._exits[j]) for j, p in row.targets.items() if j in self._exits]
        unexplored = sum([p for j, p in riskiest.targets.items() if self._is_open(j)])
        if unexplored:
            unexplored += sum([p for p, _ in results if p < _FAINT])
            results = [(p, a) for p, a in results if p >= _FAINT]
        why = self.why() if unexplored else ""
        return Limit(row.cost, results, unexplored, why, bool(self._choices))

    def why(self) -> str:
        return self._why or f"more than {len(self._rows) - 1} configurations"

    def _is_open(self, j: int) -> bool:
        return not (j in self._exits or j in self._rows or j in self._choices or j == DIVERGED)

    def _solved(self, paid: Callable[[float], float], worth: Callable[[int], float]) -> Row:
        """The root in terms of exits, under the scheduler that makes the most of them."""
        rows = self._rows
        if self._choices:
            exits = {j: worth(j) for j in self._numbers.values()}
            rows = best(self._calculus, rows, self._choices, paid, exits, self._budget)
        return eliminate(
            self._calculus, {i: row.copy() for i, row in rows.items()}, 0, self._budget
        )
