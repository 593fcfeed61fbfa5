"""Section 2.2 and appendix A: weighted probabilistic abstract reduction systems."""

import itertools
import math
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import Any

from semantics.core.budget import DEFAULT_BUDGET, Budget
from semantics.core.calculus import Calculus
from semantics.core.errors import OutOfBudget
from semantics.limits.cost_structures import CostStructure
from semantics.limits.equations import LOST, Equation, Exit, Limit, Supremum, solve
from semantics.limits.extended import times
from semantics.limits.multidistributions import LIFTING, MultiDistribution, Step
from semantics.limits.schedulers import COST, Objective

_FORKS = 3
"""An equation follows this many before it names an unknown. Naming one costs a hash of the whole
object; naming none would miss cycles, and paths that meet again."""

_FULL_MASS = 1 - 1e-14


class Pars[A: Hashable]:
    """A relation a →ᶜ δ, given by `steps`. It need not be deterministic."""

    def __init__(self, calculus: Calculus, budget: Budget = DEFAULT_BUDGET) -> None:
        self.calculus, self.budget = calculus, budget
        self._lifting = calculus[LIFTING]
        self._fuel = budget.steps
        self._forks = calculus.threshold(_FORKS)
        self._schedule: Mapping[A, int] | None = None
        self.ticked = self.forked = False
        """Whether a limit has met a step with a cost, and one with several outcomes."""

    def steps(self, a: A) -> Sequence[Step[A]]:
        """Every (c, δ) with a →ᶜ δ; none if `a` is terminal."""
        raise NotImplementedError

    def may_recur(self, a: A) -> bool:
        """Whether to watch for a return to `a`. A hint: cycles are found without it, later."""
        return True

    def reducts(self, mu: MultiDistribution[A], reflexive: bool = False) -> Iterator[Step[A]]:
        """Every (k, ν) with μ ⇉ᵏ ν, or with μ ⇉ᵏ₌ ν if `reflexive`."""
        choices = []
        for p, a in mu:
            options = [self._lifting["reduce"](step) for step in self.steps(a)]
            if reflexive or not options:
                options.append(self._lifting["terminal"](a))
            choices.append([(p, option) for option in options])
        return (self._lifting["convex"](premises) for premises in itertools.product(*choices))

    def distribution(self, mu: MultiDistribution[A]) -> dict[A, float]:
        """μ with equal elements merged."""
        merged: dict[A, float] = self._lifting["distribution"](mu)
        return merged

    def normal_forms(self, mu: MultiDistribution[A]) -> dict[A, float]:
        """Term(μ), the terminal part of μ."""
        return self.distribution([(p, a) for p, a in mu if not self.steps(a)])

    def limit(
        self, a: A, schedule: Mapping[A, int] | None = None, objective: Objective = COST
    ) -> Limit[A]:
        """The cost and normal forms of the infinite reduction from {a¹}.

        Where there is a choice of steps, `schedule` makes it, or else a scheduler that is best for
        the `objective`.
        """
        self._fuel, self._schedule = self.budget.steps, schedule
        try:
            root = self._define(a)
        except OutOfBudget as reason:
            return Limit(0.0, [], 1.0, str(reason))
        return solve(self.calculus, root, self._define, self.budget, self._spent, objective)

    def _spent(self) -> float:
        return 1 - self._fuel / self.budget.steps

    def _define(self, a: A) -> Equation:
        ends: list[tuple[float, Any]] = []
        return self._follow(a, 1.0, self._forks, ends), ends

    def _follow(self, a: A, p: float, forks: int, ends: list[tuple[float, Any]]) -> float:
        """Reduce `a`, reached with probability p, up to the next unknowns; return the cost."""
        cost, a, options = self._advance(a)
        self.ticked |= cost > 0
        total = times(p, cost)
        if not options:
            ends.append((p, a if options is None else Exit(a)))
        elif len(options) > 1 and self._schedule is None:
            ends.append((p, self._choice(options, forks)))
        else:
            cost, delta = options[self._schedule.get(a, 0) if self._schedule else 0]
            self.ticked |= cost > 0
            total += times(p, cost) + self._fork(delta, p, forks, ends)
        return total

    def _advance(self, a: A) -> tuple[float, A, Sequence[Step[A]] | None]:
        """The cost of any steps from `a` that are certain, the object that they lead to, and its
        steps; or None for those, if it is to be an unknown."""
        if options := self.steps(a):
            self._spend(1)
        return 0.0, a, options

    def _spend(self, steps: int) -> None:
        self._fuel -= steps
        if self._fuel < 0:
            raise OutOfBudget(f"more than {self.budget.steps} steps")

    def _fork(
        self, delta: MultiDistribution[A], p: float, forks: int, ends: list[tuple[float, Any]]
    ) -> float:
        """`_follow`, for each outcome of a step."""
        self.forked |= len(delta) > 1
        total = mass = 0.0
        for q, b in delta:
            mass += q
            if q and forks > 1 and not self.may_recur(b):
                total += self._follow(b, times(p, q), forks - 1, ends)
            elif q:
                ends.append((times(p, q), b))
        if mass < _FULL_MASS:
            ends.append((p * (1 - mass), LOST))
        return total

    def _choice(self, options: Sequence[Step[A]], forks: int) -> Supremum:
        equations = []
        for cost, delta in options:
            ends: list[tuple[float, Any]] = []
            self.ticked |= cost > 0
            equations.append((cost + self._fork(delta, 1.0, forks, ends), ends))
        return Supremum(equations)

    def limits(self, a: A) -> list[Limit[A]]:
        """The limit under each memoryless schedule. The supremum of costs is among them."""
        reachable, seen, choices = [a], {a}, {}
        for b in reachable:
            options = self.steps(b)
            if len(options) > 1:
                choices[b] = len(options)
            new = dict.fromkeys(c for step in options for _, c in step.to if c not in seen)
            seen.update(new)
            reachable += new
            if max(len(seen), math.prod(choices.values())) > self.budget.configurations:
                raise OutOfBudget("too many configurations or schedules to try them all")
        picks = itertools.product(*map(range, choices.values()))
        return [self.limit(a, dict(zip(choices, pick, strict=True))) for pick in picks]

    def ecost(self, a: A) -> float:
        """ecost(a), the supremum over all reductions. Raises `OutOfBudget` unless it is exact."""
        return max(_exactly(limit).cost for limit in self.limits(a))

    def nf(self, a: A) -> dict[A, float]:
        """nf(a), for a deterministic system. Raises `OutOfBudget` unless it is exact."""
        return self.distribution(_exactly(self.limit(a)).results)


def _exactly[A: Hashable](limit: Limit[A]) -> Limit[A]:
    if not limit.exact:
        raise OutOfBudget(limit.why)
    return limit


def evalue[K, A: Hashable](kost: CostStructure[K], limit: Limit[A], f: Callable[[A], K]) -> K:
    """evalue(a)(f) = Σ nf(a)(b) · f(b), given the limit of `a`"""
    return kost.convex([(p, f(b)) for p, b in limit.results])
