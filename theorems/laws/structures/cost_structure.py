"""Definition 2.4: +̂ makes each Kegelspitze a cost structure."""

from collections.abc import Iterator
from typing import Any

from generators.laws.samples import Sample, sample
from oracles.verdicts import Verdict
from semantics.core.calculus import Calculus
from semantics.limits.cost_structures import CostStructure
from semantics.limits.extended import times
from theorems.framework.properties import theorem
from theorems.laws.structures.chains import continuous, rising_to
from theorems.laws.structures.domain import SAMPLES
from theorems.laws.structures.instances import Law, elements, in_every_structure, mixing


def laws(kost: CostStructure[Any], case: Sample) -> Iterator[Law]:
    (a, b, _), r, x, y = elements(kost, case), case.r, case.x, case.y
    add, mix = kost.add, mixing(kost, r)
    yield Law("0 +̂ a = a", add(0.0, a), a)
    yield Law("x +̂ (y +̂ a) = (x + y) +̂ a", add(x, add(y, a)), add(x + y, a))
    yield Law(
        "(x +̂ a) +ᵣ (y +̂ b) = (x +ᵣ y) +̂ (a +ᵣ b)",
        mix(add(x, a), add(y, b)),
        add(times(r, x) + times(1 - r, y), mix(a, b)),
    )
    if kost.forgetful:
        yield Law("x +f a = a", add(x, a), a)
    yield from continuous("x ↦ x +̂ a", lambda z: add(z, a), rising_to(x))
    yield from continuous("a ↦ x +̂ a", lambda s: add(x, kost.scale(s, a)), rising_to(1.0))


@theorem("cost-structure-laws", SAMPLES, sample, weight=20)
def cost_structure(calculus: Calculus, case: Sample) -> Verdict:
    """In every cost structure, +̂ is a continuous action of [0, ∞] that commutes with +ᵣ."""
    return in_every_structure(calculus, case, laws)
