"""When two computed numbers, or two elements of a carrier, count as equal."""

import math
from collections.abc import Hashable, Mapping
from typing import Any

from semantics.limits.cost_structures import CostStructure

RELATIVE = 1e-9
ABSOLUTE = 1e-12

_SHOWN = 240


def close(a: float, b: float) -> bool:
    """∞ is close only to ∞, and NaN to nothing."""
    return math.isclose(a, b, rel_tol=RELATIVE, abs_tol=ABSOLUTE)


def at_most(a: float, b: float) -> bool:
    return a <= b or close(a, b)


def equal(kost: CostStructure[Any], a: Any, b: Any) -> bool:
    return all([close(x, y) for x, y in _aligned(kost.coordinates(a), kost.coordinates(b))])  # noqa: C419


def below(kost: CostStructure[Any], a: Any, b: Any) -> bool:
    """a ⊑ b, as far as the coordinates show it."""
    return all(at_most(x, y) for x, y in _aligned(kost.coordinates(a), kost.coordinates(b)))


def _aligned(a: Mapping[Hashable, float], b: Mapping[Hashable, float]) -> list[tuple[float, float]]:
    return [(a.get(key, 0.0), b.get(key, 0.0)) for key in a.keys() | b.keys()]


def describe(kost: CostStructure[Any], a: Any) -> str:
    """An element for a person to read."""
    text = kost.show(a)
    return text if len(text) <= _SHOWN else text[:_SHOWN] + "..."


def contrast(kost: CostStructure[Any], a: Any, b: Any) -> list[tuple[str, str]]:
    """The operational and the denotational element, and where they differ if that is hidden."""
    sides = [("operational", describe(kost, a)), ("denotational", describe(kost, b))]
    if sides[0][1] == sides[1][1]:
        left, right = kost.coordinates(a), kost.coordinates(b)
        key = next(k for k in [*left, *right] if not close(left.get(k, 0), right.get(k, 0)))
        sides.append(("difference", f"at {key}, {left.get(key, 0)} against {right.get(key, 0)}"))
    return sides
