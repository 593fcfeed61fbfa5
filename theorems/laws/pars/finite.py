"""A generated system, as a PARS."""

import itertools
from collections.abc import Iterator, Sequence

from generators.laws.systems import System
from semantics.core.budget import DEFAULT_BUDGET, Budget
from semantics.core.calculus import Calculus
from semantics.core.errors import OutOfBudget
from semantics.limits.multidistributions import MultiDistribution, Step
from semantics.limits.pars import Pars

_MOST_ENUMERATED = 500_000


class Finite(Pars[str]):
    """A system as a PARS of the calculus under test."""

    def __init__(self, calculus: Calculus, system: System, budget: Budget = DEFAULT_BUDGET) -> None:
        super().__init__(calculus.lowered(system.threshold), budget)
        self._choices = itertools.chain(system.choices, itertools.repeat(0))
        self._enumerated, self._hinted = 0, sum(system.choices) % 2
        self._steps: dict[str, list[Step[str]]] = {}
        for t in system.transitions:
            self._steps.setdefault(t.source, []).append(Step(t.cost, t.to))

    def steps(self, a: str) -> Sequence[Step[str]]:
        return self._steps.get(a, ())

    def may_recur(self, a: str) -> bool:
        """No limit may depend on this hint, so in half of the systems it is wrong."""
        return not self._hinted

    def reducts(self, mu: MultiDistribution[str], reflexive: bool = False) -> Iterator[Step[str]]:
        """There are exponentially many, so a large stored system is left undecided."""
        for step in super().reducts(mu, reflexive):
            self._enumerated += 1 + len(step.to)
            if self._enumerated > _MOST_ENUMERATED:
                raise OutOfBudget("too many reductions to enumerate")
            yield step

    def pick[T](self, alternatives: Sequence[T]) -> T:
        return alternatives[next(self._choices) % len(alternatives)]

    def reduct(self, mu: MultiDistribution[str], reflexive: bool = False) -> Step[str]:
        """One (k, ν) with μ ⇉ᵏ ν, or with μ ⇉ᵏ₌ ν, as the system's choices have it."""
        return self.pick(list(self.reducts(mu, reflexive)))
