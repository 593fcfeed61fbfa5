"""When two computed numbers, or two elements of a carrier, count as equal."""

import math
from collections.abc import Hashable, Mapping
from typing import Any

from semantics.limits.cost_structures import CostStructure

RELATIVE = 1e-9
ABSOLUTE = 1e-12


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


def describe(kost: CostStructure[Any], a: Any, beside: Any = None) -> str:
    """An element for a person to read. A long one shows first where it differs from `beside`."""
    mine = kost.coordinates(a)
    if list(mine) == ["value"]:
        return f"{mine['value']:.12g}"
    other = {} if beside is None else kost.coordinates(beside)
    keys = sorted(
        mine.keys() | other.keys(), key=lambda k: (close(mine.get(k, 0), other.get(k, 0)), str(k))
    )
    shown = [f"{key}: {mine.get(key, 0):.12g}" for key in keys[:4]]
    return "{" + ", ".join(shown + ["..."] * (len(keys) > 4)) + "}"
