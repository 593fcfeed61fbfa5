"""The one interface against which generators make their choices, and its seeded driver.

The first alternative should be the simplest: it is where Hypothesis shrinks to.
"""

import itertools
import random
from collections.abc import Callable, Sequence


class Choose:
    def __init__(self, unit: Callable[[], float]) -> None:
        self.unit = unit
        """The next choice, in [0, 1)."""

    @staticmethod
    def seeded(seed: int | str, first: Sequence[float] = ()) -> Choose:
        """Random choices, after the `first`."""
        rest = itertools.starmap(random.Random(seed).random, itertools.repeat(()))
        return Choose(itertools.chain(first, rest).__next__)

    def chance(self, p: float) -> bool:
        return self.unit() >= 1 - p

    def integer(self, low: int, high: int) -> int:
        """From `low` to `high`, both included."""
        return low + int(self.unit() * (high - low + 1))

    def real(self, low: float, high: float) -> float:
        return low + self.unit() * (high - low)

    def pick[T](self, options: Sequence[T]) -> T:
        return options[int(self.unit() * len(options))]

    def weighted[T](self, options: Sequence[tuple[float, T]]) -> T:
        point = self.unit() * sum([weight for weight, _ in options])
        for weight, option in options:
            point -= weight
            if point < 0:
                return option
        return options[-1][1]
