"""Checking laws in every cost structure of a calculus, a plugin's included."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import attrs

from generators.laws.samples import Sample
from oracles import tolerance
from oracles.verdicts import Verdict, agree, disagree
from semantics.core.calculus import Calculus
from semantics.limits.cost_structures import STRUCTURES, CostStructure
from theorems.laws.sides import sides


class Law(NamedTuple):
    """One instance of a law: `relation` must hold between its two sides."""

    statement: str
    left: Any
    right: Any
    relation: Callable[[CostStructure[Any], Any, Any], bool] = tolerance.equal


def in_every_structure(
    calculus: Calculus, sample: Sample, laws: Callable[[CostStructure[Any], Sample], Iterable[Law]]
) -> Verdict:
    for name, kost in calculus[STRUCTURES].items():
        for statement, left, right, relation in laws(kost, sample):
            if not relation(kost, left, right):
                kind = f"{statement} fails in the structure {name}"
                verdict = disagree("sampled", kind, *sides(kost, {"left": left, "right": right}))
                return attrs.evolve(verdict, suspects=(STRUCTURES.rule(name)(kost).name,))
    return agree("sampled")


def elements(kost: CostStructure[Any], sample: Sample) -> list[Any]:
    """a, b and c"""
    return [element.within(kost) for element in (sample.a, sample.b, sample.c)]


def mixing(kost: CostStructure[Any], r: float) -> Callable[[Any, Any], Any]:
    """+ᵣ"""
    return lambda a, b: kost.bary(r, a, 1 - r, b)
