"""The cases of a campaign. The n-th depends on the settings and on n, and on nothing else."""

import bisect
import functools
import itertools
from collections.abc import Sequence
from typing import Any

from generators.choices import Choose
from generators.enumerate import accepted, candidates
from generators.options import Options
from generators.source.productions import PRODUCTIONS
from semantics.core.calculus import Calculus
from semantics.program import Program
from theorems.framework.properties import Property
from theorems.framework.schedule import Order, case_of

EPOCH = 500
"""This many cases of a property have the same weights. New weights cost a few milliseconds."""

_FACTORS = (0.3, 1.0, 1.0, 1.0, 3.0)


def varied(calculus: Calculus, seed: int, epoch: int) -> dict[str, float]:
    """Every other epoch favours some productions and slights others, as in swarm testing."""
    if epoch % 2 == 0:
        return {}
    choose = Choose.seeded(f"{seed} weights {epoch}")
    return {name: choose.pick(_FACTORS) for name in calculus[PRODUCTIONS]}


class Cases:
    def __init__(
        self, calculus: Calculus, order: Sequence[Property[Any]], seed: int, size: int
    ) -> None:
        self._calculus, self._seed = calculus, seed
        self._properties, self._order = order, Order([prop.name for prop in order])
        self._options = functools.lru_cache(maxsize=32)(
            lambda epoch: Options(size=size, weights=varied(calculus, seed, epoch))
        )

    def property(self, n: int) -> Property[Any]:
        return self._properties[n % len(self._properties)]

    def case(self, n: int) -> Any:
        _, k = self._order.locate(n)
        return case_of(self.property(n), self._calculus, self._options(k // EPOCH), self._seed, k)


class AllPrograms:
    """The programs of up to `size` nodes, the smallest first, each for every property in turn."""

    def __init__(self, calculus: Calculus, order: Sequence[Property[Any]], size: int) -> None:
        self._calculus, self._properties = calculus, order
        self._by_size = [candidates(calculus, nodes) for nodes in range(1, size + 1)]
        self.starts = [0, *itertools.accumulate(map(len, self._by_size))]
        """How many candidates have up to 0, 1, 2, … nodes."""

    def property(self, n: int) -> Property[Any]:
        return self._properties[n % len(self._properties)]

    def case(self, n: int) -> Program | None:
        """None if the type checker refuses this candidate, which is then no case at all."""
        k = n // len(self._properties)
        smaller = bisect.bisect(self.starts, k) - 1
        program = self._by_size[smaller][k - self.starts[smaller]]
        return program if accepted(self._calculus, program) else None
