"""Definitions 2.1 and 2.2: each carrier is a pointed barycentric algebra."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from generators.laws.samples import Sample, sample
from oracles.verdicts import Verdict
from semantics.core.calculus import Calculus
from semantics.limits.cost_structures import CostStructure
from semantics.limits.extended import times
from theorems.framework.properties import theorem
from theorems.laws.structures.domain import SAMPLES
from theorems.laws.structures.instances import Law, elements, in_every_structure, mixing

_RARE, _FACTOR = 1e-3, 1e-7
"""A rare weight is compared with a product of larger ones, none of them below `_FACTOR`."""


def laws(kost: CostStructure[Any], case: Sample) -> Iterator[Law]:
    (a, b, c), r, s = elements(kost, case), case.r, case.s
    mix = mixing(kost, r)
    yield Law("a +₁ b = a", mixing(kost, 1.0)(a, b), a)
    yield Law("a +ᵣ b = b +₁₋ᵣ a", mix(a, b), kost.bary(1 - r, b, r, a))
    yield Law("a +ᵣ a = a", mix(a, a), a)
    if rest := (1 - r) + r * (1 - s):  # 1 − rs
        inner = kost.bary(times(s, 1 - r) / rest, b, (1 - s) / rest, c)
        yield Law(
            "(a +ᵣ b) +ₛ c = a +ᵣₛ (b +₍ₛ₋ᵣₛ₎/₍₁₋ᵣₛ₎ c)",
            mixing(kost, s)(mix(a, b), c),
            kost.bary(times(r, s), a, rest, inner),
        )
    yield Law("r · a = a +ᵣ ⊥", kost.scale(r, a), mix(a, kost.bottom))
    terms = [(r / 2, a), (s / 4, b), (1 / 4, c)]
    yield Law("Σ rᵢ·aᵢ is the recursive sum", kost.convex(terms), _convex_sum(kost, terms))
    terms = [(times(r, s), a), (times(r, 1 - s), b)]  # of any mass, however close to 0 or 1
    yield Law("Σ r·sᵢ·aᵢ = r · Σ sᵢ·aᵢ", kost.convex(terms), kost.scale(r, mixing(kost, s)(a, b)))
    if 0 < r < _RARE:  # dropping every rare weight would keep the other laws
        n, stepwise = max(2, math.ceil(math.log(r, _FACTOR))), a
        for _ in range(n):
            stepwise = kost.scale(r ** (1 / n), stepwise)
        yield Law("sⁿ · a = s · … · s · a", kost.scale(r, a), stepwise)


def _convex_sum(kost: CostStructure[Any], terms: Sequence[tuple[float, Any]]) -> Any:
    if not terms:
        return kost.bottom
    *others, (r, a) = terms
    if r == 1:
        return a
    return mixing(kost, r)(a, _convex_sum(kost, [(q / (1 - r), b) for q, b in others]))


@theorem("barycentric-laws", SAMPLES, sample, weight=18)
def barycentric(calculus: Calculus, case: Sample) -> Verdict:
    """In every cost structure, +ᵣ obeys the four barycentric laws and defines r·a and Σ rᵢ·aᵢ."""
    return in_every_structure(calculus, case, laws)
