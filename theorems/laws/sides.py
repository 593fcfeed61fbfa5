"""Two elements of a carrier, as the sides of a verdict."""

from typing import Any

from oracles import tolerance
from semantics.limits.cost_structures import CostStructure


def sides(kost: CostStructure[Any], named: dict[str, Any]) -> list[tuple[str, str]]:
    """Each under its name, and where they differ if their descriptions hide that."""
    a, b = named.values()
    if tolerance.equal(kost, a, b):
        return [(name, tolerance.describe(kost, x)) for name, x in named.items()]
    (_, left), (_, right), *difference = tolerance.contrast(kost, a, b)
    return [*zip(named, (left, right), strict=True), *difference]
