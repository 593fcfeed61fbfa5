"""Whether steering the generator toward unseen pairs of rules finds the mutants sooner.

    python benchmarks/steering.py [--seeds N]

Three ways to set the weights are compared by the cases that they need: fixed, varied at random as
campaigns do, and steered. Epochs are short here, to give steering every chance. The mutants are
those that a property of programs catches, but not within the first epoch, where all three agree.
"""

import argparse
import itertools
import math
import statistics
from collections import Counter
from collections.abc import Iterable
from typing import Any

from generators.choices import Choose
from generators.options import Options
from generators.source.productions import PRODUCTIONS
from qetcheck.campaigns.cases import varied
from qetcheck.campaigns.launch import Request
from qetcheck.campaigns.settings import Limits, Outline
from semantics.core.budget import deep
from semantics.core.calculus import Calculus, Traced
from theorems.framework.hunting import first_failure
from theorems.framework.mutation import MUTANTS
from theorems.framework.properties import Property
from theorems.framework.schedule import nth_case
from theorems.framework.setup import Setup

EPOCH, MOST_CASES = 15, 1500


class Fixed:
    def __init__(self, calculus: Calculus, seed: int) -> None:
        self.calculus, self.seed = calculus, seed

    def weights(self, epoch: int) -> dict[str, float]:
        return {}

    def saw(self, rules: Iterable[str]) -> None:
        """The rules that one case used."""


class Varied(Fixed):
    def weights(self, epoch: int) -> dict[str, float]:
        return varied(self.calculus, self.seed, epoch)


class Steered(Fixed):
    """Hill climbing: a change of weights is kept if its epoch met rarer pairs than the last did."""

    def __init__(self, calculus: Calculus, seed: int) -> None:
        super().__init__(calculus, seed)
        self._pairs = Counter[tuple[str, str]]()
        self._kept: dict[str, float] = {}
        self._tried: dict[str, float] = {}
        self._novelty, self._last, self._cases = 0.0, 0.0, 0

    def weights(self, epoch: int) -> dict[str, float]:
        if self._novelty > self._last:
            self._kept = self._tried
        self._last, self._novelty = self._novelty, 0.0
        choose, self._tried = Choose.seeded(f"{self.seed} steer {epoch}"), dict(self._kept)
        for name in self.calculus[PRODUCTIONS] if epoch else ():
            factor = self._kept.get(name, 1) * choose.pick((0.5, 1, 1, 2))
            self._tried[name] = min(8, max(1 / 8, factor))
        return self._tried

    def saw(self, rules: Iterable[str]) -> None:
        pairs = list(itertools.combinations(sorted(rules), 2))
        self._pairs.update(pairs)
        self._cases += 1
        self._novelty += self._cases * sum([self._pairs[pair] ** -2 for pair in pairs]) ** 0.5


STRATEGIES = (Fixed, Varied, Steered)


@deep
def cases_needed(strategy: Fixed, prop: Property[Any]) -> int:
    calculus, traced = strategy.calculus, Traced(strategy.calculus)
    for n in range(MOST_CASES):
        if n % EPOCH == 0:
            options = Options(weights=strategy.weights(n // EPOCH))
        _, case = nth_case([prop], calculus, options, strategy.seed, n)
        if prop.check(traced, case).failed:
            return n + 1
        strategy.saw(traced.used())
    return MOST_CASES


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=12)
    seeds = range(1, parser.parse_args().seeds + 1)
    on_programs = Outline.of(Request(Limits()).settings()).on_programs
    hunts: list[list[int]] = []
    for name in Setup().calculus()[MUTANTS]:
        setup = Setup(mutant=name)
        failure = first_failure(setup, 0, programs=MOST_CASES)
        if isinstance(failure, int) or failure.property.name not in on_programs:
            continue
        for seed in seeds:
            needs = (cases_needed(s(setup.calculus(), seed), failure.property) for s in STRATEGIES)
            if (fixed := next(needs)) > EPOCH:
                hunts.append([fixed, *needs])
    print(f"{len(hunts)} hunts; cases needed, and their geometric mean as a ratio to varied")
    print(f"{'':<10}{'median':>8}{'mean':>8}{'missed':>8}{'ratio':>8}  95% interval")
    for i, strategy in enumerate(STRATEGIES):
        needed = [hunt[i] for hunt in hunts]
        logs = [math.log(hunt[i] / hunt[STRATEGIES.index(Varied)]) for hunt in hunts]
        mean, margin = statistics.mean(logs), 2 * statistics.stdev(logs) / math.sqrt(len(logs))
        print(
            f"{strategy.__name__.lower():<10}{statistics.median(needed):>8.0f}"
            f"{statistics.mean(needed):>8.0f}{needed.count(MOST_CASES):>8}{math.exp(mean):>8.2f}"
            f"  {math.exp(mean - margin):.2f} to {math.exp(mean + margin):.2f}"
        )


if __name__ == "__main__":
    main()
