"""Bugs in cost structures. Both sides of Theorem 4.2 share them, so the laws must find them."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from semantics.core.calculus import Rule
from semantics.limits.cost_structures import (
    STRUCTURES,
    Costs,
    CostStructure,
    Expectations,
    Probabilities,
    Subdensities,
    Subdistributions,
    WithCost,
)
from semantics.limits.data import dissect
from semantics.limits.extended import times
from semantics.quantum.rounding import Amplitudes
from theorems.framework.mutation import Mutant, named_mutant

Distribution = Mapping[Hashable, float]


def _in_place_of(
    structure: str, name: str, *parts: CostStructure[Any]
) -> Callable[[Callable[..., CostStructure[Any]]], Rule[Mutant]]:
    return lambda wrong: named_mutant(name)(STRUCTURES.rule(structure)(wrong(*parts)))


@_in_place_of("cost", "zero-times-infinity")
class ZeroTimesInfinity(Costs):
    """0 · ∞ is left to floating point, which makes it NaN."""

    def bary(self, p: float, a: float, q: float, b: float) -> float:
        return p * a + q * b


@_in_place_of("cost", "weight-by-subtraction")
class WeightBySubtraction(Costs):
    """The second weight is worked out as 1 − p, which loses a rare infinite cost."""

    def bary(self, p: float, a: float, q: float, b: float) -> float:
        return times(p, a) + times(1 - p, b)


@_in_place_of("cost", "costs-combine-by-max")
class CostsCombineByMax(Costs):
    """c +̂ a is the larger of the two."""

    def add(self, cost: float, a: float) -> float:
        return max(cost, a)


@_in_place_of("probability", "probability-adds-costs")
class ProbabilityAddsCosts(Probabilities):
    """On [0, 1], +̂ is addition cut off at 1, not forgetful addition."""

    forgetful = False

    def add(self, cost: float, a: float) -> float:
        return min(1.0, cost + a)


@_in_place_of("expectation", "expectation-conditioned")
class ExpectationConditioned(Expectations):
    """A convex sum is divided by its mass, so the expectation is conditional on termination."""

    def convex(self, terms: Sequence[tuple[float, float]]) -> float:
        mass = sum([r for r, _ in terms])
        return super().convex([(r / mass, a) for r, a in terms if r])


@_in_place_of("expectation", "tiny-weight-dropped")
class TinyWeightDropped(Expectations):
    """A weight below 1e-12 is dropped, even that of an infinite value."""

    def bary(self, p: float, a: float, q: float, b: float) -> float:
        return super().bary(p * (p > 1e-12), a, q * (q > 1e-12), b)


@_in_place_of("probability", "almost-sure-termination")
class AlmostSureTermination(Probabilities):
    """A convex sum of mass above 0.999 is taken to have mass 1."""

    def convex(self, terms: Sequence[tuple[float, float]]) -> float:
        mass = sum([r for r, _ in terms])
        return super().convex([(r / mass, a) for r, a in terms] if mass > 0.999 else terms)


@_in_place_of("distribution", "common-outcomes-overwritten")
class CommonOutcomesOverwritten(Subdistributions):
    """An outcome of both branches keeps only its weight in the second."""

    def bary(self, p: float, a: Distribution, q: float, b: Distribution) -> Distribution:
        return {key: p * x for key, x in a.items()} | {key: q * x for key, x in b.items()}


@_in_place_of("density", "density-without-conjugate")
class DensityWithoutConjugate(Subdensities):
    """The density matrix of |ψ⟩ is |ψ⟩|ψ⟩ᵀ, which only complex amplitudes show."""

    def observe(self, value: Any) -> Mapping[Hashable, Amplitudes]:
        right = super().observe(value)
        vectors = [psi.amplitudes[: 2**self.QUBITS] for psi in dissect(value)[1]]
        return {**right, **{key: np.outer(v, v) for key, v in zip(right, vectors, strict=False)}}


@_in_place_of("cost_and_distribution", "paired-cost-weights-swapped", Subdistributions())
class PairedCostWeightsSwapped(WithCost[Distribution]):
    """In a pair, the costs are mixed with each other's weights."""

    def bary(
        self, p: float, a: tuple[float, Distribution], q: float, b: tuple[float, Distribution]
    ) -> tuple[float, Distribution]:
        return super().bary(p, (b[0], a[1]), q, (a[0], b[1]))
