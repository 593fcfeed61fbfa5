"""Definition 2.3: each carrier is an ω-Kegelspitze."""

import functools
from collections.abc import Iterator
from typing import Any

from generators.laws.samples import Sample, sample
from oracles.tolerance import below
from oracles.verdicts import Verdict
from semantics.core.calculus import Calculus
from semantics.limits.cost_structures import STRUCTURES, Costs, CostStructure
from theorems.framework.properties import theorem
from theorems.laws.structures.chains import continuous, rising_to
from theorems.laws.structures.domain import SAMPLES
from theorems.laws.structures.instances import Law, elements, in_every_structure, mixing


def laws(kost: CostStructure[Any], case: Sample) -> Iterator[Law]:
    (a, b, _), mix = elements(kost, case), mixing(kost, case.r)
    yield Law("⊥ ⊑ a", kost.bottom, a, below)
    yield Law("the numeral 0 is ⊥", kost.constant(0.0), kost.bottom)
    yield Law("r · a is a +ᵣ ⊥", kost.scale(case.r, a), mix(a, kost.bottom))
    yield Law("r · a ⊑ a +ᵣ b", kost.scale(case.r, a), mix(a, b), below)
    yield from continuous("r ↦ r · a", lambda r: kost.scale(r, a), rising_to(case.s))

    # With b = ⊥, this is also the continuity of r · a in a.
    weights, numerals = rising_to(1.0), rising_to(kost.largest_constant)
    yield from continuous("a ↦ a +ᵣ b", lambda s: mix(kost.scale(s, a), b), weights)
    yield from continuous("b ↦ a +ᵣ b", lambda n: mix(a, kost.constant(n)), numerals)


@theorem("kegelspitze-laws", SAMPLES, sample, weight=3)
def kegelspitze(calculus: Calculus, case: Sample) -> Verdict:
    """In every cost structure, ⊥ is least, and r·a and a +ᵣ b are monotone and continuous."""
    return in_every_structure(_with_shifted(calculus), case, laws)


class _Shifted(Costs):
    """[0, ∞] as [1, ∞]. What the base class derives must not take ⊥ for the number 0."""

    bottom = 1.0

    def constant(self, r: float) -> float:
        return r + 1


@functools.lru_cache(maxsize=8)
def _with_shifted(calculus: Calculus) -> Calculus:
    return calculus.extended(STRUCTURES.rule("costs plus 1")(_Shifted()))
